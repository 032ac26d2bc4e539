//! A whole check on the symbolic engine: guess a layout, choose an order, reach the fixed point, and
//! start again with a wider layout if a reachable step leaves it.

mod doubts;
mod explain;
mod fair_cycles;
mod labels;
mod lasso;
mod layers;
mod search;
mod space;
pub(super) mod system;

use num_bigint::BigUint;

pub use explain::{Explanation, explain};

use super::{BddSize, Options, Outcome, Stop, liveness};
use crate::problem::{Named, Problem};
use crate::resources::Progress;
use search::Search;

/// When the symbolic engine gives up. Work is counted in BDD operations, so the choice is the same on
/// every run and every machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Patience {
    Unlimited,
    /// Once visiting the states found so far one by one would have been cheaper.
    WhileAhead,
    /// After this much work.
    Fixed(u64),
}

impl Patience {
    /// The work that may be spent on a model with at least this many states.
    fn allowance(self, states: f64) -> u64 {
        /// About a second; and about what the explicit engine spends on one state.
        const START: f64 = 4e6;
        const PER_STATE: f64 = 20.0;
        match self {
            Self::Unlimited => u64::MAX,
            Self::WhileAhead => (START + PER_STATE * states) as u64,
            Self::Fixed(work) => work,
        }
    }
}

fn too_slow() -> Stop {
    Stop::GiveUp("the BDDs cost more than visiting the states one by one".into())
}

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
    liveness::check(problem, &mut labels::LabelledSteps::new(space)?, was_constrained, outcome)
}

/// The number of reachable states, if it can be had within `work`. `types` suggest the layout.
pub(super) fn count_reachable(
    problem: &Problem,
    types: &[Named],
    options: &Options,
    work: u64,
    progress: &Progress,
) -> Option<BigUint> {
    let search = Search::new(problem, options, Patience::Fixed(work), progress, types)
        .ok()
        .filter(|_| problem.view.is_none())?;
    search.run().ok().map(|space| space.system.kernel.count(&space.reached))
}
