//! The packed states met so far, numbered in the order they came.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StateId(pub u32);

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Byte strings kept end to end, in blocks so that growing never copies them.
#[derive(Default)]
struct Strings {
    blocks: Vec<Block>,
}

#[derive(Default)]
struct Block {
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

impl Strings {
    const PER_BLOCK: usize = 1 << 14;

    fn push(&mut self, string: &[u8]) {
        if self.blocks.last().is_none_or(|block| block.ends.len() == Self::PER_BLOCK) {
            if let Some(full) = self.blocks.last_mut() {
                full.bytes = full.bytes.as_slice().into();
            }
            self.blocks.push(Block::default());
        }
        let last = self.blocks.len() - 1;
        let block = &mut self.blocks[last];
        block.bytes.extend_from_slice(string);
        block.ends.push(block.bytes.len() as u32);
    }

    fn get(&self, id: StateId) -> &[u8] {
        let (block, at) = (&self.blocks[id.index() / Self::PER_BLOCK], id.index() % Self::PER_BLOCK);
        let start = if at == 0 { 0 } else { block.ends[at - 1] };
        &block.bytes[start as usize..block.ends[at] as usize]
    }
}

#[derive(Default)]
pub struct Store {
    table: HashTable<StateId>,
    /// What tells states apart: the state itself, or its view or least image.
    keys: Strings,
    /// The states, when they differ from their keys.
    states: Strings,
    /// An initial state is its own parent.
    parents: Vec<StateId>,
}

impl Store {
    pub const CAPACITY: usize = u32::MAX as usize;

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    pub fn find(&self, key: &[u8]) -> Option<StateId> {
        self.table.find(FxBuildHasher.hash_one(key), |id| self.keys.get(*id) == key).copied()
    }

    /// Adds a state unless its key is known. `state` is empty if the key is the state.
    pub fn insert(&mut self, key: &[u8], state: &[u8], parent: Option<StateId>) {
        let Self { table, keys, states, parents } = self;
        let rehash = |id: &StateId| FxBuildHasher.hash_one(keys.get(*id));
        if let Entry::Vacant(entry) =
            table.entry(FxBuildHasher.hash_one(key), |id| keys.get(*id) == key, rehash)
        {
            let id = StateId(parents.len() as u32);
            entry.insert(id);
            parents.push(parent.unwrap_or(id));
            keys.push(key);
            if !state.is_empty() {
                states.push(state);
            }
        }
    }

    pub fn state(&self, id: StateId) -> &[u8] {
        if self.states.blocks.is_empty() { self.keys.get(id) } else { self.states.get(id) }
    }

    pub fn parent(&self, id: StateId) -> Option<StateId> {
        Some(self.parents[id.index()]).filter(|parent| *parent != id)
    }
}
