//! A whole check on the explicit engine.

use super::liveness::{self, Behaviours};
use super::{Options, Outcome, Stop};
use crate::explicit::{Graph, Search};
use crate::problem::Problem;
use crate::problem::tableau::Obligation;
use crate::problem::temporal::{Formula, Lasso};
use crate::progress::Progress;

pub(super) fn check(
    problem: &Problem,
    options: &Options,
    progress: &Progress,
    outcome: &mut Outcome,
) -> Result<(), Stop> {
    let finished = |use_symmetry| {
        let mut search = Search::new(problem, use_symmetry);
        search.run(options.max_depth, progress)?.map_or(Ok(search), |found| Err(Stop::Found(found)))
    };
    let mut search = finished(true)?;
    outcome.establish_safety(problem, search.state_count().into(), &search.enabled, progress);
    (outcome.depth, outcome.counts_orbits) = (Some(search.depth()), problem.symmetry.is_some());
    for predicate in &options.count_where {
        outcome.counts.push((predicate.name.clone(), search.count_where(&predicate.expr)?.into()));
    }
    if problem.temporal.properties.is_empty() {
        return Ok(());
    }
    if problem.symmetry.is_some() {
        outcome.warnings.push("liveness is checked without SYMMETRY, which is unsound for it".into());
        search = finished(false)?;
    }
    progress.enter("liveness");
    let was_constrained = search.was_constrained;
    let mut graph = Graph::new(search)?.map_err(Stop::Found)?;
    liveness::check(problem, &mut graph, was_constrained, outcome)
}

impl Behaviours for Graph<'_> {
    fn find(&mut self, obligation: &Obligation) -> Result<Option<Lasso>, Stop> {
        Ok(self.find_lasso(obligation)?)
    }

    fn ever(&mut self, formula: &Formula) -> Result<bool, Stop> {
        Ok(Graph::ever(self, formula))
    }
}
