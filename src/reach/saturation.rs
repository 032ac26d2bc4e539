//! Images, and their fixed point by saturation (Ciardo, Luettgen and Siminiceanu, 2001).
//!
//! Relations are grouped by their topmost bit. Each node made at a group's level is closed under that
//! group before anything above sees it, so work stays low in the diagram, where it is shared. A plan
//! marks those levels in copies of the relations, and one recursion then serves for image and closure.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::arena::NodeId;
use super::cache::{Key, Operation};
use super::relation::{GroupId, keeping};
use super::{Kernel, Relation, Set};

pub(super) struct Group {
    relations: Vec<Relation>,
}

/// Relations made ready for [`Kernel::saturate`].
#[derive(Clone, Copy)]
pub struct Plan {
    /// The identity, marked at the level of every group.
    start: Relation,
}

struct Planner {
    levels: Vec<u32>,
    first_group: u32,
    copies: FxHashMap<(Relation, usize, bool), Relation>,
}

impl Kernel {
    /// A plan that is `constrained` can be used within any set; one that is not, only within all states.
    pub fn plan(&mut self, relations: &[Relation], constrained: bool) -> Plan {
        let mut by_level: BTreeMap<u32, Vec<Relation>> = BTreeMap::new();
        for relation in relations.iter().filter(|relation| **relation > Relation::IDENTITY) {
            let group = by_level.entry(self.relations.get(*relation).level).or_default();
            group.extend((!group.contains(relation)).then_some(*relation));
        }
        let levels = by_level.keys().copied().collect();
        let mut planner = Planner { levels, first_group: self.groups.len() as u32, copies: FxHashMap::default() };
        for (index, (level, mut members)) in by_level.into_iter().enumerate() {
            if super::knob("MERGE", 0) == 1 {
                members = vec![members.iter().fold(Relation::EMPTY, |a, b| self.relations.union(a, *b))];
            }
            let mut below_top = |relation: Relation| {
                let children = self.relations.children_at(relation, level);
                let children = children.map(|row| row.map(|child| self.marked(child, index + 1, constrained, &mut planner)));
                self.relations.make(level, children, None)
            };
            let relations = members.into_iter().map(&mut below_top).collect();
            self.groups.push(Group { relations });
        }
        Plan { start: self.marked(Relation::IDENTITY, 0, true, &mut planner) }
    }

    /// A copy of `relation` with a marked node at the level of each group from `group` down. Unless
    /// `to_bottom`, marks stop where the relation does, since what lies below is closed already.
    fn marked(&mut self, relation: Relation, group: usize, to_bottom: bool, planner: &mut Planner) -> Relation {
        let Some(&group_level) = planner.levels.get(group) else { return relation };
        if relation == Relation::EMPTY || (relation == Relation::IDENTITY && !to_bottom) {
            return relation;
        }
        if let Some(known) = planner.copies.get(&(relation, group, to_bottom)) {
            return *known;
        }
        let level = self.relations.get(relation).level.min(group_level);
        let closes = (level == group_level).then_some(GroupId(planner.first_group + group as u32));
        let below = group + usize::from(closes.is_some());
        let children = self.relations.children_at(relation, level);
        let children = children.map(|row| row.map(|child| self.marked(child, below, to_bottom, planner)));
        let copy = self.relations.make(level, children, closes);
        planner.copies.insert((relation, group, to_bottom), copy);
        copy
    }

    /// The states that `set` reaches by the plan's relations without leaving `within`, which must hold `set`.
    pub fn saturate(&mut self, set: &Set, plan: Plan, within: &Set) -> Set {
        let closed = self.step(set.node(), plan.start, within.node());
        let with_start = self.or(closed, set.node());
        self.keep(with_start)
    }

    /// Makes [`Self::saturate`] halt, and [`Self::is_too_deep`] true, once it is surely this many steps deep.
    pub fn limit_depth(&mut self, depth: u64) {
        self.round_limit = depth;
    }

    pub fn is_too_deep(&self) -> bool {
        self.too_deep
    }

