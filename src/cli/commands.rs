//! The commands that run in this process.

use std::path::PathBuf;
use std::time::Duration;

use super::arguments::{Candidate, Check, Common, Induct, Strength};
use super::output::{Format, Reply, check_destinations};
use super::supervisor::Run;
use crate::check::{self, Outcome};
use crate::diagnostics::{Diagnostic, Error, Result};
use crate::engine::{Depth, Engine, Options, Strategy};
use crate::evidence::Verdict;
use crate::induction::{self, Question};
use crate::input::bundled;
use crate::input::{Input, named};
use crate::model::{Level, Model};
use crate::report::{self, Ending, itf, json};

/// Seconds of searching after which induction is tried too.
const STANDBY_DELAY: f64 = 10.0;

pub fn check(arguments: &Check, run: &mut Run) -> Result<Reply> {
    check_destinations(&arguments.trace_out)?;
    let model = arguments.checks.applied_to(arguments.common.input()).load(&mut run.sources)?;
    let options = Options {
        engine: arguments.engine,
        strategy: arguments.strategy,
        depth: if arguments.checks.depth { Depth::Wanted } else { Depth::Unwanted },
        wants_coverage: arguments.coverage,
        continues: arguments.continues,
        count_where: named(&model, &mut run.sources, &arguments.count_where)?,
        ..run.options
    };
    let (strategy, trace_out) = (arguments.strategy, &arguments.trace_out);
    let hold = |outcome: Outcome| {
        let trace_out = trace_out.clone();
        run.hold(move |run, cut| {
            let mut reply = check_reply(&outcome, strategy, trace_out, run);
            reply.stderr += &format!("note: {} while a shorter trace was being sought\n", cut.reason);
            reply
        });
    };
    let search = || check::check(&model, &options, &run.progress, &hold);
    let delay =
        arguments.common.resources.timeout.map_or(STANDBY_DELAY, |limit| STANDBY_DELAY.min(limit / 4.0));
    let outcome = match arguments.engine {
        Engine::Explicit => search(),
        _ => check::with_standby(&model, &options, &run.progress, Duration::from_secs_f64(delay), search),
    }?;
    Ok(check_reply(&outcome, strategy, trace_out.clone(), run))
}

pub fn check_reply(outcome: &Outcome, strategy: Strategy, trace_out: Option<PathBuf>, run: &Run) -> Reply {
    let text = || match run.format {
        Format::Tool => report::tool::outcome(outcome, &run.sources),
        _ => report::check::render(outcome, strategy, run.seconds(), &run.sources, run.style),
    };
    let mut reply =
        run.reply(Ending::of_verdict(outcome.verdict()), text, || json::check(outcome, &run.sources));
    let trace =
        outcome.violation.as_ref().map(|violation| &violation.trace).filter(|trace| !trace.steps.is_empty());
    if let Some((path, trace)) = trace_out.zip(trace) {
        reply.files.push((
            path,
            itf::render(
                &outcome.setup.model,
                &outcome.variables,
                outcome.violation.as_ref().and_then(|found| found.name.as_deref()),
                &trace.steps,
                trace.loop_start,
            ),
        ));
    }
    reply
}

fn ask(common: &Common, candidate: &Candidate, run: &mut Run) -> Result<(Model, Question)> {
    let names = common.or_bundled(&common.files.invariants, bundled::CANDIDATE);
    if names.is_empty() {
        return Err(Error::usage("name the candidate with --invariant"));
    }
    let mut model = Input { invariants: Vec::new(), ..common.input() }.load(&mut run.sources)?;
    // The cfg's properties play no part, so they need not be ones that can be checked.
    model.config.properties.clear();
    let goals = named(&model, &mut run.sources, &common.or_bundled(&candidate.implies, bundled::GOAL))?;
    let candidate = named(&model, &mut run.sources, &[names, candidate.add.clone()].concat())?;
    if let Some(part) = candidate.iter().chain(&goals).find(|part| model.level(&part.expr) > Level::State) {
        return Err(Error::config(part.expr.span, format!("`{}` is not a state predicate", part.name)));
    }
    Ok((model, Question { candidate, goals }))
}

pub fn broken_assumption(cause: &Diagnostic, run: &Run) -> Reply {
    let cause =
        &Diagnostic { message: format!("an ASSUME does not hold: {}", cause.message), span: cause.span };
    let text = || report::describe_error(&Error::Evaluation(cause.clone()), &run.sources, run.style);
    run.reply(Ending::of_verdict(Verdict::Assumption), text, || json::message(cause, &run.sources))
}

pub fn induct(arguments: &Induct, run: &mut Run) -> Result<Reply> {
    check_destinations(&arguments.trace_out)?;
    let (model, question) = ask(&arguments.common, &arguments.candidate, run)?;
    let induction = match induction::induct(&model, &question, arguments.count, &run.options, &run.progress)?
    {
        Ok(induction) => induction,
        Err(cause) => return Ok(broken_assumption(&cause, run)),
    };
    let ending = if report::induction::holds(&induction) { Ending::OK } else { Ending::NOT_INDUCTIVE };
    let text = || report::induction::render(&induction, run.seconds(), &run.sources, run.style);
    let mut reply = run.reply(ending, text, || json::induction(&induction, &run.sources));
    if let Some((path, failure)) = arguments.trace_out.clone().zip(induction.failures.first()) {
        let variables: Vec<String> = model.variables.iter().map(|name| name.text.clone()).collect();
        reply.files.push((
            path,
            itf::render(&model.name, &variables, Some(&failure.conjunct), &failure.trace, None),
        ));
    }
    Ok(reply)
}

pub fn strength(arguments: &Strength, run: &mut Run) -> Result<Reply> {
    check_destinations(arguments.csv.iter().chain(&arguments.plot))?;
    let (model, question) = ask(&arguments.common, &arguments.candidate, run)?;
    let budget = u64::from(arguments.budget) * 1_000_000;
    let strength = match induction::strength(&model, &question, budget, &run.options, &run.progress)? {
        Ok(strength) => strength,
        Err(cause) => return Ok(broken_assumption(&cause, run)),
    };
    let text = || report::strength::render(&strength, run.seconds(), &run.sources, run.style);
    let mut reply = run.reply(Ending::OK, text, || json::strength(&strength, &run.sources));
    reply.files.extend(arguments.csv.clone().map(|path| (path, report::strength::table(&strength).to_csv())));
    if let Some(path) = &arguments.plot {
        reply.files.push((path.clone(), report::heat_map::render(&strength)?));
    }
    Ok(reply)
}

pub fn explain(arguments: &Common, run: &mut Run) -> Result<Reply> {
    let model = arguments.input().load(&mut run.sources)?;
    let explanation = check::explain(&model, &run.options, &run.progress)?;
    let text = || report::explain::render(&explanation, &run.sources, run.style);
    Ok(run.reply(Ending::OK, text, || json::explanation(&explanation, &run.sources)))
}
