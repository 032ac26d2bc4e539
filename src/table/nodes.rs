//! The table that all threads share. A node is two words of header and the numbers of its items.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::arena::{Arena, Lease};
use super::id::{NODES_END, ValueId};
use crate::model::Value;

/// Enough that threads seldom wait, and that growing one takes little memory beside the rest.
const SHARDS: usize = 256;
/// A longer collection is kept whole, as an opaque value.
pub(super) const MOST_ITEMS: usize = 1 << 20;

const KIND_BITS: u32 = 2;
const HAS_MODELS: u32 = 1 << KIND_BITS;
const LENGTH_SHIFT: u32 = KIND_BITS + 1;
const NESTING_BITS: u32 = 11;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Its elements, in the order of values.
    Set,
    Tuple,
    /// Its domain, and a tuple of its values. Bags that differ only in their counts then share most of it.
    Map,
    /// An index into the values that are kept whole.
    Opaque,
}

/// The outermost layer of a value.
#[derive(Clone, Copy)]
pub enum Shown<'t> {
    Set(&'t [ValueId]),
    Tuple(&'t [ValueId]),
    Map {
        domain: ValueId,
        values: ValueId,
    },
    /// An atom, or a value that is kept whole.
    Closed,
}

/// How large a value would be if nothing in it were shared. Both measures saturate.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub parts: u32,
    pub nesting: u32,
}

/// On a cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct Shard(Mutex<HashTable<ValueId>>);

/// A [`ValueId`] has a meaning only in the table that gave it, and must not be shown to another.
pub struct Table {
    arena: Arena,
    shards: Box<[Shard]>,
    opaque: Mutex<IndexSet<Value, FxBuildHasher>>,
}

impl Default for Table {
    fn default() -> Self {
        let shards = (0..SHARDS).map(|_| Shard::default()).collect();
        Self { arena: Arena::default(), shards, opaque: Mutex::default() }
    }
}

#[inline]
pub(super) fn hash(kind: Kind, items: &[ValueId]) -> u64 {
    FxBuildHasher.hash_one((kind, bytemuck::cast_slice::<_, u32>(items)))
}

impl Table {
    /// Whether a search should stop before it adds more.
    /// Of the values themselves.
    pub fn bytes(&self) -> usize {
        self.arena.used_words() * size_of::<u32>()
    }

    pub fn is_nearly_full(&self) -> bool {
        self.arena.used_words() > NODES_END as usize / 8 * 7
    }

    #[inline(always)]
    fn header(&self, id: ValueId) -> &[u32] {
        assert!(id.is_node() && id != ValueId::NONE);
        // SAFETY: the number of a node comes from `push`, and reaches another thread only through a lock.
        unsafe { self.arena.read(id.0, 2) }
    }

    #[inline(always)]
    pub(super) fn node(&self, id: ValueId) -> (Kind, &[ValueId]) {
        let head = self.header(id)[0];
        let kind = [Kind::Set, Kind::Tuple, Kind::Map, Kind::Opaque][head as usize % (1 << KIND_BITS)];
        // SAFETY: the header gives the number of words that were pushed with it.
        let words = unsafe { self.arena.read(id.0, 2 + (head >> LENGTH_SHIFT) as usize) };
        (kind, bytemuck::cast_slice(&words[2..]))
    }

    #[inline(always)]
    pub fn show(&self, id: ValueId) -> Shown<'_> {
        match id.is_node().then(|| self.node(id)) {
            Some((Kind::Set, elements)) => Shown::Set(elements),
            Some((Kind::Tuple, items)) => Shown::Tuple(items),
            Some((Kind::Map, &[domain, values])) => Shown::Map { domain, values },
            _ => Shown::Closed,
        }
    }

    /// The items of what is known to be a set or a tuple.
    #[inline(always)]
    pub fn items(&self, id: ValueId) -> &[ValueId] {
        self.node(id).1
    }

    /// Whether a permutation of model values may change it.
    #[inline]
    pub(super) fn has_models(&self, id: ValueId) -> bool {
        if id.is_node() { self.header(id)[0] & HAS_MODELS != 0 } else { id.is_model() }
    }

    #[inline]
    pub fn extent(&self, id: ValueId) -> Extent {
        let word = if id.is_node() { self.header(id)[1] } else { 1 << NESTING_BITS };
        Extent { parts: word >> NESTING_BITS, nesting: word % (1 << NESTING_BITS) }
    }

    fn header_for(&self, kind: Kind, items: &[ValueId]) -> [u32; 2] {
        let (mut whole, mut has_models) = (Extent::default(), kind == Kind::Opaque);
        for item in items.iter().filter(|_| kind != Kind::Opaque) {
            let extent = self.extent(*item);
            whole.parts = whole.parts.saturating_add(extent.parts);
            whole.nesting = whole.nesting.max(extent.nesting);
            has_models |= self.has_models(*item);
        }
        // The two halves of a map have each counted a layer already.
        let (parts, nesting) = match kind {
            Kind::Map => (whole.parts - 1, whole.nesting),
            _ => (whole.parts.saturating_add(1), whole.nesting + 1),
        };
        [
            (items.len() as u32) << LENGTH_SHIFT | (u32::from(has_models) * HAS_MODELS) | kind as u32,
            parts.min(u32::MAX >> NESTING_BITS) << NESTING_BITS | nesting.min((1 << NESTING_BITS) - 1),
        ]
    }

    pub(super) fn intern(&self, kind: Kind, items: &[ValueId], hashed: u64, lease: &mut Lease) -> ValueId {
        // A shard uses the lowest and the highest bits of a hash.
        let shard = &self.shards[(hashed >> 40) as usize % SHARDS];
        let mut known = shard.0.lock().unwrap_or_else(PoisonError::into_inner);
        let rehash = |id: &ValueId| {
            let (kind, items) = self.node(*id);
            hash(kind, items)
        };
        let add =
            || ValueId(self.arena.push(lease, self.header_for(kind, items), bytemuck::cast_slice(items)));
        *known.entry(hashed, |id| self.node(*id) == (kind, items), rehash).or_insert_with(add).get()
    }

    pub(super) fn opaque(&self) -> MutexGuard<'_, IndexSet<Value, FxBuildHasher>> {
        self.opaque.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
