//! The states reached so far in one system, and the checks on them.

use std::sync::Arc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::Patience;
use super::system::System;
use crate::encode::{Bit, Clause, Encoder, Initial};
use crate::engine::{Options, Stop, Strategy};
use crate::eval::{Flow, State};
use crate::layout::order::Usage;
use crate::layout::{Layout, Shape};
use crate::model::VarId;
use crate::problem::conjuncts::{conjuncts, in_order};
use crate::problem::{Counterexample, Named, Problem, Stepper};
use crate::reach::{Bits, Plan, Set, chain};
use crate::resources::Progress;

/// The nodes that any formula may cost.
const LEAST_BUDGET: u64 = 300_000;

#[derive(Clone)]
pub(super) struct Context<'p> {
    pub problem: &'p Problem<'p>,
    pub options: &'p Options,
    pub patience: Patience,
    pub progress: &'p Progress,
    /// The initial states, each with whether it is within the constraints, if they are few.
    pub initial: Option<Arc<[(State, bool)]>>,
    /// The number of reachable states, once it is known.
    pub state_count: Option<f64>,
}

impl Context<'_> {
    /// The nodes that a formula may cost before it is left to the concrete evaluator. That is little
    /// if there are known to be few states to evaluate it in.
    pub fn budget(&self) -> u64 {
        const ALL_ACTIONS: u64 = 20_000_000;
        const PER_STATE: f64 = 100.0;
        let share = ALL_ACTIONS / self.problem.actions.len().max(4) as u64
            * if self.patience == Patience::Unlimited { 4 } else { 1 };
        share.min(self.state_count.map_or(u64::MAX, |count| (PER_STATE * count) as u64)).max(LEAST_BUDGET)
    }
}

/// Why the search of one layout ended early.
pub(super) enum Interruption {
    Stop(Stop),
    /// Some reachable state has a fault; a search by layers will find the first.
    Faulty,
    /// These reachable states lie outside the layout. Those marked are within the constraints.
    Escaped(Vec<(State, bool)>),
    InitialShape(VarId, Shape),
}

impl From<Stop> for Interruption {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// Unions of sets, each kept in parts.
#[derive(Clone, Default)]
pub(super) struct Checks {
    /// States that break an invariant.
    pub violating: Vec<Set>,
    /// States in which only the concrete evaluator can judge the invariants.
    pub unjudged: Vec<Set>,
    /// States with a step that breaks an action property.
    pub bad_sources: Vec<Set>,
    /// States with a step. The others are deadlocked, unless they are in doubt.
    pub enabled: Vec<Set>,
    /// States whose steps only the concrete evaluator knows.
    pub doubtful: Vec<Set>,
}

pub struct Space<'p> {
    pub(super) context: Context<'p>,
    pub system: System,
    pub(super) stepper: Stepper<'p>,
    plan: Plan,
    checks: Option<Checks>,
    pub(super) initial: Set,
    /// Initial states outside the constraints.
    pub(super) rejected_initial: Set,
    pub reached: Set,
    /// Doubtful states that have been expanded concretely, with their allowed successors.
    pub expanded: FxHashMap<Bits, Vec<Bits>>,
    pub(super) expanded_set: Set,
    /// Too many states have had to be expanded one by one for the search to go on.
    pub(super) is_abandoned: bool,
    /// States whose invariants have been judged concretely, and those of them that failed.
    pub(super) judged: Set,
    pub(super) judged_violating: Set,
    pub(super) concretely_enabled: Vec<bool>,
    pub was_constrained: bool,
    pub(super) depth: Option<u64>,
}

impl<'p> Space<'p> {
    pub(super) fn new(context: Context<'p>, layout: Layout) -> Result<Self, Interruption> {
        let (Context { problem, options, .. }, budget) = (context.clone(), context.budget());
        let mut system = System::new(problem, layout, budget, options.memory, false);
        system.kernel.limit_depth(options.max_depth);
        let relations = system.relations(|step| step.relation);
        let mut space = Self {
            plan: system.kernel.plan(&relations, false),
            system,
            stepper: Stepper::new(problem),
            context,
            checks: None,
            initial: Set::empty(),
            rejected_initial: Set::empty(),
            reached: Set::empty(),
            expanded: FxHashMap::default(),
            expanded_set: Set::empty(),
            is_abandoned: false,
            judged: Set::empty(),
            judged_violating: Set::empty(),
            concretely_enabled: vec![false; problem.actions.len()],
            was_constrained: false,
            depth: None,
        };
        space.find_initial_states()?;
        (space.reached, space.was_constrained) = (space.initial.clone(), !space.rejected_initial.is_empty());
        Ok(space)
    }

