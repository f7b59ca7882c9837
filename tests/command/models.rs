//! Solving, checking and explaining the formats that are read into a model.

use serde_json::json;

use crate::harness::{Scratch, karc};

const BICYCLE: &str = include_str!("../../examples/bicycle.xml");
const MEETINGS: &str = include_str!("../../examples/meetings.xml");
const QUEENS: &str = include_str!("../../examples/queens.xml");

fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format='XCSP3' type='CSP'>\n<variables> {variables} </variables>\n\
         <constraints> {constraints} </constraints>\n</instance>"
    )
}

#[test]
fn every_encoding_and_engine_finds_the_same_solutions() {
    let encodings =
        "auto direct support k-ac:0 k-ac:1 k-ac:2 k-ac:9 mixed mixed:1 ij:2,1 pic pc order log";
    let engines = "mac mnsac adc adc-neg adc-f";
    let choices = encodings.split(' ').map(|name| format!("--encoding {name}"));
    let choices = choices.chain(engines.split(' ').map(|name| format!("--engine {name}")));
    for choice in choices.chain(["--filter sac".to_owned()]) {
        let answer = karc(&format!("--json {choice}"), BICYCLE).json();
        assert_eq!(
            answer["solution"],
            json!({"frame": 1, "tyre": 45, "brake": 1, "rack": 1}),
            "{choice}"
        );
        let run = karc(&format!("--all {choice}"), QUEENS);
        assert_eq!(
            run.sat().lines("d "),
            ["FOUND SOLUTIONS 4", "COMPLETE EXPLORATION"],
            "{choice}"
        );
        assert_eq!(run.lines("v <instantiation>").len(), 4);
        karc(&choice, MEETINGS).unsat();
    }
    assert_eq!(karc("--solutions 3", QUEENS).sat().lines("d "), ["FOUND SOLUTIONS 3"]);
}

#[test]
fn elimination_counts_cnf_too() {
    let run = karc("--engine adc --count", "p cnf 4 2\n1 2 0\n-2 3 0\n");
    assert_eq!(run.sat().lines("d FOUND SOLUTIONS "), ["8"]);
}

/// Each has the optimum 3.
const OPTIMISATION: [&str; 4] = [
    "h 1 2 0\n3 -1 0\n4 -2 0\n",
    "min: +3 x1 +4 x2 ;\n+1 x1 +1 x2 >= 1 ;\n",
    "var 1..9: x :: output_var;\nconstraint int_lt(2, x);\nsolve minimize x;\n",
    "<instance format='XCSP3' type='COP'> <variables> <var id='x'> 1..9 </var> </variables> <constraints>
     <intension> lt(x,4) </intension> </constraints> <objectives> <maximize> x </maximize> </objectives> </instance>",
];

#[test]
fn an_optimum_is_printed_in_a_form_that_check_reads() {
    for problem in OPTIMISATION {
        let scratch = Scratch::with("f", problem);
        let run = scratch.run("f");
        assert_eq!(run.answers("OPTIMUM FOUND", 30).lines("o ").last(), Some(&"3"), "{problem}");
        assert_eq!(scratch.run("f --json").json()["cost"], 3);
        scratch.write("a", &run.stdout);
        scratch.run("check f --solution a").answers("VERIFIED", 0);
        scratch.write("a", run.stdout.replace("o 3", "o 2"));
        assert!(
            scratch
                .run("check f --solution a")
                .answers("NOT VERIFIED", 1)
                .stderr
                .contains("costs 3")
        );
    }
}

#[test]
fn check_names_the_violated_constraint() {
    let scratch = Scratch::with("f", BICYCLE);
    let answer = "v <instantiation> <list> frame tyre brake rack </list> <values> 2 60 1 1 </values> </instantiation>";
    scratch.write("a", answer);
    let run = scratch.run("check f --solution a");
    assert!(run.answers("NOT VERIFIED", 1).stderr.contains("\"mounts\" (line 13)"), "{run:#?}");
}

#[test]
fn what_is_not_supported_is_named() {
    let run = karc("", instance("<var id='x'> 0 1 </var>", "<wishful> x </wishful>"));
    let complaint = &run.answers("UNSUPPORTED", 1).stderr;
    assert!(complaint.contains("<stdin>:3") && complaint.contains("wishful"), "{run:#?}");
}

#[test]
fn an_encoding_that_would_not_fit_is_refused() {
    let wide = instance(
        "<array id='t' size='[2]'> 0..999999999 </array>",
        "<intension> lt(t[0],t[1]) </intension>",
    );
    karc("--encoding direct", &wide).fails("--encoding auto");
    karc("", &wide).sat();
}

#[test]
fn a_models_proof_comes_with_the_cnf_that_it_refutes() {
    let scratch = Scratch::with("f", MEETINGS);
    for choice in ["", "--encoding direct", "--filter sac"] {
        scratch.run(&format!("f --proof p {choice}")).unsat();
        scratch.run("check p.cnf --proof p").answers("VERIFIED", 0);
    }
    scratch.write("mine.cnf", "p cnf 0 0\n");
    scratch.run("f mine").fails("mine.cnf: will not overwrite");
    scratch.run("f p --engine mac").fails("only --engine cdcl");
}

#[test]
fn explain_names_just_the_constraints_that_conflict() {
    let explanation = &karc("explain - --json", MEETINGS).json()["explanation"];
    let members = explanation["constraints"].as_array().unwrap().iter();
    let members: Vec<_> = members.map(|member| json!([member["id"], member["line"]])).collect();
    assert_eq!(
        members,
        [json!(["design-first", 7]), json!(["time-to-fix", 8]), json!(["early-demo", 10])]
    );
    assert_eq!(explanation["minimal"], true);
    let run = karc("explain -", "p cnf 2 3\n1 0\n1 2 0\nc note\n-1 0\n");
    let expected = ["CLAUSE 1 (line 2): 1 0", "CLAUSE 3 (line 5): -1 0", "CONFLICT OF 2, MINIMAL"];
    assert_eq!(run.unsat().lines("d "), expected);
    assert_eq!(karc("explain -", "h 1 0\n5 2 0\nh -1 0\n").unsat().lines("d CONSTRAINT ").len(), 2);
    assert_eq!(karc("-q explain -", BICYCLE).sat().stdout, "s SATISFIABLE\n");
}

#[test]
fn a_name_cannot_forge_a_line() {
    let forged = "a&#10;s SATISFIABLE&#13;s OPTIMUM FOUND\n\"\u{2028}s UNKNOWN";
    let constraint = format!("<intension id='{forged}' note='{forged}'>\n lt(x,0) </intension>");
    let scratch = Scratch::with("f", instance("<var id='x'> 0 1 </var>", &constraint));
    let is_one_line = |text: &str| !text.contains(['\r', '\u{2028}']);
    assert!(is_one_line(&scratch.run("-v f").unsat().stdout));
    assert!(is_one_line(&scratch.run("explain f").unsat().stdout));
    let id = &scratch.run("explain f --json").json()["explanation"]["constraints"][0]["id"];
    assert!(id.as_str().unwrap().contains("s OPTIMUM FOUND"));
    scratch.write("a", "v <instantiation> <list> x </list> <values> 0 </values> </instantiation>");
    assert!(is_one_line(&scratch.run("check f --solution a").answers("NOT VERIFIED", 1).stdout));
    let encoded = scratch.run("encode f --encoding direct").stdout;
    assert!(is_one_line(&encoded) && !encoded.contains("\ns "), "{encoded}");
    karc("--strict", encoded).unsat();
}
