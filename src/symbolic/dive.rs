//! A depth-first search for a fault that lies deeper than any search by layers will get, such as a counter that
//! overflows. It leaves no mark on the layout.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::listing::pay;
use crate::diagnostics::limits;
use crate::eval::State;
use crate::learn::{RowStepper, Steps};
use crate::problem::Counterexample;
use crate::table::ValueId;

/// Parts of values in a state beyond which it is not followed, and so the most that one step can cost.
const MOST_PARTS: u32 = 1 << 10;

/// Takes about `budget` steps. It goes to the smallest new state first, which moves counters and clocks on
/// without filling collections.
pub(super) fn dive(stepper: &mut RowStepper, start: &[ValueId], budget: usize) -> Option<Counterexample> {
    let mut parents =
        IndexMap::<Box<[ValueId]>, Option<usize>, FxBuildHasher>::from_iter([(start.into(), None)]);
    let (table, mut rng) = (stepper.values().table, fastrand::Rng::with_seed(0));
    let parts = |row: &[ValueId]| row.iter().map(|value| table.extent(*value).parts).sum::<u32>();
    let is_shallow = |value: &ValueId| (table.extent(*value).nesting as usize) < limits::VALUE_NESTING / 8;
    let (mut stack, mut steps, mut generated) = (vec![0], Steps::default(), 0);
    while let Some(at) = stack.pop().filter(|_| generated < budget) {
        let effort = stepper.effort();
        stepper.enter(parents.get_index(at)?.0);
        let is_sound = stepper.check_state().is_ok() && stepper.successors(&mut steps).is_ok();
        if !is_sound || (steps.is_empty() && stepper.plain.problem.check_deadlock) {
            let rows =
                std::iter::successors(Some(at), |at| parents[*at]).filter_map(|at| parents.get_index(at));
            let mut path: Vec<State> = rows.map(|(row, _)| stepper.values().state(row)).collect();
            path.reverse();
            let plain = &mut stepper.plain;
            return plain.expansion_fault(&path[..path.len() - 1]).or_else(|| plain.expansion_fault(&path));
        }
        let mut new = Vec::new();
        for (_, next) in steps.iter().take(budget) {
            stepper.enter_next(next);
            let is_small = parts(next) <= MOST_PARTS && next.iter().all(is_shallow);
            if is_small && !parents.contains_key(next) && stepper.allows().unwrap_or(false) {
                new.push((parts(next), rng.u32(..), parents.insert_full(next.into(), Some(at)).0));
            }
        }
        new.sort_unstable();
        stack.extend(new.iter().rev().map(|(.., at)| at));
        generated += steps.len();
        pay(steps.len(), stepper.effort() - effort);
    }
    None
}
