//! What one thread's evaluations hand on to each other.

use rustc_hash::FxHashMap;

use crate::model::Value;

#[derive(Default)]
pub struct Kept {
    /// Expressions evaluated with a source so far.
    pub effort: u64,
    /// By cache slot.
    pub(super) constants: Vec<Option<Value>>,
    pub(super) constant_points: FxHashMap<(u32, Value), Value>,
    /// The calls under way, and where the stack stood before the first.
    pub(super) depth: u32,
    pub(super) stack_start: usize,
}
