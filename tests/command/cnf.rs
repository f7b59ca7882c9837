//! Solving and enumerating DIMACS files.

use serde_json::json;

use crate::harness::{Scratch, dimacs, karc, random_formula, satisfies};

const UNIQUE: &str = "p cnf 2 2\n1 2 0\n-1 0\n";

#[test]
fn a_model_gives_every_variable_and_satisfies_every_clause() {
    let clauses = random_formula(200, 700, 1);
    let run = Scratch::with("f", dimacs(&clauses)).run("f");
    let [model] = &run.sat().models()[..] else { panic!("{run:#?}") };
    assert!(satisfies(model, &clauses));
    assert!(model.iter().map(|lit| lit.abs()).eq(1..=200));
    assert!(run.lines("v ").iter().all(|line| line.len() <= 76));
    assert_eq!(run.stderr, "");
}

#[test]
fn quiet_and_no_model_leave_only_the_answer() {
    assert_eq!(karc("-q", UNIQUE).sat().stdout, "s SATISFIABLE\nv -1 2 0\n");
    assert_eq!(karc("-q -n -", UNIQUE).sat().stdout, "s SATISFIABLE\n");
    assert_eq!(karc("-q", "p cnf 0 0\n").sat().stdout, "s SATISFIABLE\nv 0\n");
    assert_eq!(karc("-q", "p cnf 1 2\n1 0\n0\n").unsat().stdout, "s UNSATISFIABLE\n");
}

#[test]
fn a_search_shows_progress_and_statistics() {
    let run = karc("", dimacs(&random_formula(120, 620, 2)));
    assert_eq!(run.unsat().lines("c conflicts:").len(), 1);
    assert!(!run.lines("c  seconds").is_empty(), "{run:#?}");
}

#[test]
fn one_seed_gives_one_run() {
    let formula = dimacs(&random_formula(150, 650, 3));
    let figures = |arguments| karc(arguments, &formula).json()["statistics"].clone();
    assert!(figures("--json --seed=5")["conflicts"].as_u64() > Some(0));
    assert_eq!(figures("--json --seed=5"), figures("--json --set seed=5"));
    assert_ne!(figures("--json"), figures("--json --set phase=0"));
}

#[test]
fn json_is_one_object() {
    let answer = karc("--json", UNIQUE).json();
    assert_eq!((&answer["status"], &answer["solution"]), (&json!("SATISFIABLE"), &json!([-1, 2])));
    let all = karc("--json --all", "p cnf 2 1\n1 0\n").json();
    assert_eq!((&all["count"], &all["complete"]), (&json!(2), &json!(true)));
    assert_eq!(all["solutions"].as_array().unwrap().len(), 2);
    let refused = karc("--json", "p cnf 1 1\nx \"0\n");
    assert_eq!((refused.status, &refused.json()["status"]), (Some(1), &json!("ERROR")));
}

#[test]
fn a_harmless_fault_warns_and_strict_refuses_it() {
    let text = "p cnf 2 2\n1 7 0\n-1 0\n";
    let run = karc("-q", text);
    assert!(run.sat().models()[0].contains(&7));
    assert!(run.stderr.starts_with("karc: warning: <stdin>:2: variable 7"), "{run:#?}");
    karc("--strict", text).fails("karc: error: <stdin>:2: variable 7");
}

#[test]
fn errors_have_status_one() {
    karc("", "Dear reader\n").fails("<stdin>:1: found 'Dear reader', expected DIMACS");
    karc("", "").fails("no formula");
    karc("absent.cnf", "").fails("absent.cnf: No such file");
    karc(".", "").fails(".: Is a directory");
    karc("--frobnicate", UNIQUE).fails("unexpected argument");
    karc("--time=soon", UNIQUE).fails("expected a number of seconds");
    karc("--set nonesuch=1", UNIQUE).fails("nonesuch");
    karc("--all --count", UNIQUE).fails("cannot be used with");
}

#[test]
fn a_file_name_cannot_forge_an_answer() {
    let name = "x\ns UNSATISFIABLE\n";
    let scratch = Scratch::with(name, UNIQUE);
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_karc"));
    let child = command.arg(scratch.path(name)).stdout(std::process::Stdio::piped()).spawn();
    crate::harness::Run::of(child.unwrap()).sat();
}

#[test]
fn a_lone_large_index_costs_no_memory() {
    karc("-n --memory-limit 100", "p cnf 1000000000 2\n1000000000 1 0\n-1 0\n").sat();
}

#[test]
fn enumeration_matches_brute_force() {
    for seed in 0..5 {
        let mut clauses = random_formula(7, 8 + 2 * seed as usize, seed);
        // Variable 8 occurs in no clause.
        clauses.push(vec![9, 1]);
        let assignment =
            |bits: i32| (1..=9).map(|v| if bits >> (v - 1) & 1 == 1 { v } else { -v }).collect();
        let mut expected: Vec<Vec<i32>> = (0..512).map(assignment).collect();
        expected.retain(|model| satisfies(model, &clauses));
        expected.sort();
        let total = [format!("FOUND SOLUTIONS {}", expected.len()), "COMPLETE EXPLORATION".into()];

        let run = karc("--all", dimacs(&clauses));
        let mut models = run.sat().models();
        models.sort();
        assert_eq!(models, expected);
        assert_eq!(run.lines("d "), total);
        let counted = karc("--count", dimacs(&clauses));
        assert_eq!(counted.sat().lines("d "), total);
        assert!(counted.models().is_empty());
    }
}

#[test]
fn a_limited_enumeration_is_complete_only_if_it_ran_out() {
    let formula = "p cnf 2 1\n1 2 0\n";
    assert_eq!(karc("--solutions 2", formula).sat().lines("d "), ["FOUND SOLUTIONS 2"]);
    let all = ["FOUND SOLUTIONS 3", "COMPLETE EXPLORATION"];
    assert_eq!(karc("--solutions 9", formula).sat().lines("d "), all);
    let none = ["FOUND SOLUTIONS 0", "COMPLETE EXPLORATION"];
    assert_eq!(karc("--count", "p cnf 1 2\n1 0\n-1 0\n").unsat().lines("d "), none);
}

#[test]
fn a_count_may_pass_64_bits() {
    let run = karc("--count", "p cnf 102 1\n1 2 0\n");
    assert_eq!(run.sat().lines("d FOUND SOLUTIONS "), [(3_u128 << 100).to_string()]);
}
