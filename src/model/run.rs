//! What the evaluators of one run share beside the model.

use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct RunData {
    has_loose_sets: AtomicBool,
}

impl RunData {
    /// Records that some value is not [canonical](super::Value::is_canonical), so that states are searched for such.
    pub fn note_loose_set(&self) {
        self.has_loose_sets.store(true, Ordering::Relaxed);
    }

    pub fn has_loose_sets(&self) -> bool {
        self.has_loose_sets.load(Ordering::Relaxed)
    }
}
