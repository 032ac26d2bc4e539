//! Breadth-first search in batches: threads expand states against a store that none of them changes,
//! then what is new is added in order, then threads check the invariants on it.

use std::ops::Range;

use super::packing::Oversized;
use super::store::{StateId, Store};
use super::worker::{Halt, Worker, in_chunks};
use crate::diagnostics::{Error, Result, limits};
use crate::eval::{Evaluated, Flow, State};
use crate::learn::Predicate;
use crate::model::{Expr, Value};
use crate::problem::{Counterexample, PrefixSearch, Problem, Stepper};
use crate::resources::Progress;
use crate::table::Table;

pub(super) const BATCH: usize = 1 << 13;
/// Bytes of learned steps that may be kept for each state.
const ROOM_PER_STATE: usize = 12;
/// Past either of these the model may be endless, and one state in so many is also watched for a finite
/// behaviour that breaks a temporal property.
const MANY_STATES: usize = 1 << 18;
const MANY_LEVELS: u64 = 1 << 10;
const PREFIX_SHARE: usize = 8;

pub struct Search<'p> {
    pub(super) problem: &'p Problem<'p>,
    table: &'p Table,
    pub(super) store: Store,
    pub(super) workers: Vec<Worker<'p>>,
    pub(super) initial_count: usize,
    /// The level being expanded, from 1; in the end, the number of levels.
    pub(super) depth: u64,
    /// The first state of each level.
    pub(super) level_starts: Vec<usize>,
    /// Each state's allowed successors, if they are needed again and evaluation would not repeat them.
    pub(super) recorded_successors: Vec<Vec<(State, StateId)>>,
    /// Whether a constraint has turned a state or step away.
    pub was_constrained: bool,
    /// For each action, whether it was ever enabled.
    pub enabled: Vec<bool>,
}

pub(super) fn level_of(id: StateId, level_starts: &[usize]) -> u64 {
    level_starts.partition_point(|start| *start <= id.0 as usize) as u64
}

fn first_error<E>(
    mut ids: impl Iterator<Item = StateId>,
    mut job: impl FnMut(StateId) -> std::result::Result<(), E>,
) -> Option<(StateId, E)> {
    ids.find_map(|id| Some((id, job(id).err()?)))
}

impl<'p> Search<'p> {
    pub fn new(problem: &'p Problem<'p>, table: &'p Table, use_symmetry: bool) -> Self {
        let workers: Vec<Worker> =
            (0..rayon::current_num_threads()).map(|_| Worker::new(problem, table, use_symmetry)).collect();
        Self {
            problem,
            table,
            store: if workers[0].keys_differ() { Store::of_keyed_states() } else { Store::of_states() },
            workers,
            initial_count: 0,
            depth: 0,
            level_starts: Vec::new(),
            recorded_successors: Vec::new(),
            was_constrained: false,
            enabled: vec![false; problem.actions.len()],
        }
    }

    pub fn state_count(&self) -> usize {
        self.store.len()
    }

    /// The number of breadth-first levels.
    pub fn depth(&self) -> u64 {
        self.depth
    }

    pub fn run(&mut self, max_depth: u64, progress: &Progress) -> Result<Option<Counterexample>> {
        progress.enter("explicit search");
        let is_in_order = self.problem.dependence.on_order;
        let found = if is_in_order { self.start_in_order()? } else { self.add_initial_states(progress)? };
        if found.is_some() {
            return Ok(found);
        }
        let mut generator = Stepper::new(self.problem).searching().counting_repeats();
        let mut prefixes = PrefixSearch::new(self.problem);
        let batch = if is_in_order { 1 } else { BATCH };
        let mut level = 0..self.store.len();
        while !level.is_empty() {
            self.depth += 1;
            if self.depth.is_power_of_two() && self.depth >= 32 {
                progress.set_growing(self.growing_variables(StateId(level.start as u32)));
            }
            if self.depth > max_depth {
                return prefixes
                    .advance(self.store.len())
                    .map(Some)
                    .ok_or_else(|| progress.too_deep(max_depth));
            }
            let may_be_endless = self.store.len() >= MANY_STATES || self.depth >= MANY_LEVELS;
            if let Some(found) =
                may_be_endless.then(|| prefixes.advance(self.store.len() / PREFIX_SHARE)).flatten()
            {
                return Ok(Some(found));
            }
            self.level_starts.push(level.start);
            for stepper in
                self.workers.iter_mut().map(|worker| &mut worker.stepper.plain).chain([&mut generator])
            {
                stepper.set_level(self.depth);
            }
            for start in level.clone().step_by(batch) {
                let found = match is_in_order {
                    true if self.problem.model.run.search().is_told_to_stop => return Ok(None),
                    true => self.expand_in_order(StateId(start as u32), &mut generator)?,
                    false => self.expand_batch(start..level.end.min(start + batch))?,
                };
                if found.is_some() {
                    return Ok(found);
                }
                progress.set_states(self.store.len() as f64);
            }
            level = level.end..self.store.len();
        }
        for worker in &self.workers {
            self.was_constrained |= worker.was_constrained;
            self.enabled.iter_mut().zip(&worker.enabled).for_each(|(all, one)| *all |= one);
        }
        Ok(None)
    }

