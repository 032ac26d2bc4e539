//! The states reached so far in one system, and the checks on them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::coder::Coder;
use super::listing::Listing;
use super::system::System;
use super::{Brief, Patience, Sight};
use crate::encode::{Bit, Clause, Encoder, Initial};
use crate::engine::{Stop, Strategy};
use crate::eval::{Flow, State};
use crate::layout::order::Usage;
use crate::layout::{Layout, Shape, SlotId};
use crate::model::VarId;
use crate::problem::conjuncts::{conjuncts, in_order};
use crate::problem::{Counterexample, Named, Stepper};
use crate::reach::{Plan, Set, chain};

/// The nodes that any formula may cost.
const LEAST_BUDGET: u64 = 30_000;
const LEAST_CLAUSE_BUDGET: u64 = 300_000;

#[derive(Clone)]
pub(super) struct Context<'p> {
    pub brief: Brief<'p>,
    /// The initial states, each with whether it is within the constraints, if they are few.
    pub initial: Option<Arc<[(State, bool)]>>,
    /// At least this many states are reachable; infinite for a model that is expected to suit the encoder.
    pub known_states: f64,
    pub listing: Arc<Mutex<Listing<'p>>>,
}

impl<'p> std::ops::Deref for Context<'p> {
    type Target = Brief<'p>;

    fn deref(&self) -> &Brief<'p> {
        &self.brief
    }
}

impl<'p> Context<'p> {
    pub fn listing(&self) -> MutexGuard<'_, Listing<'p>> {
        self.listing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn formula_count(&self) -> u64 {
        self.problem.actions.len().max(4) as u64
    }

    pub fn full_budget(&self) -> u64 {
        let all_actions = if self.patience == Patience::Unlimited { 80_000_000 } else { 20_000_000 };
        (all_actions / self.formula_count()).max(LEAST_CLAUSE_BUDGET)
    }

    /// The nodes that a formula may cost before its states are listed instead. All formulas together may cost
    /// about what listing the known states would.
    pub fn budget(&self) -> u64 {
        const PER_STATE: f64 = 120.0;
        ((PER_STATE * self.known_states) as u64 / self.formula_count())
            .clamp(LEAST_BUDGET, self.full_budget())
    }
}

/// Why the search of one layout ended early.
pub(super) enum Interruption {
    Stop(Stop),
    /// Some reachable state has a fault; a search by layers will find the first.
    Faulty,
    /// The listing has met values that lie outside the layout.
    Escaped,
    /// With this many states, what had no encoding is worth a larger budget.
    Outgrown(f64),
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
    /// Made on first use.
    plan: Option<Plan>,
    checks: Option<Checks>,
    pub(super) initial: Set,
    /// Initial states outside the constraints.
    pub(super) rejected_initial: Set,
    pub reached: Set,
    pub(super) coder: Coder,
    /// How many rows of the listing have been taken over.
    pub(super) imported_rows: usize,
    /// States that have been expanded one by one.
    pub(super) expanded: Set,
    pub expanded_count: usize,
    /// States whose invariants have been judged concretely, and those of them that failed.
    pub(super) judged: Set,
    pub(super) judged_count: usize,
    pub(super) failed: Set,
    pub(super) was_constrained: bool,
    pub(super) depth: Option<u64>,
}

impl<'p> Space<'p> {
    pub(super) fn new(context: Context<'p>, layout: Layout) -> Result<Self, Interruption> {
        let (Brief { problem, options, .. }, budget) = (context.brief, context.budget());
        let mut system = System::new(problem, layout, budget, options.memory, false);
        system.kernel.limit_depth(options.max_depth);
        let mut space = Self {
            plan: None,
            system,
            stepper: Stepper::new(problem),
            context,
            checks: None,
            initial: Set::empty(),
            rejected_initial: Set::empty(),
            reached: Set::empty(),
            coder: Coder::default(),
            imported_rows: 0,
            expanded: Set::empty(),
            expanded_count: 0,
            judged: Set::empty(),
            judged_count: 0,
            failed: Set::empty(),
            was_constrained: false,
            depth: None,
        };
        space.find_initial_states()?;
        space.context.progress.set_initial_states(space.initial_count());
        (space.reached, space.was_constrained) = (space.initial.clone(), !space.rejected_initial.is_empty());
        Ok(space)
    }

