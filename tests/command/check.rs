//! `karc check`.

use crate::harness::{Run, Scratch, dimacs, random_formula};

#[track_caller]
fn assert_refused(run: &Run, cause: &str) {
    assert!(run.answers("NOT VERIFIED", 1).stderr.contains(cause), "{run:#?}");
}

#[test]
fn a_proof_gives_a_core_and_lrat_that_stand_on_their_own() {
    let mut clauses = random_formula(60, 400, 1);
    clauses.push(vec![61, 62]);
    let scratch = Scratch::with("f", dimacs(&clauses));
    for solve in ["f p", "f p --no-binary"] {
        scratch.run(solve).unsat();
        scratch.run("check f --proof p --lrat l --core c").answers("VERIFIED", 0);
        scratch.run("check f --proof l --core again").answers("VERIFIED", 0);
        scratch.run("c").unsat();
        assert_eq!(scratch.read("again"), scratch.read("c"));
        assert!(!scratch.read("c").contains("61 62 0"));
    }
}

#[test]
fn a_bad_proof_is_refused_and_leaves_no_files() {
    let scratch = Scratch::with("f", "p cnf 2 3\n1 2 0\n1 -2 0\n-1 2 0\n");
    scratch.write("p", "c bogus\n-1 0\n0\n");
    let run = scratch.run("check f --proof p --lrat l --core c");
    assert_refused(&run, "p: step 1 (line 2): the lemma -1 0 follows neither");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 2);
    assert_refused(&scratch.run("check f --proof absent"), "absent: No such file");
    assert_refused(&scratch.run("check f --proof p --core f"), "will not overwrite");
    assert_refused(&scratch.run("check f --proof p --lrat p"), "will not overwrite");
}

#[test]
fn a_model_is_read_in_every_usual_form() {
    let scratch = Scratch::with("f", "p cnf 3 2\n1 2 0\n-1 3 0\n");
    for answer in [
        "c by some solver\ns SATISFIABLE\nv -1\nv 2 -3 0\n",
        "\u{feff}s SATISFIABLE\r\nv 1 3 0\r\n",
        "SAT\n-1 2 3 0\n",
        "v -1 2",
    ] {
        scratch.write("a", answer);
        scratch.run("check f --solution a").answers("VERIFIED", 0);
    }
}

#[test]
fn a_bad_model_is_refused_with_the_cause() {
    let scratch = Scratch::with("f", "p cnf 3 2\n1 2 0\nc note\n-1 3 0\n");
    for (answer, cause) in [
        ("s SATISFIABLE\nv 1 2 -3 0\n", "f:4: the answer does not satisfy clause 2: -1 3 0"),
        ("s SATISFIABLE\nv 2 0\n", "does not satisfy clause 2"),
        ("s SATISFIABLE\nv 1 -1 2 3 0\n", "a:2: variable 1 is both true and false"),
        ("s SATISFIABLE\nv 1 x 0\n", "a:2: found 'x'"),
        ("s SATISFIABLE\n", "holds no solution"),
        ("s UNSATISFIABLE\n", "a refutation needs --proof"),
    ] {
        scratch.write("a", answer);
        assert_refused(&scratch.run("check f --solution a"), cause);
    }
}
