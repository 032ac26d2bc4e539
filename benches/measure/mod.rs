//! What the benchmark programs share: running symcheck, and reading a corpus.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

pub struct Run {
    pub exit_code: i32,
    pub report: serde_json::Value,
    /// Of the whole process.
    pub seconds: f64,
}

pub fn symcheck(arguments: &[&str]) -> Run {
    let started = Instant::now();
    let output = Command::new(env!("CARGO_BIN_EXE_symcheck"))
        .args(arguments)
        .arg("--json")
        .output()
        .expect("symcheck runs");
    let seconds = started.elapsed().as_secs_f64();
    Run {
        exit_code: output.status.code().unwrap_or(-1),
        report: serde_json::from_slice(&output.stdout).unwrap_or_default(),
        seconds,
    }
}

/// One model of a corpus, with TLC's answer.
pub struct Case {
    pub spec: String,
    pub config: String,
    pub columns: HashMap<String, String>,
}

pub fn corpus(directory: &Path) -> Vec<Case> {
    listing(&directory.join("expected.csv"))
}

/// The models of a table, whose paths start at its directory.
pub fn listing(listing: &Path) -> Vec<Case> {
    let directory = listing.parent().unwrap_or(Path::new("."));
    let directory = directory.canonicalize().unwrap_or_else(|_| PathBuf::from(directory));
    let mut reader = csv::Reader::from_path(listing)
        .unwrap_or_else(|error| panic!("cannot read {}: {error}", listing.display()));
    let case = |columns: HashMap<String, String>| {
        let [spec, config] =
            ["spec", "config"].map(|name| directory.join(&columns[name]).display().to_string());
        Case { spec, config, columns }
    };
    reader.deserialize().map(|row| case(row.expect("a well-formed row"))).collect()
}
