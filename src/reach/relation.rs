//! Relations as diagrams with four children per bit, one for each old and new value.
//!
//! A bit with no node keeps its value. So a relation has nodes only for the bits it reads or writes,
//! and an image needs no quantifying or renaming.

use rustc_hash::FxHashMap;

use super::{Bits, Kernel};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Relation(pub(super) u32);

impl Relation {
    pub const EMPTY: Self = Self(0);
    pub const IDENTITY: Self = Self(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct GroupId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RelationNode {
    pub level: u32,
    /// Indexed by the old value, then the new.
    pub children: [[Relation; 2]; 2],
    /// In a saturation plan, the group under which each image made here is closed.
    pub closes: Option<GroupId>,
}

/// Relations are small beside sets, and are never collected.
pub(super) struct Relations {
    nodes: Vec<RelationNode>,
    unique: FxHashMap<RelationNode, Relation>,
    unions: FxHashMap<(Relation, Relation), Relation>,
    reversals: FxHashMap<Relation, Relation>,
}

pub(super) fn keeping(low: Relation, high: Relation) -> [[Relation; 2]; 2] {
    [[low, Relation::EMPTY], [Relation::EMPTY, high]]
}

impl Relations {
    pub fn new(bits: usize) -> Self {
        let terminal = |relation| RelationNode { level: bits as u32, children: keeping(relation, relation), closes: None };
        let nodes = vec![terminal(Relation::EMPTY), terminal(Relation::IDENTITY)];
        Self { nodes, unique: FxHashMap::default(), unions: FxHashMap::default(), reversals: FxHashMap::default() }
    }

    #[inline(always)]
    pub fn get(&self, relation: Relation) -> RelationNode {
        self.nodes[relation.0 as usize]
    }

    pub fn children_at(&self, relation: Relation, level: u32) -> [[Relation; 2]; 2] {
        let node = self.get(relation);
        if node.level == level { node.children } else { keeping(relation, relation) }
    }

    pub fn make(&mut self, level: u32, children: [[Relation; 2]; 2], closes: Option<GroupId>) -> Relation {
        let first = children[0][0];
        if children == keeping(first, first) && (closes.is_none() || first == Relation::EMPTY) {
            return first;
        }
        *self.unique.entry(RelationNode { level, children, closes }).or_insert_with_key(|node| {
            self.nodes.push(*node);
            Relation(self.nodes.len() as u32 - 1)
        })
    }

    pub fn union(&mut self, a: Relation, b: Relation) -> Relation {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == Relation::EMPTY {
            return b;
        }
        if let Some(known) = self.unions.get(&(a, b)) {
            return *known;
        }
        let level = self.get(a).level.min(self.get(b).level);
        let (left, right) = (self.children_at(a, level), self.children_at(b, level));
        let children = [0, 1].map(|old| [0, 1].map(|new| self.union(left[old][new], right[old][new])));
        let result = self.make(level, children, None);
        self.unions.insert((a, b), result);
        result
    }

    fn reversed(&mut self, relation: Relation) -> Relation {
        if relation <= Relation::IDENTITY {
            return relation;
        }
        if let Some(known) = self.reversals.get(&relation) {
            return *known;
        }
        let node = self.get(relation);
        let children = [0, 1].map(|old| [0, 1].map(|new| self.reversed(node.children[new][old])));
        let result = self.make(node.level, children, None);
        self.reversals.insert(relation, result);
        result
    }

    fn of_steps(&mut self, level: usize, steps: &mut [(&Bits, &Bits)]) -> Relation {
        match steps.first() {
            None => return Relation::EMPTY,
            Some((from, _)) if level == from.len() => return Relation::IDENTITY,
            _ => {}
        }
        let mut children = [[Relation::EMPTY; 2]; 2];
        let corner = |(from, to): &(&Bits, &Bits)| (usize::from(from[level]), usize::from(to[level]));
        steps.sort_unstable_by_key(corner);
        for alike in steps.chunk_by_mut(|a, b| corner(a) == corner(b)) {
            let (old, new) = corner(&alike[0]);
            children[old][new] = self.of_steps(level + 1, alike);
        }
        self.make(level as u32, children, None)
    }
}

impl Kernel {
    /// The relation whose images are the preimages of `relation`.
    pub fn reversed(&mut self, relation: Relation) -> Relation {
        self.relations.reversed(relation)
    }

    /// The relation that has exactly these steps.
    pub fn relation_of_steps<'a>(&mut self, steps: impl Iterator<Item = (&'a Bits, &'a Bits)>) -> Relation {
        self.relations.of_steps(0, &mut steps.collect::<Vec<_>>())
    }
}