    fn find_initial_states(&mut self) -> Result<(), Interruption> {
        let Context { problem, .. } = self.context;
        if let Some(listed) = self.context.initial.clone() {
            return self.adopt_initial(listed.iter().cloned());
        }
        let Some(init) = &problem.init else { return Ok(()) };
        let encoded =
            Encoder::new(problem.model, &self.system.frame, 8 * self.system.budget).initial_states(init);
        match encoded {
            Initial::Widen(variable, shape) => return Err(Interruption::InitialShape(variable, shape)),
            Initial::States(states) if self.adopt_encoded_initial(&states)? => return Ok(()),
            _ => {}
        }
        let (mut listed, limit) =
            (Vec::new(), if self.context.patience == Patience::Unlimited { usize::MAX } else { 50_000 });
        let flow = self.stepper.initial_states(&mut |state, inside| {
            listed.push((state, inside));
            if listed.len() > limit { Flow::Stop } else { Flow::Continue }
        });
        if flow.map_err(Stop::Found)? == Flow::Stop {
            return Err(Stop::GiveUp("Init has no symbolic encoding".into()).into());
        }
        self.adopt_initial(listed.into_iter())
    }

    fn adopt_initial(&mut self, listed: impl Iterator<Item = (State, bool)>) -> Result<(), Interruption> {
        let (mut sides, mut escaped) = ([Vec::new(), Vec::new()], Vec::new());
        for (state, inside) in listed {
            match self.system.frame.layout.encode(&state) {
                Some(bits) => sides[usize::from(inside)].push(bits),
                None => escaped.push((state, inside)),
            }
        }
        [self.rejected_initial, self.initial] = sides.map(|states| self.system.kernel.set_of(&states));
        if escaped.is_empty() { Ok(()) } else { Err(Interruption::Escaped(escaped)) }
    }

    /// False if something about an initial state is in doubt, so that they must be listed after all.
    fn adopt_encoded_initial(&mut self, states: &Bit) -> Result<bool, Stop> {
        let (problem, all) = (self.context.problem, self.system.set(states));
        let clauses = self.clauses_of(&[&problem.invariants[..], &problem.initial_properties].concat());
        let constraints = self.system.constraints.clone();
        let broken = self.system.sets(clauses.iter().map(|clause| clause.broken.clone()));
        let doubts = self.system.sets(clauses.iter().chain(&constraints).map(|clause| clause.doubt.clone()));
        let outside = self.system.sets(constraints.iter().map(|clause| clause.broken.clone()));
        let kernel = &mut self.system.kernel;
        let (violating, doubtful) = (kernel.in_any(&all, &broken), kernel.in_any(&all, &doubts));
        self.initial = kernel.in_none(&all, &outside);
        self.rejected_initial = kernel.difference(&all, &self.initial);
        if violating.is_empty() && doubtful.is_empty() {
            return Ok(true);
        }
        // Listing gives the fault that TLC meets first, if it comes soon enough.
        let mut countdown = 0..100_000;
        let mut visit = |_, _| if countdown.next().is_some() { Flow::Continue } else { Flow::Stop };
        self.stepper.initial_states(&mut visit).map_err(Stop::Found)?;
        for set in [violating, doubtful].iter().filter(|set| !set.is_empty()) {
            let state = self.system.frame.layout.decode(&self.system.kernel.pick(set, |_| 0));
            if let Err(fault) = self.stepper.examine_initial(&state) {
                return Err(Stop::Found(Counterexample { fault, states: vec![state] }));
            }
        }
        Ok(false)
    }

    fn clauses_of(&mut self, predicates: &[Named]) -> Vec<Clause> {
        let problem = self.context.problem;
        let instances = |named: &Named| {
            let parts = conjuncts(problem.model, &named.name, &named.expr);
            in_order(&parts).into_iter().map(|(_, instance)| instance.expr.clone()).collect::<Vec<_>>()
        };
        let instances: Vec<_> = predicates.iter().flat_map(instances).collect();
        // Many instances that are all beyond the budget must not each spend the whole of it.
        let (whole, share) = (self.system.budget, 8 * self.system.budget / instances.len().max(8) as u64);
        self.system.budget = share.max(LEAST_BUDGET);
        let clauses = self.system.encode_each(problem, &instances, |encoder, expr| encoder.clauses(expr));
        self.system.budget = whole;
        clauses.concat()
    }

