//! A whole check on the symbolic engine.

use super::{BddSize, Outcome, liveness};
use crate::engine::{Options, Stop};
use crate::problem::{Counterexample, Problem};
use crate::resources::{Progress, pace};
use crate::symbolic::{Brief, LabelledSteps, Patience, Search};
use crate::table::Table;

pub(super) fn check(
    problem: &Problem,
    options: &Options,
    patience: Patience,
    progress: &Progress,
    note_fault: &(dyn Fn(Counterexample) + Sync),
    outcome: &mut Outcome,
) -> Result<(), Stop> {
    if problem.view.is_some() {
        if patience == Patience::Racing {
            return Err(Stop::GiveUp(
                "a VIEW is counted as in TLC only by visiting the states in order".into(),
            ));
        }
        outcome.warnings.push("the symbolic engine needs no VIEW, and checks and counts all states".into());
    }
    if problem.asks_about_search() {
        return Err(Stop::GiveUp("a POSTCONDITION asks about the search with TLCGet".into()));
    }
    if problem.symmetry.is_some() {
        outcome
            .warnings
            .push("the symbolic engine needs no SYMMETRY, and counts all states rather than orbits".into());
    }
    let table = Table::default();
    let mut space = Search::new(
        Brief { problem, options, patience, progress, table: &table, note_fault, observe: &|_| {} },
        &problem.invariants,
    )?
    .run()?;
    pace::report(|standing| standing.is_complete = true);
    progress.enter("counting");
    let (reached, enabled) = (space.reached.clone(), space.enabled_actions());
    outcome.establish_safety(problem, space.system.kernel.count(&reached), &enabled, progress);
    for predicate in &options.count_where {
        let satisfying = space.states_where(&predicate.expr)?.map_err(|(_, failure)| failure)?;
        outcome.counts.push((predicate.name.clone(), space.system.kernel.count(&satisfying)));
    }
    outcome.bdd = Some(BddSize {
        state_bits: space.system.frame.layout.bit_count(),
        nodes: space.system.kernel.widths(&reached).iter().sum(),
        peak_nodes: space.system.kernel.peak_nodes(),
        concrete_states: space.expanded_count,
    });
    if options.wants_depth {
        progress.enter("depth");
        outcome.depth = Some(space.depth()?);
    }
    if problem.temporal.properties.is_empty() {
        return Ok(());
    }
    progress.enter("liveness");
    let was_constrained = space.was_constrained();
    liveness::check(problem, &mut LabelledSteps::new(space)?, was_constrained, outcome)
}
