//! The values of constant expressions that are too large to be worth computing once per evaluator.

use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::Value;

/// Smaller values stay private to each thread, which then shares no reference counts.
const LARGE: usize = 200;

/// By cache slot.
#[derive(Default)]
pub struct LargeConstants(RwLock<FxHashMap<u32, Value>>);

impl LargeConstants {
    pub fn get(&self, slot: u32) -> Option<Value> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(&slot).cloned()
    }

    /// Keeps the value if it is large.
    pub fn offer(&self, slot: u32, value: &Value) {
        let size =
            if let Value::Set(elements) = value { elements.len() } else { value.domain_size().unwrap_or(0) };
        if size >= LARGE {
            self.0.write().unwrap_or_else(PoisonError::into_inner).insert(slot, value.clone());
        }
    }
}
