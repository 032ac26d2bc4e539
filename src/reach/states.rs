//! The single states of a set: counting, listing and picking them.

use num_bigint::BigUint;

use super::kernel::OPERATION_WORK;
use super::level::{MOST_CHILDREN, NodeId};
use super::{Bits, Kernel, Set};
use crate::resources::pace;

impl Kernel {
    /// Works a value out for each node of a set, from the bottom up. `of_node` gets the level and the
    /// values of the children, and `terminals` gives the values of the empty and the full set at a level.
    pub(super) fn fold<T: Clone>(
        &self,
        set: &Set,
        terminals: impl Fn(usize) -> [T; 2],
        mut of_node: impl FnMut(usize, &[&T]) -> T,
    ) -> T {
        if set.node() <= NodeId::FULL {
            return terminals(0)[set.node().index()].clone();
        }
        let mut by_level = vec![vec![set.node()]];
        for (level, below) in self.levels.iter().zip(self.levels.iter().skip(1)) {
            let mut is_used = below.no_marks();
            for child in by_level[by_level.len() - 1].iter().flat_map(|node| level.children(*node)) {
                is_used.set(child.index(), true);
            }
            by_level.push(is_used.iter_ones().skip(2).map(|id| NodeId(id as u32)).collect());
        }
        // The values of the level below, terminals first, and for each of its nodes the place of its value.
        let (mut values, mut places) = (Vec::from(terminals(self.levels.len())), vec![0u32, 1]);
        for (level, nodes) in by_level.into_iter().enumerate().rev() {
            pace::spend(nodes.len() as u64 * 2 * OPERATION_WORK);
            let value = |node: &NodeId| {
                let children: smallvec::SmallVec<[&T; MOST_CHILDREN]> = self.levels[level]
                    .children(*node)
                    .iter()
                    .map(|child| &values[places[child.index()] as usize])
                    .collect();
                of_node(level, &children)
            };
            values = terminals(level).into_iter().chain(nodes.iter().map(value)).collect();
            places.resize(places.len().max(nodes.last().map_or(0, |last| last.index() + 1)), 0);
            for (place, node) in (2..).zip(nodes) {
                places[node.index()] = place;
            }
        }
        values[2].clone()
    }

    pub fn count(&self, set: &Set) -> BigUint {
        let bits_from = |level: usize| self.levels.get(level).map_or(0, |level| self.bits - level.first_bit);
        if self.bits < u128::BITS as usize {
            let terminals = |level| [0, 1u128 << bits_from(level)];
            return self.fold(set, terminals, |_, children| children.iter().copied().sum()).into();
        }
        let terminals = |level| [BigUint::ZERO, BigUint::from(1u8) << bits_from(level)];
        self.fold(set, terminals, |_, children| children.iter().copied().sum())
    }

    fn code(&self, level: usize, state: &Bits) -> usize {
        const WORD: usize = usize::BITS as usize;
        let (level, words) = (&self.levels[level], state.as_raw_slice());
        let bits = level.first_bit..level.first_bit + level.bit_count;
        bits.fold(0, |code, at| 2 * code + (words[at / WORD] >> (at % WORD) & 1))
    }

    fn set_code(&self, level: usize, code: usize, state: &mut Bits) {
        let bits = &mut state[self.levels[level].first_bit..][..self.levels[level].bit_count];
        bits.iter_mut()
            .rev()
            .enumerate()
            .for_each(|(significance, mut bit)| *bit = code >> significance & 1 == 1);
    }

    pub fn contains(&self, set: &Set, state: &Bits) -> bool {
        let descend = |node: NodeId, level: usize| {
            Some(self.levels[level].children(node)[self.code(level, state)])
                .filter(|child| *child != NodeId::EMPTY)
        };
        (0..self.levels.len()).try_fold(set.node(), descend) == Some(NodeId::FULL)
    }

    /// A state of a set that is not empty. At each level, `choose` picks one of so many ways on.
    pub fn pick(&self, set: &Set, mut choose: impl FnMut(usize) -> usize) -> Bits {
        let (mut node, mut state) = (set.node(), Bits::repeat(false, self.bits));
        for (index, level) in self.levels.iter().enumerate() {
            let ways: Vec<usize> =
                (0..level.width()).filter(|code| level.children(node)[*code] != NodeId::EMPTY).collect();
            let code = ways[choose(ways.len())];
            self.set_code(index, code, &mut state);
            node = level.children(node)[code];
        }
        state
    }

    /// The least states of a set, `limit` at most.
    pub fn first_states(&self, set: &Set, limit: usize) -> Vec<Bits> {
        let (mut found, mut state) = (Vec::new(), Bits::repeat(false, self.bits));
        self.list(set.node(), 0, &mut state, limit, &mut found);
        found
    }

    fn list(&self, node: NodeId, level: usize, state: &mut Bits, limit: usize, found: &mut Vec<Bits>) {
        if node == NodeId::EMPTY || found.len() >= limit {
            return;
        }
        let Some(here) = self.levels.get(level) else { return found.push(state.clone()) };
        for (code, child) in
            here.children(node).iter().enumerate().filter(|(_, child)| **child != NodeId::EMPTY)
        {
            self.set_code(level, code, state);
            self.list(*child, level + 1, state, limit, found);
        }
    }

    pub fn set_of<'a>(&mut self, states: impl IntoIterator<Item = &'a Bits>) -> Set {
        let mut states: Vec<_> = states.into_iter().map(|state| (0, state)).collect();
        pace::spend((states.len() * self.levels.len()) as u64 * OPERATION_WORK / 8);
        let root = self.gather(0, &mut states);
        self.keep(root)
    }

    /// Beside each state is room for its code at the level in hand.
    fn gather(&mut self, level: usize, states: &mut [(usize, &Bits)]) -> NodeId {
        if states.is_empty() || level == self.levels.len() {
            return if states.is_empty() { NodeId::EMPTY } else { NodeId::FULL };
        }
        states.iter_mut().for_each(|(code, state)| *code = self.code(level, state));
        states.sort_unstable_by_key(|(code, _)| *code);
        let mut children = [NodeId::EMPTY; MOST_CHILDREN];
        for alike in states.chunk_by_mut(|a, b| a.0 == b.0) {
            let code = alike[0].0;
            children[code] = self.gather(level + 1, alike);
        }
        self.make(level, &children)
    }
}
