//! The clauses that are assumed of a state, indexed so that the one it breaks is found without trying them all.

use std::ops::Deref;

use crate::encode::{Bit, Clause};
use crate::layout::{Layout, SlotId};
use crate::reach::Bits;

/// One clause of the candidate; or, with no conjunct, something true of every state considered.
pub(super) struct Fact {
    pub conjunct: Option<usize>,
    pub holds: Bit,
    pub doubt: Bit,
    pub support: Vec<usize>,
}

impl Fact {
    pub fn new(conjunct: Option<usize>, clause: &Clause) -> Self {
        let holds = clause.holds();
        Self { conjunct, support: holds.support(), holds, doubt: clause.doubt.clone() }
    }
}

/// The size of a fact's BDD, then its index. Small facts are tried first.
type Rank = (usize, usize);

/// Witnesses differ from the usual state in few slots, and only a fact that reads one of those can change.
pub(super) struct Facts {
    /// In the order of evaluation.
    all: Vec<Fact>,
    /// An initial state, from which witnesses take the bits that do not matter.
    pub usual: Bits,
    slot_of_bit: Vec<SlotId>,
    /// By slot. These lists are sorted.
    readers: Vec<Vec<Rank>>,
    usually_broken: Vec<Rank>,
}

impl Deref for Facts {
    type Target = [Fact];

    fn deref(&self) -> &[Fact] {
        &self.all
    }
}

impl Facts {
    pub fn new(layout: &Layout, usual: Bits) -> Self {
        Self {
            all: Vec::new(),
            usual,
            slot_of_bit: layout.slot_of_bit.clone(),
            readers: vec![Vec::new(); layout.slots.len()],
            usually_broken: Vec::new(),
        }
    }

    fn slots(&self, bits: impl Iterator<Item = usize>) -> Vec<SlotId> {
        let mut slots: Vec<SlotId> = bits.map(|bit| self.slot_of_bit[bit]).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    pub fn extend(&mut self, facts: impl IntoIterator<Item = Fact>) {
        for fact in facts {
            let rank = (fact.holds.size(), self.all.len());
            for slot in self.slots(fact.support.iter().copied()) {
                self.readers[slot.0].push(rank);
            }
            if !fact.holds.holds_in(&self.usual) {
                self.usually_broken.push(rank);
            }
            self.all.push(fact);
        }
        for list in self.readers.iter_mut().chain([&mut self.usually_broken]) {
            list.sort();
        }
    }

    /// The lists that have every fact which can be false in a state.
    fn suspects(&self, state: &Bits) -> impl Iterator<Item = &Vec<Rank>> {
        let unusual = self.slots((state.clone() ^ &self.usual).iter_ones());
        unusual.into_iter().map(|slot| &self.readers[slot.0]).chain([&self.usually_broken])
    }

    /// The smallest fact that `applies` and that is false in a state.
    pub fn smallest_broken(&self, state: &Bits, applies: impl Fn(usize, &Fact) -> bool) -> Option<&Fact> {
        let is_broken =
            |(_, index): &&Rank| applies(*index, &self[*index]) && !self[*index].holds.holds_in(state);
        let mut best: Option<Rank> = None;
        for list in self.suspects(state) {
            let mut smaller = list.iter().take_while(|rank| best.is_none_or(|best| **rank < best));
            best = smaller.find(is_broken).copied().or(best);
        }
        best.map(|(_, index)| &self[index])
    }

    /// All such facts, the smallest first.
    pub fn all_broken(&self, state: &Bits, applies: impl Fn(usize, &Fact) -> bool) -> Vec<&Fact> {
        let (mut is_tried, mut broken) = (Bits::repeat(false, self.len()), Vec::new());
        for &(size, index) in self.suspects(state).flatten() {
            if !is_tried.replace(index, true)
                && applies(index, &self[index])
                && !self[index].holds.holds_in(state)
            {
                broken.push((size, index));
            }
        }
        broken.sort_unstable();
        broken.into_iter().map(|(_, index)| &self[index]).collect()
    }
}
