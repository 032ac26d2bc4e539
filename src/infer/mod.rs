//! In: a spec, a goal and some instances. Out: an inductive invariant as TLA+ text, checked from that text.
//!
//! The search may guess as it likes, because only that last check stands behind the verdict.

mod features;
mod ground;
mod hitting;
mod instance;
mod lemma;
mod module;
mod pool;
mod preparation;
mod reachable;
mod result;
mod search;
mod separate;
mod summary;
mod tidy;
mod vocabulary;
mod walks;
mod wording;

pub use result::{Inference, Invariant, NamedLemma, NeededBy, Obstacle};

use crate::check::Outcome;
use crate::diagnostics::{Diagnostic, Error, Result, Sources};
use crate::engine::{Engine, Options};
use crate::evidence::{Setup, replay};
use crate::induction::{self, Duty, Question};
use crate::input::{Input, named};
use crate::model::Model;
use crate::problem::{Counterexample, Named, Problem};
use crate::resources::Progress;
use crate::table::Table;
use ground::Ground;
use instance::Instance;
use pool::View;
use preparation::{Plan, prepare};
use reachable::Effort;
use search::Search;

/// For the given instance: some seconds' worth, and the states that stand in if that is not enough.
const GIVEN_EFFORT: Effort = Effort { bits: None, work: 12_000_000, walked: 50_000, kept: 16_000 };
/// A confirming instance may be vast.
const CONFIRMING_EFFORT: Effort = Effort { bits: Some(120), work: 1_000_000, walked: 6_000, kept: 1_000 };
/// Reachable states against which lemmas are first tried.
const SAMPLE: usize = 768;

pub struct Request {
    /// The given instance, then the confirming ones.
    pub instances: Vec<Input>,
    pub start: Vec<String>,
    /// If there are none, the cfg's invariants.
    pub goals: Vec<String>,
}

/// Why the search of an instance ends the inference.
enum Halt {
    Violated(Box<Outcome>),
    BrokenAssumption(Diagnostic),
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// One instance's problem, and what working on it takes.
#[derive(Clone, Copy)]
struct Stage<'p> {
    problem: &'p Problem<'p>,
    /// The types, the starting conjuncts and the goals.
    given: &'p [Named],
    table: &'p Table,
    options: &'p Options,
    progress: &'p Progress,
}

impl Stage<'_> {
    fn violation(self, found: Counterexample, is_shortest: bool) -> Halt {
        let mut outcome = Outcome::new(self.problem.model, Engine::Symbolic, &[]);
        match replay::counterexample(self.problem, found) {
            Ok(violation) => outcome.violation.insert(violation).trace.may_be_long = !is_shortest,
            Err(error) => return error.into(),
        }
        Halt::Violated(Box::new(outcome))
    }
}

/// `hold` is given the lemmas so far, to report if the run is cut short.
pub fn infer(
    request: &Request,
    sources: &mut Sources,
    options: &Options,
    progress: &Progress,
    hold: &dyn Fn(Invariant),
) -> Result<Inference> {
    let inferred = prepare(request, sources, options, progress).and_then(|(mut plan, models)| {
        search(&mut plan, &models, options, progress, hold).map_err(|halt| plan.excuse_types(halt))
    });
    match inferred {
        Ok(Inference::Found { invariant, .. }) => verify(request, invariant, sources, options, progress),
        Ok(other) => Ok(other),
        Err(Halt::Violated(outcome)) => Ok(Inference::Violated(outcome)),
        Err(Halt::BrokenAssumption(cause)) => Ok(Inference::BrokenAssumption(cause)),
        Err(Halt::Error(error)) => Err(error),
    }
}

fn search(
    plan: &mut Plan,
    models: &[Model],
    options: &Options,
    progress: &Progress,
    hold: &dyn Fn(Invariant),
) -> Result<Inference, Halt> {
    hold(plan.frame.blank.clone());
    let mut problems = models.iter().map(Problem::new).collect::<Result<Vec<_>>>()?;
    let given: Vec<Vec<Named>> = problems.iter().map(|problem| problem.invariants.clone()).collect();
    problems.iter_mut().for_each(|problem| plan.spare_types(problem));
    let tables: Vec<Table> = models.iter().map(|_| Table::default()).collect();
    let Plan { vocabulary, names, frame } = plan;
    let mut instances = Vec::new();
    for ((problem, given), table) in problems.iter().zip(&given).zip(&tables) {
        let effort = if instances.is_empty() { GIVEN_EFFORT } else { CONFIRMING_EFFORT };
        let ground = Ground::new(problem.model, names, vocabulary)?;
        instances.push(Instance::new(Stage { problem, given, table, options, progress }, ground, effort)?);
    }
    vocabulary
        .families
        .retain(|family| instances.iter().all(|instance| instance.ground.size(family.sets) > 0));
    let needs_lemmas =
        instances.iter().any(|instance| instance.examiner.supports(Duty::Given, &[]).is_none());
    let given = &mut instances[0];
    given.reached.states.extend(given.reachable.sample(SAMPLE));
    frame.blank.reachable = given.reachable.count();
    progress.enter("choosing atoms");
    let mut probes = View { pool: &mut given.probes, ground: &mut given.ground, vocabulary };
    let findings =
        vocabulary.ids().filter(|_| needs_lemmas).filter_map(|atom| probes.examine(atom, names)).collect();
    let usable = features::complete(vocabulary, findings);
    let mut search = Search::new(vocabulary, usable, instances);
    let mut draft = summary::Draft::default();
    let mut report = |search: &mut Search| {
        progress.set_detail(format!("{} lemmas", search.assumed.len()));
        hold(frame.so_far(search, &mut draft));
    };
    report(&mut search);
    loop {
        if let Some(obstacle) = search.settle(&mut report) {
            return Ok(frame.not_found(&mut search, &obstacle));
        }
        progress.enter("tidying");
        search.tidy();
        report(&mut search);
        if search.narrow_quickly() {
            break;
        }
        if search.engaged == models.len() {
            search.narrow();
            break;
        }
        search.engaged += 1;
    }
    search.prune();
    Ok(Inference::Found { invariant: frame.found(&mut search), confirmed: Vec::new() })
}

/// Reads the result as a user's would be read, and runs `induct` on it.
fn verify(
    request: &Request,
    invariant: Invariant,
    sources: &mut Sources,
    options: &Options,
    progress: &Progress,
) -> Result<Inference> {
    let file = sources.add("<inferred>", invariant.module(&format!("{}Inferred", invariant.base.name)));
    let mut confirmed = Vec::new();
    for input in &request.instances {
        let mut model = input.load_under(Some(file), sources)?;
        model.name = invariant.base.name.clone();
        preparation::keep_only_behaviour(&mut model);
        let candidate = named(&model, sources, std::slice::from_ref(&invariant.name))?;
        let goals: Vec<String> = invariant.goal.split(" /\\ ").map(String::from).collect();
        let question = Question { candidate, goals: named(&model, sources, &goals)? };
        match induction::induct(&model, &question, false, options, progress)? {
            Ok(induction) if induction.is_satisfiable && induction.failures.is_empty() => {
                confirmed.push(Setup::new(&model, &question.candidate).0);
            }
            Ok(induction) => {
                let cause = induction
                    .failures
                    .first()
                    .map_or("no state satisfies it", |failure| &failure.cause.message);
                return Err(Error::undecided(format!(
                    "the invariant that was found fails its last check: {cause}"
                )));
            }
            Err(cause) => return Ok(Inference::BrokenAssumption(cause)),
        }
    }
    Ok(Inference::Found { invariant, confirmed })
}
