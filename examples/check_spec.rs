//! Checks a spec from Rust: `cargo run --release --example check_spec -- models/BakeryNoFlag.tla`.

use std::process::ExitCode;

use symcheck::{Checker, Verdict};

fn main() -> ExitCode {
    let spec = std::env::args().nth(1).unwrap_or_else(|| "models/Bakery.tla".into());
    let report = match Checker::new(spec).run() {
        Ok(report) => report,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::from(error.exit_code());
        }
    };
    if report.verdict() == Verdict::Ok {
        println!("everything holds in {} states", report.states().unwrap_or_default());
        return ExitCode::SUCCESS;
    }
    println!("{:?} {}", report.verdict(), report.violated().unwrap_or_default());
    for step in report.trace() {
        println!("  {}", step.action);
    }
    ExitCode::FAILURE
}
