//! Times each engine beside TLC on specs of real systems, in one run, and writes the tables as Markdown.

mod measure;
mod ratios;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use clap::Parser;
use measure::{Case, Run, corpus, listing, symcheck};
use ratios::{SIZEABLE_SECONDS, median_of};
use wait4::Wait4;

#[derive(Parser)]
struct Arguments {
    /// A recent tla2tools.jar, or its directory. The other jars there, and its `proofs` folder, are used too
    tlc: PathBuf,
    /// A directory with `systems/expected.csv`, `systems/full.csv` and `hard/expected.csv`
    corpus: PathBuf,
    /// Seconds for each model that nobody is expected to finish
    #[arg(long, default_value_t = 30)]
    seconds: u32,
    /// Write the tables here
    #[arg(long)]
    table: Option<PathBuf>,
    /// Added by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

const MEGABYTE: f64 = 1024.0 * 1024.0;
const ENGINES: [&str; 3] = ["auto", "explicit", "symbolic"];
/// Seconds after which an engine has no answer.
const PATIENCE: &str = "20";

struct TlcRun {
    exit_code: i32,
    seconds: f64,
    bytes: f64,
    states: f64,
    version: String,
}

struct Bench {
    tlc: PathBuf,
    page: String,
}

fn name(case: &Case) -> String {
    let path = Path::new(&case.columns["config"]);
    let folder = path.parent().and_then(Path::file_name).unwrap_or_default();
    format!("{}/{}", folder.display(), path.file_stem().unwrap_or_default().display())
}

fn bytes(run: &Run) -> f64 {
    run.report["peak_bytes"].as_f64().unwrap_or(f64::NAN)
}

/// The middle one of three runs, or a single run if it is long. None if it has no answer.
fn timed(case: &Case, engine: &str) -> Option<Run> {
    let once =
        || symcheck(&[&case.spec, "--config", &case.config, "--engine", engine, "--timeout", PATIENCE]);
    let mut runs = vec![once()];
    if runs[0].seconds < 1.0 {
        runs.extend([once(), once()]);
    }
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let run = Some(runs.swap_remove(runs.len() / 2)).filter(|run| run.exit_code != 152)?;
    assert_eq!(run.exit_code.to_string(), case.columns["exit"], "{} on {engine}", case.config);
    let is_reduced = ["symmetry", "view"].iter().any(|feature| case.columns["features"].contains(feature));
    if !is_reduced || run.report["engine"] == "explicit" {
        assert_eq!(
            run.report["states"].as_str().unwrap_or_default(),
            case.columns["states"],
            "{}",
            case.config
        );
    }
    Some(run)
}

impl Bench {
    fn say(&mut self, line: &str) {
        println!("{line}");
        self.page += &format!("{line}\n");
    }

    /// With a limit in seconds it also leaves out the check for deadlock.
    fn tlc(&self, case: &Case, limit: Option<u32>) -> TlcRun {
        let (scratch, started) = (tempfile::tempdir().expect("a scratch directory"), Instant::now());
        let mut java = Command::new("java");
        java.args(["-XX:+UseParallelGC", "-Dtlc2.tool.impl.Tool.cdot=true"]);
        java.arg(format!("-DTLA-Library={}", self.tlc.join("proofs").display()));
        java.args(limit.map(|seconds| format!("-Dtlc2.TLC.stopAfter={seconds}")));
        java.arg("-cp").arg(format!("{0}/tla2tools.jar:{0}/*", self.tlc.display()));
        java.args(["tlc2.TLC", "-noGenerateSpecTE", "-workers", "2", "-metadir"]).arg(scratch.path());
        java.args(limit.map(|_| "-deadlock")).args(["-config", &case.config, &case.spec]);
        let mut child = java.stdout(Stdio::piped()).spawn().expect("Java runs");
        let mut output = String::new();
        child.stdout.take().expect("a pipe").read_to_string(&mut output).expect("TLC writes text");
        let ended = child.wait4().expect("TLC ends");
        let counts = output.lines().filter_map(|line| line.split_once(" distinct states found"));
        let counts =
            counts.filter_map(|(before, _)| before.rsplit(' ').next()?.replace(',', "").parse().ok());
        TlcRun {
            exit_code: ended.status.code().unwrap_or(-1),
            seconds: started.elapsed().as_secs_f64(),
            bytes: ended.rusage.maxrss as f64,
            states: counts.fold(0.0, f64::max),
            version: output.lines().next().unwrap_or_default().into(),
        }
    }

