//! TLC's `-tool` output: numbered messages between marker lines, which the VS Code extension reads.

use super::diagnostic::with_place;
use crate::check::Outcome;
use crate::diagnostics::{Diagnostic, Sources};
use crate::evidence::{StepName, Verdict, Violation};

const INFORMATION: u8 = 0;
const ERROR: u8 = 1;
const WARNING: u8 = 3;
const STATE: u8 = 4;
const GENERAL: u16 = 1000;

fn message(code: u16, class: u8, text: impl AsRef<str>) -> String {
    format!("@!@!@STARTMSG {code}:{class} @!@!@\n{}\n@!@!@ENDMSG {code} @!@!@\n", text.as_ref().trim_end())
}

fn now() -> String {
    jiff::Zoned::now().strftime("%Y-%m-%d %H:%M:%S").to_string()
}

pub fn opening() -> String {
    message(2262, INFORMATION, format!("symcheck {}", env!("CARGO_PKG_VERSION")))
        + &message(2187, INFORMATION, "Running breadth-first search Model-Checking.")
        + &message(2220, INFORMATION, "Starting SANY...")
        + &message(2219, INFORMATION, "SANY finished.")
        + &message(2185, INFORMATION, format!("Starting... ({})", now()))
}

pub fn closing(seconds: f64) -> String {
    message(2186, INFORMATION, format!("Finished in {:.0}ms at ({})", seconds * 1e3, now()))
}

pub fn error(diagnostic: &Diagnostic, sources: &Sources) -> String {
    message(GENERAL, ERROR, with_place(diagnostic, sources))
}

pub fn outcome(outcome: &Outcome, sources: &Sources) -> String {
    let mut text: String =
        outcome.warnings.iter().map(|warning| message(GENERAL, WARNING, warning)).collect();
    text += &match &outcome.violation {
        Some(found) => violation(found, sources),
        None => message(2193, INFORMATION, "Model checking completed. No error has been found."),
    };
    if let Some(states) = &outcome.states {
        // No state is generated twice here, so the two counts are one.
        let counts =
            format!("{states} states generated, {states} distinct states found, 0 states left on queue.");
        text += &message(
            2200,
            INFORMATION,
            format!("Progress({}) at {}: {counts}", outcome.depth.unwrap_or(0), now()),
        );
        text += &message(2199, INFORMATION, counts);
        text.extend(outcome.depth.map(|depth| {
            message(2194, INFORMATION, format!("The depth of the complete state graph search is {depth}."))
        }));
    }
    text
}

fn label(action: Option<&StepName>, sources: &Sources) -> String {
    let Some(action) = action else { return "<Initial predicate>".into() };
    let (name, span) = (action.label(), action.span);
    let ((line, column), (end_line, end_column)) =
        (sources.position(span.file, span.start), sources.position(span.file, span.end));
    let module = std::path::Path::new(sources.name(span.file)).file_stem().unwrap_or_default().display();
    format!(
        "<{name} line {line}, col {column} to line {end_line}, col {} of module {module}>",
        end_column - 1
    )
}

fn violation(violation: &Violation, sources: &Sources) -> String {
    let (name, trace) = (violation.name.as_deref().unwrap_or_default(), &violation.trace);
    let cause = violation.cause.as_ref().map_or_else(String::new, |cause| with_place(cause, sources));
    let variables = |at: usize| {
        trace.steps[at]
            .shown
            .iter()
            .map(|(name, value)| format!("/\\ {name} = {value}\n"))
            .collect::<String>()
    };
    let initially = |code, kind| {
        message(code, ERROR, format!("{kind} {name} is violated by the initial state:\n{}", variables(0)))
    };
    let mut text = match (violation.verdict, trace.steps.len(), trace.loop_start) {
        (Verdict::Assumption, ..) => message(2104, ERROR, cause),
        (Verdict::Deadlock, ..) => message(2114, ERROR, "Deadlock reached."),
        (Verdict::Invariant, 1, _) => return initially(2107, "Invariant"),
        (Verdict::Invariant, ..) => message(2110, ERROR, format!("Invariant {name} is violated.")),
        (Verdict::Property, _, Some(_)) => {
            message(2116, ERROR, format!("Temporal property {name} was violated."))
        }
        (Verdict::Property, 1, _) => return initially(2108, "Property"),
        (Verdict::Property, ..) => message(2112, ERROR, format!("Action property {name} is violated.")),
        (Verdict::Assertion, ..) => message(2132, ERROR, cause),
        _ => message(GENERAL, ERROR, cause),
    };
    text.extend(trace.steps.first().map(|_| match trace.loop_start {
        Some(_) => message(2264, ERROR, "The following behavior constitutes a counter-example:"),
        None => message(2121, ERROR, "The behavior up to this point is:"),
    }));
    for (at, step) in trace.steps.iter().enumerate() {
        text += &message(
            2217,
            STATE,
            format!("{}: {}\n{}", at + 1, label(step.action.as_ref(), sources), variables(at)),
        );
    }
    text.extend(trace.loop_start.map(|start| match &trace.loop_action {
        Some(action) => {
            message(2122, STATE, format!("{}: Back to state: {}", start + 1, label(Some(action), sources)))
        }
        None => message(2218, STATE, format!("{}: Stuttering", trace.steps.len() + 1)),
    }));
    text
}
