//! Models too large to enumerate, which get the methods that tiny ones never reach. The formula and
//! the evaluator must agree on each of a sample of assignments.

use std::collections::BTreeSet;

use karc_solver::Status;

use super::kinds::seeds;
use super::random::{Maker, RELATIONS};
use super::{load, options};
use crate::encode::{EncodeError, EncodeOptions, Encoding, SizeCounter, encode};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Op, Relation, VarId};

fn sample(maker: &mut Maker, domain: &Domain) -> i64 {
    let near = match maker.int(0..=3) {
        0 => maker.int(-3..=5),
        _ => maker.int(domain.min()..=domain.max()),
    };
    domain.at_or_above(near).unwrap_or(domain.max())
}

fn point(maker: &mut Maker) -> Vec<i64> {
    maker.model.domains().to_vec().iter().map(|domain| sample(maker, domain)).collect()
}

/// Tries `start`, and assignments that differ from it in a variable or two. Returns the methods used.
fn check_around(maker: &mut Maker, start: &[i64], options: &EncodeOptions) -> Vec<&'static str> {
    let model = maker.model.clone();
    let (mut solver, mut encoded) = load(&model, options);
    for changes in [0, 1, 1, 1, 1, 2, 2, 4] {
        let mut values = start.to_vec();
        for _ in 0..changes {
            let var = maker.var();
            let step = values[var.index()] + maker.pick(&[-1, 1]);
            let is_close = model.domain(var).contains(step) && maker.chance(0.7);
            values[var.index()] = if is_close { step } else { sample(maker, model.domain(var)) };
        }
        let fixed =
            model.vars().map(|var| encoded.equals(&mut solver, var, values[var.index()]).unwrap());
        let fixed: Vec<_> = fixed.collect();
        let is_solution = solver.solve_assuming(&fixed) == Status::Satisfiable;
        assert_eq!(
            is_solution,
            model.check(&values).is_ok(),
            "{values:?}\n{:?}\n{:?}",
            model.domains(),
            model.constraints()
        );
        if is_solution {
            assert_eq!(encoded.value_map().values(|lit| solver.value(lit)), values);
        }
    }
    (0..model.constraints().len()).map(|index| encoded.report().constraint(index).0).collect()
}

#[test]
fn sums_by_every_method() {
    let mut methods = BTreeSet::new();
    // The number of terms, the greatest weight and the greatest value.
    let shapes = [
        (3, 1, 20),
        (3, 1, 200),
        (30, 1, 1),
        (14, 30, 1),
        (8, 9, 4),
        (40, 5000, 1),
        (6, 1 << 40, 1 << 20),
    ];
    for seed in seeds(6) {
        for (count, weight, max) in shapes {
            let mut maker = Maker::empty(seed);
            let holes = Domain::from_iter(maker.many(0..=2, |maker| maker.int(2..=9)));
            let vars = maker.model.array("x", &[count], Domain::range(0, max).difference(&holes));
            let guard = maker.model.var("guard", Domain::BOOLEAN);
            let start = point(&mut maker);
            let sum = Op::Add.of(vars
                .iter()
                .map(|&var| var * (maker.int(1..=weight) * maker.pick(&[1, 1, -1]))));
            let relation = RELATIONS[seed as usize % RELATIONS.len()];
            let test = relation.op().of([sum.clone(), sum.value(&start).unwrap().into()]);
            let test = if maker.chance(0.5) { test } else { Op::Iff.of([guard.into(), test]) };
            maker.model.post(test);
            methods.extend(check_around(
                &mut maker,
                &start,
                &options(Encoding::Auto, seed % 2 == 0),
            ));
        }
    }
    for method in
        ["order", "totalizer", "sorting network", "decision diagram", "watchdog", "adders"]
    {
        assert!(methods.contains(method), "{method} is not among {methods:?}");
    }
}

#[test]
fn every_kind_on_wide_domains() {
    for seed in seeds(150) {
        let mut maker = Maker::empty(seed);
        for name in ["a", "b", "c", "d"] {
            let max = maker.pick(&[3, 20, 20_000, 30_000]);
            let domain =
                Domain::range(maker.pick(&[0, -max]), max).difference(&Domain::range(7, 19));
            maker.model.var(name, domain);
        }
        maker.post_any();
        let options = options(Encoding::Auto, maker.chance(0.5));
        if let Err(EncodeError::Overflow { .. }) =
            encode(&maker.model, &options, &mut SizeCounter::default())
        {
            continue;
        }
        let points: Vec<Vec<i64>> = (0..30).map(|_| point(&mut maker)).collect();
        let start =
            points.iter().find(|values| maker.model.check(values).is_ok()).unwrap_or(&points[0]);
        check_around(&mut maker, start, &options);
    }
}

#[test]
fn arithmetic_on_wide_operands() {
    for seed in seeds(2) {
        for op in [Op::Mul, Op::Div, Op::Mod, Op::Pow, Op::Dist, Op::Max] {
            let mut maker = Maker::empty(seed);
            let x = maker.model.var("x", -30_000..=50_000);
            let y = maker.model.var("y", if op == Op::Pow { -2..=3 } else { -700..=900 });
            let mut start = point(&mut maker);
            let z = maker.model.var("z", -(1 << 50)..=1 << 50);
            start.push(op.of([x, y]).value(&start).unwrap_or(0));
            maker.model.post(op.of([x, y]).equals(z));
            check_around(&mut maker, &start, &options(Encoding::Auto, true));
        }
    }
}

#[test]
fn distances_become_runs() {
    let mut maker = Maker::empty(1);
    let x = maker.model.array("x", &[2], (0..60).map(|channel| 14 * channel).collect::<Domain>());
    maker.model.post(Op::Dist.of(&x).above(200));
    assert_eq!(check_around(&mut maker, &[140, 350], &options(Encoding::Auto, true)), ["runs"]);
}

#[test]
fn a_long_tour_is_one_cycle() {
    for (nodes, method) in [(30, "vertex elimination"), (150, "step counters")] {
        let mut model = Model::new();
        let next = model.array("next", &[nodes], 0..nodes as i64);
        model.post(Constraint::tour(&next));
        let (mut solver, mut encoded) = load(&model, &options(Encoding::Auto, true));
        assert_eq!(encoded.report().constraint(0).0, method);
        // Steps of 7 visit every node, and steps of 2 only half of them.
        for (step, status) in [(7, Status::Satisfiable), (2, Status::Unsatisfiable)] {
            let arc = |(node, &var): (usize, &VarId)| {
                encoded.equals(&mut solver, var, ((node + step) % nodes) as i64)
            };
            let arcs: Vec<_> = next.iter().enumerate().map(arc).collect::<Result<_, _>>().unwrap();
            assert_eq!(solver.solve_assuming(&arcs), status);
        }
    }
}

#[test]
fn sums_beyond_64_bits_are_exact() {
    let mut model = Model::new();
    let x = model.array("x", &[4], 0..=3);
    let terms = x
        .iter()
        .zip([i64::MAX, i64::MAX, -i64::MAX, 1])
        .map(|(&var, weight)| (weight, Expr::from(var)));
    model.post(Constraint::weighted_sum(terms, Condition::Compare(Relation::Eq, 2.into())));
    let (mut solver, encoded) = load(&model, &options(Encoding::Auto, true));
    assert_eq!(super::found_solutions(&model, &mut solver, &encoded, &[]).len(), 10);
}
