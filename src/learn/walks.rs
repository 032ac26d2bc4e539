//! Follows a job's tree down to the leaf for the present rows, and makes the successors that a leaf describes.

use super::knowledge::{Branch, JobId, LeafId, Step, Time, Write};
use super::learner::Learner;
use crate::diagnostics::limits;
use crate::table::ValueId;

/// Jobs within jobs. Only a recursion goes deeper, and that is left to the plain evaluator.
const MOST_NESTING: u32 = 200;

impl Learner<'_> {
    #[inline(always)]
    pub fn leaf(&mut self, job: JobId, time: Time) -> Branch {
        let known = &mut self.knowledge.jobs[job.index()];
        known.uses = known.uses.saturating_add(1);
        match known.root {
            root @ (Branch::Ask(..) | Branch::Unknown) => self.descend(job, root, time),
            leaf => leaf,
        }
    }

    #[inline]
    fn descend(&mut self, job: JobId, mut at: Branch, time: Time) -> Branch {
        if self.nesting == MOST_NESTING {
            return Branch::Plain;
        }
        self.nesting += 1;
        while let Branch::Ask(probe, node) = at {
            at = match self.answer(probe, time) {
                Some(answer) => self.knowledge.edges.get(&(node, answer)).copied().unwrap_or(Branch::Unknown),
                None => Branch::Plain,
            };
        }
        if let Branch::Unknown = at {
            at = self.learn(job, time);
        }
        self.nesting -= 1;
        at
    }

    /// Appends the rows that an action, or one of its alternatives, leads to. After None they mean nothing.
    #[inline(always)]
    pub fn successors(&mut self, job: JobId, out: &mut Vec<ValueId>) -> Option<()> {
        match self.leaf(job, Time::Now) {
            Branch::Disabled => Some(()),
            Branch::Steps(leaf) => self.take_steps(leaf, out),
            _ => None,
        }
    }

    fn take_steps(&mut self, leaf: LeafId, out: &mut Vec<ValueId>) -> Option<()> {
        for at in 0..self.knowledge.leaves[leaf.index()].len() {
            match &self.knowledge.leaves[leaf.index()][at] {
                Step::Successor(writes) => {
                    let (start, row) = (out.len(), &self.rows[Time::Now as usize]);
                    out.extend_from_slice(row);
                    for write in writes {
                        match *write {
                            Write::Put(variable, value) => out[start + variable.0] = value,
                            Write::Edit(variable, edit) => {
                                out[start + variable.0] =
                                    self.knowledge.edits.apply(edit, row[variable.0], &mut self.values)?;
                            }
                        }
                    }
                    (start <= limits::SUCCESSORS * row.len()).then_some(())?;
                }
                &Step::Fork(fork) => {
                    let alternatives =
                        self.answer(self.knowledge.forks[fork.index()].alternatives, Time::Now)?;
                    for element in self.values.table.items(alternatives) {
                        let job = self.knowledge.alternative(fork, *element);
                        self.successors(job, out)?;
                    }
                }
            }
        }
        Some(())
    }
}
