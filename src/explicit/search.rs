//! Breadth-first search in batches: threads expand states against a store that none of them changes,
//! then what is new is added in order, then threads check the invariants on it.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::packing::{Oversized, Unpacker, pack};
use super::store::{StateId, Store};
use crate::diagnostics::{Error, Result, limits};
use crate::eval::{Evaluated, Flow, State};
use crate::model::{Expr, Value};
use crate::problem::{Counterexample, Fault, PrefixSearch, Problem, Stepper};
use crate::resources::Progress;

const BATCH: usize = 1 << 13;
const CHUNK: usize = 64;
/// Past either of these the model may be endless, and one state in so many is also watched for a finite
/// behaviour that breaks a temporal property.
const MANY_STATES: usize = 1 << 18;
const MANY_LEVELS: u64 = 1 << 10;
const PREFIX_SHARE: usize = 8;

pub struct Search<'p> {
    pub(super) problem: &'p Problem<'p>,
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

pub(super) struct Worker<'p> {
    pub stepper: Stepper<'p>,
    pub unpacker: Unpacker<'p>,
    use_symmetry: bool,
    successors: Vec<(usize, State)>,
    enabled: Vec<bool>,
    was_constrained: bool,
}

/// States that were not in the store, packed one after another.
#[derive(Default)]
struct Candidates {
    bytes: Vec<u8>,
    /// The parent, and where the key and then the state end.
    entries: Vec<(Option<StateId>, usize, usize)>,
}

/// Why a state could not be expanded.
pub(super) enum Halt {
    Fault(Fault),
    Oversized(Oversized),
}

impl<T: Into<Fault>> From<T> for Halt {
    fn from(fault: T) -> Self {
        Self::Fault(fault.into())
    }
}

impl Worker<'_> {
    /// Appends the key of a state, and says whether it differs from the state.
    pub fn pack_key(&mut self, state: &[Value], out: &mut Vec<u8>) -> std::result::Result<bool, Halt> {
        let identity = self.stepper.identity(state, self.use_symmetry)?;
        pack(identity.as_deref().unwrap_or(state), out).map_err(Halt::Oversized)?;
        Ok(identity.is_some())
    }

    fn offer(
        &mut self,
        state: &[Value],
        parent: Option<StateId>,
        store: &Store,
        new: &mut Candidates,
    ) -> std::result::Result<(), Halt> {
        let start = new.bytes.len();
        let key_differs = self.pack_key(state, &mut new.bytes)?;
        let key_end = new.bytes.len();
        if store.find(&new.bytes[start..]).is_some() {
            new.bytes.truncate(start);
            return Ok(());
        }
        if key_differs {
            pack(state, &mut new.bytes).map_err(Halt::Oversized)?;
        }
        new.entries.push((parent, key_end, new.bytes.len()));
        Ok(())
    }

    fn expand(&mut self, id: StateId, store: &Store, new: &mut Candidates) -> std::result::Result<(), Halt> {
        let state = self.unpacker.unpack(store.state(id));
        let mut successors = std::mem::take(&mut self.successors);
        self.stepper.successors(&state, &mut successors)?;
        if successors.is_empty() && self.stepper.problem.check_deadlock {
            return Err(Fault::Deadlock.into());
        }
        for (action, next) in successors.drain(..) {
            self.enabled[action] = true;
            if self.stepper.allows(&state, &next)? {
                self.offer(&next, Some(id), store, new)?;
            } else {
                self.was_constrained = true;
                self.stepper.check_state(&next)?;
            }
            self.stepper.check_step(&state, &next)?;
        }
        self.successors = successors;
        Ok(())
    }
}

