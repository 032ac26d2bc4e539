//! Runs a command on the working threads while this one watches the clock, the memory and Ctrl-C.
//! Ending the process from here stops every phase promptly, with no checks in any inner loop.

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde_json::{Map, Value as Json, json};

use super::arguments::Resources;
use super::output::{Format, Reply};
use crate::diagnostics::{Diagnostic, Error, Result, Sources};
use crate::engine::Options;
use crate::report::{self, Ending, Style, json, tool};
use crate::resources::{Progress, machine};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static PANIC: OnceLock<String> = OnceLock::new();

/// Starts to note Ctrl-C instead of dying of it. If that cannot be set up, Ctrl-C still ends the process.
pub fn catch_interrupts() {
    let _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// One run of one command.
pub struct Run {
    pub sources: Sources,
    pub progress: Arc<Progress>,
    /// The resources, with the default engine and strategy.
    pub options: Options,
    pub format: Format,
    pub style: Style,
    started: Instant,
    held: Arc<Mutex<Option<Held>>>,
}

/// A result that stands even if the run is cut short.
struct Held {
    sources: Sources,
    reply: HeldReply,
}

type HeldReply = Box<dyn FnOnce(&Run, &Cut) -> Reply + Send>;

/// Why a run is cut short.
pub struct Cut {
    /// The word for it in JSON.
    pub limit: &'static str,
    pub reason: String,
    pub ending: Ending,
}

impl Run {
    pub fn new(resources: &Resources, format: Format) -> Self {
        let memory = resources.memory.unwrap_or_else(machine::default_memory);
        let options = Options { max_depth: resources.max_depth, ..Options::new(memory) };
        Self {
            sources: Sources::default(),
            progress: Arc::default(),
            options,
            format,
            style: Style::of(&std::io::stdout()),
            started: Instant::now(),
            held: Arc::default(),
        }
    }

    fn sibling(&self) -> Self {
        Self {
            sources: Sources::default(),
            progress: self.progress.clone(),
            options: self.options.clone(),
            held: self.held.clone(),
            ..*self
        }
    }

    /// Sets what to reply if a limit or Ctrl-C ends the run.
    pub fn hold(&self, reply: impl FnOnce(&Self, &Cut) -> Reply + Send + 'static) {
        let held = Held { sources: self.sources.clone(), reply: Box::new(reply) };
        *self.held.lock().unwrap_or_else(PoisonError::into_inner) = Some(held);
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// A reply in this run's format. `text` is for a terminal or, in tool format, the framed messages.
    pub fn reply(
        &self,
        ending: Ending,
        text: impl FnOnce() -> String,
        fields: impl FnOnce() -> Json,
    ) -> Reply {
        let stdout = match self.format {
            Format::Text => text(),
            Format::Tool => text() + &tool::closing(self.seconds()),
            Format::Json => {
                let phases: Map<_, _> = self
                    .progress
                    .seconds_by_phase()
                    .into_iter()
                    .map(|(name, seconds)| (name.into(), seconds.into()))
                    .collect();
                let mut object = Map::from_iter([("result".to_string(), ending.result.into())]);
                let measured = json!({ "seconds": self.seconds(), "peak_bytes": machine::peak_memory(), "phases": phases });
                object.extend([fields(), measured].iter().filter_map(Json::as_object).flat_map(Map::clone));
                format!("{}\n", Json::from(object))
            }
        };
        Reply::plain(stdout, String::new(), ending.exit_code)
    }

    pub fn failure(&self, error: &Error) -> Reply {
        self.failure_ending(error, Ending::of_error(error), Json::Null)
    }

    fn failure_ending(&self, error: &Error, ending: Ending, more: Json) -> Reply {
        let mut text = report::describe_error(error, &self.sources, Style::of(&std::io::stderr()));
        text.extend(self.progress.established().iter().map(|known| format!("  so far: {known}\n")));
        if self.format == Format::Text || matches!(error, Error::Usage(_)) {
            return Reply::plain(String::new(), text, ending.exit_code);
        }
        let established = Some(self.progress.established()).filter(|known| !known.is_empty());
        let fields = || {
            json::joined([
                json::message(error.diagnostic(), &self.sources),
                json!({ "established": established }),
                more,
            ])
        };
        self.reply(ending, || tool::error(error.diagnostic(), &self.sources), fields)
    }

    fn states_so_far(&self) -> Option<String> {
        let states = self.progress.states();
        // Rounded down, so that "at least" stays true.
        let scale = 10f64.powi((states.log10() as i32 - 14).max(0));
        (states > 0.0).then(|| {
            format!(
                "{:.0}{}",
                (states / scale - f64::from(scale > 1.0)).floor(),
                "0".repeat(scale.log10().round() as usize)
            )
        })
    }

    fn cut_short(&self, limit: &'static str, reason: &str, ending: Ending) -> Reply {
        if let Some(Held { sources, reply }) = self.held.lock().unwrap_or_else(PoisonError::into_inner).take()
        {
            return reply(&Self { sources, ..self.sibling() }, &Cut { limit, reason: reason.into(), ending });
        }
        let states = self.states_so_far();
        let found = states.as_ref().map_or_else(String::new, |states| {
            format!("; at least {} states are reachable", report::grouped(states))
        });
        let message =
            format!("{reason} during {}{found}{}", self.progress.phase(), self.progress.growth_hint());
        self.failure_ending(
            &Error::Undecided(Diagnostic::new(message)),
            ending,
            json!({ "limit": limit, "states_at_least": states }),
        )
    }
}

pub fn run(
    resources: &Resources,
    format: Format,
    command: impl FnOnce(&mut Run) -> Result<Reply> + Send + 'static,
) -> Reply {
    let watching = Run::new(resources, format);
    if format == Format::Tool {
        Reply::plain(tool::opening(), String::new(), 0).deliver();
    }
    let pool = match machine::thread_pool(resources.workers.unwrap_or(0)) {
        Ok(pool) => pool,
        Err(error) => return watching.failure(&error),
    };
    std::panic::set_hook(Box::new(|panic| drop(PANIC.set(panic.to_string()))));
    catch_interrupts();
    let ((sender, receiver), mut run) = (mpsc::channel(), watching.sibling());
    pool.spawn(move || {
        run.progress.enter("reading");
        let replied = catch_unwind(AssertUnwindSafe(|| command(&mut run)));
        let replied =
            replied.unwrap_or_else(|_| Err(Error::internal(PANIC.get().map_or("a panic", String::as_str))));
        drop(sender.send(replied.unwrap_or_else(|error| run.failure(&error))));
    });
    let (mut line, mut announced) = (None::<ProgressBar>, Vec::new());
    let reply = loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Ok(reply) => break reply,
            Err(RecvTimeoutError::Disconnected) => {
                break watching.failure(&Error::internal("the working thread vanished"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let (seconds, memory) = (watching.seconds(), machine::peak_memory());
        if is_interrupted() {
            break watching.cut_short("interrupt", "interrupted", Ending::INTERRUPTED);
        } else if let Some(limit) = resources.timeout.filter(|limit| seconds >= *limit) {
            break watching.cut_short(
                "timeout",
                &format!("the time limit of {limit} s was reached"),
                Ending::UNDECIDED,
            );
        } else if memory > watching.options.memory {
            let reason =
                format!("the memory limit of {} was reached", report::bytes(watching.options.memory));
            break watching.cut_short("memory", &reason, Ending::UNDECIDED);
        } else if seconds >= 1.0 && std::io::stderr().is_terminal() {
            let line = line.get_or_insert_with(ProgressBar::new_spinner);
            for known in watching.progress.established() {
                if !announced.contains(&known) {
                    line.println(&known);
                    announced.push(known);
                }
            }
            let states =
                watching.states_so_far().map(|states| format!("{}+ states", report::grouped(states)));
            let states =
                watching.progress.detail().or(states).map_or_else(String::new, |found| format!(", {found}"));
            line.set_message(format!(
                "{}: {seconds:.0} s, {}{states}",
                watching.progress.phase(),
                report::bytes(memory)
            ));
        }
    };
    line.iter().for_each(ProgressBar::finish_and_clear);
    reply
}
