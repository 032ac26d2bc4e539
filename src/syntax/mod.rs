//! In: the bytes of `.tla` and `.cfg` files. Out: small syntax trees with spans.
//!
//! Comments, and with them PlusCal, are blanked before parsing; proofs are parsed and dropped.

pub mod ast;
pub mod cfg;
mod expression;
mod module;
mod operators;
mod parse;
mod scrub;
mod source;

pub use parse::parse_modules;
pub use source::{FileId, Sources, Span, read_text};
