//! The single states of a set: counting, listing and picking them.

use num_bigint::BigUint;

use super::arena::NodeId;
use super::{Bits, Kernel, Set};

impl Kernel {
    pub fn count(&self, set: &Set) -> BigUint {
        let bits = self.bits as u32;
        let mut counts = vec![(bits, BigUint::ZERO), (bits, BigUint::from(u8::from(!set.is_empty())))];
        for (level, children) in self.arena.postorder(set.node()) {
            let [low, high] = children.map(|child| &counts[child].1 << (counts[child].0 - level - 1));
            counts.push((level, low + high));
        }
        counts.pop().map_or(BigUint::ZERO, |(level, count)| count << level)
    }

    /// How many of the set's nodes lie at each bit.
    pub fn widths(&self, set: &Set) -> Vec<usize> {
        let mut widths = vec![0; self.bits];
        self.arena.postorder(set.node()).iter().for_each(|(level, _)| widths[*level as usize] += 1);
        widths
    }

    pub fn contains(&self, set: &Set, state: &Bits) -> bool {
        let mut id = set.node();
        while id > NodeId::FULL {
            let node = self.arena.get(id);
            id = if state[node.level as usize] { node.high } else { node.low };
        }
        id == NodeId::FULL
    }

    /// A state of a set that is not empty. Where a bit can go either way, `prefer` chooses.
    pub fn pick(&self, set: &Set, mut prefer: impl FnMut() -> bool) -> Bits {
        let mut id = set.node();
        let choose = |level| {
            let children = self.arena.cofactors(id, level);
            let preferred = prefer();
            let value = preferred ^ (children[usize::from(preferred)] == NodeId::EMPTY);
            id = children[usize::from(value)];
            value
        };
        (0..self.bits as u32).map(choose).collect()
    }

    /// The least states of a set, `limit` at most.
    pub fn first_states(&self, set: &Set, limit: usize) -> Vec<Bits> {
        let (mut found, mut state) = (Vec::new(), Bits::repeat(false, self.bits));
        self.list(set.node(), 0, &mut state, limit, &mut found);
        found
    }

    fn list(&self, id: NodeId, level: usize, state: &mut Bits, limit: usize, found: &mut Vec<Bits>) {
        if id == NodeId::EMPTY || found.len() >= limit {
            return;
        }
        if level == self.bits {
            return found.push(state.clone());
        }
        for (value, child) in [false, true].into_iter().zip(self.arena.cofactors(id, level as u32)) {
            state.set(level, value);
            self.list(child, level + 1, state, limit, found);
        }
    }

    pub fn set_of<'a>(&mut self, states: impl IntoIterator<Item = &'a Bits>) -> Set {
        let root = self.gather(0, &mut states.into_iter().collect::<Vec<_>>());
        self.keep(root)
    }

    fn gather(&mut self, level: usize, states: &mut [&Bits]) -> NodeId {
        if states.is_empty() || level == self.bits {
            return if states.is_empty() { NodeId::EMPTY } else { NodeId::FULL };
        }
        states.sort_unstable_by_key(|state| state[level]);
        let (zeros, ones) = states.split_at_mut(states.partition_point(|state| !state[level]));
        let (low, high) = (self.gather(level + 1, zeros), self.gather(level + 1, ones));
        self.arena.make(level as u32, low, high)
    }
}
