//! Sets of states in one shared table, and their Boolean operations.
//!
//! Every operation has one shape: terminal cases, cache, recurse, make a node.

use std::sync::{Arc, Weak};

use super::arena::{Arena, NodeId};
use super::cache::{Cache, Key, Operation};
use super::relation::Relations;
use super::saturation::Group;

/// A set of states. Its nodes outlive any collection for as long as a clone of it exists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Set(Arc<NodeId>);

impl Set {
    pub fn empty() -> Self {
        Self(Arc::new(NodeId::EMPTY))
    }

    pub fn full() -> Self {
        Self(Arc::new(NodeId::FULL))
    }

    pub fn is_empty(&self) -> bool {
        self.node() == NodeId::EMPTY
    }

    pub(super) fn node(&self) -> NodeId {
        *self.0
    }
}

pub struct Kernel {
    pub(super) bits: usize,
    pub(super) arena: Arena,
    pub(super) cache: Cache,
    pub(super) relations: Relations,
    pub(super) groups: Vec<Group>,
    handles: Vec<Weak<NodeId>>,
    /// Partial results of the operations under way, which a collection must keep.
    pub(super) held: Vec<NodeId>,
    /// Operations that missed the cache: a measure of effort that is the same on every machine.
    pub(super) work: u64,
    pub(super) work_limit: u64,
    /// Rounds that one local fixed point may take. Each makes the search at least one step deeper.
    pub(super) round_limit: u64,
    pub(super) too_deep: bool,
    pub(super) halted: bool,
    next_upkeep: u64,
    pub(super) premerge: bool, pub(super) repeat: bool, pub(super) frontier: usize,
    cache_limit: usize,
    collect_at: usize,
    node_limit: usize,
    peak_nodes: usize,
}

