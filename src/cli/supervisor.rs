//! Runs a command on the working threads while this one watches the clock, the memory and Ctrl-C.
//! Ending the process from here stops every phase promptly, with no checks in any inner loop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::arguments::Resources;
use super::commentary::Commentary;
use super::output::Reply;
use super::run::{Cut, Run};
use crate::diagnostics::{Error, Result};
use crate::report::{self, Ending};
use crate::resources::machine;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static PANIC: OnceLock<String> = OnceLock::new();

/// Starts to note Ctrl-C instead of dying of it. If that cannot be set up, Ctrl-C still ends the process.
pub fn catch_interrupts() {
    let _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub fn run(
    watching: &Run,
    resources: &Resources,
    command: impl FnOnce(&mut Run) -> Result<Reply> + Send + 'static,
) -> Reply {
    let mut commentary = Commentary::start(watching);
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
    let reply = loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Ok(reply) => break reply,
            Err(RecvTimeoutError::Disconnected) => {
                break watching.failure(&Error::internal("the working thread vanished"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let memory = machine::peak_memory();
        match limit_reached(watching, resources, memory) {
            Some(cut) => break watching.cut_short(&cut),
            None => commentary.update(memory),
        }
    };
    commentary.finish();
    reply
}

fn limit_reached(run: &Run, resources: &Resources, memory: usize) -> Option<Cut> {
    let cut = |limit, reason, ending| Some(Cut { limit, reason, ending });
    if is_interrupted() {
        cut("interrupt", "interrupted".into(), Ending::INTERRUPTED)
    } else if let Some(limit) = resources.timeout.filter(|limit| run.seconds() >= *limit) {
        cut("timeout", format!("the time limit of {limit} s was reached"), Ending::UNDECIDED)
    } else if memory > run.options.memory {
        cut(
            "memory",
            format!("the memory limit of {} was reached", report::bytes(run.options.memory)),
            Ending::UNDECIDED,
        )
    } else {
        None
    }
}
