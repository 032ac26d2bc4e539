//! Looks for faults in a set of reachable states, and settles concretely what the encoding left in doubt.

use super::Patience;
use super::space::{Checks, Interruption, Space};
use crate::encode::Encoder;
use crate::engine::Stop;
use crate::eval::{Failure, FailureKind, State};
use crate::model::Expr;
use crate::problem::Fault;
use crate::reach::{Bits, Set};

/// States taken one by one at a time; and in all, before the explicit engine is the better tool.
const BATCH: usize = 4_000;
const CONCRETE_STATES: usize = 20_000;

pub(super) struct Examined {
    /// States in whose expansion TLC would meet a fault. Not all of them, unless `is_complete`.
    pub faulty: Set,
    /// The allowed successors of the states that were expanded concretely.
    pub successors: Set,
    /// Whether no doubt is left.
    pub is_complete: bool,
}

impl Space<'_> {
    /// Examines the steps out of `states`, and the invariants on `states` and one step outside the constraints.
    pub(super) fn examine(&mut self, states: &Set) -> Result<Examined, Interruption> {
        let checks = self.checks();
        self.context.progress.enter("checking");
        let rejected = self.system.relations(|step| step.rejected);
        let outside = self.system.kernel.image(states, &rejected, &Set::full());
        self.was_constrained |= !outside.is_empty();
        let (mut faulty, mut is_complete) = (self.stuck_or_breaking(states, &checks), true);
        for set in [states, &outside] {
            let (violating, all_judged) = self.violating(set, &checks)?;
            (faulty, is_complete) =
                (self.system.kernel.union(&faulty, &violating), is_complete && all_judged);
        }
        if !faulty.is_empty() {
            return Ok(Examined { faulty, successors: Set::empty(), is_complete: false });
        }
        let mut examined = self.expand_doubtful(states, &checks, true)?;
        examined.is_complete &= is_complete;
        Ok(examined)
    }

    /// The states that are surely deadlocked, or have a step that breaks an action property.
    pub(super) fn stuck_or_breaking(&mut self, states: &Set, checks: &Checks) -> Set {
        let mut faulty = self.among(states, &checks.bad_sources);
        if self.context.problem.check_deadlock {
            let kernel = &mut self.system.kernel;
            let without_step = kernel.in_none(states, &checks.enabled);
            let stuck = kernel.in_none(&without_step, &checks.doubtful);
            faulty = kernel.union(&faulty, &stuck);
        }
        faulty
    }

    /// The states that are in one of `parts`. They are expected to miss most, which is cheaper to test.
    fn among(&mut self, states: &Set, parts: &[Set]) -> Set {
        let met: Vec<Set> =
            parts.iter().filter(|part| self.system.kernel.overlap(states, part)).cloned().collect();
        self.system.kernel.in_any(states, &met)
    }

    /// States that break an invariant or cannot be judged, and whether those are all of them.
    pub(super) fn violating(&mut self, states: &Set, checks: &Checks) -> Result<(Set, bool), Stop> {
        let unjudged = self.among(states, &checks.unjudged);
        let unjudged = self.system.kernel.difference(&unjudged, &self.judged);
        let batch = self.system.kernel.first_states(&unjudged, BATCH);
        let layout = &self.system.frame.layout;
        let failed: Vec<&Bits> =
            batch.iter().filter(|bits| self.stepper.check_state(&layout.decode(bits)).is_err()).collect();
        let kernel = &mut self.system.kernel;
        let (judged, failed) = (kernel.set_of(&batch), kernel.set_of(failed));
        (self.judged, self.judged_violating) =
            (kernel.union(&self.judged, &judged), kernel.union(&self.judged_violating, &failed));
        if failed.is_empty()
            && !batch.is_empty()
            && self.system.kernel.count(&self.judged) > CONCRETE_STATES.into()
        {
            self.tolerate("an invariant")?;
        }
        let parts = [&checks.violating[..], std::slice::from_ref(&self.judged_violating)].concat();
        Ok((self.among(states, &parts), judged == unjudged))
    }

    fn tolerate(&self, what: &str) -> Result<(), Stop> {
        if self.context.patience == Patience::Unlimited {
            return Ok(());
        }
        let mut actions = self.context.problem.actions.iter().zip(&self.system.actions);
        let what = actions
            .find(|(_, encoded)| encoded.gave_up.is_some())
            .map_or(what.into(), |(action, _)| format!("the action {}", action.label));
        Err(Stop::GiveUp(format!("{what} has no encoding within the budget")))
    }

    /// Expands a batch of the doubtful states among `states`; with `follow`, their doubtful successors too.
    pub(super) fn expand_doubtful(
        &mut self,
        states: &Set,
        checks: &Checks,
        follow: bool,
    ) -> Result<Examined, Interruption> {
        let (mut batch, mut pending, mut rng) = (Vec::new(), Set::empty(), fastrand::Rng::with_seed(0));
        for part in &checks.doubtful {
            let found = self.among(states, std::slice::from_ref(part));
            let kernel = &mut self.system.kernel;
            let found = kernel.difference(&found, &self.expanded_set);
            // A few from each part show the many ways in which the layout is too small, all in one round.
            batch.extend(
                (0..if found.is_empty() { 0 } else { 32 })
                    .map(|_| kernel.pick(&found, |ways| rng.usize(..ways))),
            );
            pending = kernel.union(&pending, &found);
        }
        let spread = batch.len();
        batch.extend(self.system.kernel.first_states(&pending, BATCH));
        let (mut faulty, mut escaped, mut done, mut found) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut at = 0;
        while let Some(bits) = batch.get(at).cloned().filter(|_| at < spread || escaped.is_empty() || !follow)
        {
            at += 1;
            if self.expanded.contains_key(&bits) {
                continue;
            }
            let state = self.system.frame.layout.decode(&bits);
            if let Some(found) = self.stepper.expansion_fault(std::slice::from_ref(&state)) {
                faulty.push(bits);
                // One fault is enough to go on with, unless it is a matter of which comes first.
                if follow
                    || matches!(found.fault, Fault::Failure(failure) if failure.kind == FailureKind::Refused)
                {
                    break;
                }
                continue;
            }
            let successors = self.successors_within_layout(&state, &mut escaped).map_err(Stop::from)?;
            if follow && batch.len() < 2 * BATCH {
                let is_doubtful =
                    |next: &&Bits| checks.doubtful.iter().any(|part| self.system.kernel.contains(part, next));
                batch.extend(
                    successors
                        .iter()
                        .filter(|next| !self.expanded.contains_key(*next))
                        .filter(is_doubtful)
                        .cloned(),
                );
            }
            found.extend(successors.iter().cloned());
            self.expanded.insert(bits.clone(), successors);
            done.push(bits);
        }
        if faulty.is_empty() && !escaped.is_empty() {
            return Err(Interruption::Escaped(escaped));
        }
        if faulty.is_empty() && self.expanded.len() > CONCRETE_STATES {
            self.tolerate("a formula")?;
        }
        let kernel = &mut self.system.kernel;
        let done = kernel.set_of(&done);
        self.expanded_set = kernel.union(&self.expanded_set, &done);
        let is_complete = kernel.difference(&pending, &done).is_empty();
        Ok(Examined { faulty: kernel.set_of(&faulty), successors: kernel.set_of(&found), is_complete })
    }

    /// The allowed successors that fit the layout. Any successor that does not fit goes to `escaped`.
    fn successors_within_layout(
        &mut self,
        state: &State,
        escaped: &mut Vec<(State, bool)>,
    ) -> Result<Vec<Bits>, Box<Failure>> {
        let (mut successors, mut fitting) = (Vec::new(), Vec::new());
        self.stepper.successors(state, &mut successors)?;
        for (action, next) in successors {
            let inside = self.stepper.allows(state, &next)?;
            self.concretely_enabled[action] = true;
            self.was_constrained |= !inside;
            match self.system.frame.layout.encode(&next) {
                Some(bits) => fitting.extend(inside.then_some(bits)),
                None => escaped.push((next, inside)),
            }
        }
        Ok(fitting)
    }

    /// Lists doubtful states, if there are few enough for this engine's patience.
    pub(super) fn list_doubtful(&mut self, states: &Set) -> Result<Vec<Bits>, Stop> {
        if self.system.kernel.count(states) > CONCRETE_STATES.into() {
            self.tolerate("a formula")?;
        }
        Ok(self.system.kernel.first_states(states, usize::MAX))
    }

    /// The reachable states that satisfy a state predicate, or else one in which it has no value.
    pub fn states_where(&mut self, predicate: &Expr) -> Result<Result<Set, (Bits, Box<Failure>)>, Stop> {
        let clause =
            Encoder::new(self.context.problem.model, &self.system.frame, self.system.budget).whole(predicate);
        let [holds, doubtful] = [clause.holds(), clause.doubt].map(|bit| {
            let set = self.system.set(&bit);
            self.system.kernel.intersection(&set, &self.reached)
        });
        let mut more = Vec::new();
        let first = self.system.kernel.first_states(&doubtful, 1);
        for round in 0..2 {
            // One state first, since a doubt is usually a failure, and there may be very many.
            for bits in if round == 0 { first.clone() } else { self.list_doubtful(&doubtful)? } {
                self.stepper.evaluator.enter(&self.system.frame.layout.decode(&bits), None);
                match self.stepper.evaluator.holds(predicate) {
                    Ok(holds) => more.extend(holds.then_some(bits)),
                    Err(failure) => return Ok(Err((bits, failure))),
                }
            }
        }
        let more = self.system.kernel.set_of(&more);
        Ok(Ok(self.system.kernel.union(&holds, &more)))
    }
}
