//! Runs every row of a corpus on each engine, and compares with TLC's answers.

mod measure;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use measure::{Case, Run, corpus, symcheck};

#[derive(Parser)]
struct Arguments {
    /// A directory with `expected.csv`
    corpus: PathBuf,
    /// Only the rows on which TLC took less than this many seconds
    #[arg(long, default_value_t = f64::INFINITY)]
    quicker_than: f64,
    /// Seconds for each row and engine
    #[arg(long, default_value = "60")]
    timeout: String,
    #[arg(long, value_delimiter = ',', default_value = "auto,explicit,symbolic")]
    engines: Vec<String>,
    /// A directory of modules. A row with the feature `lib` is also run with it on the path
    #[arg(long)]
    lib: Option<String>,
    /// Write the table here, as Markdown
    #[arg(long)]
    table: Option<PathBuf>,
    /// Added by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

const GRADES: [&str; 3] = ["right", "undecided", "wrong"];

/// The states of a model with SYMMETRY or VIEW, as the explicit engine counts them without those.
fn unreduced_count(case: &Case, timeout: &str) -> Option<String> {
    let mut text = std::fs::read_to_string(&case.config).ok()?;
    for keyword in ["SYMMETRY", "VIEW"] {
        if let Some((before, after)) = text.rsplit_once(keyword) {
            text =
                format!("{before} {}", after.trim_start().trim_start_matches(|c: char| !c.is_whitespace()));
        }
    }
    let config = tempfile::Builder::new().suffix(".cfg").tempfile().ok()?;
    std::fs::write(&config, text).ok()?;
    let run = symcheck(&[
        &case.spec,
        "--config",
        config.path().to_str()?,
        "--engine",
        "explicit",
        "--timeout",
        timeout,
    ]);
    run.report["states"].as_str().map(String::from)
}

fn grade(case: &Case, run: &Run, timeout: &str) -> &'static str {
    if run.exit_code == 152 {
        return "undecided";
    }
    let is_reduced = ["symmetry", "view"].iter().any(|feature| case.columns["features"].contains(feature));
    let counts_all = is_reduced && run.report["engine"] == "symbolic";
    let states = if counts_all && run.exit_code == 0 {
        unreduced_count(case, timeout)
    } else {
        Some(case.columns["states"].clone())
    };
    let matches = |column: &str, found: Option<String>| {
        case.columns[column].is_empty() || found.as_ref() == Some(&case.columns[column])
    };
    let is_right = matches("exit", Some(run.exit_code.to_string()))
        && (run.exit_code != 0 || run.report["states"].as_str() == states.as_deref())
        && (run.report["depth"].is_null()
            || (counts_all && case.columns["features"].contains("view"))
            || matches("depth", Some(run.report["depth"].to_string())))
        && matches("trace", run.report["trace"].as_array().map(|trace| trace.len().to_string()));
    if is_right { "right" } else { "wrong" }
}

fn main() -> ExitCode {
    let Arguments { corpus: directory, quicker_than, timeout, engines, lib, table, .. } = Arguments::parse();
    let mut cases = corpus(&directory);
    cases.retain(|case| case.columns["tlc_seconds"].parse().unwrap_or(0.0) < quicker_than);
    let (mut tallies, mut rows) = (vec![[0; 3]; engines.len()], String::new());
    for case in &cases {
        let mut row = format!(
            "| {} |",
            case.columns["config"].trim_start_matches("examples/").trim_end_matches(".cfg")
        );
        for (engine, tally) in engines.iter().zip(&mut tallies) {
            let depth = (engine == "symbolic").then_some("--depth");
            let arguments = [&case.spec, "--config", &case.config, "--engine", engine, "--timeout", &timeout];
            let arguments: Vec<&str> = arguments.into_iter().chain(depth).collect();
            let mut run = symcheck(&arguments);
            if let Some(lib) = lib.as_ref().filter(|_| case.columns["features"].contains("lib"))
                && grade(case, &run, &timeout) == "right"
            {
                run = symcheck(&[&arguments[..], &["--lib", lib]].concat());
            }
            let grade = grade(case, &run, &timeout);
            GRADES.iter().zip(tally).for_each(|(name, count)| *count += usize::from(*name == grade));
            let winner =
                if engine == "auto" && run.report["engine"] == "explicit" { ", explicit" } else { "" };
            let concrete =
                if run.report["concrete_states"].as_u64() > Some(0) { ", partly concrete" } else { "" };
            row += &format!(" {grade}, {:.2} s{winner}{concrete} |", run.seconds);
            if grade != "right" {
                eprintln!(
                    "{} on {engine}: exit {}, {} states, {}",
                    case.columns["config"], run.exit_code, run.report["states"], run.report["message"]
                );
            }
        }
        println!("{row}");
        rows += &(row + "\n");
    }
    let totals = engines.iter().zip(&tallies).map(|(engine, [right, undecided, wrong])| {
        format!("| `{engine}` | {right} | {undecided} | {wrong} |\n")
    });
    let summary =
        format!("| Engine | Right | Undecided | Wrong |\n|---|---|---|---|\n{}", totals.collect::<String>());
    println!("\n{summary}");
    if let Some(path) = table {
        let heading = format!("| Model | {} |\n|---|{}\n", engines.join(" | "), "---|".repeat(engines.len()));
        let page = format!(
            "# Conformance table\n\nWritten by `make conformance`; [conformance.md](conformance.md) has the method.\n\n{summary}\n{heading}{rows}"
        );
        std::fs::write(path, page).expect("the table can be written");
    }
    if tallies.iter().any(|tally| tally[2] > 0) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
