//! Looks for faults in a set of reachable states, and settles concretely what the encoding left in doubt.

use num_traits::ToPrimitive;

use super::Patience;
use super::listing::{Explored, Listing, RowId, Status};
use super::space::{Checks, Interruption, Space};
use crate::encode::Encoder;
use crate::engine::Stop;
use crate::eval::{Evaluated, Failure};
use crate::learn::Steps;
use crate::model::Expr;
use crate::reach::{Bits, Set};
use crate::resources::pace;

/// States taken one by one at a time, at least; and in all, before the explicit engine is the better tool.
const BATCH: usize = 4_000;
const CONCRETE_STATES: usize = 20_000;
/// States picked at random from each doubtful part. They show the many ways in which a layout is too small.
const SPREAD: usize = 32;
/// Nanoseconds for each bit of a state that is turned into a row.
const BIT_WORK: u64 = 40;

pub(super) struct Examined {
    /// States in whose expansion TLC would meet a fault. Not all of them, unless `is_complete`.
    pub faulty: Set,
    /// Reachable states that have been met one by one.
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
        let mut faulty = self.stuck_or_breaking(states, &checks);
        // What is surely a fault is looked for first, since settling doubts may change the layout.
        for set in [states, &outside] {
            let violating = self.among(set, &checks.violating);
            faulty = self.system.kernel.union(&faulty, &violating);
        }
        if !faulty.is_empty() {
            return Ok(Examined { faulty, successors: Set::empty(), is_complete: false });
        }
        let Examined { mut faulty, successors, mut is_complete } = self.settle_doubts(states, &checks)?;
        for set in [states, &outside] {
            let (violating, all_judged) = self.judged_violating(set, &checks)?;
            faulty = self.system.kernel.union(&faulty, &violating);
            is_complete &= all_judged;
        }
        Ok(Examined { faulty, successors, is_complete })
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
    pub(super) fn among(&mut self, states: &Set, parts: &[Set]) -> Set {
        let met: Vec<Set> =
            parts.iter().filter(|part| self.system.kernel.overlap(states, part)).cloned().collect();
        self.system.kernel.in_any(states, &met)
    }

    /// Of the states whose invariants are in doubt, some that break one, and whether all have been judged.
    pub(super) fn judged_violating(
        &mut self,
        states: &Set,
        checks: &Checks,
    ) -> Result<(Set, bool), Interruption> {
        let unjudged = self.among(states, &checks.unjudged);
        let unjudged = self.system.kernel.difference(&unjudged, &self.judged);
        let batch = self.system.kernel.first_states(&unjudged, BATCH.max(self.judged_count));
        let (layout, mut listing) = (&self.system.frame.layout, self.context.listing());
        let fails = |bits: &&Bits| {
            pace::spend(BIT_WORK * bits.len() as u64);
            let row = listing.stepper.row_of(&layout.decode(bits));
            listing.stepper.enter(&row);
            listing.stepper.check_state().is_err()
        };
        let failed: Vec<&Bits> = batch.iter().filter(fails).collect();
        drop(listing);
        let kernel = &mut self.system.kernel;
        let (judged, failed) = (kernel.set_of(&batch), kernel.set_of(failed));
        self.judged = kernel.union(&self.judged, &judged);
        self.judged_count += batch.len();
        self.failed = kernel.union(&self.failed, &failed);
        let failed = kernel.intersection(states, &self.failed);
        if failed.is_empty() && judged != unjudged {
            self.reconsider(&unjudged, self.judged_count, "an invariant")?;
        }
        Ok((failed, judged == unjudged))
    }

