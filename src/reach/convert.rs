//! Moves BDDs between biodivine and the kernel.

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer};
use rustc_hash::FxHashMap;

use super::arena::NodeId;
use super::relation::keeping;
use super::{Kernel, Relation, Set, Transition, current_variable, next_variable};

impl Kernel {
    /// Takes in a BDD over current-state variables.
    pub fn import(&mut self, bdd: &Bdd) -> Set {
        fn copy(kernel: &mut Kernel, bdd: &Bdd, pointer: BddPointer, copies: &mut [Option<NodeId>]) -> NodeId {
            if let Some(known) = copies[pointer.to_index()] {
                return known;
            }
            let [low, high] = [bdd.low_link_of(pointer), bdd.high_link_of(pointer)].map(|child| copy(kernel, bdd, child, copies));
            *copies[pointer.to_index()].insert(kernel.arena.make(bdd.var_of(pointer).to_index() as u32 / 2, low, high))
        }
        let mut copies = vec![Some(NodeId::EMPTY), Some(NodeId::FULL)];
        copies.resize(bdd.size().max(2), None);
        let root = copy(self, bdd, bdd.root_pointer(), &mut copies);
        self.keep(root)
    }

    pub fn export(&self, set: &Set) -> Bdd {
        let variables = 2 * self.bits as u16;
        let mut nodes = vec![BddNode::mk_zero(variables)];
        nodes.extend((!set.is_empty()).then(|| BddNode::mk_one(variables)));
        nodes.extend(self.arena.postorder(set.node()).into_iter().map(|(level, [low, high])| {
            BddNode::mk_node(current_variable(level as usize), BddPointer::from_index(low), BddPointer::from_index(high))
        }));
        Bdd::from_nodes(&nodes).expect("the kernel's nodes are ordered")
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
            by_old.map(|old| cofactors(old, next_variable(bit)).map(|new| self.copy_relation(transition, new, done + 1, copies)))
        } else {
            let [low, high] = by_old.map(|old| self.copy_relation(transition, old, done, copies));
            keeping(low, high)
        };
        let copy = self.relations.make(bit as u32, children, None);
        copies.insert((pointer, done), copy);
        copy
    }
}