    fn finished(&mut self, title: &str, directory: &Path, engines: &[&str]) -> String {
        let headings: String = engines.iter().map(|engine| format!(" `{engine}` s | MB | Ratio |")).collect();
        self.say(&format!("\n## {title}\n\n| Model | TLC s | MB |{headings}"));
        self.say(&format!("|---|{}", "--:|".repeat(2 + 3 * engines.len())));
        let (mut ratios, mut lags, mut version) =
            (vec![Vec::new(); engines.len()], Vec::new(), String::new());
        let mut sizeable = Vec::new();
        for case in corpus(directory) {
            let tlc = self.tlc(&case, None);
            assert_eq!(tlc.exit_code.to_string(), case.columns["exit"], "TLC on {}", case.config);
            let runs: Vec<Option<Run>> = engines.iter().map(|engine| timed(&case, engine)).collect();
            let mut line = format!("| {} | {:.1} | {:.0} |", name(&case), tlc.seconds, tlc.bytes / MEGABYTE);
            for (run, ratios) in runs.iter().zip(&mut ratios) {
                let ratio = run.as_ref().map_or(0.0, |run| tlc.seconds / run.seconds);
                let cells =
                    |run: &Run| format!(" {:.2} | {:.0} | {ratio:.1}x |", run.seconds, bytes(run) / MEGABYTE);
                line += &run.as_ref().map_or(format!(" over {PATIENCE} | | |"), cells);
                ratios.push(ratio);
            }
            let seconds = |run: &Option<Run>| run.as_ref().map_or(f64::INFINITY, |run| run.seconds);
            let best = runs[1..].iter().map(seconds).fold(f64::INFINITY, f64::min);
            lags.push(((seconds(&runs[0]) - 0.2).max(0.0) / best, name(&case)));
            if tlc.seconds >= SIZEABLE_SECONDS {
                sizeable.push(tlc.seconds / seconds(&runs[0]));
            }
            version = tlc.version;
            self.say(&line);
        }
        self.say("");
        for (engine, ratios) in engines.iter().zip(ratios) {
            let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
            let (behind, all) = (ratios.iter().filter(|ratio| **ratio < 1.0).count(), ratios.len());
            self.say(&format!(
                "- `{engine}`: median {:.1}x, least {least:.1}x; behind TLC on {behind} of {all}.",
                median_of(ratios)
            ));
        }
        if !sizeable.is_empty() {
            let count = sizeable.len();
            self.say(&format!(
                "- `auto`, on the {count} for which TLC needs at least {SIZEABLE_SECONDS} s: median {:.1}x.",
                median_of(sizeable)
            ));
        }
        if let Some((lag, model)) =
            lags.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| engines == ENGINES)
        {
            self.say(&format!(
                "- `auto` takes at most {lag:.1} times the better engine's time, plus 0.2 s (on {model})."
            ));
        }
        version
    }

    fn unfinished(&mut self, table: &Path, limit: u32) {
        self.say(&format!("\n## The authors' own sizes: states in {limit} seconds\n"));
        self.say("| Model | TLC states | MB | `auto` states | MB | Bytes a state | Ratio of rates |");
        self.say("|---|--:|--:|--:|--:|--:|--:|");
        let (mut ratios, mut sizes) = (Vec::new(), Vec::new());
        for case in listing(table) {
            let (tlc, timeout) = (self.tlc(&case, Some(limit)), limit.to_string());
            let run =
                symcheck(&[&case.spec, "--config", &case.config, "--no-deadlock", "--timeout", &timeout]);
            let counted = run.report["states"].as_str().or(run.report["states_at_least"].as_str());
            let states: f64 = counted.and_then(|count| count.parse().ok()).unwrap_or(0.0);
            let ratio = (states / run.seconds) / (tlc.states / tlc.seconds.min(limit.into()));
            let verdict =
                if run.exit_code == 152 { String::new() } else { format!(", all, in {:.1} s", run.seconds) };
            self.say(&format!(
                "| {} | {} | {:.0} | {states}{verdict} | {:.0} | {:.0} | {ratio:.1}x |",
                name(&case),
                tlc.states,
                tlc.bytes / MEGABYTE,
                bytes(&run) / MEGABYTE,
                bytes(&run) / states
            ));
            ratios.push(ratio);
            sizes.push(bytes(&run) / states);
        }
        self.say(&format!(
            "\nThe medians are {:.1}x and {:.0} bytes a state.",
            median_of(ratios),
            median_of(sizes)
        ));
    }
}

fn main() {
    let Arguments { tlc, corpus, seconds, table, .. } = Arguments::parse();
    let tlc = if tlc.is_file() { tlc.parent().map(PathBuf::from).unwrap_or_default() } else { tlc };
    let mut bench = Bench { tlc, page: String::new() };
    bench.say("# Real systems beside TLC\n\nWritten by `make bench-systems`; [README.md](README.md) has the method and the hardware.");
    let version = bench.finished("Small models", &corpus.join("systems"), &ENGINES);
    bench.unfinished(&corpus.join("systems/full.csv"), seconds);
    bench.finished("Refinement, large quantifiers and liveness", &corpus.join("hard"), &ENGINES[..2]);
    bench.say(&format!("\nTLC called itself \"{version}\"."));
    if let Some(path) = table {
        std::fs::write(path, &bench.page).expect("the tables can be written");
    }
}
