//! Random behaviours.

use serde_json::json;

use crate::run::{Scratch, symcheck};

const COUNTER: &str = "VARIABLE x\nInit == x = 0\nNext == x' = x + 1\nBelow5 == x < 5\nBelow4 == x < 4\n\
    Ending == x < 3 /\\ Next\nRing == x' = 1 + (x % 2)\nSpec == Init /\\ [][Ring]_x /\\ WF_x(Ring)\n\
    Returns == []<>(x = 0)\nMoves == []<>(x = 1)\nSlow == [][x' < 3]_x\nFailing == x' = 1 + <<0, 1>>[x + 1]\n\
    Dice == x' = RandomElement(0..9)\nNot7 == x # 7\nEarly == TLCGet(\"level\") < 4\n\
    Simulated == TLCGet(\"config\").mode = \"simulate\" /\\ TLCGet(\"stats\").traces = 3";

fn counter(config: &str) -> Scratch {
    Scratch::with_spec(COUNTER, config)
}

#[test]
fn a_pass_counts_its_steps_and_says_that_it_is_no_proof() {
    let scratch = counter("INIT Init NEXT Next INVARIANT Below5");
    scratch.run("simulate M --traces 7 --steps 4").expect(0, &["steps   28", "no proof"]);
    let report = scratch.run("M -simulate num=7 -depth 4 -seed 3 -coverage 1 --json").expect(0, &[]).json();
    let fields = ["engine", "proof", "traces", "steps", "seed", "states"].map(|field| report[field].clone());
    assert_eq!(json!(fields), json!(["simulation", false, "7", "28", "3", null]));
    scratch.run("simulate M --steps 5").expect(12, &["A shortest trace, 6 states"]);
    scratch.run("simulate M --traces 0").expect(2, &["1 or more"]);
}

#[test]
fn faults_have_the_exit_codes_of_check() {
    for (config, code) in [
        ("INIT Init NEXT Ending", 11),
        ("INIT Init NEXT Ending CHECK_DEADLOCK FALSE", 0),
        ("INIT Init NEXT Next CONSTRAINT Below4 INVARIANT Below5", 0),
        ("INIT Init NEXT Next CONSTRAINT Below5 INVARIANT Below5", 12),
        ("INIT Init NEXT Next PROPERTY Slow", 13),
        ("INIT Init NEXT Failing", 75),
        ("SPECIFICATION Spec PROPERTY Returns", 13),
        ("SPECIFICATION Spec PROPERTY Moves", 0),
        ("INIT Init NEXT Ring PROPERTY Moves", 13),
        ("INIT Init NEXT Dice INVARIANT Not7", 12),
        ("INIT Init NEXT Ring INVARIANT Early", 12),
        ("INIT Init NEXT Ring POSTCONDITION Simulated", 0),
    ] {
        let run = counter(config).run("simulate M --traces 3");
        assert_eq!(run.code, code, "{config}: {run:?}");
    }
    let both = counter("INIT Init NEXT Next INVARIANTS Below5 Below4");
    both.run("simulate M --traces 3 --continue").expect(12, &["Below4 is violated", "Below5 is violated"]);
}

#[test]
fn a_seed_gives_one_result_on_any_number_of_workers() {
    let result = |flags: &str| {
        let line = format!("simulate models/BakeryNoFlag.tla --procs 3 --bound 3 --json {flags}");
        let report = symcheck(&line).expect(12, &[]).json();
        (report["traces"].clone(), report["trace"].clone())
    };
    assert_eq!(result("--seed 5 --workers 1"), result("--seed 5 --workers 4"));
    assert_ne!(result("--seed 5").0, result("--seed 6").0);
}

#[test]
fn a_trace_loses_the_steps_that_play_no_part() {
    // Forty other counters put the fault far beyond a breadth-first search.
    let spec = "VARIABLE c\nInit == c = [i \\in 0..40 |-> 0]\nBump(i) == c' = [c EXCEPT ![i] = @ + 1]\n\
                Next == \\E i \\in 0..40 : Bump(i)\nInv == c[0] < 7 \\/ c[1] < 5";
    let scratch = Scratch::with_spec(spec, "INIT Init NEXT Next INVARIANT Inv");
    let report = scratch.run("simulate M --steps 1000 --json").expect(12, &[]).json();
    assert_eq!((report["trace"].as_array().unwrap().len(), &report["shortest"]), (13, &json!(false)));
}

#[test]
fn the_time_limit_is_the_end_only_of_an_endless_simulation() {
    let scratch = counter("INIT Init NEXT Next");
    scratch.run("M -simulate --timeout 0.5").expect(0, &["no proof"]);
    scratch
        .run("simulate M --traces 1000000000000 --timeout 0.5")
        .expect(152, &["time limit", "no error in"]);
}

#[test]
fn a_pass_at_the_time_limit_keeps_its_warnings() {
    let spec = "VARIABLE x\nInit == x = 0\nNext == x' = 1 - x\nPartial == []<>(<<0>>[x] = 0)";
    Scratch::with_spec(spec, "INIT Init NEXT Next PROPERTY Partial")
        .run("simulate M --traces endless --timeout 1")
        .expect(0, &["some behaviours were not judged"]);
}
