//! In: a counterexample from either engine. Out: a violation with a replayed trace, and what it holds for.

pub mod replay;
mod setup;
mod violation;

pub use setup::Setup;
pub use violation::{Trace, TraceStep, Verdict, Violation};
