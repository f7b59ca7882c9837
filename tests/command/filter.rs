//! `karc filter`, `--filter` and `--engine`.

use crate::harness::{Run, Scratch, karc};

fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format=\"XCSP3\" type=\"CSP\"><variables>{variables}</variables>\n\
         <constraints>{constraints}</constraints></instance>"
    )
}

/// Arc consistency takes 0 from `w`. Only a triangle shows that `z` must be 3, and `w` then 3 too.
fn triangle() -> String {
    instance(
        r#"<array id="x" note="a pair" size="[2]"> 1 2 </array> <var id="z"> 1..3 </var>
           <var id="w"> 0..3 </var> <var id="idle" as="z"/>"#,
        "<intension> ne(x[0],x[1]) </intension> <intension> ne(x[0],z) </intension>
         <!-- kept --> <intension> ne(x[1],z) </intension> <intension> eq(w,z) </intension>",
    )
}

fn removed(run: &Run) -> String {
    run.lines("d REMOVED ").concat()
}

fn count(arguments: &str, text: &str) -> String {
    karc(&format!("--count {arguments}"), text).lines("d FOUND SOLUTIONS ").concat()
}

#[test]
fn each_method_removes_what_its_consistency_does() {
    let strong =
        "nic nsac nsac-1 nsac-1acr nsacq sac sac-1 sac-1r sac-2 sac-3 sac-sds sacq sacq-adj";
    let strong = strong.split(' ').map(|name| (format!("--consistency {name}"), "5"));
    let others = [
        ("--consistency ac", "1"),
        ("--consistency sacq --by-degree", "5"),
        ("--encoding direct", "0"),
        ("--encoding support", "1"),
        ("--encoding mixed", "1"),
        ("--encoding mixed --set mixed-top=0", "0"),
        ("--encoding pic", "5"),
        ("--encoding pc", "5"),
    ];
    for (method, expected) in strong.chain(others.map(|(method, n)| (method.to_owned(), n))) {
        let run = karc(&format!("filter -q {method}"), triangle());
        assert_eq!(removed(run.answers("UNKNOWN", 0)), expected, "{method}");
        assert_eq!(run.lines("c "), [""; 0]);
    }
}

#[test]
fn removals_are_shown_by_variable() {
    let run = karc("filter --encoding pic", triangle());
    assert_eq!(
        [run.lines("c z "), run.lines("c w ")],
        [["loses 1..2, keeps 3"], ["loses 0..2, keeps 3"]]
    );
    let json = karc("filter --consistency sac-1 --json", triangle()).json();
    assert_eq!(json["variables"][1], serde_json::json!({"name": "w", "lost": "0..2", "kept": "3"}));
    assert_eq!((json["removed"].as_u64(), json["finished"].as_bool()), (Some(5), Some(true)));
    // Two passes: the first tests all but the values of w that have gone by then.
    assert_eq!(json["singleton_tests"], (2 + 2 + 3 + 1) + (2 + 2 + 1 + 1));
}

#[test]
fn the_reduced_model_has_the_same_solutions_and_nothing_more_to_remove() {
    let holes = instance(
        r#"<array id="m" size="[2][2]"><domain for="m[0][] m[1][1]"> 0..2 </domain></array>"#,
        "<intension> lt(m[0][0],m[0][1]) </intension> <allDifferent> m[0][] m[1][1] </allDifferent>",
    );
    let precedence = instance(
        r#"<array id="p" size="[3]"> 0..2 </array>"#,
        "<precedence> p[] </precedence> <intension> ne(p[1],0) </intension>",
    );
    let symbols = instance(
        r#"<var id="s" type="symbolic"> red green blue </var> <var id="t" as="s"/>"#,
        "<extension><list> s t </list><conflicts> (red,*)(*,red) </conflicts></extension>",
    );
    let refuted = triangle().replace("1..3", "1..2");
    for (text, declares) in
        [(triangle(), true), (holes, true), (precedence, false), (symbols, false), (refuted, false)]
    {
        let scratch = Scratch::with("in.xml", &text);
        assert_ne!(removed(&scratch.run("filter in.xml --consistency sac -o out.xml")), "0");
        let reduced = scratch.read("out.xml");
        assert_eq!(count("", &reduced), count("", &text), "{reduced}");
        assert!(!count("", &text).is_empty() && reduced != text);
        assert!(
            !declares || removed(&karc("filter --consistency sac", &reduced)) == "0",
            "{reduced}"
        );
        assert_eq!(scratch.run("filter in.xml --consistency sac -o -").stdout, reduced);
    }
    let reduced = karc("filter --consistency sac -o -", triangle()).stdout;
    for kept in ["note=\"a pair\"", "<!-- kept -->", "<var id=\"idle\"> 1..3 </var>"] {
        assert!(reduced.contains(kept), "{reduced}");
    }
}

