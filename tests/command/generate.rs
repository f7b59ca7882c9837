//! `karc generate`.

use crate::harness::{Scratch, karc};

fn generated(arguments: &str) -> String {
    let run = karc(&format!("generate {arguments}"), "");
    assert_eq!((run.status, &*run.stderr), (Some(0), ""), "{arguments}");
    run.stdout
}

fn count(arguments: &str) -> String {
    karc("--count --engine mac", generated(arguments)).lines("d FOUND SOLUTIONS ").concat()
}

/// The scopes of the constraints, read from the indices of `x` on their lines.
fn scopes(text: &str) -> Vec<Vec<usize>> {
    let index = |piece: &str| piece.split(']').next().unwrap().parse().unwrap();
    let scopes = text.lines().map(|line| line.split("x[").skip(1).map(index).collect::<Vec<_>>());
    scopes.filter(|scope| !scope.is_empty()).collect()
}

fn is_connected(variables: usize, edges: &[Vec<usize>]) -> bool {
    let mut reached = vec![0];
    let leaves =
        |edge: &&Vec<usize>, set: &[usize]| set.contains(&edge[0]) != set.contains(&edge[1]);
    while let Some(edge) = edges.iter().find(|edge| leaves(edge, &reached)) {
        reached.push(edge[usize::from(reached.contains(&edge[0]))]);
    }
    reached.len() == variables
}

#[test]
fn the_puzzles_have_their_known_numbers_of_solutions() {
    assert_eq!(count("queens --size 8"), "92");
    // Each of the 26 sequences also runs backwards.
    assert_eq!(count("langford --copies 2 --numbers 7"), "52");
    assert_eq!(count("langford --copies 3 --numbers 9"), "6");
    // Two boxes take eight balls and no more, in one way but for swapping the boxes.
    assert_eq!(count("schur --balls 8 --boxes 2"), "2");
    assert_eq!(count("schur --balls 9 --boxes 2"), "0");
}

#[test]
fn a_seed_decides_the_instance() {
    for family in ["random", "connected", "geometric", "relop", "scheduling", "ksat"] {
        let [first, again, other] =
            [1, 1, 2].map(|seed| generated(&format!("{family} --seed {seed}")));
        assert!(first == again && first != other, "{family}");
        assert_eq!(karc("filter --consistency ac -q", first).stderr, "", "{family}");
    }
}

#[test]
fn random_tables_have_distinct_scopes_and_just_the_nogoods_asked_for() {
    let mut scopes = scopes(&generated("random --variables 6 --constraints 20 --arity 3"));
    scopes.dedup();
    assert!(scopes.len() == 20 && scopes.iter().all(|s| s[0] < s[1] && s[1] < s[2] && s[2] < 6));
    let one = "random --variables 3 --values 5 --constraints 1";
    assert_eq!(count(&format!("{one} --arity 3 --nogoods 100")), "25");
    assert_eq!(count(&format!("{one} --arity 1 --nogoods 2")), "3");
}

#[test]
fn sparse_graphs_are_connected() {
    for family in
        ["connected --constraints 39", "relop --constraints 40", "geometric --distance 0.01"]
    {
        assert!(
            is_connected(40, &scopes(&generated(&format!("{family} --variables 40")))),
            "{family}"
        );
    }
    let relop = generated("relop --strict --constraints 200");
    assert_eq!([relop.matches("gt(").count(), relop.matches("ne(").count()], [100, 100]);
}

#[test]
fn a_schedule_begins_at_its_lower_bound() {
    // All ten arcs make a chain, whose critical path is the one schedule without slack.
    assert_eq!(count("scheduling --instructions 5 --constraints 10 --latency 1"), "1");
    assert_eq!(count("scheduling --instructions 5 --constraints 10 --latency 1 --slack 1"), "6");
    assert_ne!(count("scheduling --instructions 5 --constraints 10 --latency 9"), "0");
}

#[test]
fn clauses_are_strict_dimacs() {
    let text = generated("ksat --variables 30 --clauses 40 -k 5");
    assert!(text.starts_with("p cnf 30 40\n"));
    assert!(text.lines().skip(1).all(|line| line.split(' ').count() == 6));
    karc("--strict", text).sat();
}

#[test]
fn impossible_parameters_are_refused_and_leave_no_file() {
    let scratch = Scratch::new();
    for (arguments, cause) in [
        ("random --variables 4 --constraints 7", "constraints must be from 0 to 6"),
        ("random --nogoods 101", "nogoods must be from 0 to 100"),
        ("random --arity 91", "arity must be from 1 to 90"),
        ("random --arity 40", "10^40 tuples"),
        ("connected --constraints 98", "constraints must be from 99"),
        ("geometric --support NaN", "support must be from 0 to 1"),
        ("queens --size 0", "size must be from"),
        ("ksat --variables 2", "k must be from 1 to 2"),
    ] {
        scratch.run(&format!("generate {arguments} -o out")).fails(cause);
        assert!(!scratch.path("out").exists());
    }
}
