//! What the evaluators of one run share beside the model.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub struct RunData {
    has_loose_sets: AtomicBool,
    warnings: Mutex<BTreeSet<&'static str>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl RunData {
    /// Notes something that evaluation met and that the verdict must mention.
    pub fn warn(&self, warning: &'static str) {
        locked(&self.warnings).insert(warning);
    }

    pub fn warnings(&self) -> Vec<String> {
        locked(&self.warnings).iter().map(|warning| warning.to_string()).collect()
    }

    /// Records that some value is not [canonical](super::Value::is_canonical), so that states are searched for such.
    pub fn note_loose_set(&self) {
        self.has_loose_sets.store(true, Ordering::Relaxed);
    }

    pub fn has_loose_sets(&self) -> bool {
        self.has_loose_sets.load(Ordering::Relaxed)
    }
}
