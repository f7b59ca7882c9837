use karc_solver::Solver;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Explanation, Patience, explain, explain_with_patience};
use crate::encode::EncodeOptions;
use crate::format::testing::{assignments, problem};
use crate::model::{Model, OriginId};

/// By brute force: whether the constraints `members`, less one, have a solution.
fn has_solution(model: &Model, members: &[OriginId], without: Option<OriginId>) -> bool {
    let parts = model.constraints().iter().zip(model.origin_ids());
    let parts: Vec<_> =
        parts.filter(|&(_, &id)| members.contains(&id) && Some(id) != without).collect();
    assignments(model).iter().any(|values| parts.iter().all(|(part, _)| part.holds(values)))
}

/// Returns the size of the explanation, after checking all that it claims.
fn checked_size(text: &str) -> Option<usize> {
    let model = problem(text).model;
    let conflicts = |members: &[OriginId]| assert!(!has_solution(&model, members, None), "{text}");
    // About half the cases have no patience, and so go through proofs and windows.
    let ticks = text.len() as u64 % 2 * 1_000_000;
    let patience = Patience { ticks, conflicts: 500, window: 1 + text.len() % 3 };
    let options = EncodeOptions::default();
    match explain_with_patience(&model, &options, &mut Solver::new(), patience, conflicts).unwrap()
    {
        Explanation::Minimal(members) => {
            conflicts(&members);
            assert!(members.iter().all(|&id| has_solution(&model, &members, Some(id))), "{text}");
            Some(members.len())
        }
        other => {
            assert_eq!(other, Explanation::Satisfiable);
            assert!(has_solution(&model, model.origin_ids(), None), "{text}");
            None
        }
    }
}

fn assert_varied(sizes: impl Iterator<Item = Option<usize>>) {
    let sizes: Vec<_> = sizes.collect();
    assert!(
        sizes.contains(&None) && sizes.iter().filter(|&&size| size >= Some(3)).count() > 10,
        "{sizes:?}"
    );
}

#[test]
fn explanations_of_clauses_are_minimal() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    assert_varied((0..100).map(|_| {
        let mut text = "p cnf 6 24\n".to_owned();
        for _ in 0..24 {
            for _ in 0..rng.random_range(2..=3) {
                text +=
                    &format!("{} ", rng.random_range(1..=6) * if rng.random() { 1 } else { -1 });
            }
            text += "0\n";
        }
        checked_size(&text)
    }));
}

fn random_constraint(rng: &mut impl Rng) -> String {
    let chosen = rand::seq::index::sample(rng, 4, 3).into_vec();
    let [a, b, c] = [0, 1, 2].map(|i| format!("x[{}][{}]", chosen[i] / 2, chosen[i] % 2));
    let k = rng.random_range(0..3);
    match rng.random_range(0..11) {
        0 => format!("<allDifferent> {a} {b} {c} </allDifferent>"),
        1 => "<allDifferent> <matrix> x[][] </matrix> </allDifferent>".to_owned(),
        2 => format!("<intension> le({a},{b}) </intension>"),
        3 => format!("<intension> ne(div({a},{b}),{k}) </intension>"),
        4 => format!("<intension> ge(mul({a},{b}),{c}) </intension>"),
        5 => format!(
            "<sum> <list> {a} {b} {c} </list> <condition> (le,{}) </condition> </sum>",
            k + 1
        ),
        6 => format!(
            "<extension> <list> {a} {b} </list> <conflicts> ({k},*)(1,1) </conflicts> </extension>"
        ),
        7 => format!(
            "<extension> <list> {a} {b} </list> <supports> (*,{k})(0,0)(2,1) </supports> </extension>"
        ),
        8 => format!(
            "<element> <list> {a} {b} </list> <index> {c} </index> <value> {k} </value> </element>"
        ),
        9 => format!("<ordered> <list> {a} {b} {c} </list> <operator> ge </operator> </ordered>"),
        _ => format!(
            "<count> <list> x[][] </list> <values> {k} </values> <condition> (ge,1) </condition> </count>"
        ),
    }
}

fn instance(domain: &str, constraints: &str) -> String {
    format!(
        "<instance format='XCSP3' type='CSP'> <variables> <array id='x' size='[2][2]'> {domain} \
         </array> </variables> <constraints> {constraints} </constraints> </instance>"
    )
}

#[test]
fn explanations_of_constraints_are_minimal() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    assert_varied((0..150).map(|_| {
        let constraints: String = (0..8).map(|_| random_constraint(rng)).collect();
        checked_size(&instance("-1..2", &constraints))
    }));
}

#[test]
fn an_empty_clause_explains_itself() {
    assert_eq!(checked_size("p cnf 1 3\n1 0\n0\n1 -1 0\n"), Some(1));
}

#[test]
fn a_stop_leaves_a_conflict_that_is_not_called_minimal() {
    let model = problem("p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n").model;
    let options = EncodeOptions::default();
    let found =
        explain(&model, &options, &mut Solver::new(), |_| options.stop.interrupt()).unwrap();
    assert_eq!(found, Explanation::Unfinished(model.origin_ids().to_vec()));
}
