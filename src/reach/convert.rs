//! Moves BDDs between biodivine and the kernel.

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer};
use rustc_hash::FxHashMap;

use super::level::{MOST_CHILDREN, NodeId};
use super::relation::keeping;
use super::{Kernel, Relation, Set, Transition, current_variable, next_variable};

impl Kernel {
    /// Takes in a BDD over current-state variables.
    pub fn import(&mut self, bdd: &Bdd) -> Set {
        let root = self.copy_set(bdd, bdd.root_pointer(), 0, &mut FxHashMap::default());
        self.keep(root)
    }

    fn copy_set(
        &mut self,
        bdd: &Bdd,
        pointer: BddPointer,
        level: usize,
        copies: &mut FxHashMap<(BddPointer, usize), NodeId>,
    ) -> NodeId {
        if let Some(is_full) = pointer.as_bool() {
            return if is_full { NodeId::FULL } else { NodeId::EMPTY };
        }
        if let Some(known) = copies.get(&(pointer, level)) {
            return *known;
        }
        let (end, mut children) =
            (self.levels[level].first_bit + self.levels[level].bit_count, [NodeId::EMPTY; MOST_CHILDREN]);
        for (code, child) in children.iter_mut().enumerate().take(self.levels[level].width()) {
            let mut below = pointer;
            while let Some(significance) = (end - 1).checked_sub(bdd.var_of(below).to_index() / 2) {
                below = if code >> significance & 1 == 1 {
                    bdd.high_link_of(below)
                } else {
                    bdd.low_link_of(below)
                };
            }
            *child = self.copy_set(bdd, below, level + 1, copies);
        }
        let copy = self.make(level, &children);
        copies.insert((pointer, level), copy);
        copy
    }

    pub fn export(&self, set: &Set) -> Bdd {
        let variables = 2 * self.bits as u16;
        let (mut nodes, mut unique) =
            (vec![BddNode::mk_zero(variables), BddNode::mk_one(variables)], FxHashMap::default());
        let mut make = |bit, low, high| match low == high {
            true => low,
            false => {
                *unique.entry(BddNode::mk_node(current_variable(bit), low, high)).or_insert_with_key(|node| {
                    nodes.push(*node);
                    BddPointer::from_index(nodes.len() - 1)
                })
            }
        };
        let root = self.fold(
            set,
            |_| [BddPointer::zero(), BddPointer::one()],
            |level, children| {
                let (level, mut row) = (&self.levels[level], [BddPointer::zero(); MOST_CHILDREN]);
                row.iter_mut().zip(children).for_each(|(place, child)| *place = **child);
                for depth in (0..level.bit_count).rev() {
                    (0..1 << depth)
                        .for_each(|at| row[at] = make(level.first_bit + depth, row[2 * at], row[2 * at + 1]));
                }
                row[0]
            },
        );
        // Every node made lies below the root, so the root was made last, as biodivine expects.
        Bdd::from_nodes(&nodes[..=root.to_index()]).expect("the kernel's nodes are ordered")
    }

    /// How many nodes the set has at each bit, as a binary diagram.
    pub fn widths(&self, set: &Set) -> Vec<usize> {
        let sizes = self.export(set).size_per_variable();
        (0..self.bits).map(|bit| sizes.get(&current_variable(bit)).copied().unwrap_or(0)).collect()
    }

    pub fn relation(&mut self, transition: &Transition) -> Relation {
        self.copy_relation(transition, transition.relation.root_pointer(), 0, &mut FxHashMap::default())
    }

    /// `done` counts the written bits above here. A written bit that the BDD skips may take any value.
    fn copy_relation(
        &mut self,
        transition: &Transition,
        pointer: BddPointer,
        done: usize,
        copies: &mut FxHashMap<(BddPointer, usize), Relation>,
    ) -> Relation {
        let (bdd, written) = (&transition.relation, transition.written.get(done).copied());
        if pointer.is_zero() || (pointer.is_one() && written.is_none()) {
            return if pointer.is_zero() { Relation::EMPTY } else { Relation::IDENTITY };
        }
        if let Some(known) = copies.get(&(pointer, done)) {
            return *known;
        }
        let bit = (bdd.var_of(pointer).to_index() / 2).min(written.unwrap_or(usize::MAX));
        let cofactors = |pointer: BddPointer, variable| match bdd.var_of(pointer) == variable {
            true => [bdd.low_link_of(pointer), bdd.high_link_of(pointer)],
            false => [pointer, pointer],
        };
        let by_old = cofactors(pointer, current_variable(bit));
        let children = if written == Some(bit) {
            by_old.map(|old| {
                cofactors(old, next_variable(bit))
                    .map(|new| self.copy_relation(transition, new, done + 1, copies))
            })
        } else {
            let [low, high] = by_old.map(|old| self.copy_relation(transition, old, done, copies));
            keeping(low, high)
        };
        let copy = self.relations.make(bit as u32, children);
        copies.insert((pointer, done), copy);
        copy
    }
}