    /// The states of `within` that are one step from `set` by any of the relations.
    pub fn image(&mut self, set: &Set, relations: &[Relation], within: &Set) -> Set {
        relations.iter().fold(Set::empty(), |found, relation| {
            let image = self.step(set.node(), *relation, within.node());
            let more = self.or(found.node(), image);
            self.keep(more)
        })
    }

    #[inline(always)]
    fn step(&mut self, set: NodeId, relation: Relation, within: NodeId) -> NodeId {
        if set == NodeId::EMPTY || relation == Relation::EMPTY || within == NodeId::EMPTY {
            NodeId::EMPTY
        } else if relation != Relation::IDENTITY {
            self.step_inner(set, relation, within)
        } else if within == NodeId::FULL {
            set
        } else {
            self.and(set, within)
        }
    }

    fn step_inner(&mut self, set: NodeId, relation: Relation, within: NodeId) -> NodeId {
        let key = Key::new(Operation::Image(relation.0), set, within);
        self.arena.prefetch(set);
        if let Some(known) = self.cache.get(key).or(self.halted.then_some(NodeId::EMPTY)) {
            return known;
        }
        self.count_work();
        let (source, node) = (self.arena.get(set), self.relations.get(relation));
        let level = source.level.min(node.level).min(self.arena.get(within).level);
        let from = if source.level == level { [source.low, source.high] } else { [set, set] };
        let allowed = self.arena.cofactors(within, level);
        let (children, closes) = if node.level == level { (node.children, node.closes) } else { (keeping(relation, relation), None) };
        self.cache.prefetch(Key::new(Operation::Image(children[1][1].0), from[1], allowed[1]));
        let low = self.arrivals(from, [children[0][0], children[1][0]], allowed[0]);
        self.held.push(low);
        let high = self.arrivals(from, [children[0][1], children[1][1]], allowed[1]);
        self.held.pop();
        let mut result = if [low, high] == from { set } else { self.arena.make(level, low, high) };
        if let Some(group) = closes {
            result = self.close(result, group, within);
        }
        if !self.halted {
            self.cache.put(key, result);
        }
        result
    }

    /// The states below one new value of a bit, from both of its old values.
    #[inline(always)]
    fn arrivals(&mut self, from: [NodeId; 2], relations: [Relation; 2], within: NodeId) -> NodeId {
        if relations[1] == Relation::EMPTY {
            return self.step(from[0], relations[0], within);
        }
        if relations[0] == relations[1] && self.premerge {
            let both = self.or(from[0], from[1]);
            self.held.push(both);
            let image = self.step(both, relations[0], within);
            self.held.pop();
            return image;
        }
        let first = self.step(from[0], relations[0], within);
        self.held.push(first);
        let second = self.step(from[1], relations[1], within);
        self.held.pop();
        self.or(first, second)
    }

    /// Applies a group's relations in turn to a set whose parts are closed, until none adds anything.
    fn close(&mut self, mut set: NodeId, group: GroupId, within: NodeId) -> NodeId {
        let size = self.groups[group.0 as usize].relations.len();
        let (mut turn, mut idle, mut rounds) = (0, 0, 0);
        let base = self.held.len();
        self.held.resize(base + size + 2, NodeId::EMPTY);
        while idle < size && set != NodeId::EMPTY && !self.halted {
            self.held[base + size] = set;
            self.collect_if_due();
            let source = if self.frontier == 1 { self.and_not(set, self.held[base + turn]) } else { set };
            self.held[base + turn] = set;
            self.held[base + size + 1] = source;
            let image = self.step(source, self.groups[group.0 as usize].relations[turn], within);
            let grown = self.or(set, image);
            idle = if grown == set { idle + 1 } else { 0 };
            set = grown;
            if self.repeat && idle == 0 && size > 1 { continue; }
            turn = (turn + 1) % size;
            rounds += u64::from(turn == 0);
            if rounds > self.round_limit {
                (self.too_deep, self.halted) = (true, true);
            }
        }
        self.held.truncate(base);
        set
    }
}
