use std::borrow::Cow;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{estimate, narrow};
use crate::format::testing::{assignments, problem};
use crate::model::{Condition, Constraint, Expr, Model, Objective, Relation, Sense};

/// Knapsacks that pull in different directions, so that few assignments or none satisfy them all.
fn random_model(random: &mut Random) -> Model {
    let mut model = Model::new();
    let mut vars: Vec<Expr> = model.array("p", &[7], 0..=1).into_iter().map(Expr::from).collect();
    vars[0] = !vars[0].clone();
    vars.push(model.var("x", [-2, 0, 1]).into());
    let terms = |random: &mut Random| -> Vec<(i64, Expr)> {
        vars.iter().map(|var| (random.random_range(1..40), var.clone())).collect()
    };
    for _ in 0..random.random_range(2..5) {
        let relation =
            [Relation::Le, Relation::Lt, Relation::Ge, Relation::Gt][random.random_range(0..4)];
        let bound = random.random_range(30..70)
            + if relation.op().name().starts_with('g') { 40 } else { 0 };
        model.post(Constraint::weighted_sum(
            terms(random),
            Condition::Compare(relation, bound.into()),
        ));
    }
    model.post(Constraint::sum(&vars[1..4], Condition::equals(1)));
    let sense = if random.random() { Sense::Minimize } else { Sense::Maximize };
    model.set_objective(Some(Objective { sense, terms: terms(random) }));
    model
}

#[test]
fn no_solution_is_lost() {
    let mut random = Random::seed_from_u64(1);
    let (mut refuted, mut narrowed) = (0, 0);
    for _ in 0..300 {
        let model = random_model(&mut random);
        let mut reduced = Cow::Borrowed(&model);
        let outcome = narrow(&mut reduced);
        refuted += usize::from(outcome.is_none());
        narrowed += usize::from(outcome > Some(0));
        let surrogate = estimate(&model).unwrap().surrogate;
        let sign = if model.objective().unwrap().sense == Sense::Minimize { 1 } else { -1 };
        for values in assignments(&model) {
            let Ok(Some(value)) = model.check(&values) else { continue };
            assert!(outcome.is_some() && reduced.check(&values).is_ok(), "{values:?} of {model:?}");
            assert!(surrogate.least() <= sign * value);
            for (var, min, max) in surrogate.bounds(sign * value).unwrap() {
                assert!((min..=max).contains(&values[var.index()]), "{values:?} of {model:?}");
            }
        }
    }
    assert!(refuted > 20 && narrowed > 20, "{refuted} refuted, {narrowed} narrowed");
}

#[test]
fn the_bound_is_that_of_the_linear_program() {
    // Half of each vertex covers a triangle, for 15; and half of the second item fits, for -130.
    let triangle =
        "min: +10 x1 +10 x2 +10 x3; +1 x1 +1 x2 >= 1; +1 x2 +1 x3 >= 1; +1 x1 +1 x3 >= 1;";
    let knapsack = "min: -100 x1 -60 x2 -10 x3; +4 x1 +4 x2 +4 x3 <= 6;";
    let least = |text| estimate(&problem(text).model).unwrap().surrogate.least();
    assert_eq!((least(triangle), least(knapsack)), (15, -130));
}
