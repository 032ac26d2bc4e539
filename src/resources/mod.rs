//! What a run has to work with, and how far it has come.

pub mod machine;
pub mod pace;
mod pages;
mod progress;

pub use pages::{Pages, prefetch};
pub use progress::{Frontier, Progress, Walked};
