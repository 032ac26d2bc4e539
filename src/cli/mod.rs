//! In: the command line. Out: a report, files and an exit code.

mod arguments;
mod commands;
mod found_module;
mod infer;
mod output;
mod supervisor;
mod sweep;
mod tlc_flags;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use output::{Format, Reply};

/// Runs the `symcheck` command with this process's arguments.
pub fn main() -> ExitCode {
    let reply = match parse() {
        Ok(Command::Check(check)) => {
            let format = if check.tool { Format::Tool } else { check.common.format() };
            supervisor::run(&check.common.resources.clone(), format, move |run| commands::check(&check, run))
        }
        Ok(Command::Induct(induct)) => {
            supervisor::run(&induct.common.resources.clone(), induct.common.format(), move |run| {
                commands::induct(&induct, run)
            })
        }
        Ok(Command::Infer(arguments)) => {
            supervisor::run(&arguments.common.resources.clone(), arguments.common.format(), move |run| {
                infer::run(&arguments, run)
            })
        }
        Ok(Command::Strength(strength)) => {
            supervisor::run(&strength.common.resources.clone(), strength.common.format(), move |run| {
                commands::strength(&strength, run)
            })
        }
        Ok(Command::Explain(common)) => {
            supervisor::run(&common.resources.clone(), common.format(), move |run| {
                commands::explain(&common, run)
            })
        }
        Ok(Command::Sweep(arguments)) => sweep::run(&arguments),
        Ok(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "symcheck", &mut script);
            Reply::plain(String::from_utf8_lossy(&script).into(), String::new(), 0)
        }
        Err(reply) => reply,
    };
    reply.deliver()
}

fn parse() -> Result<Command, Reply> {
    let refuse = |text: String| Reply::plain(String::new(), text, 2);
    let words = tlc_flags::translate(std::env::args_os().collect())
        .map_err(|message| refuse(format!("error: {message}\n")))?;
    match Arguments::try_parse_from(words) {
        Ok(Arguments { command, check }) => Ok(command.unwrap_or(Command::Check(check))),
        Err(error) if !error.use_stderr() => Err(Reply::plain(error.to_string(), String::new(), 0)),
        Err(error) if error.kind() == clap::error::ErrorKind::ValueValidation => {
            Err(refuse(error.to_string().lines().take(1).map(|line| format!("{line}\n")).collect()))
        }
        Err(error) => Err(refuse(error.to_string())),
    }
}
