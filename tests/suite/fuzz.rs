//! Damages real specs and cfgs at random. Whatever comes of it must be a verdict or a clear error.

use fastrand::Rng;
use rayon::prelude::*;

use crate::run::{Scratch, project, seeds};

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "<<", ">>", ">>_", "]_", "(*", "*)", "\\*", "\"", "\\", "/\\", "\\/", "==", "=", "<-", "!",
    "!1", "!(1)", "!:", "@", "'", ",", ":", "::", ".", "..", "|->", "->", "[]", "<>", "~>", "-", "\n", "\t", "é", "∧", "≜", "\u{a0}",
    "----", "====", "---- MODULE N ----", "LET", "IN", "IF", "CASE", "OTHER", "CHOOSE", "LAMBDA x :", "EXCEPT", "ENABLED",
    "UNCHANGED", "INSTANCE", "WITH", "LOCAL", "RECURSIVE", "THEOREM", "<1>1.", "<+>", "<*> QED", "BY", "PROOF", "WF_", "\\E x \\in",
    "99999999999", "0", "x", "Init", "Next", "Nat", "CONSTANT", "INVARIANT", "PROPERTY", "SYMMETRY", "VIEW", "ALIAS", "CONSTRAINT",
];

fn damage(text: &str, rng: &mut Rng) -> String {
    let mut pieces: Vec<&str> =
        text.split_inclusive(|character: char| !character.is_alphanumeric()).collect();
    pieces.extend([" "; 4]);
    for _ in 0..rng.usize(1..4) {
        let [at, other] = [(); 2].map(|()| rng.usize(..pieces.len()));
        match rng.u8(..5) {
            0 => drop(pieces.remove(at)),
            1 => pieces.swap(at, other),
            2 => pieces.insert(at, pieces[other]),
            _ => pieces.splice(at..at, [FRAGMENTS[rng.usize(..FRAGMENTS.len())], " "]).for_each(drop),
        }
    }
    pieces.concat()
}

#[test]
fn damaged_files_never_crash() {
    let mut paths: Vec<_> = std::fs::read_dir(project().join("tests/specs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    let samples: Vec<String> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    seeds(400).into_par_iter().for_each(|seed| {
        let mut rng = Rng::with_seed(seed);
        let (spec, config) = samples[rng.usize(..samples.len())].split_once("---- CONFIG").unwrap();
        let config = config.split_once('\n').unwrap().1.replace("====", "");
        let (spec, config) = if seed % 3 == 0 {
            (spec.into(), damage(&config, &mut rng))
        } else {
            (damage(spec, &mut rng), config)
        };
        let scratch = Scratch::new();
        scratch.write("M.tla", &spec);
        scratch.write("M.cfg", &config);
        let run = scratch.run("M.tla --timeout 2");
        let is_orderly =
            matches!(run.code, 0 | 10..=14 | 75 | 150..=152) && run.stdout.len() + run.stderr.len() > 0;
        assert!(is_orderly, "seed {seed}: {run:?}\n{spec}\n{config}");
    });
}
