//! Remembers the results of operations. Direct-mapped: a new entry replaces whatever is in its slot.

use bitvec::vec::BitVec;
use bytemuck::{Pod, Zeroable};

use super::arena::{NodeId, mix};
use super::pages::Pages;

#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Key {
    first: NodeId,
    second: NodeId,
    /// Never zero, so that an empty slot matches nothing.
    operation: u32,
}

#[derive(Clone, Copy)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
    Overlap,
    /// With the number of a relation's node.
    Image(u32),
}

impl Key {
    #[inline(always)]
    pub fn new(operation: Operation, first: NodeId, second: NodeId) -> Self {
        let operation = match operation {
            Operation::Union => 1,
            Operation::Intersection => 2,
            Operation::Difference => 3,
            Operation::Overlap => 4,
            Operation::Image(relation) => 5 + relation,
        };
        Self { first, second, operation }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    key: Key,
    result: NodeId,
}

pub struct Cache {
    entries: Pages<Entry>,
}

impl Cache {
    pub const ENTRY_BYTES: usize = size_of::<Entry>();

    pub fn new() -> Self {
        Self { entries: Pages::zeroed(1 << 14) }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    fn slot(&self, key: Key) -> usize {
        mix(key.first.0, key.second.0, key.operation) as usize & (self.entries.len() - 1)
    }

    #[inline(always)]
    pub fn prefetch(&self, key: Key) {
        self.entries.prefetch(self.slot(key));
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<NodeId> {
        let entry = self.entries[self.slot(key)];
        (entry.key == key).then_some(entry.result)
    }

    #[inline(always)]
    pub fn put(&mut self, key: Key, result: NodeId) {
        let slot = self.slot(key);
        self.entries[slot] = Entry { key, result };
    }

    #[cold]
    pub fn double(&mut self) {
        let larger = Pages::zeroed(2 * self.len());
        let old = std::mem::replace(&mut self.entries, larger);
        old.iter().filter(|entry| entry.key.operation != 0).for_each(|entry| self.put(entry.key, entry.result));
    }

    /// Forgets the entries that mention a dead node.
    pub fn retain(&mut self, live: &BitVec) {
        for entry in self.entries.iter_mut() {
            if ![entry.key.first, entry.key.second, entry.result].iter().all(|node| live[node.index()]) {
                *entry = Entry::zeroed();
            }
        }
    }
}
