//! The nodes of every set, each stored once.

use bitvec::vec::BitVec;
use bytemuck::{Pod, Zeroable};

use super::pages::Pages;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct NodeId(pub u32);

impl NodeId {
    pub const EMPTY: Self = Self(0);
    pub const FULL: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `level` is a state bit; the two terminals lie below all of them.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    pub level: u32,
    pub low: NodeId,
    pub high: NodeId,
}

/// Nodes never move. A dead one is threaded onto the free list through `low`.
pub struct Arena {
    nodes: Pages<Node>,
    /// One past the highest id ever used.
    end: u32,
    free: NodeId,
    /// Nodes in use, dead or alive.
    count: usize,
    /// Open addressing. Ids are below the table's length, so an entry's high bits are spare: they hold
    /// part of the hash, which saves reading most nodes that do not match. Zero is an empty slot.
    table: Pages<u32>,
}

#[inline(always)]
pub fn mix(a: u32, b: u32, c: u32) -> u64 {
    let product = u128::from((u64::from(a) << 32 | u64::from(b)) ^ 0x243f_6a88_85a3_08d3)
        * u128::from(0x9e37_79b9_7f4a_7c15_u64.wrapping_add(u64::from(c).wrapping_mul(0xd6e8_feb8_6659_fd92)));
    product as u64 ^ (product >> 64) as u64
}

impl Arena {
    /// Ids stay below this, which leaves the cache its tag bits.
    pub const CAPACITY: usize = 1 << 30;

    pub fn new(bits: usize) -> Self {
        let mut nodes = Pages::zeroed(1 << 16);
        for terminal in [NodeId::EMPTY, NodeId::FULL] {
            nodes[terminal.index()] = Node { level: bits as u32, low: terminal, high: terminal };
        }
        Self { nodes, end: 2, free: NodeId::EMPTY, count: 2, table: Pages::zeroed(1 << 14) }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn get(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    #[inline(always)]
    pub fn prefetch(&self, id: NodeId) {
        self.nodes.prefetch(id.index());
    }

    /// What is left of a set when the bit at `level` is 0, and when it is 1.
    #[inline(always)]
    pub fn cofactors(&self, id: NodeId, level: u32) -> [NodeId; 2] {
        let node = self.get(id);
        if node.level == level { [node.low, node.high] } else { [id, id] }
    }

    #[inline(always)]
    pub fn make(&mut self, level: u32, low: NodeId, high: NodeId) -> NodeId {
        if low == high {
            return low;
        }
        let node = Node { level, low, high };
        let mask = (self.table.len() - 1) as u32;
        let hash = mix(low.0, high.0, level);
        let (tag, mut slot) = ((hash >> 32) as u32 & !mask, hash as u32 & mask);
        loop {
            let entry = self.table[slot as usize];
            if entry == 0 {
                return self.insert(node, slot, tag);
            }
            if entry & !mask == tag && self.nodes[(entry & mask) as usize] == node {
                return NodeId(entry & mask);
            }
            slot = (slot + 1) & mask;
        }
    }

    #[inline]
    fn insert(&mut self, node: Node, slot: u32, tag: u32) -> NodeId {
        let id = if self.free == NodeId::EMPTY {
            if self.end as usize == self.nodes.len() {
                self.grow_nodes();
            }
            self.end += 1;
            NodeId(self.end - 1)
        } else {
            let next = self.get(self.free).low;
            std::mem::replace(&mut self.free, next)
        };
        self.nodes[id.index()] = node;
        self.table[slot as usize] = tag | id.0;
        self.count += 1;
        if self.count * 8 > self.table.len() * 5 {
            self.rebuild_table(self.table.len() * 2);
        }
        id
    }

    #[cold]
    fn grow_nodes(&mut self) {
        assert!(self.nodes.len() < Self::CAPACITY, "the BDD kernel holds at most 2^30 nodes");
        // Large steps, since untouched pages are free and each step copies.
        let mut larger = Pages::zeroed((self.nodes.len() * 128).min(Self::CAPACITY));
        larger[..self.nodes.len()].copy_from_slice(&self.nodes);
        self.nodes = larger;
    }

    #[cold]
    fn rebuild_table(&mut self, length: usize) {
        const AHEAD: usize = 16;
        self.table = Pages::zeroed(length);
        let mask = (length - 1) as u32;
        let nodes = &self.nodes[..self.end as usize];
        let hash = |node: &Node| mix(node.low.0, node.high.0, node.level);
        for (id, node) in nodes.iter().enumerate().skip(2).filter(|(_, node)| node.low != node.high) {
            if let Some(later) = nodes.get(id + AHEAD) {
                self.table.prefetch((hash(later) as u32 & mask) as usize);
            }
            let mut slot = hash(node) as u32 & mask;
            while self.table[slot as usize] != 0 {
                slot = (slot + 1) & mask;
            }
            self.table[slot as usize] = (hash(node) >> 32) as u32 & !mask | id as u32;
        }
    }

    /// The nodes below `roots`, and the terminals.
    pub fn mark(&self, mut roots: Vec<NodeId>) -> BitVec {
        let mut live = BitVec::repeat(false, self.end as usize);
        live[..2].fill(true);
        while let Some(id) = roots.pop() {
            if !live.replace(id.index(), true) {
                roots.extend([self.get(id).low, self.get(id).high]);
            }
        }
        live
    }

    /// Frees every node that is not `live`. A free node has equal children, as no other inner node has.
    pub fn sweep(&mut self, live: &BitVec) {
        self.free = NodeId::EMPTY;
        for index in live.iter_zeros().rev() {
            self.nodes[index] = Node { level: 0, low: self.free, high: self.free };
            self.free = NodeId(index as u32);
        }
        self.count = live.count_ones();
        self.rebuild_table(self.table.len());
    }

    /// The inner nodes below `root`, children first, each with its place in that list plus two.
    pub fn postorder(&self, root: NodeId) -> Vec<(u32, [usize; 2])> {
        fn visit(arena: &Arena, id: NodeId, places: &mut rustc_hash::FxHashMap<NodeId, u32>, list: &mut Vec<(u32, [usize; 2])>) -> usize {
            if id <= NodeId::FULL {
                return id.index();
            }
            if let Some(place) = places.get(&id) {
                return *place as usize;
            }
            let Node { level, low, high } = arena.get(id);
            // High first, which is the order in which biodivine lays out its nodes.
            let high = visit(arena, high, places, list);
            let low = visit(arena, low, places, list);
            list.push((level, [low, high]));
            places.insert(id, list.len() as u32 + 1);
            list.len() + 1
        }
        let mut list = Vec::new();
        visit(self, root, &mut Default::default(), &mut list);
        list
    }
}
