//! A row of any length as four numbers. Each quarter is a tuple in the table, which many states share.

use std::hash::{Hash, Hasher};

use crate::diagnostics::limits;
use crate::table::{Table, ValueId, Values};

const QUARTERS: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Packed([ValueId; QUARTERS]);

impl Hash for Packed {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write(bytemuck::cast_slice(&self.0));
    }
}

/// The index of the variable that makes a state larger, or more deeply nested, than the limits allow.
#[derive(Clone, Copy, Debug)]
pub struct Oversized(pub usize);

#[inline(always)]
fn quarter(width: usize, index: usize) -> std::ops::Range<usize> {
    width * index / QUARTERS..width * (index + 1) / QUARTERS
}

impl Packed {
    /// Packs `row`, given that this is `old` packed.
    #[inline]
    pub fn updated(mut self, old: &[ValueId], row: &[ValueId], values: &mut Values) -> Self {
        for (index, packed) in self.0.iter_mut().enumerate() {
            let range = quarter(row.len(), index);
            match &row[range.clone()] {
                [] => {}
                [only] => *packed = *only,
                items if old.get(range).is_some_and(|old| old.iter().eq(items)) => {}
                items => *packed = values.tuple(items),
            }
        }
        self
    }

    #[inline]
    pub fn unpack(self, row: &mut [ValueId], table: &Table) {
        for (index, packed) in self.0.into_iter().enumerate() {
            let range = quarter(row.len(), index);
            match &mut row[range] {
                [] => {}
                [only] => *only = packed,
                items => items.copy_from_slice(table.items(packed)),
            }
        }
    }
}

pub fn check_size(row: &[ValueId], table: &Table) -> Result<(), Oversized> {
    let mut parts = 0;
    for (variable, value) in row.iter().enumerate() {
        let extent = table.extent(*value);
        parts += extent.parts as usize;
        if parts > limits::STATE_PARTS || extent.nesting as usize > limits::VALUE_NESTING {
            return Err(Oversized(variable));
        }
    }
    Ok(())
}
