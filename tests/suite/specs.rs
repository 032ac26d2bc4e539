//! Runs each file of `tests/specs` on both engines. A new test is a new file there, with its cfg
//! embedded and a line such as `\* expect: exit=12 trace=4`. A key may start with an engine and a dot, and
//! a value may be quoted as in a shell.

use rayon::prelude::*;

use crate::run::{project, symcheck};

fn mismatches(path: &std::path::Path, engine: &str) -> Vec<String> {
    let text = std::fs::read_to_string(path).unwrap();
    let expected = text.lines().find_map(|line| line.strip_prefix("\\* expect:")).expect("an expect line");
    let run = symcheck(&format!("'{}' --engine {engine} --depth --json", path.display()));
    let (report, prefix) = (run.json(), format!("{engine}."));
    let holds = |(key, value): (&str, &str)| match key.trim_start_matches(&prefix) {
        "exit" => run.code.to_string() == value,
        "trace" => report["trace"].as_array().is_some_and(|trace| trace.len().to_string() == value),
        "warning" => report["warnings"].to_string().contains(value),
        field => field.contains('.') || report[field].to_string().trim_matches('"') == value,
    };
    let pairs = shlex::split(expected).unwrap();
    let failed = pairs.iter().filter(|pair| !holds(pair.split_once('=').unwrap()));
    failed.map(|pair| format!("{} on {engine}: not {pair} in {}", path.display(), run.stdout)).collect()
}

#[test]
fn every_spec_gives_its_expected_result() {
    let paths: Vec<_> = std::fs::read_dir(project().join("tests/specs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!paths.is_empty());
    let failures: Vec<String> = paths
        .par_iter()
        .flat_map_iter(|path| ["explicit", "symbolic"].map(|engine| mismatches(path, engine)).concat())
        .collect();
    assert!(failures.is_empty(), "{}", failures.concat());
}