    fn add_initial_states(&mut self, progress: &Progress) -> Result<Option<Counterexample>> {
        let mut halted = None;
        let generated = Stepper::new(self.problem).searching().initial_states(&mut |state, inside| {
            self.was_constrained |= !inside;
            if inside && let Err(halt) = self.add_state(&state, None) {
                halted = Some((halt, state));
                return Flow::Stop;
            }
            progress.set_states(self.store.len() as f64);
            Flow::Continue
        });
        self.initial_count = self.store.len();
        match halted {
            Some((Halt::Oversized(variable), _)) => Err(self.oversized(variable)),
            Some((Halt::Fault(fault), state)) => Ok(Some(Counterexample { fault, states: vec![state] })),
            None => Ok(generated.err()),
        }
    }

    /// Returns its number, or that of the known state with the same key.
    pub(super) fn add_state(
        &mut self,
        state: &State,
        parent: Option<StateId>,
    ) -> std::result::Result<StateId, Halt> {
        let worker = &mut self.workers[0];
        let row = worker.stepper.row_of(state);
        let key = worker.key(&row)?;
        Ok(self.store.insert(worker.candidate(&row, key, parent)?))
    }

    fn expand_batch(&mut self, batch: Range<usize>) -> Result<Option<Counterexample>> {
        let (store, known) = (&self.store, self.store.len());
        let room = ROOM_PER_STATE * known / self.workers.len();
        let expanded = in_chunks(&mut self.workers, batch, |worker, ids| {
            worker.stepper.set_room(room);
            let mut new = Vec::new();
            let halted = first_error(ids, |id| worker.expand(id, store, &mut new));
            (new, halted)
        });
        let mut first_halt = None;
        for (new, halted) in expanded {
            if self.store.len() + new.len() > Store::CAPACITY || self.table.is_nearly_full() {
                return Err(Error::undecided(
                    "the explicit engine holds at most 2^32 states and 12 GB of values",
                ));
            }
            for candidate in new {
                self.store.insert(candidate);
            }
            if halted.is_some() {
                first_halt = halted;
                break;
            }
        }
        let store = &self.store;
        let to_check = if self.problem.invariants.is_empty() { 0..0 } else { known..store.len() };
        let checked = in_chunks(&mut self.workers, to_check, |worker, ids| {
            let check = |id| {
                worker.enter(id, store);
                worker.stepper.check_state()
            };
            first_error(ids, check).and_then(|(id, fault)| Some((store.parent(id)?, Halt::Fault(fault))))
        });
        match checked.into_iter().flatten().chain(first_halt).min_by_key(|(parent, _)| *parent) {
            None => Ok(None),
            Some((_, Halt::Oversized(variable))) => Err(self.oversized(variable)),
            Some((parent, Halt::Fault(fault))) => {
                let states = self.path_to(parent);
                // Expanding once more, with every check in turn, finds the fault that TLC meets first.
                Ok(Stepper::new(self.problem)
                    .at_level(self.depth)
                    .expansion_fault(&states)
                    .or(Some(Counterexample { fault, states })))
            }
        }
    }

    pub(super) fn state(&mut self, id: StateId) -> State {
        self.workers[0].state(id, &self.store)
    }

    fn ancestry(&self, id: StateId) -> Vec<StateId> {
        let mut ids: Vec<StateId> = std::iter::successors(Some(id), |id| self.store.parent(*id)).collect();
        ids.reverse();
        ids
    }

    pub(super) fn path_to(&mut self, id: StateId) -> Vec<State> {
        self.ancestry(id).into_iter().map(|id| self.state(id)).collect()
    }

    /// The variables that are larger at `id` than halfway there, and larger there than at a quarter.
    fn growing_variables(&mut self, id: StateId) -> Vec<String> {
        fn bulk(value: &Value) -> u64 {
            match value {
                Value::Int(number) => 1 + u64::from(number.unsigned_abs()),
                Value::Str(text) => 1 + text.text().len() as u64,
                Value::Set(items) => 1 + items.iter().map(bulk).sum::<u64>(),
                _ => 1 + value.entries().map(|(_, part)| bulk(part)).sum::<u64>(),
            }
        }
        let path = self.ancestry(id);
        let [early, middle, late] = [4, 2, 1].map(|part| self.state(path[(path.len() - 1) / part]));
        let grows =
            |at: &usize| bulk(&early[*at]) < bulk(&middle[*at]) && bulk(&middle[*at]) < bulk(&late[*at]);
        (0..late.len()).filter(grows).map(|at| self.problem.model.variables[at].text.clone()).collect()
    }

    pub(super) fn oversized(&self, Oversized(variable): Oversized) -> Error {
        let name = &self.problem.model.variables[variable];
        let (size, nesting) = (limits::STATE_PARTS, limits::VALUE_NESTING);
        let message = format!(
            "`{}` grows past the limits on one state ({size} values, {nesting} levels); bound it with a CONSTRAINT",
            name.text
        );
        Error::refused(name.span, message)
    }

    /// Every worker is told of the same formulas in the same order, and so knows each by the same number.
    pub(super) fn add_predicate(&mut self, formula: &Expr) -> Predicate {
        for worker in &mut self.workers[1..] {
            worker.stepper.add(formula);
        }
        self.workers[0].stepper.add(formula)
    }

    /// How many of the states found satisfy a predicate.
    pub fn count_where(&mut self, predicate: &Expr) -> Result<usize> {
        let predicate = self.add_predicate(predicate);
        let (store, level_starts) = (&self.store, &self.level_starts);
        let counts = in_chunks(&mut self.workers, 0..store.len(), |worker, ids| {
            let holds = |id| {
                worker.stepper.plain.set_level(level_of(id, level_starts));
                worker.enter(id, store);
                worker.stepper.holds_in_state(predicate).map(usize::from)
            };
            ids.map(holds).sum::<Evaluated<usize>>()
        });
        Ok(counts.into_iter().sum::<Evaluated<usize>>()?)
    }
}
