//! The graph of allowed steps, with a stuttering step at every state and the truth of each temporal
//! atom on every edge.

use std::ops::Range;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::search::{Search, Worker, in_chunks, level_of};
use super::store::{StateId, Store};
use crate::diagnostics::{Error, Result};
use crate::eval::{Failure, State};
use crate::model::Level;
use crate::problem::Counterexample;
use crate::problem::temporal::Formula;

/// Few edges differ in their atoms, so each distinct row of truths is kept once.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LabelId(pub u32);

pub struct Graph<'p> {
    pub(super) search: Search<'p>,
    /// Where each state's edges start.
    starts: Vec<usize>,
    pub(super) edges: Vec<(StateId, LabelId)>,
    labels: Vec<BitVec>,
}

/// A step's end, that end's number, and the truth of each atom.
type Step = (State, StateId, BitVec);

/// The parts of a finished search that its workers read.
#[derive(Clone, Copy)]
struct Found<'s> {
    store: &'s Store,
    level_starts: &'s [usize],
    recorded_successors: &'s [Vec<(State, StateId)>],
}

impl<'p> Search<'p> {
    fn workers_and_found(&mut self) -> (&mut [Worker<'p>], Found<'_>) {
        let Self { workers, store, level_starts, recorded_successors, .. } = self;
        (workers, Found { store, level_starts, recorded_successors })
    }
}

/// Every step from a state, stuttering first. The error is empty if a successor is not in the store.
fn steps(
    worker: &mut Worker,
    found: Found,
    id: StateId,
) -> std::result::Result<Vec<Step>, Option<Box<Failure>>> {
    let state = worker.unpacker.unpack(found.store.state(id));
    worker.stepper.set_level(level_of(id, found.level_starts));
    let mut ends = vec![(state.clone(), id)];
    match found.recorded_successors.get(id.0 as usize) {
        Some(recorded) => ends.extend_from_slice(recorded),
        None => {
            for next in worker.stepper.allowed_successors(&state)? {
                let mut key = Vec::new();
                let target =
                    worker.pack_key(&next, &mut key).ok().and_then(|_| found.store.find(&key)).ok_or(None)?;
                ends.push((next, target));
            }
        }
    }
    let atoms = &worker.stepper.problem.temporal.atoms;
    let mut steps: Vec<Step> = Vec::new();
    for (next, target) in ends {
        worker.stepper.evaluator.enter(&state, Some(&next));
        let mut label = BitVec::with_capacity(atoms.len());
        for (index, atom) in atoms.iter().enumerate() {
            label.push(match steps.first() {
                Some((_, _, stuttering)) if atom.level <= Level::State => stuttering[index],
                _ => worker.stepper.evaluator.holds(atom)?,
            });
        }
        steps.push((next, target, label));
    }
    Ok(steps)
}

impl<'p> Graph<'p> {
    /// Builds the graph of a finished search, unless an atom has no value on some step.
    pub fn new(mut search: Search<'p>) -> Result<std::result::Result<Self, Counterexample>> {
        let (mut starts, mut edges, mut labels) = (vec![0], Vec::new(), Vec::new());
        let mut label_ids: FxHashMap<BitVec, LabelId> = FxHashMap::default();
        let state_count = search.store.len();
        for start in (0..state_count).step_by(1 << 13) {
            let batch = start..state_count.min(start + (1 << 13));
            let (workers, found) = search.workers_and_found();
            let expanded = in_chunks(workers, batch, |worker, ids| {
                let ends = |steps: Vec<_>| {
                    steps.into_iter().map(|(_, target, label)| (target, label)).collect::<Vec<_>>()
                };
                ids.map(|id| (id, steps(worker, found, id).map(ends))).collect::<Vec<_>>()
            });
            for (id, steps) in expanded.into_iter().flatten() {
                let steps = match steps {
                    Ok(steps) => steps,
                    Err(Some(failure)) => {
                        return Ok(Err(Counterexample { fault: failure.into(), states: search.path_to(id) }));
                    }
                    Err(None) => {
                        return Err(Error::internal("a successor is missing from the finished search"));
                    }
                };
                let mut number = |label| {
                    *label_ids.entry(label).or_insert_with_key(|label: &BitVec| {
                        labels.push(label.clone());
                        LabelId(labels.len() as u32 - 1)
                    })
                };
                let mut numbered: Vec<_> =
                    steps.into_iter().map(|(target, label)| (target, number(label))).collect();
                numbered.sort_unstable();
                numbered.dedup();
                edges.extend(numbered);
                starts.push(edges.len());
            }
        }
        Ok(Ok(Self { search, starts, edges, labels }))
    }

    pub(super) fn edges_from(&self, state: usize) -> Range<usize> {
        self.starts[state]..self.starts[state + 1]
    }

    /// For each label, whether a formula about one step holds on edges that have it.
    pub(super) fn labels_where(&self, formula: &Formula) -> BitVec {
        self.labels.iter().map(|label| formula.holds(&|atom| label[atom.0])).collect()
    }

    /// Whether some reachable step satisfies a formula about one step.
    pub fn ever(&self, formula: &Formula) -> bool {
        self.labels_where(formula).any()
    }

    /// A concrete step along an edge.
    pub(super) fn step(&mut self, from: StateId, edge: usize) -> Result<(State, State)> {
        let (target, label) = self.edges[edge];
        let (workers, found) = self.search.workers_and_found();
        let all = steps(&mut workers[0], found, from).unwrap_or_default();
        let step = all.into_iter().find(|step| step.1 == target && step.2 == self.labels[label.0 as usize]);
        Ok((self.search.state(from), step.ok_or_else(|| Error::internal("an edge has no step"))?.0))
    }
}