    fn find_initial_states(&mut self) -> Result<(), Interruption> {
        let Brief { problem, .. } = self.context.brief;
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
        let (mut sides, mut have_escaped) = ([Vec::new(), Vec::new()], false);
        for (state, inside) in listed {
            match self.system.frame.layout.encode(&state) {
                Some(bits) => sides[usize::from(inside)].push(bits),
                None => {
                    self.context.listing().add_initial(&state, inside);
                    have_escaped = true;
                }
            }
        }
        [self.rejected_initial, self.initial] = sides.map(|states| self.system.kernel.set_of(&states));
        if have_escaped { Err(Interruption::Escaped) } else { Ok(()) }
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
        self.system.budget = share.max(LEAST_CLAUSE_BUDGET.min(whole));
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

    /// Makes [`Self::saturate`] use only the relations that write nothing outside some slots.
    pub(super) fn keep_moves_within(&mut self, is_within: impl Fn(SlotId) -> bool) {
        let slot_of_bit = &self.system.frame.layout.slot_of_bit;
        let kept = self
            .system
            .moves
            .iter()
            .filter(|step| step.written.iter().all(|bit| is_within(slot_of_bit[*bit])));
        self.plan = Some(self.system.kernel.plan(&kept.map(|step| step.relation).collect::<Vec<_>>(), false));
    }

    /// Extends the reached set by the relations alone. Says whether `allowance` was enough to close it.
    pub(super) fn saturate(&mut self, allowance: u64) -> bool {
        let relations = self.system.relations(|step| step.relation);
        let kernel = &mut self.system.kernel;
        let plan = *self.plan.get_or_insert_with(|| kernel.plan(&relations, false));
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
        let Brief { options, progress, .. } = self.context.brief;
        let mut left = allowance;
        loop {
            progress.enter("fixed point");
            let (before, chains) = (self.system.kernel.work(), options.strategy == Strategy::Chaining);
            let closed = match chains {
                // Every state is then expanded one by one, and the relations could find no others.
                _ if self.system.actions.iter().any(|action| action.gave_up.is_some()) => true,
                true => self.chain(),
                false => self.saturate(left),
            };
            left = left.saturating_sub(self.system.kernel.work() - before);
            let reached = self.reached.clone();
            progress.set_states(self.system.kernel.count(&reached).to_f64().unwrap_or(f64::MAX));
            (self.context.observe)(Sight::Space(self));
            let examined = self.examine(&reached)?;
            self.reached = self.system.kernel.union(&reached, &examined.successors);
            if !examined.faulty.is_empty() {
                progress.enter("tracing");
                if let Some(found) = self.rough_trace(&examined.faulty) {
                    (self.context.note_fault)(found);
                }
                return Err(Interruption::Faulty);
            }
            if self.system.kernel.is_too_deep() || (chains && !closed) {
                return Err(Stop::from(progress.too_deep(options.max_depth)).into());
            }
            if !closed || (self.reached == reached && examined.is_complete) {
                return Ok(closed);
            }
        }
    }

    pub fn initial_count(&self) -> BigUint {
        self.system.kernel.count(&self.initial)
    }

    /// Whether a constraint has turned a state or a step away.
    pub fn was_constrained(&self) -> bool {
        self.was_constrained || self.context.listing().was_constrained
    }

    /// For each action, whether it has a step from some reachable state.
    pub fn enabled_actions(&mut self) -> Vec<bool> {
        let mut enabled = self.context.listing().enabled.clone();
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
