//! Gives the same text to symcheck and to TLC. `make differential` runs it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;

use super::answer::Reply;
use super::draft::Draft;
use super::files::Files;
use super::known::{Difference, KNOWN};
use super::oracle::Oracle;
use crate::run::{Run, Scratch, project, seeds};

/// TLC leaks with each run, so a JVM is replaced after this many.
const TEXTS_PER_JVM: usize = 1_000;
const UNLISTED: &str = "unlisted difference";

fn files(draft: &mut Draft, seed: u64, tools: &Path) -> Files {
    let slips = [0, 0, 0, 1, 5][seed as usize % 5];
    if draft.is_value {
        let probe = Reply::of_symcheck(&Files::varied(draft, seed, slips).write(), "explicit");
        probe.value().inspect(|value| draft.expect(value));
    }
    let mut files = Files::varied(draft, seed, slips);
    for name in draft.libraries.iter().filter(|_| seed.is_multiple_of(3)) {
        let copy = std::fs::read_to_string(tools.join(format!("modules/{name}.tla")));
        copy.into_iter().for_each(|text| files.add(format!("{name}.tla"), text));
    }
    files
}

fn judge(draft: &Draft, tlc: &Reply, own: &[Reply]) -> String {
    let differing = own.iter().filter(|reply| reply.answer != tlc.answer);
    let reasons =
        differing.map(|own| KNOWN.iter().find(|(_, explains)| explains(&Difference { draft, tlc, own })));
    match reasons.collect::<Option<Vec<_>>>().as_deref() {
        Some([]) => format!("the same: exit {}", tlc.answer.exit),
        Some([(row, _), ..]) => format!("listed: {row}"),
        None => UNLISTED.into(),
    }
}

fn compare(seed: u64, tools: &Path, oracle: &mut Oracle) -> String {
    let mut draft = Draft::new(seed);
    let files = files(&mut draft, seed, tools);
    let scratch = files.write();
    let own = ["explicit", "auto"].map(|engine| Reply::of_symcheck(&scratch, engine));
    let mut tlc = oracle.check(&scratch);
    // TLC has static state, which can reach a later run in the same JVM. Its answer is that of a new one.
    if tlc.as_ref().is_some_and(|tlc| judge(&draft, tlc, &own) == UNLISTED) {
        *oracle = Oracle::start(tools);
        tlc = oracle.check(&scratch);
    }
    let Some(tlc) = tlc else {
        *oracle = Oracle::start(tools);
        return "not compared: TLC ran out of time".into();
    };
    let verdict = judge(&draft, &tlc, &own);
    if verdict == UNLISTED {
        let kept = project().join(format!("target/differences/{seed}"));
        files.keep(&kept);
        std::fs::write(kept.join("tlc.out"), &tlc.output).unwrap();
        println!("{}: TLC {:?}, symcheck {:?}", kept.display(), tlc.answer, own.map(|reply| reply.answer));
    }
    verdict
}

fn tlc_directory() -> PathBuf {
    let given = PathBuf::from(std::env::var("SYMCHECK_TLC").expect("SYMCHECK_TLC names TLC's directory"));
    if given.is_file() { given.parent().unwrap().into() } else { given }
}

#[test]
#[ignore = "needs Java and TLC; see `make differential`"]
fn tlc_confirms_the_invariant_inferred_for_bakery() {
    let scratch = Scratch::new();
    scratch.run("infer --procs 3 --bound 3 --out Found.tla").expect(0, &[]);
    let states =
        scratch.run("induct Found.tla --invariant Inductive --count --json").json()["states"].clone();
    let check = |init: &str| {
        let config =
            format!("CONSTANTS N = 2 Bound = 2 INIT {init} NEXT Next INVARIANTS Inductive MutualExclusion");
        scratch.write("Found.cfg", config);
        let mut java = Command::new("java");
        java.current_dir(scratch.path("")).arg(format!("-Djava.io.tmpdir={}", scratch.path("").display()));
        Run::of(java.arg("-cp").arg(tlc_directory().join("tla2tools.jar")).args([
            "tlc2.TLC",
            "-deadlock",
            "Found",
        ]))
    };
    check("Init").expect(0, &["No error has been found", " 2303 distinct states"]);
    check("Inductive")
        .expect(0, &["No error has been found", &format!(" {} distinct states", states.as_str().unwrap())]);
}

#[test]
#[ignore = "needs a JDK and TLC; see `make differential`"]
fn generated_texts_get_the_answers_of_tlc() {
    let tools = &tlc_directory();
    let seeds: Vec<u64> = seeds(500).collect();
    let share = seeds.len().div_ceil(rayon::current_num_threads()).clamp(1, TEXTS_PER_JVM);
    let verdicts: Vec<String> = (seeds.par_chunks(share))
        .flat_map_iter(|seeds| {
            let mut oracle = Oracle::start(tools);
            seeds.iter().map(move |seed| compare(*seed, tools, &mut oracle))
        })
        .collect();
    let mut tally = BTreeMap::new();
    verdicts.iter().for_each(|verdict| *tally.entry(verdict.as_str()).or_insert(0) += 1);
    tally.iter().for_each(|(verdict, count)| println!("{count:>7}  {verdict}"));
    assert_eq!(tally.get(UNLISTED), None);
}

#[test]
fn the_manual_lists_every_excused_difference() {
    let manual = std::fs::read_to_string(project().join("docs/language.md")).unwrap();
    for (row, _) in KNOWN {
        assert!(manual.contains(row), "docs/language.md does not say: {row}");
    }
}
