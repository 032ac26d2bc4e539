//! Breadth-first layers: the depth of the search, and shortest traces.

use num_traits::ToPrimitive;

use super::space::{Interruption, Space};
use super::too_slow;
use crate::diagnostics::Error;
use crate::engine::Stop;
use crate::eval::{Flow, State};
use crate::reach::{Bits, Set};

impl Space<'_> {
    /// The allowed successors of states whose doubts have been settled.
    fn successors(&mut self, states: &Set) -> Set {
        let relations = self.system.relations(|step| step.relation);
        let kernel = &mut self.system.kernel;
        let (symbolic, expanded) =
            (kernel.image(states, &relations, &Set::full()), kernel.intersection(states, &self.expanded_set));
        let listed = kernel.first_states(&expanded, usize::MAX);
        let concrete = kernel.set_of(listed.iter().flat_map(|state| &self.expanded[state]));
        kernel.union(&symbolic, &concrete)
    }

    /// The states of `layer` that have an allowed successor in `targets`.
    fn predecessors(&mut self, targets: &Set, layer: &Set) -> Set {
        let relations = self.system.relations(|step| step.relation);
        let reversed = self.system.reversed(&relations);
        let kernel = &mut self.system.kernel;
        let (symbolic, expanded) =
            (kernel.image(targets, &reversed, layer), kernel.intersection(layer, &self.expanded_set));
        let mut listed = kernel.first_states(&expanded, usize::MAX);
        listed.retain(|state| self.expanded[state].iter().any(|next| kernel.contains(targets, next)));
        let concrete = kernel.set_of(&listed);
        kernel.union(&symbolic, &concrete)
    }

    /// Searches layer by layer, and stops with the fault that TLC would meet first.
    pub(super) fn search_by_layers(&mut self) -> Result<(), Interruption> {
        let checks = self.checks();
        let (context, mut layers, mut layer) = (self.context.clone(), Vec::new(), self.initial.clone());
        context.progress.enter("layers");
        let (rejected, mut next_review) = (self.system.relations(|step| step.rejected), 0);
        self.reached = self.initial.clone();
        while !layer.is_empty() {
            layers.push(layer.clone());
            let mut faulty = self.stuck_or_breaking(&layer, &checks);
            loop {
                let examined = self.expand_doubtful(&layer, &checks, false)?;
                faulty = self.system.kernel.union(&faulty, &examined.faulty);
                if examined.is_complete || !faulty.is_empty() {
                    break;
                }
            }
            let successors = self.successors(&layer);
            let kernel = &mut self.system.kernel;
            let (new, outside) = (
                kernel.difference(&successors, &self.reached),
                kernel.image(&layer, &rejected, &Set::full()),
            );
            self.was_constrained |= !outside.is_empty();
            let generated = kernel.union(&new, &outside);
            let violating = loop {
                match self.violating(&generated, &checks)? {
                    (violating, all_judged) if all_judged || !violating.is_empty() => break violating,
                    _ => {}
                }
            };
            if !violating.is_empty() || !faulty.is_empty() {
                let (inward, reversed) =
                    (self.predecessors(&violating, &layer), self.system.reversed(&rejected));
                let kernel = &mut self.system.kernel;
                let parts = [faulty, inward, kernel.image(&violating, &reversed, &layer)];
                let faulty = kernel.in_any(&layer, &parts);
                let path = self.first_path(&layers, faulty)?;
                let found = self
                    .stepper
                    .expansion_fault(&path)
                    .ok_or_else(|| Error::internal("a fault does not replay"));
                return Err(found.map_or_else(Stop::from, Stop::Found).into());
            }
            (self.reached, layer) = (self.system.kernel.union(&self.reached, &new), new);
            self.review(layers.len(), &mut next_review)?;
        }
        self.depth = Some(layers.len() as u64);
        Ok(())
    }

    /// Stops a search that has gone too deep or, now and then, one that is too slow.
    fn review(&mut self, depth: usize, next_review: &mut u64) -> Result<(), Stop> {
        let (context, work) = (&self.context, self.system.kernel.work());
        if depth as u64 > context.options.max_depth {
            return Err(context.progress.too_deep(context.options.max_depth).into());
        }
        if work >= *next_review {
            *next_review = work + work / 2;
            context.progress.set_states(self.system.kernel.count(&self.reached).to_f64().unwrap_or(f64::MAX));
            if work > context.patience.allowance(context.progress.states()) {
                return Err(too_slow());
            }
        }
        Ok(())
    }

    /// The layers of the finished search, up to the first that meets `goal`.
    fn layers_until(&mut self, goal: &Set) -> Vec<Set> {
        let (mut layers, mut layer, mut seen) = (Vec::new(), self.initial.clone(), self.initial.clone());
        while !layer.is_empty() {
            layers.push(layer.clone());
            if self.system.kernel.overlap(&layer, goal) {
                break;
            }
            let successors = self.successors(&layer);
            layer = self.system.kernel.difference(&successors, &seen);
            seen = self.system.kernel.union(&seen, &layer);
            if goal.is_empty() {
                // Only the number of layers is wanted.
                if let Some(done) = layers.last_mut() {
                    *done = Set::empty();
                }
            }
        }
        layers
    }

    pub fn depth(&mut self) -> u64 {
        self.depth.unwrap_or_else(|| self.layers_until(&Set::empty()).len() as u64)
    }

    /// A shortest path to a reachable state.
    pub(super) fn path_to(&mut self, state: &Bits) -> Result<Vec<State>, Stop> {
        let goal = self.system.kernel.set_of([state]);
        let layers = self.layers_until(&goal);
        self.first_path(&layers, goal)
    }

    /// Of the shortest paths to `goal`, a part of the last layer, the one that comes first in TLC's order.
    /// The concrete evaluator makes each step; the BDDs only say which successor leads on.
    fn first_path(&mut self, layers: &[Set], goal: Set) -> Result<Vec<State>, Stop> {
        let mut cones = vec![goal];
        for layer in layers.iter().rev().skip(1) {
            cones.push(self.predecessors(&cones[cones.len() - 1].clone(), layer));
        }
        let (system, start) = (&self.system, cones.pop().unwrap_or_else(Set::empty));
        let is_in = |cone: &Set, state: &State| {
            system.frame.layout.encode(state).is_some_and(|bits| system.kernel.contains(cone, &bits))
        };
        let (mut first, mut countdown) = (None, 200_000);
        if let Some(init) = &self.context.problem.init {
            self.stepper.evaluator.initial_states(init, &mut |state| {
                (first, countdown) = (is_in(&start, &state).then_some(state), countdown - 1);
                if first.is_some() || countdown == 0 { Flow::Stop } else { Flow::Continue }
            })?;
        }
        let mut path =
            vec![first.unwrap_or_else(|| system.frame.layout.decode(&system.kernel.pick(&start, |_| 0)))];
        for cone in cones.iter().rev() {
            let next = self
                .stepper
                .allowed_successors(&path[path.len() - 1])?
                .into_iter()
                .find(|next| is_in(cone, next));
            path.push(next.ok_or_else(|| Error::internal("a symbolic step does not replay"))?);
        }
        Ok(path)
    }
}
