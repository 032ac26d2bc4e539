//! A whole check on the symbolic engine.

use super::{BddSize, Outcome, liveness};
use crate::engine::{Options, Stop};
use crate::problem::Problem;
use crate::resources::Progress;
use crate::symbolic::{LabelledSteps, Patience, Search};

pub(super) fn check(
    problem: &Problem,
    options: &Options,
    patience: Patience,
    progress: &Progress,
    outcome: &mut Outcome,
) -> Result<(), Stop> {
    if problem.view.is_some() {
        return Err(Stop::GiveUp(
            "a VIEW makes the result depend on the order in which states are visited".into(),
        ));
    }
    if problem.asks_about_search() {
        return Err(Stop::GiveUp("a POSTCONDITION asks about the search with TLCGet".into()));
    }
    if problem.symmetry.is_some() {
        outcome
            .warnings
            .push("the symbolic engine needs no SYMMETRY, and counts all states rather than orbits".into());
    }
    let mut space = Search::new(problem, options, patience, progress, &problem.invariants)?.run()?;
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
        concrete_states: space.expanded.len(),
    });
    if options.wants_depth {
        progress.enter("depth");
        outcome.depth = Some(space.depth());
    }
    if problem.temporal.properties.is_empty() {
        return Ok(());
    }
    progress.enter("liveness");
    let was_constrained = space.was_constrained;
    liveness::check(problem, &mut LabelledSteps::new(space)?, was_constrained, outcome)
}
