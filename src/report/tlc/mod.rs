//! What TLC writes, for the editors and scripts that read it: its messages, SANY's, and its dumps of a trace.

pub mod dump;
mod message;
mod place;
pub mod sany;
pub mod status;
pub mod verdict;

pub use message::Framing;
