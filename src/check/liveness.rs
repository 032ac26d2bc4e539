//! Decides temporal properties with either engine, and says when a pass means little.

use super::{Outcome, Stop, replay};
use crate::error::Error;
use crate::limits;
use crate::problem::Problem;
use crate::problem::tableau::{Obligation, obligations};
use crate::problem::temporal::{Formula, Lasso};

/// The behaviours of a finished search.
pub(super) trait Behaviours {
    fn find(&mut self, obligation: &Obligation) -> Result<Option<Lasso>, Stop>;

    fn exists(&mut self, obligation: &Obligation) -> Result<bool, Stop> {
        Ok(self.find(obligation)?.is_some())
    }

    /// Whether some reachable step satisfies a formula about one step.
    fn ever(&mut self, formula: &Formula) -> Result<bool, Stop>;
}

pub(super) fn check(
    problem: &Problem,
    behaviours: &mut dyn Behaviours,
    was_constrained: bool,
    outcome: &mut Outcome,
) -> Result<(), Stop> {
    let temporal = &problem.temporal;
    let fair_and = |goal: &Formula, span| {
        let too_large = |_| {
            Error::refused(
                span,
                format!(
                    "the automaton for this formula has more than {} states or {} edges",
                    limits::TABLEAU_STATES,
                    limits::TABLEAU_EDGES
                ),
            )
        };
        obligations(temporal, goal).map_err(too_large)
    };
    for property in &temporal.properties {
        for obligation in fair_and(&property.formula.negated(), property.span)? {
            if let Some(lasso) = behaviours.find(&obligation)? {
                outcome.violation = Some(replay::lasso(problem, property, &lasso)?);
                return Ok(());
            }
        }
    }
    let mut has_fair_behaviour = false;
    for obligation in fair_and(&Formula::TRUE, temporal.properties[0].span)? {
        has_fair_behaviour = has_fair_behaviour || behaviours.exists(&obligation)?;
    }
    if !has_fair_behaviour {
        outcome.warnings.push("no behaviour is fair, so every liveness property holds vacuously".into());
    }
    for property in &temporal.properties {
        for trigger in property.triggers.iter().filter(|trigger| trigger.is_about_one_step()) {
            let warning = format!(
                "in {}, the left side of a `~>` is never true, so that part holds vacuously",
                property.name
            );
            if !outcome.warnings.contains(&warning) && !behaviours.ever(trigger)? {
                outcome.warnings.push(warning);
            }
        }
    }
    if was_constrained {
        outcome.warnings.push(
            "a constraint cuts behaviours short, and liveness is checked only on those that stay within it"
                .into(),
        );
    }
    Ok(())
}
