//! In: results as data. Out: text for a terminal, JSON, CSV, ITF, SVG and TLC's tool format.

pub mod check;
mod diagnostic;
mod ending;
pub mod explain;
pub mod heat_map;
pub mod induction;
pub mod inference;
pub mod itf;
pub mod json;
pub mod scaling_plot;
pub mod strength;
pub mod table;
mod text;
pub mod tool;
mod trace;

pub use diagnostic::describe_error;
pub use ending::Ending;
pub use text::{Style, bytes, grouped};
