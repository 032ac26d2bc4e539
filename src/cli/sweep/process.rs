//! Runs one cell's process under a time and memory limit, and measures it.

use std::io::{self, Read, Seek};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::cli::supervisor::is_interrupted;
use crate::diagnostics::{Diagnostic, Error, Result};
use crate::resources::machine;

pub struct Finished {
    pub stdout: String,
    pub stderr: String,
    /// None if a signal ended it.
    pub exit_code: Option<i32>,
    pub timed_out: bool,
    pub seconds: f64,
    pub peak_bytes: usize,
}

pub fn this_program() -> Result<PathBuf> {
    std::env::current_exe()
        .map_err(|error| Error::Output(Diagnostic::new(format!("cannot find this program: {error}"))))
}

pub fn run(command: &mut Command, timeout: f64) -> Result<Finished> {
    let program = command.get_program().display().to_string();
    supervise(command, timeout)
        .map_err(|error| Error::Output(Diagnostic::new(format!("cannot run {program}: {error}"))))
}

fn supervise(command: &mut Command, timeout: f64) -> io::Result<Finished> {
    let (streams, started) = ([tempfile::tempfile()?, tempfile::tempfile()?], Instant::now());
    let mut child = command
        .stdin(Stdio::null())
        .stdout(streams[0].try_clone()?)
        .stderr(streams[1].try_clone()?)
        .spawn()?;
    // SAFETY: `rusage` is plain data.
    let (mut status, mut usage, mut timed_out) = (0, unsafe { std::mem::zeroed::<libc::rusage>() }, false);
    loop {
        // SAFETY: both pointers are to live locals. Only `wait4` gives the peak memory of one child.
        match unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, libc::WNOHANG, &mut usage) } {
            0 => std::thread::sleep(
                (started.elapsed() / 100).clamp(Duration::from_micros(100), Duration::from_millis(10)),
            ),
            -1 => return Err(io::Error::last_os_error()),
            _ => break,
        }
        timed_out = started.elapsed().as_secs_f64() > timeout;
        if timed_out || is_interrupted() {
            child.kill()?;
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    let [stdout, stderr] = streams.map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind()
            .and_then(|()| file.read_to_end(&mut bytes))
            .map(|_| String::from_utf8_lossy(&bytes).into_owned())
    });
    let exit_code = libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status));
    Ok(Finished {
        stdout: stdout?,
        stderr: stderr?,
        exit_code,
        timed_out,
        seconds,
        peak_bytes: machine::resident_bytes(&usage),
    })
}
