//! What [`Stepper`] does for states, for rows: from what has been learned, and otherwise by asking it.

use std::ops::Range;

use super::knowledge::{JobId, Knowledge, ProbeId, Time};
use super::learner::{LEAST_ROOM, Learner};
use super::returns::Returns;
use crate::diagnostics::limits;
use crate::eval::{Closure, Evaluated, Flow, Goal, State, Task};
use crate::model::{Expr, Op};
use crate::problem::{Fault, Problem, Stepper};
use crate::table::{Orbits, Table, ValueId, Values};

/// A formula that has been made known to one stepper.
#[derive(Clone, Copy)]
pub struct Predicate(usize);

/// The successors of one state.
#[derive(Default)]
pub struct Steps {
    /// End to end.
    rows: Vec<ValueId>,
    actions: Vec<usize>,
}

impl Steps {
    pub fn len(&self) -> usize {
        self.actions.len()
    }

    pub fn is_empty(&self) -> bool {
        self.actions.is_empty()
    }

    #[inline]
    pub fn row(&self, at: usize) -> &[ValueId] {
        let width = self.rows.len() / self.len();
        &self.rows[at * width..][..width]
    }

    /// Each row, with the index of its action.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[ValueId])> {
        let width = self.rows.len() / self.len().max(1);
        self.actions.iter().enumerate().map(move |(at, action)| (*action, &self.rows[at * width..][..width]))
    }
}

pub struct RowStepper<'p> {
    pub(super) learner: Learner<'p>,
    pub plain: Stepper<'p>,
    distinct_actions: Vec<usize>,
    returns: Vec<Returns>,
    /// Off for a search that steers by effort, which must then mean the same in every state.
    pub may_rest: bool,
    orbits: Option<Orbits<'p>>,
    /// Each with its probe, if it has one in the present knowledge.
    formulas: Vec<(Expr, Option<ProbeId>)>,
    constraints: Range<usize>,
    action_constraints: Range<usize>,
    invariants: Range<usize>,
    step_properties: Range<usize>,
    view: Range<usize>,
    /// How often a row had to be built as a state for the plain evaluator.
    pub plain_answers: u64,
}

/// The parts of a VIEW, which is mostly a tuple of variables: two views are equal if their parts are.
fn parts(view: &Expr, problem: &Problem, depth: usize) -> Vec<Expr> {
    let inner = |part: &Expr| parts(part, problem, depth - 1);
    match &view.op {
        _ if depth == 0 => vec![view.clone()],
        Op::Tuple | Op::Record(_) => view.args.iter().flat_map(inner).collect(),
        Op::Call(id) if view.args.is_empty() => inner(&problem.model.definitions[*id].body),
        _ => vec![view.clone()],
    }
}

impl<'p> RowStepper<'p> {
    pub fn new(plain: Stepper<'p>, table: &'p Table) -> Self {
        const VIEW_DEPTH: usize = 16;
        let (problem, mut formulas) = (plain.problem, Vec::new());
        let mut add = |more: &mut dyn Iterator<Item = &Expr>| {
            let start = formulas.len();
            formulas.extend(more.map(|expr| (expr.clone(), None)));
            start..formulas.len()
        };
        let view: Vec<Expr> = problem.view.iter().flat_map(|view| parts(view, problem, VIEW_DEPTH)).collect();
        Self {
            learner: Learner::new(problem.model, &problem.fast_actions, table),
            distinct_actions: (0..problem.actions.len())
                .filter(|at| !problem.actions[*at].is_repeat)
                .collect(),
            returns: vec![Returns::default(); problem.actions.len()],
            may_rest: true,
            orbits: problem.symmetry.as_ref().map(|symmetry| Orbits::new(&symmetry.permutations)),
            constraints: add(&mut problem.constraints.iter()),
            action_constraints: add(&mut problem.action_constraints.iter()),
            invariants: add(&mut problem.fast_invariants.iter()),
            step_properties: add(&mut problem.step_properties.iter().map(|property| &property.expr)),
            view: add(&mut view.iter()),
            formulas,
            plain_answers: 0,
            plain,
        }
    }

