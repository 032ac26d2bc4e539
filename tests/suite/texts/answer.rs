//! What symcheck and TLC are compared on.

use crate::run::Scratch;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    pub exit: i32,
    /// Of a run that passes.
    pub states_and_depth: Option<(u64, u64)>,
    /// Of a deadlock or a broken invariant.
    pub trace_length: Option<usize>,
}

/// An answer, and all that was printed with it.
pub struct Reply {
    pub answer: Answer,
    pub output: String,
}

impl Reply {
    pub fn of_symcheck(scratch: &Scratch, engine: &str) -> Self {
        let run = scratch.run(&format!("M.tla --json --depth --timeout 20 --engine {engine}"));
        let report = run.json();
        let states = report["states"].as_str().and_then(|count| count.parse().ok());
        let answer = Answer::new(
            run.code,
            states.zip(report["depth"].as_u64()),
            report["trace"].as_array().map(Vec::len),
        );
        Self { answer, output: run.stdout }
    }

    /// The value of `it` in the trace of a draft that holds one value.
    pub fn value(&self) -> Option<String> {
        let report: serde_json::Value = serde_json::from_str(&self.output).ok()?;
        let state = report["trace"][0]["state"].as_object()?;
        state.values().next()?.as_str().map(String::from)
    }
}

impl Answer {
    pub fn new(exit: i32, states_and_depth: Option<(u64, u64)>, trace_length: Option<usize>) -> Self {
        Self {
            exit,
            states_and_depth: states_and_depth.filter(|_| exit == 0),
            trace_length: trace_length.filter(|_| exit == 11 || exit == 12),
        }
    }
}
