//! Where proofs go.

use crate::harness::{Scratch, dimacs, karc, random_formula};

fn refutable() -> String {
    dimacs(&random_formula(60, 400, 1))
}

#[test]
fn a_proof_is_binary_unless_text_is_asked_for() {
    let scratch = Scratch::with("f", refutable());
    scratch.run("f binary").unsat();
    scratch.run("f --no-binary --proof text").unsat();
    assert!(scratch.read("binary").contains("a\0"));
    assert!(scratch.read("text").lines().any(|line| line == "0"));
    assert_eq!(scratch.run("f -").stdout, scratch.read("text") + "s UNSATISFIABLE\n");
}

#[test]
fn an_older_proof_is_replaced() {
    let scratch = Scratch::with("f", refutable());
    for arguments in ["f p", "f p", "--no-binary f p", "--no-binary f p", "f p"] {
        scratch.run(arguments).unsat();
    }
}

#[test]
fn a_formula_is_never_replaced_by_a_proof() {
    let scratch = Scratch::with("a.cnf", refutable());
    for (name, text) in [
        ("b.cnf", "p cnf 1 1\n1 0\n"),
        ("b", "c comment\np cnf 1 1\n0\n"),
        ("headless", "1 2 0\n-1 0\n"),
        ("damaged.cnf", "?"),
        ("b.xml", "<instance/>"),
        ("b.mzn", "include \"globals.mzn\";\n"),
        ("b.dzn", "n = 8;\n"),
    ] {
        scratch.write(name, text);
        scratch.run(&format!("a.cnf {name}")).fails("will not overwrite");
        assert_eq!(scratch.read(name), text);
    }
    std::os::unix::fs::symlink("a.cnf", scratch.path("link")).unwrap();
    scratch.run("--force a.cnf link").fails("will not overwrite an input file");
    scratch.run("--force a.cnf b.cnf").unsat();
}

#[test]
fn a_missing_input_leaves_an_older_proof_alone() {
    let scratch = Scratch::with("p.drat", "0\n");
    scratch.run("absent.cnf p.drat").fails("absent.cnf");
    assert_eq!(scratch.read("p.drat"), "0\n");
}

#[test]
fn a_proof_that_cannot_be_written_is_an_error() {
    karc("- absent/p", refutable()).fails("absent/p: cannot write the proof");
    if cfg!(target_os = "linux") {
        karc("- /dev/full", refutable()).fails("/dev/full: cannot write the proof: No space left");
    }
}
