//! In: a problem. Out: its reachable states as one diagram, or a counterexample.
//!
//! It guesses a layout, chooses an order, reaches the fixed point, and starts again with a wider layout if a
//! reachable step leaves it.

mod doubts;
mod explain;
mod fair_cycles;
mod labels;
mod lasso;
mod layers;
mod search;
mod space;
pub mod system;

use num_bigint::BigUint;

pub use explain::{Explanation, explain};
pub use labels::LabelledSteps;
pub use search::Search;

use crate::engine::{Options, Stop};
use crate::problem::{Named, Problem};
use crate::resources::Progress;

/// When the symbolic engine gives up. Work is counted in BDD operations, so the choice is the same on
/// every run and every machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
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

/// The number of reachable states, if it can be had within `work`. `types` suggest the layout.
pub fn count_reachable(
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
