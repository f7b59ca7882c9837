//! Command lines that are mistaken, or unusual.

use crate::harness::{Scratch, karc};

const CONTRADICTION: &str = "p cnf 1 2\n1 0\n-1 0\n";

#[test]
fn options_may_come_before_a_subcommand() {
    let scratch = Scratch::with("f", CONTRADICTION);
    // Here the word is a value, and the proof is called that.
    scratch.run("--proof man f").unsat();
    scratch.run("-q check f --proof man").answers("VERIFIED", 0);
    assert_eq!(scratch.run("-t 60 explain f").unsat().lines("d CLAUSE ").len(), 2);
    scratch.write("explain", CONTRADICTION);
    assert!(scratch.run("-q explain").unsat().lines("d ").is_empty());
}

#[test]
fn an_unknown_subcommand_is_named() {
    Scratch::with("f.cnf", CONTRADICTION).run("solve f.cnf").fails("solve: No such file or sub");
}

#[test]
fn check_takes_one_kind_of_evidence() {
    karc("check f", "").fails("--solution <ANSWER>|--proof <PROOF>");
    karc("check f --solution a --proof p", "").fails("cannot be used with");
}

#[test]
fn explain_reads_standard_input_but_no_series_of_problems() {
    assert_eq!(karc("explain", CONTRADICTION).unsat().lines("d CLAUSE ").len(), 2);
    karc("explain", "p inccnf\n1 0\na -1 0\n").fails("<stdin>:1: incremental CNF holds a series");
}

#[test]
fn a_minizinc_model_is_sent_to_the_driver() {
    Scratch::with("m.mzn", "include \"globals.mzn\";\n").run("m.mzn").fails("--solver karc");
}

#[test]
fn an_option_of_another_engine_gets_a_warning() {
    for (arguments, warning) in [
        ("--order lex", Some("--order has no effect")),
        ("--engine adc --join-order arity", Some("--join-order has no effect")),
        ("--engine mac --encoding direct", Some("--encoding has no effect")),
        ("--engine mac --threads 2", Some("--threads has no effect")),
        ("--engine mac --order lex", None),
        ("--engine adc-f --join-order arity", None),
    ] {
        let run = karc(arguments, CONTRADICTION);
        let stderr = &run.unsat().stderr;
        assert!(warning.map_or(stderr.is_empty(), |text| stderr.contains(text)), "{run:#?}");
    }
}
