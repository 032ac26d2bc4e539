//! In: formulas, and states as rows of numbers. Out: their values and successors, mostly without evaluating.
//!
//! The evaluator runs without a state and asks for the parts that it needs. Its questions, their answers and
//! its result go into a tree, which then serves every state that gives the same answers. Whatever fails, has
//! an effect or cannot be learned is left to the plain evaluator, so that errors are always its own.

mod answers;
mod knowledge;
mod learner;
mod lessons;
mod probes;
mod returns;
mod rows;
#[cfg(test)]
mod tests;
mod walks;

pub use rows::{Predicate, RowStepper, Steps};
