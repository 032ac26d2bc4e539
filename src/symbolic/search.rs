//! Finds a layout that holds the reachable states, and an order in which they can be computed.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::space::{Context, Interruption, Space};
use super::{Patience, too_slow};
use crate::diagnostics::{Error, limits};
use crate::engine::{Options, Stop, Strategy};
use crate::eval::{Flow, State};
use crate::layout::order::{self, Order};
use crate::layout::{Layout, Sampler, Shape, type_bound};
use crate::problem::conjuncts::conjuncts;
use crate::problem::{Named, PrefixSearch, Problem, Stepper};
use crate::resources::Progress;

/// Up to this many initial states are listed rather than encoded.
const LISTED_INITIAL_STATES: usize = 2_000;
/// Steps in the first look at the states, and in a proper sample if declared types do not make it needless.
const GLANCE: usize = 1_000;
const SAMPLE: usize = 30_000;
/// When another engine can take over: the bits of all layouts tried, and the widenings of one variable.
const IMPATIENT_BITS: usize = 16_000;
const IMPATIENT_WIDENINGS: usize = 16;
const VAST_BITS: usize = 256;
/// Work for the provisional order, which settles small models; and for each order in the race.
const SURVEY_WORK: u64 = 30_000;
const TRIAL_WORK: u64 = 1_000_000;

pub struct Search<'p> {
    context: Context<'p>,
    sampler: Sampler,
    stepper: Stepper<'p>,
    prefixes: PrefixSearch<'p>,
    /// How often each variable's shape has grown.
    widenings: Vec<usize>,
    /// The candidate order that won the race, which is run only once.
    winner: Option<usize>,
}

impl<'p> Search<'p> {
    /// `hints` are predicates whose type conjuncts, such as `x \in 0..9`, suggest shapes.
    pub fn new(
        problem: &'p Problem<'p>,
        options: &'p Options,
        patience: Patience,
        progress: &'p Progress,
        hints: &[Named],
    ) -> Result<Self, Stop> {
        progress.enter("sampling");
        let (mut stepper, mut initial) = (Stepper::new(problem), Vec::new());
        let mut sampler = Sampler::new(problem.model.variables.len());
        let mut listed = |state: State, inside| {
            sampler.include(&state);
            initial.push((state, inside));
            if initial.len() > LISTED_INITIAL_STATES { Flow::Stop } else { Flow::Continue }
        };
        let all_listed = stepper.initial_states(&mut listed).map_err(Stop::Found)? == Flow::Continue;
        let starts: Vec<State> =
            initial.iter().filter(|(_, inside)| *inside).map(|(state, _)| state.clone()).collect();
        let context = Context {
            problem,
            options,
            patience,
            progress,
            initial: all_listed.then(|| initial.into()),
            state_count: None,
        };
        let mut search = Self {
            context,
            widenings: vec![0; sampler.shapes.len()],
            sampler,
            stepper,
            prefixes: PrefixSearch::new(problem),
            winner: None,
        };
        let init: Vec<Named> = problem
            .init
            .iter()
            .filter(|_| !all_listed)
            .map(|expr| Named { name: String::new(), expr: expr.clone() })
            .collect();
        for budget in [GLANCE, SAMPLE] {
            if let Some(count) =
                search.sampler.explore(&mut search.stepper, starts.clone(), budget).filter(|_| all_listed)
            {
                search.context.state_count = Some(count as f64);
                return Ok(search);
            }
            search.take_hints(&init);
            if search.take_hints(hints) || search.sampler.saw_fault {
                return Ok(search);
            }
        }
        search.sampler.shapes.iter_mut().for_each(Shape::generalize);
        Ok(search)
    }

    /// Adopts declared types, unless they are far larger than what the sample saw. Says whether every
    /// variable got one.
    fn take_hints(&mut self, hints: &[Named]) -> bool {
        let (model, mut typed) = (self.context.problem.model, vec![false; self.widenings.len()]);
        for instance in hints
            .iter()
            .flat_map(|hint| conjuncts(model, &hint.name, &hint.expr))
            .flat_map(|conjunct| conjunct.instances)
        {
            if let Some((variable, Some(declared))) =
                type_bound(&instance.expr, &model.definitions, &mut self.stepper.evaluator)
            {
                let shape = &mut self.sampler.shapes[variable.0];
                if declared.bits() <= 3 * shape.bits() + 32 {
                    shape.join(&declared);
                    typed[variable.0] = true;
                }
            }
        }
        !typed.contains(&false)
    }

