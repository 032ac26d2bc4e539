//! One random behaviour. As in TLC, a step takes a random action among those that are enabled, and then a random
//! one of its successors.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::Finding;
use super::cycles::Cycles;
use super::path::Path;
use crate::eval::State;
use crate::learn::{RowStepper, Steps};
use crate::problem::{Counterexample, Fault, Problem, Stepper};
use crate::table::{Table, ValueId};

/// Bytes of learned steps. Nothing else here takes much memory.
const ROOM: usize = 96 << 20;

pub(super) struct Walker<'p> {
    problem: &'p Problem<'p>,
    pub stepper: RowStepper<'p>,
    pub path: Path,
    cycles: Option<Cycles>,
    /// The distinct actions, which each step shuffles as far as it needs.
    order: Vec<usize>,
    steps: Steps,
    /// Those of `steps` that are yet to be tried.
    choices: Vec<usize>,
}

impl<'p> Walker<'p> {
    pub fn new(problem: &'p Problem<'p>, table: &'p Table) -> Self {
        let mut stepper = RowStepper::new(Stepper::new(problem).searching(), table);
        stepper.set_room(ROOM);
        let cycles = Cycles::new(&mut stepper);
        let (path, order, steps, choices) = Default::default();
        Self { problem, stepper, path, cycles, order, steps, choices }
    }

    pub fn walk(&mut self, initial: &[State], number: u64, most_steps: u64) -> Option<Finding> {
        let problem = self.problem;
        let scrambled = |number: u64| Rng::with_seed(number).u64(..);
        let mut rng = Rng::with_seed(scrambled(scrambled(problem.model.run.seed as u64) ^ number));
        self.order.clear();
        self.order.extend((0..problem.actions.len()).filter(|at| !problem.actions[*at].is_repeat));
        let row = self.stepper.row_of(&initial[rng.usize(..initial.len())]);
        self.path.start(&row);
        for _ in 0..most_steps {
            if problem.dependence.on_order && !self.tell_the_spec(number) {
                break;
            }
            match self.step(&mut rng) {
                Ok(true) => {}
                Ok(false) => break,
                Err(fault) => {
                    let found = Counterexample { fault, states: self.path.states(self.stepper.values()) };
                    return Some(Finding::Fault { found, actions: self.path.actions.clone() });
                }
            }
        }
        self.cycles.as_ref()?.find(&mut self.stepper, &self.path, &mut rng)
    }

    /// Updates what TLCGet reads. False if the spec has said to stop.
    fn tell_the_spec(&mut self, number: u64) -> bool {
        let mut search = self.problem.model.run.search();
        search.generated += 1;
        search.traces = number + 1;
        search.diameter = self.path.steps() as u64 + 1;
        if self.problem.dependence.reads_trace {
            search.path = self.path.states(self.stepper.values());
        }
        !search.is_told_to_stop
    }

    /// False if the behaviour can go no further.
    fn step(&mut self, rng: &mut Rng) -> Result<bool, Fault> {
        self.stepper.plain.set_level(self.path.steps() as u64 + 1);
        if self.problem.dependence.on_chance {
            self.stepper.plain.evaluator.salt = rng.u64(..);
        }
        self.stepper.enter(self.path.last());
        let (mut tried, mut is_stuck) = (0, true);
        loop {
            let order = &mut self.order;
            let shuffled = std::iter::from_fn(|| {
                let pick = (tried < order.len()).then(|| rng.usize(tried..order.len()))?;
                order.swap(tried, pick);
                tried += 1;
                Some(order[tried - 1])
            });
            let Some(action) = self.stepper.first_enabled(shuffled, &mut self.steps)? else { break };
            is_stuck = false;
            self.list_choices();
            while !self.choices.is_empty() {
                let choice = self.choices.swap_remove(rng.usize(..self.choices.len()));
                if take(&mut self.stepper, &mut self.path, action, self.steps.row(choice))? {
                    return Ok(true);
                }
            }
        }
        if is_stuck && self.problem.check_deadlock { Err(Fault::Deadlock) } else { Ok(false) }
    }

    /// How often a successor is repeated depends on what has been learned, so each counts once.
    fn list_choices(&mut self) {
        const FEW: usize = 8;
        let (steps, all) = (&self.steps, 0..self.steps.len());
        self.choices.clear();
        if steps.len() <= FEW {
            self.choices
                .extend(all.filter(|at| (0..*at).all(|earlier| steps.row(earlier) != steps.row(*at))));
        } else {
            let mut seen = FxHashSet::default();
            self.choices.extend(all.filter(|at| seen.insert(steps.row(*at))));
        }
    }
}

/// Checks a step from the end of `path`, which `stepper` has entered. The step is added if the constraints allow
/// it, which is the result, or if it has a fault.
#[inline]
pub(super) fn take(
    stepper: &mut RowStepper,
    path: &mut Path,
    action: usize,
    next: &[ValueId],
) -> Result<bool, Fault> {
    stepper.enter_next(next);
    let judged = judge(stepper);
    if !matches!(judged, Ok(false)) {
        path.push(action, next);
    }
    judged
}

#[inline]
fn judge(stepper: &mut RowStepper) -> Result<bool, Fault> {
    let is_allowed = stepper.allows()?;
    stepper.check_next_state()?;
    stepper.check_step()?;
    Ok(is_allowed)
}