    /// Interrupts if `left` is so large that a larger budget, or the other engine, is better than listing it.
    fn reconsider(&mut self, left: &Set, listed: usize, what: &str) -> Result<(), Interruption> {
        const WORTH_ENCODING_AGAIN: u64 = 8;
        let mut larger = self.context.clone();
        larger.known_states = listed as f64 + self.system.kernel.count(left).to_f64().unwrap_or(f64::MAX);
        let is_due = larger.budget() >= (WORTH_ENCODING_AGAIN * self.system.budget).min(larger.full_budget());
        if self.system.is_inexact && larger.budget() > self.system.budget && is_due {
            return Err(Interruption::Outgrown(larger.known_states));
        }
        if listed > CONCRETE_STATES { Ok(self.tolerate(what)?) } else { Ok(()) }
    }

    fn tolerate(&self, what: &str) -> Result<(), Stop> {
        let is_beyond_listing = self.context.progress.states() > f64::from(u32::MAX);
        if self.context.patience == Patience::Unlimited
            || (self.context.patience == Patience::Racing && is_beyond_listing)
        {
            return Ok(());
        }
        let mut actions = self.context.problem.actions.iter().zip(&self.system.actions);
        let what = actions
            .find(|(_, encoded)| encoded.gave_up.is_some())
            .map_or(what.into(), |(action, _)| format!("the action {}", action.label));
        Err(Stop::GiveUp(format!("{what} has no encoding within the budget")))
    }

    /// The doubtful states among `states` that have not been expanded, and a few of them from each part.
    fn unsettled(&mut self, states: &Set, checks: &Checks) -> (Set, Vec<Bits>) {
        let (mut pending, mut spread, mut rng) = (Set::empty(), Vec::new(), fastrand::Rng::with_seed(0));
        let open = self.system.kernel.difference(states, &self.expanded);
        for part in &checks.doubtful {
            let found = self.among(&open, std::slice::from_ref(part));
            if !found.is_empty() {
                spread.extend((0..SPREAD).map(|_| self.system.kernel.pick(&found, |ways| rng.usize(..ways))));
                pending = self.system.kernel.union(&pending, &found);
            }
        }
        (pending, spread)
    }

    /// Expands some of the doubtful states among `states`, and doubtful states that they lead to.
    fn settle_doubts(&mut self, states: &Set, checks: &Checks) -> Result<Examined, Interruption> {
        let (pending, spread) = self.unsettled(states, checks);
        if pending.is_empty() {
            return Ok(Examined { faulty: Set::empty(), successors: Set::empty(), is_complete: true });
        }
        let context = self.context.clone();
        let mut listing = context.listing();
        let budget = BATCH.max(listing.generated);
        let mut faulty = self.expand_listed(&mut listing, &spread).first().copied();
        if faulty.is_none() && listing.shapes == self.system.frame.layout.shapes {
            let batch = self.system.kernel.first_states(&pending, BATCH.max(listing.expanded.len() / 4));
            faulty = self.expand_listed(&mut listing, &batch).first().copied();
            // Where most is in doubt so are the successors, and the diagram would add nothing to them.
            let kernel = &self.system.kernel;
            let is_mostly_doubtful =
                kernel.count(&pending) * 2u8 + listing.expanded.len() > kernel.count(states);
            if faulty.is_none()
                && is_mostly_doubtful
                && let Explored::Fault(row) = listing.explore(budget)
            {
                faulty = Some(row);
            }
        }
        if let Some(found) = faulty.and_then(|row| listing.counterexample(row)) {
            (context.note_fault)(found);
            return Err(Interruption::Faulty);
        }
        let successors = self.import_listed(&mut listing)?;
        let faulty = self.set_of_rows(&mut listing, faulty)?;
        let left = self.system.kernel.difference(&pending, &self.expanded);
        let is_complete = left.is_empty();
        let new = self.system.kernel.difference(&successors, &self.expanded);
        let left = self.system.kernel.union(&left, &new);
        if faulty.is_empty() && !left.is_empty() {
            self.reconsider(&left, listing.expanded.len(), "a formula")?;
        }
        Ok(Examined { faulty, successors, is_complete })
    }

