//! The reachable states that have been met one by one, as rows. They suggest the shapes, stand in where an
//! encoding is in doubt, and outlive every layout.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::diagnostics::limits;
use crate::eval::State;
use crate::layout::Shape;
use crate::learn::{RowStepper, Steps};
use crate::problem::{Counterexample, Fault, Problem, Stepper};
use crate::resources::pace;
use crate::table::{Table, ValueId};

/// Parts of new values to look at for each step of a budget, since a state can be large.
const PARTS_PER_STEP: usize = 128;
/// And expressions to evaluate, since a step can be costly.
const EFFORT_PER_STEP: u64 = 100;
/// Nanoseconds for a successor, for an expression that is evaluated to learn from it, and for a part of a new value.
const STEP_WORK: u64 = 1_200;
const EFFORT_WORK: u64 = 70;
const PART_WORK: u64 = 30;

pub(super) fn pay(steps: usize, effort: u64) {
    pace::spend(STEP_WORK * steps as u64 + EFFORT_WORK * effort);
}

/// Rows are numbered in the order in which they were met.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RowId(pub usize);

#[derive(Clone, Copy)]
enum Source {
    Initial,
    After(RowId),
    /// Taken from a diagram, by no known path.
    Diagram,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Waiting,
    /// Its steps have no fault, and those that are allowed lead to listed rows.
    Expanded,
    Faulty,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    source: Source,
    pub status: Status,
    pub keeps_invariants: bool,
}

pub(super) enum Explored {
    /// Every listed row has been expanded.
    All,
    Part,
    Fault(RowId),
}

pub(super) struct Listing<'p> {
    pub stepper: RowStepper<'p>,
    pub rows: IndexMap<Box<[ValueId]>, Entry, FxBuildHasher>,
    waiting: VecDeque<RowId>,
    /// The expanded rows, in the order of that.
    pub expanded: Vec<RowId>,
    /// They hold every row, and every successor that the constraints turned away.
    pub shapes: Vec<Shape>,
    /// For each variable, how many successors had been generated when its shape last had to grow.
    grew_at: Vec<usize>,
    /// The values, by variable, that the shapes are known to hold.
    included: FxHashSet<(usize, ValueId)>,
    parts_included: usize,
    pub generated: usize,
    /// For each action, whether it has a step from an expanded row.
    pub enabled: Vec<bool>,
    pub was_constrained: bool,
    steps: Steps,
    rng: fastrand::Rng,
}

impl<'p> Listing<'p> {
    pub fn new(problem: &'p Problem<'p>, table: &'p Table) -> Self {
        Self {
            stepper: RowStepper::new(Stepper::new(problem), table),
            rows: IndexMap::default(),
            waiting: VecDeque::new(),
            expanded: Vec::new(),
            shapes: vec![Shape::default(); problem.model.variables.len()],
            grew_at: vec![0; problem.model.variables.len()],
            included: FxHashSet::default(),
            parts_included: 0,
            generated: 0,
            enabled: vec![false; problem.actions.len()],
            was_constrained: false,
            steps: Steps::default(),
            rng: fastrand::Rng::with_seed(0),
        }
    }

    /// Grows the shapes to hold a row.
    fn include(&mut self, row: &[ValueId]) {
        for (variable, value) in row.iter().enumerate() {
            if self.included.insert((variable, *value)) {
                let extent = self.stepper.values().table.extent(*value);
                let is_too_deep = extent.nesting as usize > limits::VALUE_NESTING / 8;
                self.parts_included += if is_too_deep { u32::MAX } else { extent.parts } as usize;
                if self.shapes[variable].include(&self.stepper.values().value(*value)) {
                    self.grew_at[variable] = self.generated;
                }
            }
        }
    }

    fn add(&mut self, row: &[ValueId], source: Source, keeps_invariants: bool) -> RowId {
        let id = RowId(self.rows.len());
        self.include(row);
        self.rows.insert(row.into(), Entry { source, status: Status::Waiting, keeps_invariants });
        self.waiting.push_back(id);
        id
    }

    /// Takes an initial state that has been examined. One outside the constraints only shapes the layout.
    pub fn add_initial(&mut self, state: &State, is_inside: bool) {
        let row = self.stepper.row_of(state);
        if !is_inside {
            self.include(&row);
        } else if !self.rows.contains_key(&*row) {
            self.add(&row, Source::Initial, true);
        }
    }

