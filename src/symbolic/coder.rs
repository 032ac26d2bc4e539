//! Turns rows into the bits of one layout, a value at a time, and remembers the bits of each value.

use rustc_hash::FxHashMap;

use crate::layout::Layout;
use crate::model::VarId;
use crate::reach::Bits;
use crate::table::{ValueId, Values};

#[derive(Default)]
pub(super) struct Coder(FxHashMap<(usize, ValueId), Option<Bits>>);

impl Coder {
    /// None if the row lies outside the layout.
    pub fn bits(&mut self, row: &[ValueId], layout: &Layout, values: &mut Values) -> Option<Bits> {
        let mut all = Bits::repeat(false, layout.bit_count());
        for (variable, value) in row.iter().enumerate() {
            let encode = || layout.encode_one(VarId(variable), &values.value(*value));
            let own = self.0.entry((variable, *value)).or_insert_with(encode).as_ref()?;
            for (word, more) in all.as_raw_mut_slice().iter_mut().zip(own.as_raw_slice()) {
                *word |= more;
            }
        }
        Some(all)
    }
}