impl Kernel {
    /// A kernel for states of `bits` bits that tries to stay within `memory` bytes.
    pub fn new(bits: usize, memory: usize) -> Self {
        // A node takes 12 bytes, and up to 13 more in the unique table.
        let node_limit = (memory / 48).clamp(16, Arena::CAPACITY / 2);
        Self {
            bits,
            arena: Arena::new(bits),
            cache: Cache::new(),
            relations: Relations::new(bits),
            groups: Vec::new(),
            handles: Vec::new(),
            held: Vec::new(),
            work: 0,
            work_limit: u64::MAX,
            round_limit: u64::MAX,
            too_deep: false,
            halted: false,
            next_upkeep: 0,
 premerge: super::knob("PM",1)==1, repeat: super::knob("REP",0)==1, frontier: super::knob("FR",0),
            cache_limit: memory / 5 / Cache::ENTRY_BYTES,
            collect_at: node_limit.min(super::knob("GC", 20) << 20),
            node_limit,
            peak_nodes: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn peak_nodes(&self) -> usize {
        self.peak_nodes.max(self.arena.count())
    }

    /// Runs `operations` with an allowance of work, and says whether it was enough. If it was not, each
    /// image, intersection and fixed point that they made is only a subset of the true one.
    pub fn with_allowance<T>(&mut self, allowance: u64, operations: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        self.allow(allowance);
        let result = operations(self);
        let finished = !self.halted;
        self.allow(u64::MAX);
        (result, finished)
    }

    pub fn allow(&mut self, allowance: u64) {
        (self.work_limit, self.halted, self.next_upkeep) = (self.work.saturating_add(allowance), false, 0);
    }

    /// Whether the allowance has run out.
    pub fn is_halted(&self) -> bool {
        self.halted
    }

    pub(super) fn keep(&mut self, node: NodeId) -> Set {
        if self.handles.len() == self.handles.capacity() {
            self.handles.retain(|handle| handle.strong_count() > 0);
            self.handles.reserve(self.handles.len());
        }
        let set = Set(Arc::new(node));
        self.handles.push(Arc::downgrade(&set.0));
        self.collect_if_due();
        set
    }

    #[inline(always)]
    pub(super) fn count_work(&mut self) {
        self.work += 1;
        if self.work >= self.next_upkeep {
            self.upkeep();
        }
    }

    #[cold]
    fn upkeep(&mut self) {
        self.halted |= self.work >= self.work_limit;
        self.next_upkeep = self.work + (1 << 12);
        // Work that makes few nodes needs room as well, or the same results are worked out again and again.
        let wanted = (self.arena.count() * super::knob("CN", 4) / 4).max(self.work as usize / super::knob("CW", 64));
        if wanted > self.cache.len() && 2 * self.cache.len() <= self.cache_limit.min(2 * self.collect_at) {
            self.cache.double();
        }
    }

    /// May be called only where every node still needed is in a `Set` or in `held`.
    #[inline]
    pub(super) fn collect_if_due(&mut self) {
        if self.arena.count() >= self.collect_at {
            self.collect();
        }
    }

    #[cold]
    pub(super) fn collect(&mut self) {
        self.peak_nodes = self.peak_nodes();
        let roots = self.handles.iter().filter_map(Weak::upgrade).map(|node| *node).chain(self.held.iter().copied());
        let live = self.arena.mark(roots.collect());
        self.cache.retain(&live);
        self.arena.sweep(&live);
        let survivors = self.arena.count();
        self.collect_at = (self.collect_at * 5 / 4).max(4 * survivors).min(self.node_limit).max(survivors * 5 / 4);
    }

    pub fn union(&mut self, a: &Set, b: &Set) -> Set {
        let node = self.or(a.node(), b.node());
        self.keep(node)
    }

    pub fn intersection(&mut self, a: &Set, b: &Set) -> Set {
        let node = self.and(a.node(), b.node());
        self.keep(node)
    }

    pub fn difference(&mut self, a: &Set, b: &Set) -> Set {
        let node = self.and_not(a.node(), b.node());
        self.keep(node)
    }

    pub fn overlap(&mut self, a: &Set, b: &Set) -> bool {
        self.meets(a.node(), b.node())
    }

    /// The states of `set` that are in at least one of `parts`.
    pub fn in_any(&mut self, set: &Set, parts: &[Set]) -> Set {
        parts.iter().fold(Set::empty(), |found, part| {
            let more = self.intersection(set, part);
            self.union(&found, &more)
        })
    }

    /// The states of `set` that are in none of `parts`.
    pub fn in_none(&mut self, set: &Set, parts: &[Set]) -> Set {
        parts.iter().fold(set.clone(), |rest, part| self.difference(&rest, part))
    }

    #[inline(always)]
    fn split(&self, a: NodeId, b: NodeId) -> (u32, [NodeId; 2], [NodeId; 2]) {
        let level = self.arena.get(a).level.min(self.arena.get(b).level);
        (level, self.arena.cofactors(a, level), self.arena.cofactors(b, level))
    }

    #[inline(always)]
    pub(super) fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == NodeId::EMPTY {
            return b;
        }
        if a == NodeId::FULL { a } else { self.or_inner(a, b) }
    }

    fn or_inner(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let key = Key::new(Operation::Union, a, b);
        self.arena.prefetch(a);
        self.arena.prefetch(b);
        if let Some(known) = self.cache.get(key) {
            return known;
        }
        self.count_work();
        let (level, [a0, a1], [b0, b1]) = self.split(a, b);
        self.cache.prefetch(Key::new(Operation::Union, a1.min(b1), a1.max(b1)));
        let children = [self.or(a0, b0), self.or(a1, b1)];
        // Near a fixed point most unions add nothing, and the operand's own node saves a lookup.
        let result = match children {
            _ if children == [a0, a1] => a,
            _ if children == [b0, b1] => b,
            [low, high] => self.arena.make(level, low, high),
        };
        self.cache.put(key, result);
        result
    }

    pub(super) fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == NodeId::FULL {
            return b;
        }
        if a == NodeId::EMPTY { a } else { self.narrow(Operation::Intersection, a, b, Self::and) }
    }

    pub(super) fn and_not(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == b || a == NodeId::EMPTY || b == NodeId::FULL {
            return NodeId::EMPTY;
        }
        if b == NodeId::EMPTY { a } else { self.narrow(Operation::Difference, a, b, Self::and_not) }
    }

    #[inline(always)]
    fn narrow(&mut self, operation: Operation, a: NodeId, b: NodeId, recurse: fn(&mut Self, NodeId, NodeId) -> NodeId) -> NodeId {
        let key = Key::new(operation, a, b);
        if let Some(known) = self.cache.get(key).or(self.halted.then_some(NodeId::EMPTY)) {
            return known;
        }
        self.count_work();
        let (level, [a0, a1], [b0, b1]) = self.split(a, b);
        let (low, high) = (recurse(self, a0, b0), recurse(self, a1, b1));
        let result = if [low, high] == [a0, a1] { a } else { self.arena.make(level, low, high) };
        if !self.halted {
            self.cache.put(key, result);
        }
        result
    }

    fn meets(&mut self, a: NodeId, b: NodeId) -> bool {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a <= NodeId::FULL {
            return a != NodeId::EMPTY;
        }
        let key = Key::new(Operation::Overlap, a, b);
        if let Some(known) = self.cache.get(key) {
            return known == NodeId::FULL;
        }
        self.count_work();
        let (_, [a0, a1], [b0, b1]) = self.split(a, b);
        let meets = self.meets(a0, b0) || self.meets(a1, b1);
        self.cache.put(key, if meets { NodeId::FULL } else { NodeId::EMPTY });
        meets
    }
}