    /// The space of all reachable states, if none has a fault.
    pub fn run(self) -> Result<Space<'p>, Stop> {
        self.run_as_far_as_possible()
            .and_then(|(space, is_complete)| if is_complete { Ok(space) } else { Err(too_slow()) })
    }

    /// As [`Self::run`], but when patience runs out, returns the states found so far and false.
    pub(super) fn run_as_far_as_possible(mut self) -> Result<(Space<'p>, bool), Stop> {
        let mut bits_encoded = 0;
        loop {
            self.watch_if_endless()?;
            bits_encoded += self.admit_shapes(bits_encoded)?;
            let old = self.sampler.shapes.clone();
            match self.search_layout(&Layout::new(&old)) {
                Ok(searched) => return Ok(searched),
                Err(Interruption::Stop(stop)) => return Err(stop),
                Err(Interruption::Faulty) => self.sampler.saw_fault = true,
                Err(Interruption::InitialShape(variable, shape)) => {
                    self.sampler.shapes[variable.0].join(&shape)
                }
                Err(Interruption::Escaped(states)) => self.widen(states, &old),
            }
        }
    }

    /// The bits that the shapes need, unless they are too many or have grown too often.
    fn admit_shapes(&self, bits_encoded: usize) -> Result<usize, Stop> {
        let Context { problem, patience, progress, .. } = self.context;
        let (bits_left, most_widenings) = match patience {
            Patience::Unlimited => (limits::STATE_BITS, limits::WIDENINGS),
            _ => (IMPATIENT_BITS.saturating_sub(bits_encoded), IMPATIENT_WIDENINGS),
        };
        let sizes = || problem.model.variables.iter().zip(self.sampler.shapes.iter().map(Shape::bits));
        let bits = sizes().map(|(_, bits)| bits).sum();
        let reason = if bits > bits_left {
            let largest = sizes().max_by_key(|(_, bits)| *bits).map_or("", |(name, _)| &name.text);
            format!("a state needs {bits} bits, which is too many (`{largest}` takes the most)")
        } else if self.widenings.iter().any(|count| *count > most_widenings) {
            format!("the layout is still too small after {most_widenings} widenings")
        } else {
            return Ok(bits);
        };
        Err(Stop::GiveUp(reason + &progress.growth_hint()))
    }

    fn widen(&mut self, escaped: Vec<(State, bool)>, old: &[Shape]) {
        self.context.progress.enter("sampling");
        escaped.iter().for_each(|(state, _)| _ = self.sampler.include(state));
        self.sampler.explore(
            &mut self.stepper,
            escaped.into_iter().filter(|(_, inside)| *inside).map(|(state, _)| state).collect(),
            SAMPLE,
        );
        let mut growing = Vec::new();
        for (index, (shape, old)) in
            self.sampler.shapes.iter_mut().zip(old).enumerate().filter(|(_, (new, old))| *new != *old)
        {
            shape.extrapolate(old);
            shape.generalize();
            self.widenings[index] += 1;
            growing.extend(
                (self.widenings[index] >= 2)
                    .then(|| self.context.problem.model.variables[index].text.clone()),
            );
        }
        self.context.progress.set_growing(growing);
    }

    /// A shape that is vast or has grown twice may never stop growing, and then liveness would never be
    /// looked at.
    fn watch_if_endless(&mut self) -> Result<(), Stop> {
        let is_vast = self.sampler.shapes.iter().any(|shape| shape.bits() > VAST_BITS);
        let repeats = self.widenings.iter().max().map_or(0, |most| most.saturating_sub(1));
        let effort = (repeats * SAMPLE).max(usize::from(is_vast) * GLANCE);
        let found = (effort > 0).then(|| self.prefixes.advance(effort)).flatten();
        found.map_or(Ok(()), |found| Err(Stop::Found(found)))
    }

    fn space(&self, layout: &Layout, order: &Order) -> Result<Space<'p>, Interruption> {
        self.context.progress.enter("encoding");
        Space::new(self.context.clone(), layout.reordered(order))
    }

    fn search_layout(&mut self, layout: &Layout) -> Result<(Space<'p>, bool), Interruption> {
        let provisional = order::provisional(layout);
        let mut space = self.space(layout, &provisional)?;
        let saturates = self.context.options.strategy == Strategy::Saturation && !self.sampler.saw_fault;
        if saturates && space.advance(SURVEY_WORK)? {
            return Ok((space, true));
        }
        let orders = order::candidates(layout, space.usage());
        let first = &orders[self.winner.unwrap_or(0).min(orders.len() - 1)];
        if *first != provisional {
            space = self.space(layout, first)?;
        }
        if self.sampler.saw_fault || self.context.options.strategy == Strategy::Bfs {
            space.search_by_layers()?;
            return if self.sampler.saw_fault {
                Err(Stop::from(Error::internal("a fault was seen but not found again")).into())
            } else {
                Ok((space, true))
            };
        }
        let mut allowance = TRIAL_WORK.min(self.context.patience.allowance(0.0));
        while !space.advance(allowance)? {
            let work = space.system.kernel.work();
            let Some(left) = self
                .context
                .patience
                .allowance(self.context.progress.states())
                .checked_sub(work)
                .filter(|_| !space.is_abandoned)
            else {
                return Ok((space, false));
            };
            if self.winner.is_none() {
                space = self.race(space, layout, &orders);
            }
            // Each pause checks the invariants so far, so a fault is found long before a vast fixed point is.
            allowance = (3 * work).min(left).max(TRIAL_WORK);
        }
        Ok((space, true))
    }

    /// Gives every order the work that the first has had, and keeps the one that has found most states.
    fn race(&mut self, leader: Space<'p>, layout: &Layout, orders: &[Order]) -> Space<'p> {
        self.context.progress.enter("ordering");
        let scored = |index: usize, finished: bool, space: Space<'p>| {
            ((space.system.kernel.count(&space.reached), finished, Reverse(index)), space)
        };
        let rivals = orders.par_iter().enumerate().skip(1).filter_map(|(index, order)| {
            let mut space = Space::new(self.context.clone(), layout.reordered(order)).ok()?;
            Some(scored(index, space.saturate(TRIAL_WORK), space))
        });
        let (leader, best_rival) = (scored(0, false, leader), rivals.max_by(|a, b| a.0.cmp(&b.0)));
        let ((.., Reverse(index)), space) = best_rival.filter(|rival| rival.0 > leader.0).unwrap_or(leader);
        self.winner = Some(index);
        space
    }
}