    /// Takes a state that is known to be reachable.
    pub fn adopt(&mut self, state: &State) -> RowId {
        let row = self.stepper.row_of(state);
        self.rows.get_index_of(&*row).map(RowId).unwrap_or_else(|| {
            self.stepper.enter(&row);
            let keeps_invariants = self.stepper.check_state().is_ok();
            self.add(&row, Source::Diagram, keeps_invariants)
        })
    }

    /// Checks the steps of a row and lists its successors, unless that has been done.
    pub fn expand(&mut self, id: RowId) -> Status {
        if self.rows[id.0].status == Status::Waiting {
            let (effort, parts) = (self.stepper.effort(), self.parts_included);
            let mut steps = std::mem::take(&mut self.steps);
            let is_sound = self.take_steps(id, &mut steps).is_ok();
            self.rows[id.0].status = if is_sound { Status::Expanded } else { Status::Faulty };
            if is_sound {
                self.expanded.push(id);
            }
            pay(steps.len(), self.stepper.effort() - effort);
            pace::spend(PART_WORK * (self.parts_included - parts).min(1 << 20) as u64);
            self.generated += steps.len();
            self.steps = steps;
        }
        self.rows[id.0].status
    }

    fn take_steps(&mut self, id: RowId, steps: &mut Steps) -> Result<(), Fault> {
        self.stepper.enter(self.rows.get_index(id.0).map_or(&[], |(row, _)| row));
        self.stepper.successors(steps)?;
        if steps.is_empty() && self.stepper.plain.problem.check_deadlock {
            return Err(Fault::Deadlock);
        }
        for (action, next) in steps.iter() {
            self.enabled[action] = true;
            self.stepper.enter_next(next);
            let known = self.rows.get(next).map(|entry| entry.keeps_invariants);
            let is_allowed = self.stepper.allows()?;
            if known != Some(true) {
                self.include(next);
                self.stepper.check_next_state()?;
            }
            self.stepper.check_step()?;
            self.was_constrained |= !is_allowed;
            if is_allowed && known.is_none() {
                self.add(next, Source::After(id), true);
            }
        }
        Ok(())
    }

    /// Expands rows, partly broad and partly deep, for about `budget` steps. It stops sooner if the shapes have not
    /// grown for `patience` steps and more.
    pub fn sample(&mut self, budget: usize, patience: usize) -> Explored {
        let (start, most_parts) = (self.generated, self.parts_included + PARTS_PER_STEP * budget);
        let most_effort = self.stepper.effort() + EFFORT_PER_STEP * budget as u64;
        while let Some(id) =
            if self.rng.u8(..4) == 0 { self.waiting.pop_front() } else { self.waiting.pop_back() }
        {
            let waiting = self.waiting.len();
            if self.expand(id) == Status::Faulty {
                return Explored::Fault(id);
            }
            for at in waiting..self.waiting.len() {
                self.waiting.swap(at, self.rng.usize(waiting..=at));
            }
            let generated = self.generated - start;
            let last_news = self.grew_at.iter().max().map_or(0, |last| last.saturating_sub(start));
            if generated > budget.min(2 * last_news + patience.max(start / 2))
                || self.stepper.effort() > most_effort
                || self.parts_included > most_parts
            {
                return Explored::Part;
            }
        }
        Explored::All
    }

    /// Expands rows in the order in which they came, for about `budget` steps.
    pub fn explore(&mut self, budget: usize) -> Explored {
        let (end, most_parts) = (self.generated + budget, self.parts_included + PARTS_PER_STEP * budget);
        while let Some(id) = self.waiting.pop_front() {
            if self.expand(id) == Status::Faulty {
                return Explored::Fault(id);
            }
            if self.generated > end || self.parts_included > most_parts {
                return Explored::Part;
            }
        }
        Explored::All
    }

    /// The variables whose shapes were still growing in the last quarter of the listing.
    pub fn growing(&self) -> Vec<String> {
        let variables = self.stepper.plain.problem.model.variables.iter().zip(&self.grew_at);
        variables.filter(|(_, at)| 4 * **at > 3 * self.generated).map(|(name, _)| name.text.clone()).collect()
    }

    /// The fault of a row, if a path to it is known.
    pub fn counterexample(&mut self, end: RowId) -> Option<Counterexample> {
        let (mut path, mut at) = (Vec::new(), Source::After(end));
        while let Source::After(id) = at {
            let (row, entry) = self.rows.get_index(id.0)?;
            path.push(self.stepper.values().state(row));
            at = entry.source;
        }
        path.reverse();
        matches!(at, Source::Initial).then(|| self.stepper.plain.expansion_fault(&path))?
    }
}
