//! What an engine is given beside a problem, why it may stop early, and what a finished one can be asked.

use crate::diagnostics::Error;
use crate::problem::tableau::Obligation;
use crate::problem::temporal::{Formula, Lasso};
use crate::problem::{Counterexample, Named};

/// How the state space is searched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Both engines in turns, until one has the answer
    #[default]
    Auto,
    /// All states at once, as BDDs
    Symbolic,
    /// One state at a time, as TLC does
    Explicit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Strategy {
    /// Close each part of the diagram before the parts above it
    #[default]
    Saturation,
    /// Apply each relation in turn to the growing set, on plain biodivine
    Chaining,
    /// One breadth-first layer at a time
    Bfs,
}

#[derive(Clone)]
pub struct Options {
    pub engine: Engine,
    pub strategy: Strategy,
    pub wants_depth: bool,
    pub max_depth: u64,
    pub memory: usize,
    /// Predicates whose reachable states are to be counted.
    pub count_where: Vec<Named>,
}

/// Why an engine stopped before the end.
pub enum Stop {
    Found(Counterexample),
    /// The symbolic engine is the wrong tool here, for this reason.
    GiveUp(String),
    Error(Error),
}

impl<T: Into<Error>> From<T> for Stop {
    fn from(error: T) -> Self {
        Self::Error(error.into())
    }
}

/// The behaviours of a finished search.
pub trait Behaviours {
    fn find(&mut self, obligation: &Obligation) -> Result<Option<Lasso>, Stop>;

    fn exists(&mut self, obligation: &Obligation) -> Result<bool, Stop> {
        Ok(self.find(obligation)?.is_some())
    }

    /// Whether some reachable step satisfies a formula about one step.
    fn ever(&mut self, formula: &Formula) -> Result<bool, Stop>;
}
