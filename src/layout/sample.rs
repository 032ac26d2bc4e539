//! A short explicit search that shows what values the variables take.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Shape;
use crate::diagnostics::limits;
use crate::eval::{Flow, State};
use crate::model::Value;
use crate::problem::Stepper;

/// Successors to generate after the last one that showed something new.
const PATIENCE: usize = 1_500;
/// Parts of values to look at in all, since a state can be large.
const BULK_BUDGET: usize = 4_000_000;

pub struct Sampler {
    pub shapes: Vec<Shape>,
    /// Whether some reachable state is known to have a fault.
    pub saw_fault: bool,
    rng: fastrand::Rng,
}

/// How many values make up `value`; beyond any budget if it nests deeper than `depth`.
fn bulk(value: &Value, depth: usize) -> usize {
    match value {
        _ if depth == 0 => BULK_BUDGET,
        Value::Set(items) | Value::Tuple(items) => {
            1 + items.iter().map(|item| bulk(item, depth - 1)).sum::<usize>()
        }
        Value::Map(entries) => {
            1 + entries.iter().map(|(key, part)| bulk(key, depth - 1) + bulk(part, depth - 1)).sum::<usize>()
        }
        _ => 1,
    }
}

impl Sampler {
    pub fn new(variable_count: usize) -> Self {
        Self {
            shapes: vec![Shape::default(); variable_count],
            saw_fault: false,
            rng: fastrand::Rng::with_seed(0),
        }
    }

    /// Grows the shapes to hold a state, and says whether they had to.
    pub fn include(&mut self, state: &[Value]) -> bool {
        self.shapes.iter_mut().zip(state).fold(false, |grew, (shape, value)| shape.include(value) | grew)
    }

    /// Explores from reachable states, partly broad and partly deep, for at most about `budget` steps.
    /// If it finds all that they reach, it returns how many that is.
    pub fn explore(&mut self, stepper: &mut Stepper, starts: Vec<State>, budget: usize) -> Option<usize> {
        starts.iter().for_each(|state| _ = self.include(state));
        let mut seen: FxHashSet<State> = starts.iter().cloned().collect();
        let mut pending: VecDeque<State> = starts.into();
        let (mut generated, mut last_news, mut total_bulk) = (0, 0, 0);
        let (mut successors, mut is_partial) = (Vec::new(), false);
        while let Some(state) = if self.rng.u8(..4) == 0 { pending.pop_front() } else { pending.pop_back() } {
            let mut failed = stepper.check_state(&state).is_err();
            stepper.evaluator.enter(&state, None);
            for action in 0..stepper.problem.actions.len() {
                let flow = stepper.some_successors(action, successors.len() + budget, &mut successors);
                (failed, is_partial) =
                    (failed || flow.is_err(), is_partial || matches!(flow, Ok(Flow::Stop)));
            }
            self.saw_fault |= failed || (successors.is_empty() && stepper.problem.check_deadlock);
            self.rng.shuffle(&mut successors);
            for (_, next) in successors.drain(..) {
                let size = next.iter().map(|value| bulk(value, limits::VALUE_NESTING / 8)).sum::<usize>();
                (generated, total_bulk) = (generated + 1, total_bulk + size);
                if seen.contains(&next) {
                    continue;
                }
                if self.include(&next) {
                    last_news = generated;
                }
                if stepper.allows(&state, &next).unwrap_or(false) {
                    seen.insert(next.clone());
                    pending.push_back(next);
                }
            }
            if self.saw_fault
                || is_partial
                || generated > budget.min(2 * last_news + PATIENCE)
                || total_bulk > BULK_BUDGET
            {
                return None;
            }
        }
        Some(seen.len())
    }
}
