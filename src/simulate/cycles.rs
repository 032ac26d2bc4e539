//! Temporal properties in a simulation. A behaviour that stops, or comes back to one of its states, can go on so
//! for ever, and is a counterexample if that is fair and breaks a property.

use fastrand::Rng;

use super::Finding;
use super::path::Path;
use crate::eval::Evaluated;
use crate::learn::{Predicate, RowStepper};
use crate::problem::temporal::{Lasso, Temporal};

/// When a counterexample is known, each of the first so many states is tried as an earlier end.
const EARLY_ENDS: usize = 1_000;

pub(super) struct Cycles {
    atoms: Vec<Predicate>,
}

/// The first `end` steps of a path, and then for ever those from `loop_start`. If the two are equal it stutters.
#[derive(Clone, Copy)]
struct Closing {
    end: usize,
    loop_start: usize,
    /// The index of a property that it breaks.
    property: usize,
}

impl Cycles {
    /// None if there is nothing to look for, or steps would not come out the same again.
    pub fn new(stepper: &mut RowStepper) -> Option<Self> {
        let problem = stepper.plain.problem;
        let is_wanted = !problem.temporal.properties.is_empty() && !problem.has_impure_steps();
        is_wanted
            .then(|| Self { atoms: problem.temporal.atoms.iter().map(|atom| stepper.add(atom)).collect() })
    }

    pub fn find(&self, stepper: &mut RowStepper, path: &Path, rng: &mut Rng) -> Option<Finding> {
        let Closing { end, loop_start, property } =
            self.earliest(stepper, path, rng).unwrap_or_else(|_| {
                let warning =
                    "part of a temporal formula had no value, so some behaviours were not judged by it";
                stepper.plain.problem.model.run.warn(warning);
                None
            })?;
        let states = path.prefix(end).states(stepper.values());
        let ends = states[1..].iter().chain(states.last().filter(|_| loop_start == end));
        let steps = states.iter().cloned().zip(ends.cloned()).collect();
        Some(Finding::Cycle { property, lasso: Lasso { steps, loop_start } })
    }

    fn earliest(&self, stepper: &mut RowStepper, path: &Path, rng: &mut Rng) -> Evaluated<Option<Closing>> {
        let truths = (0..path.steps()).map(|at| self.truths(stepper, path, at, at + 1));
        let truths = truths.collect::<Evaluated<Vec<_>>>()?;
        let mut first_of = |ends: &mut dyn Iterator<Item = usize>| {
            ends.map(|end| self.closing_at(stepper, path, &truths[..end]))
                .find_map(Result::transpose)
                .transpose()
        };
        let Some(known) = first_of(&mut [rng.usize(..=path.steps()), path.steps()].into_iter())? else {
            return Ok(None);
        };
        Ok(first_of(&mut (0..known.end.min(EARLY_ENDS)))?.or(Some(known)))
    }

    /// `truths` are those of the steps up to the end.
    fn closing_at(
        &self,
        stepper: &mut RowStepper,
        path: &Path,
        truths: &[Vec<bool>],
    ) -> Evaluated<Option<Closing>> {
        let (temporal, end) = (&stepper.plain.problem.temporal, truths.len());
        let stuttering = [truths, &[self.truths(stepper, path, end, end)?]].concat();
        if let Some(property) = broken(temporal, &stuttering, end) {
            return Ok(Some(Closing { end, loop_start: end, property }));
        }
        // The least cycle is likeliest to miss a goal, and the largest to be fair.
        let mut visits = (0..end).filter(|at| path.row(*at) == path.row(end));
        let mut starts = [visits.next_back(), visits.next()].into_iter().flatten();
        Ok(starts.find_map(|loop_start| {
            Some(Closing { end, loop_start, property: broken(temporal, truths, loop_start)? })
        }))
    }

    fn truths(&self, stepper: &mut RowStepper, path: &Path, from: usize, to: usize) -> Evaluated<Vec<bool>> {
        stepper.plain.set_level(from as u64 + 1);
        stepper.enter(path.row(from));
        stepper.enter_next(path.row(to));
        self.atoms.iter().map(|atom| stepper.holds_of_step(*atom)).collect()
    }
}

fn broken(temporal: &Temporal, truths: &[Vec<bool>], loop_start: usize) -> Option<usize> {
    let is_fair = temporal.fairness.along(truths, loop_start)[0];
    temporal.properties.iter().position(|property| is_fair && !property.formula.along(truths, loop_start)[0])
}
