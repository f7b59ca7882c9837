//! How large the encodings are, and that they know it beforehand.

use karc_solver::Stop;
use rand::Rng;

use super::{Formula, NAMES};
use crate::encode::kac::{Plan, Refusal, Tuning};
use crate::model::{Constraint, Literal, Model, Table};
use crate::network::{reference, samples};

fn plan(model: &Model, name: &str) -> Result<Plan, Refusal> {
    Plan::new(model, name.parse().unwrap(), &Tuning::default(), 100_000_000, &Stop::new())
}

fn refusal(model: &Model, name: &str) -> String {
    plan(model, name).err().expect("it cannot fit").to_string()
}

#[test]
fn the_papers_ternary_constraint_has_the_papers_sizes() {
    let supports = [[0, 0, 1], [0, 1, 1], [1, 0, 0], [1, 0, 1]].map(Vec::from);
    let nogoods = [[0, 0, 0], [0, 1, 0], [1, 1, 0], [1, 1, 1]].map(Vec::from);
    for (rows, allowed) in [(supports, true), (nogoods, false)] {
        let mut model = Model::new();
        let scope = model.array("x", &[3], 0..=1);
        model.post(samples::extension(&scope, &rows, allowed));
        let size = |name| {
            let formula = Formula::new(&model, name);
            (formula.support_variables(), formula.clauses.len())
        };
        assert_eq!(size("k-ac:0"), (4, 1 + 4 * 4));
        assert_eq!(size("k-ac:1"), (9, 6 + 9 * 3));
        // Three of the paper's twelve clauses list a whole domain.
        assert_eq!(size("k-ac:2"), (0, 9));
        assert_eq!([size("k-ac:3"), size("k-ac:4"), size("direct")], [(0, 4); 3]);
    }
}

#[test]
fn constraints_share_their_support_variables() {
    let mut model = Model::new();
    let x = model.array("x", &[4], 0..=1);
    let rows = [vec![0, 0, 0], vec![1, 1, 1]];
    model.post(samples::extension(&[x[0], x[1], x[2]], &rows, true));
    model.post(samples::extension(&[x[3], x[1], x[0]], &rows, true));
    assert_eq!(Formula::new(&model, "k-ac:1").support_variables(), 2 * 5);
}

/// Theorem 6. A hill climber looks for the relation with the longest encoding.
#[test]
fn a_mixed_binary_constraint_stays_within_three_halves_of_the_square() {
    for (size, any) in [(4, "0"), (7, "0"), (8, "1"), (12, "0")] {
        let (rng, mut tuning) = (&mut samples::random(size as u64), Tuning::default());
        tuning.set("mixed-any", any).unwrap();
        let pairs = reference::tuples(&vec![Vec::from_iter(0..size as i64); 2]);
        let mut allowed: Vec<bool> = pairs.iter().map(|_| rng.random()).collect();
        let mut longest = 0;
        for _ in 0..800 {
            let flip = rng.random_range(0..allowed.len());
            allowed[flip] ^= true;
            let rows: Vec<_> =
                pairs.iter().zip(&allowed).filter(|p| *p.1).map(|p| p.0.clone()).collect();
            let mut model = Model::new();
            let scope = model.array("x", &[2], 0..size as i64);
            model.post(samples::extension(&scope, &rows, true));
            let literals = Formula::tuned(&model, "mixed", &tuning).literals();
            assert!(literals <= 3 * size * size / 2 + 2 * size, "{literals} for {rows:?}");
            allowed[flip] ^= literals < longest;
            longest = longest.max(literals);
        }
        assert!(longest >= size * size, "the climber reached only {longest} at size {size}");
    }
}

#[test]
fn estimates_are_never_low_and_not_far_too_high() {
    for seed in 0..40 {
        let model = samples::tables(&mut samples::random(seed), 6, 5, 2 + seed as usize % 3);
        for name in NAMES {
            let formula = Formula::new(&model, name);
            let viewed = model.domains().iter().zip(model.mentioned()).filter(|pair| pair.1);
            let views = 6 * viewed.map(|(domain, _)| domain.size() as usize).sum::<usize>();
            let ratio = formula.estimate as f64 / (formula.literals() + views) as f64;
            // That of `pc` is an expectation, which also counts pairs across components.
            let least = if name == "pc" { 0.5 } else { 1.0 };
            assert!((least..12.0).contains(&ratio), "{name}, seed {seed}: {ratio}");
        }
    }
}

#[test]
fn one_ac_is_in_proportion_to_a_table_however_large_its_space() {
    let (rng, mut model) = (&mut samples::random(0), Model::new());
    let scope = model.array("x", &[30], 0..=9);
    let mut cell = || if rng.random_ratio(1, 10) { Table::STAR } else { rng.random_range(0..10) };
    let rows: Vec<Vec<i64>> = (0..200).map(|_| (0..30).map(|_| cell()).collect()).collect();
    model.post(samples::extension(&scope, &rows, true));
    assert!(Formula::new(&model, "k-ac:1").literals() < 6 * 200 * 30);
    for name in ["direct", "support", "mixed", "k-ac:12"] {
        let message = refusal(&model, name);
        assert!(message.contains("extension on x[0], x[1], x[2], x[3] and 26 more"), "{message}");
        assert!(message.contains("literals") && message.ends_with("--encoding auto"), "{message}");
    }
}

#[test]
fn a_long_clause_fits_every_encoding_that_has_few_premises() {
    let mut model = Model::new();
    let x = model.array("x", &[60], 0..=1);
    model.post(Constraint::Clause(x.iter().map(|&var| Literal::new(var, true)).collect()));
    for name in ["direct", "support", "k-ac:0", "k-ac:1", "mixed", "pic", "pc"] {
        assert!(Formula::new(&model, name).literals() < 4 * 60 * 60, "{name}");
    }
}

#[test]
fn a_wide_variable_is_refused_by_name_and_a_long_sum_is_left_out() {
    let mut model = Model::new();
    let x = model.array("x", &[40], 0..=9);
    model.post(crate::model::Op::Add.of(&x).equals(100));
    assert_eq!(plan(&model, "direct").unwrap().left_out(), [0]);
    let t = model.array("t", &[2], 0..=1_000_000_000);
    model.post(t[0].below(t[1]));
    assert!(refusal(&model, "direct").starts_with("the variable t[0], with 1000000001 values,"));
}

#[test]
fn a_star_costs_pic_no_more_than_support_and_pc_only_its_edges() {
    let mut model = Model::new();
    let x = model.array("x", &[3000], 0..=2);
    for &leaf in &x[1..] {
        model.post(x[0].differs_from(leaf));
    }
    let support = Formula::new(&model, "support").literals();
    assert_eq!(Formula::new(&model, "pic").literals(), support);
    assert_eq!(Formula::new(&model, "ij:1,4").literals(), support);
    assert_eq!(Formula::new(&model, "pc").support_variables(), 6 * 2999);
}

#[test]
fn dense_joins_are_refused_and_a_stop_is_obeyed() {
    let mut model = Model::new();
    let x = model.array("x", &[60], 0..=59);
    model.post(Constraint::all_different(&x));
    for name in ["pic", "ij:2,1", "ij:3,30", "pc"] {
        assert!(refusal(&model, name).starts_with("the join of the constraints on x["), "{name}");
    }
    let stop = Stop::new();
    let plan = Plan::new(&model, "support".parse().unwrap(), &Tuning::default(), u64::MAX, &stop);
    let mut formula = Formula::new(&model, "direct");
    stop.interrupt();
    assert_eq!(plan.unwrap().emit(&mut formula), Err(Refusal::Stopped));
}