#[test]
fn a_wipeout_is_an_answer() {
    for method in ["--consistency nsac", "--encoding pc"] {
        let run = karc(&format!("filter {method}"), triangle().replace("1..3", "1..2"));
        assert_eq!(removed(run.unsat()), "12");
    }
}

#[test]
fn a_stopped_filter_keeps_what_it_has_removed() {
    // To refute one value, NIC has to search through 19 pigeons in 18 holes.
    let pairs = (0..20).flat_map(|i| (0..i).map(move |j| format!("<args> x[{i}] x[{j}] </args>")));
    let group =
        format!("<group><intension> ne(%0,%1) </intension>{}</group>", String::from_iter(pairs));
    let text = instance(
        r#"<array id="x" size="[20]"> 1..19 </array><var id="y"> 0..9 </var>"#,
        &(group + "<intension> lt(y,3) </intension>"),
    );
    let scratch = Scratch::with("in.xml", text);
    let run = scratch.run("filter in.xml --consistency nic -t 1 -o out.xml");
    run.stopped("time");
    assert!(removed(&run) == "7" && run.stderr.contains("no fixpoint"), "{run:#?}");
    assert!(scratch.read("out.xml").contains("<var id=\"y\"> 0..2 </var>"));
}

#[test]
fn what_cannot_be_done_is_said() {
    let sum = instance(
        r#"<array id="x" size="[300]"> 0..99 </array>"#,
        "<sum><list> x[] </list><condition> (le,5) </condition></sum>
         <slide><list collect=\"2\"> x[] </list><intension> ne(%0,%1) </intension></slide>",
    );
    let run = karc("filter --consistency ac", &sum);
    assert_eq!(
        run.lines("c constraints left out as too large to tabulate: 1").len(),
        1,
        "{run:#?}"
    );
    karc("filter --consistency sac-sds --memory-limit 100", &sum).fails("would need 139 MB");
    karc("--engine adc", &sum).fails("sum (line 2) is too large to tabulate");
    karc("filter", "").fails("--consistency");
    karc("filter --consistency ac --encoding pc", "").fails("cannot be used with");
    karc("filter --consistency sack", "").fails("sac-sds");
    karc("filter --consistency ac -o out.xml", "p cnf 1 1\n1 0\n").fails("needs XCSP3");
    let scratch = Scratch::with("in.xml", triangle());
    scratch.run("filter in.xml --consistency ac -o in.xml").fails("will not overwrite");
    assert_eq!(scratch.read("in.xml"), triangle());
}

#[test]
fn every_engine_counts_alike_with_and_without_a_filter() {
    let queens = karc("generate queens --size 6", "").stdout;
    let clauses = karc("generate ksat --variables 12 --clauses 20", "").stdout;
    let expected = count("", &clauses);
    assert!(expected.len() > 1);
    let engines = [
        "mac --order lex",
        "mnsac --order dom/deg",
        "adc",
        "adc-neg",
        "adc-f --join-order nogoods",
    ];
    for engine in engines.into_iter().chain(["cdcl"]) {
        for filter in ["", "--filter sac"] {
            let arguments = format!("--engine {engine} {filter}");
            assert_eq!([count(&arguments, &queens), count(&arguments, &clauses)], ["4", &expected]);
        }
    }
}

#[test]
fn elimination_counts_a_googol_and_refuses_a_wide_network() {
    let chain = instance(
        r#"<array id="x" size="[101]"> 0..10 </array>"#,
        "<slide><list collect=\"2\"> x[] </list><intension> ne(%0,%1) </intension></slide>",
    );
    let queens = karc("generate queens --size 30", "").stdout;
    for engine in ["adc", "adc-neg", "adc-f"] {
        assert_eq!(count(&format!("--engine {engine}"), &chain), format!("11{}", "0".repeat(100)));
        karc(&format!("--engine {engine} --memory-limit 64"), &queens).fails("induced width is 29");
    }
}