    /// Encoded on first use, since an order that loses the race never needs them.
    pub(super) fn checks(&mut self) -> Checks {
        if let Some(checks) = &self.checks {
            return checks.clone();
        }
        let problem = self.context.problem;
        self.context.progress.enter("encoding");
        let invariants = self.clauses_of(&problem.invariants);
        let system = &mut self.system;
        let moves: Vec<(Bit, Vec<usize>)> =
            system.moves.iter().map(|step| (step.any.clone(), step.written.clone())).collect();
        let properties: Vec<_> =
            problem.step_properties.iter().map(|property| property.expr.clone()).collect();
        let properties = system.on_steps(problem, &properties, &moves);
        let judged = moves
            .iter()
            .zip(&properties)
            .flat_map(|((any, _), clauses)| clauses.iter().map(move |clause| (any, clause)));
        let (bad_sources, mut doubts): (Vec<Bit>, Vec<Bit>) = judged
            .map(|(any, clause)| (any.and(&clause.broken).sources(), any.and(&clause.doubt).sources()))
            .unzip();
        doubts.extend(system.constraint_doubts.iter().map(|(_, doubt)| doubt.clone()));
        for action in &system.actions {
            doubts
                .extend(action.faults.iter().chain(action.escapes.iter().map(|(_, escape)| escape)).cloned());
        }
        let mut enabled: Vec<Bit> =
            moves.iter().filter(|_| problem.check_deadlock).map(|(any, _)| any.sources()).collect();
        enabled.sort_by_key(Bit::size);
        let checks = Checks {
            violating: system.sets(invariants.iter().map(|clause| clause.broken.clone())),
            unjudged: system.sets(invariants.iter().map(|clause| clause.doubt.clone())),
            bad_sources: system.sets(bad_sources),
            enabled: system.sets(enabled),
            doubtful: system.sets(doubts),
        };
        self.checks.insert(checks).clone()
    }

    /// How the actions and the invariants use the slots.
    pub(super) fn usage(&mut self) -> &Usage {
        self.checks();
        &self.system.usage
    }

    /// Extends the reached set by the relations alone. Says whether `allowance` was enough to close it.
    pub(super) fn saturate(&mut self, allowance: u64) -> bool {
        let (kernel, plan) = (&mut self.system.kernel, self.plan);
        let finished;
        (self.reached, finished) =
            kernel.with_allowance(allowance, |kernel| kernel.saturate(&self.reached, plan, &Set::full()));
        finished
    }

    fn chain(&mut self) -> bool {
        let transitions: Vec<_> = self
            .system
            .moves
            .iter()
            .map(|step| self.system.transition(&step.allowed, &step.written))
            .collect();
        let (reached, finished) =
            chain(&self.system.kernel.export(&self.reached), &transitions, self.context.options.max_depth);
        self.reached = self.system.kernel.import(&reached);
        finished
    }

    /// Extends the reached set and checks it. Says whether it is now the whole reachable set.
    pub(super) fn advance(&mut self, allowance: u64) -> Result<bool, Interruption> {
        let Context { options, progress, .. } = self.context;
        let mut left = allowance;
        loop {
            progress.enter("fixed point");
            let (before, chains) = (self.system.kernel.work(), options.strategy == Strategy::Chaining);
            let closed = if chains { self.chain() } else { self.saturate(left) };
            left = left.saturating_sub(self.system.kernel.work() - before);
            let reached = self.reached.clone();
            progress.set_states(self.system.kernel.count(&reached).to_f64().unwrap_or(f64::MAX));
            let examined = match self.examine(&reached) {
                // With a fixed amount of work, the diagram as it stands is the answer.
                Err(Interruption::Stop(Stop::GiveUp(_)))
                    if matches!(self.context.patience, Patience::Fixed(_)) =>
                {
                    self.is_abandoned = true;
                    return Ok(false);
                }
                examined => examined?,
            };
            if !examined.faulty.is_empty() {
                return Err(Interruption::Faulty);
            }
            if self.system.kernel.is_too_deep() || (chains && !closed) {
                return Err(Stop::from(progress.too_deep(options.max_depth)).into());
            }
            self.reached = self.system.kernel.union(&reached, &examined.successors);
            if !closed || (self.reached == reached && examined.is_complete) {
                return Ok(closed);
            }
        }
    }

    /// For each action, whether it has a step from some reachable state.
    pub fn enabled_actions(&mut self) -> Vec<bool> {
        let mut enabled = self.concretely_enabled.clone();
        for index in 0..self.system.moves.len() {
            let action = self.system.moves[index].action;
            if !enabled[action] {
                let sources = self.system.set(&self.system.moves[index].any.sources());
                enabled[action] = self.system.kernel.overlap(&self.reached, &sources);
            }
        }
        enabled
    }
}