    pub fn values(&mut self) -> &mut Values<'p> {
        &mut self.learner.values
    }

    pub fn row_of(&mut self, state: &State) -> Vec<ValueId> {
        self.values().numbers(state.iter()).into_vec()
    }

    /// Lets it keep this many bytes of knowledge.
    pub fn set_room(&mut self, bytes: usize) {
        self.learner.room = bytes.max(LEAST_ROOM);
    }

    /// How often something had to be evaluated so far.
    pub fn lessons(&self) -> u64 {
        self.learner.lessons
    }

    /// Expressions evaluated so far. Those of the plain evaluator are cheaper, and count for less.
    pub fn effort(&self) -> u64 {
        const PLAIN_PER_LEARNED: u64 = 8;
        self.learner.kept.effort + self.plain.effort() / PLAIN_PER_LEARNED
    }

    /// Nanoseconds for evaluating and for walking the trees so far.
    pub fn work(&self) -> u64 {
        const EFFORT_WORK: u64 = 70;
        const WALK_WORK: u64 = 40;
        EFFORT_WORK * self.effort() + WALK_WORK * self.learner.walks
    }

    pub fn add(&mut self, formula: &Expr) -> Predicate {
        self.formulas.push((formula.clone(), None));
        Predicate(self.formulas.len() - 1)
    }

    /// Sets the state for what follows.
    #[inline]
    pub fn enter(&mut self, row: &[ValueId]) {
        if self.learner.knowledge.bytes() > self.learner.room {
            self.forget();
        }
        self.learner.enter(row, Time::Now);
    }

    /// Sets the second state of a step.
    #[inline]
    pub fn enter_next(&mut self, row: &[ValueId]) {
        self.learner.enter(row, Time::Next);
    }

    #[cold]
    fn forget(&mut self) {
        self.learner.knowledge = Knowledge::new(self.learner.actions.len());
        for (_, probe) in &mut self.formulas {
            *probe = None;
        }
    }

    fn state(&mut self, time: Time) -> State {
        self.plain_answers += 1;
        self.learner.values.state(&self.learner.rows[time as usize])
    }

    #[inline]
    pub(super) fn probe_of(&mut self, Predicate(formula): Predicate) -> ProbeId {
        let (expr, probe) = &mut self.formulas[formula];
        let task = || Task { closure: Closure::closed(expr), goal: Goal::Value, parameter: None };
        *probe.get_or_insert_with(|| self.learner.result(task()))
    }

    #[inline]
    fn learned(&mut self, formula: usize, time: Time) -> Option<ValueId> {
        let probe = self.probe_of(Predicate(formula));
        self.learner.answer(probe, time)
    }

    #[inline]
    fn all_hold(&mut self, formulas: Range<usize>, time: Time) -> Option<bool> {
        for formula in formulas {
            if !self.learned(formula, time)?.truth()? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Replaces `steps` by the successors of the state. Those before a failure are kept.
    pub fn successors(&mut self, steps: &mut Steps) -> Evaluated<()> {
        steps.rows.clear();
        steps.actions.clear();
        let mut has_entered = false;
        for at in 0..self.distinct_actions.len() {
            let action = self.distinct_actions[at];
            self.add_successors(action, steps, &mut has_entered)?;
        }
        Ok(())
    }

    /// As [`Self::successors`], by one action.
    pub fn successors_by(&mut self, action: usize, steps: &mut Steps) -> Evaluated<()> {
        self.first_enabled([action], steps).map(drop)
    }

    /// Replaces `steps` by the successors of the first of `actions` that has any, and returns that action.
    #[inline]
    pub fn first_enabled(
        &mut self,
        actions: impl IntoIterator<Item = usize>,
        steps: &mut Steps,
    ) -> Evaluated<Option<usize>> {
        steps.rows.clear();
        steps.actions.clear();
        let mut has_entered = false;
        for action in actions {
            self.add_successors(action, steps, &mut has_entered)?;
            if !steps.is_empty() {
                return Ok(Some(action));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn add_successors(&mut self, action: usize, steps: &mut Steps, has_entered: &mut bool) -> Evaluated<()> {
        let (before, width) = (steps.rows.len(), self.learner.rows[0].len());
        let learned = |learner: &mut Learner| learner.successors(JobId(action as u32), &mut steps.rows);
        // Rows of no variables could not be counted.
        if width == 0 || self.while_it_pays(action, learned).is_none() {
            steps.rows.truncate(before);
            return self.add_plain_successors(action, steps, has_entered);
        }
        if steps.rows.len() > before {
            steps.actions.resize(steps.rows.len() / width, action);
        }
        Ok(())
    }

    /// Asks the learner about an action, unless that is having a rest.
    #[inline(always)]
    pub(super) fn while_it_pays<T>(
        &mut self,
        action: usize,
        ask: impl FnOnce(&mut Learner) -> Option<T>,
    ) -> Option<T> {
        if self.may_rest && self.returns[action].is_resting() {
            return None;
        }
        let lessons = self.learner.lessons;
        let answer = ask(&mut self.learner);
        self.returns[action].count_use(self.learner.lessons - lessons);
        answer
    }

    /// The evaluator enters a state only once, since its random choices go on from one action to the next.
    #[cold]
    pub(super) fn add_plain_successors(
        &mut self,
        action: usize,
        steps: &mut Steps,
        has_entered: &mut bool,
    ) -> Evaluated<()> {
        if !std::mem::replace(has_entered, true) {
            let state = self.state(Time::Now);
            self.plain.evaluator.enter(&state, None);
        }
        self.learner.lessons += 1;
        let flow = self.plain.visit_successors(action, &mut |next| {
            steps.rows.extend(next.iter().map(|value| self.learner.values.number(value)));
            steps.actions.push(action);
            if steps.len() > limits::SUCCESSORS { Flow::Stop } else { Flow::Continue }
        })?;
        if flow == Flow::Stop { Err(self.plain.too_many_successors(action)) } else { Ok(()) }
    }

    /// Whether there is anything to ask about a step.
    pub fn judges_steps(&self) -> bool {
        !(self.constraints.is_empty()
            && self.action_constraints.is_empty()
            && self.step_properties.is_empty())
    }

    /// Whether the step passes CONSTRAINT and ACTION_CONSTRAINT.
    #[inline]
    pub fn allows(&mut self) -> Evaluated<bool> {
        let learned = match self.all_hold(self.constraints.clone(), Time::Next) {
            Some(true) => self.all_hold(self.action_constraints.clone(), Time::Now),
            other => other,
        };
        learned.map(Ok).unwrap_or_else(|| {
            let (state, next) = (self.state(Time::Now), self.state(Time::Next));
            self.plain.allows(&state, &next)
        })
    }

    pub fn check_state(&mut self) -> Result<(), Fault> {
        self.check_invariants(Time::Now)
    }

    pub fn check_next_state(&mut self) -> Result<(), Fault> {
        self.check_invariants(Time::Next)
    }

    #[inline]
    fn check_invariants(&mut self, time: Time) -> Result<(), Fault> {
        if self.all_hold(self.invariants.clone(), time) == Some(true) {
            return Ok(());
        }
        let state = self.state(time);
        self.plain.check_state(&state)
    }

    #[inline]
    pub fn check_step(&mut self) -> Result<(), Fault> {
        if self.all_hold(self.step_properties.clone(), Time::Now) == Some(true) {
            return Ok(());
        }
        let (state, next) = (self.state(Time::Now), self.state(Time::Next));
        self.plain.check_step(&state, &next)
    }

    #[inline]
    pub fn holds_in_state(&mut self, predicate: Predicate) -> Evaluated<bool> {
        self.learned(predicate.0, Time::Now).and_then(ValueId::truth).map(Ok).unwrap_or_else(|| {
            let state = self.state(Time::Now);
            self.plain.evaluator.enter(&state, None);
            self.plain.evaluator.holds(&self.formulas[predicate.0].0)
        })
    }

    #[inline]
    pub fn holds_of_step(&mut self, predicate: Predicate) -> Evaluated<bool> {
        self.learned(predicate.0, Time::Now).and_then(ValueId::truth).map(Ok).unwrap_or_else(|| {
            let (state, next) = (self.state(Time::Now), self.state(Time::Next));
            self.plain.evaluator.enter(&state, Some(&next));
            self.plain.evaluator.holds(&self.formulas[predicate.0].0)
        })
    }

    /// Replaces a row by its least image under the SYMMETRY.
    pub fn minimize(&mut self, row: &mut [ValueId]) {
        if let Some(orbits) = &mut self.orbits {
            orbits.minimize(row, &mut self.learner.values);
        }
    }

    pub fn view_width(&self) -> usize {
        self.view.len()
    }

    /// Replaces a row by the parts of its VIEW. The second state of the step is lost.
    pub fn view(&mut self, row: &mut Vec<ValueId>) -> Evaluated<()> {
        self.enter_next(row);
        row.clear();
        for part in self.view.clone() {
            let learned = match self.formulas[part].0.op {
                Op::Var(variable) => Some(self.learner.rows[Time::Next as usize][variable.0]),
                _ => self.learned(part, Time::Next),
            };
            row.push(learned.map(Ok).unwrap_or_else(|| {
                let state = self.state(Time::Next);
                let value = self.plain.value_in(&state, &self.formulas[part].0);
                value.map(|value| self.values().number(&value))
            })?);
        }
        Ok(())
    }
}