/// Runs `job` on consecutive pieces of `ids`, on all workers, and returns the results in order.
pub(super) fn in_chunks<'p, T: Send>(
    workers: &mut [Worker<'p>],
    ids: Range<usize>,
    job: impl Fn(&mut Worker<'p>, &mut dyn Iterator<Item = StateId>) -> T + Sync,
) -> Vec<T> {
    let size = (ids.len() / (4 * workers.len())).clamp(4, CHUNK);
    let taken = AtomicUsize::new(ids.start);
    let work = |worker: &mut Worker<'p>| {
        let starts = std::iter::repeat_with(|| taken.fetch_add(size, Ordering::Relaxed))
            .take_while(|start| *start < ids.end);
        let chunk = |start: usize| (start..ids.end.min(start + size)).map(|index| StateId(index as u32));
        starts.map(|start| (start, job(worker, &mut chunk(start)))).collect::<Vec<_>>()
    };
    let mut results = if ids.len() < 16 {
        work(&mut workers[0])
    } else {
        workers.par_iter_mut().flat_map_iter(work).collect()
    };
    results.sort_by_key(|(start, _)| *start);
    results.into_iter().map(|(_, result)| result).collect()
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
    pub fn new(problem: &'p Problem<'p>, use_symmetry: bool) -> Self {
        let enabled = vec![false; problem.actions.len()];
        let worker = |_| Worker {
            stepper: Stepper::new(problem).searching(),
            unpacker: Unpacker::new(&problem.model.symbols),
            use_symmetry,
            successors: Vec::new(),
            enabled: enabled.clone(),
            was_constrained: false,
        };
        let workers = (0..rayon::current_num_threads()).map(worker).collect();
        Self {
            problem,
            store: Store::default(),
            workers,
            initial_count: 0,
            depth: 0,
            level_starts: Vec::new(),
            recorded_successors: Vec::new(),
            was_constrained: false,
            enabled,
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
            for stepper in self.workers.iter_mut().map(|worker| &mut worker.stepper).chain([&mut generator]) {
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
            let mut new = Candidates::default();
            self.was_constrained |= !inside;
            if inside && let Err(halt) = self.workers[0].offer(&state, None, &self.store, &mut new) {
                halted = Some((halt, state));
                return Flow::Stop;
            }
            self.add(&new);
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

    fn add(&mut self, new: &Candidates) {
        let mut start = 0;
        for &(parent, key_end, end) in &new.entries {
            self.store.insert(&new.bytes[start..key_end], &new.bytes[key_end..end], parent);
            start = end;
        }
    }

    fn expand_batch(&mut self, batch: Range<usize>) -> Result<Option<Counterexample>> {
        let (store, known) = (&self.store, self.store.len());
        let expanded = in_chunks(&mut self.workers, batch, |worker, ids| {
            let mut new = Candidates::default();
            let halted = first_error(ids, |id| worker.expand(id, store, &mut new));
            (new, halted)
        });
        let mut first_halt = None;
        for (new, halted) in expanded {
            if self.store.len() + new.entries.len() > Store::CAPACITY {
                return Err(Error::undecided("the explicit engine holds at most 2^32 states"));
            }
            self.add(&new);
            if halted.is_some() {
                first_halt = halted;
                break;
            }
        }
        let store = &self.store;
        let to_check = if self.problem.invariants.is_empty() { 0..0 } else { known..store.len() };
        let checked = in_chunks(&mut self.workers, to_check, |worker, ids| {
            let check = |id| worker.stepper.check_state(&worker.unpacker.unpack(store.state(id)));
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
        self.workers[0].unpacker.unpack(self.store.state(id))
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
        let (size, nesting) = (limits::STATE_BYTES >> 10, limits::VALUE_NESTING);
        let message = format!(
            "`{}` grows past the limits on one state ({size} KB, {nesting} levels); bound it with a CONSTRAINT",
            name.text
        );
        Error::refused(name.span, message)
    }

    /// How many of the states found satisfy a predicate.
    pub fn count_where(&mut self, predicate: &Expr) -> Result<usize> {
        let (store, level_starts) = (&self.store, &self.level_starts);
        let counts = in_chunks(&mut self.workers, 0..store.len(), |worker, ids| {
            let holds = |id| {
                worker.stepper.set_level(level_of(id, level_starts));
                worker.stepper.evaluator.enter(&worker.unpacker.unpack(store.state(id)), None);
                worker.stepper.evaluator.holds(predicate).map(usize::from)
            };
            ids.map(holds).sum::<Evaluated<usize>>()
        });
        Ok(counts.into_iter().sum::<Evaluated<usize>>()?)
    }
}