    /// Expands every doubtful state of a layer, and returns those that have a fault.
    pub(super) fn settle_layer(&mut self, layer: &Set, checks: &Checks) -> Result<Set, Interruption> {
        let context = self.context.clone();
        let mut listing = context.listing();
        loop {
            let (pending, _) = self.unsettled(layer, checks);
            if pending.is_empty() {
                return Ok(Set::empty());
            }
            let batch = self.system.kernel.first_states(&pending, BATCH.max(listing.expanded.len()));
            let faulty = self.expand_listed(&mut listing, &batch);
            if !faulty.is_empty() {
                return self.set_of_rows(&mut listing, faulty);
            }
            self.import_listed(&mut listing)?;
            self.reconsider(&pending, listing.expanded.len(), "a formula")?;
        }
    }

    /// Returns those that have a fault.
    fn expand_listed(&self, listing: &mut Listing, states: &[Bits]) -> Vec<RowId> {
        let mut faulty = Vec::new();
        for bits in states {
            pace::spend(BIT_WORK * bits.len() as u64);
            let row = listing.adopt(&self.system.frame.layout.decode(bits));
            if listing.expand(row) == Status::Faulty {
                faulty.push(row);
            }
        }
        faulty
    }

    fn set_of_rows(
        &mut self,
        listing: &mut Listing,
        rows: impl IntoIterator<Item = RowId>,
    ) -> Result<Set, Interruption> {
        let Listing { stepper, rows: all, .. } = listing;
        let encode =
            |id: RowId| self.coder.bits(all.get_index(id.0)?.0, &self.system.frame.layout, stepper.values());
        let states: Vec<Bits> =
            rows.into_iter().map(encode).collect::<Option<_>>().ok_or(Interruption::Escaped)?;
        Ok(self.system.kernel.set_of(&states))
    }

    /// Takes over what has been listed since the last time, in this layout or an earlier one, and returns the
    /// new rows.
    fn import_listed(&mut self, listing: &mut Listing) -> Result<Set, Interruption> {
        if listing.shapes != self.system.frame.layout.shapes {
            return Err(Interruption::Escaped);
        }
        let (rows, expanded) =
            (self.imported_rows..listing.rows.len(), self.expanded_count..listing.expanded.len());
        let is_all_expanded = expanded.start == rows.start && expanded.end == rows.end;
        let unsound: Vec<RowId> =
            rows.clone().filter(|at| !listing.rows[*at].keeps_invariants).map(RowId).collect();
        let (new, unsound) =
            (self.set_of_rows(listing, rows.clone().map(RowId))?, self.set_of_rows(listing, unsound)?);
        let done = match is_all_expanded {
            true => new.clone(),
            false => self.set_of_rows(listing, listing.expanded[expanded.clone()].to_vec())?,
        };
        let kernel = &mut self.system.kernel;
        self.judged = kernel.union(&self.judged, &new);
        self.failed = kernel.union(&self.failed, &unsound);
        self.expanded = kernel.union(&self.expanded, &done);
        self.imported_rows = rows.end;
        self.expanded_count = expanded.end;
        Ok(new)
    }

    /// Calls `visit` for each allowed step of a doubtful state that has been settled, with the stepper on that step.
    pub(super) fn visit_steps(
        &mut self,
        from: &Bits,
        listing: &mut Listing,
        mut visit: impl FnMut(&mut Listing, Bits) -> Evaluated<()>,
    ) -> Evaluated<()> {
        pace::spend(2 * BIT_WORK * from.len() as u64);
        let (layout, mut steps) = (&self.system.frame.layout, Steps::default());
        let row = listing.stepper.row_of(&layout.decode(from));
        listing.stepper.enter(&row);
        listing.stepper.successors(&mut steps)?;
        for next in steps.iter().map(|(_, next)| next) {
            listing.stepper.enter_next(next);
            if listing.stepper.allows()? {
                let to = self.coder.bits(next, layout, listing.stepper.values());
                visit(listing, to.expect("the layout holds the successors of a settled state"))?;
            }
        }
        listing.stepper.enter_next(&row);
        Ok(())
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
