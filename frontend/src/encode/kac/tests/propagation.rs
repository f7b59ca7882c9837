//! Unit propagation on each encoding is the consistency that the encoding is named for.

use std::collections::BTreeSet;

use karc_solver::Lit;
use rand::Rng;

use super::Formula;
use crate::model::Model;
use crate::network::reference::{self, Domains};
use crate::network::samples::{self, Random};

/// A few random assignments and removals, as assumptions and as the domains that they leave.
fn restriction(rng: &mut Random, formula: &Formula, steps: usize) -> (Vec<Lit>, Domains) {
    let (mut assumptions, mut domains) = (Vec::new(), formula.domains.clone());
    for _ in 0..steps {
        let var = rng.random_range(0..domains.len());
        let index = rng.random_range(0..formula.views[var].len());
        let (lit, assign) = (formula.views[var][index], rng.random());
        assumptions.push(if assign { lit } else { !lit });
        domains[var].retain(|&value| (value == formula.domains[var][index]) == assign);
    }
    (assumptions, domains)
}

/// Compares propagation with `closure` at the root and under restrictions. To show that the
/// comparison can fail, the closure must often differ from that of a `weaker` consistency.
fn compare(
    name: &str,
    (variables, values, arity): (usize, usize, usize),
    closure: impl Fn(&Model, Domains) -> Option<Domains>,
    weaker: impl Fn(&Model, Domains) -> Option<Domains>,
) {
    let mut telling = 0;
    for seed in 0..80 {
        let rng = &mut samples::random(seed);
        let model = samples::tables(rng, variables, values, arity);
        let formula = Formula::new(&model, name);
        for steps in 0..4 {
            let (assumptions, domains) = restriction(rng, &formula, steps);
            let propagated = formula.propagate(&assumptions).map(|truth| formula.remaining(&truth));
            let expected = closure(&model, domains.clone());
            assert_eq!(propagated, expected, "{name}, seed {seed}, {domains:?}");
            telling += usize::from(expected != weaker(&model, domains));
        }
    }
    assert!(telling >= 5, "only {telling} cases tell {name} from the weaker consistency");
}

fn nothing(_: &Model, domains: Domains) -> Option<Domains> {
    domains.iter().all(|domain| !domain.is_empty()).then_some(domains)
}

fn pic(model: &Model, domains: Domains) -> Option<Domains> {
    reference::inverse(model, 2, domains)
}

#[test]
fn direct_is_forward_checking() {
    compare("direct", (6, 4, 3), reference::forward, nothing);
}

#[test]
fn support_is_arc_consistency_on_binary_networks() {
    compare("support", (7, 5, 2), reference::arc, reference::forward);
}

#[test]
fn one_ac_is_generalised_arc_consistency_at_any_arity() {
    compare("k-ac:1", (6, 4, 3), reference::arc, reference::forward);
    compare("k-ac:1", (6, 3, 6), reference::arc, reference::forward);
}

#[test]
fn one_ac_is_generalised_arc_consistency_on_starred_tables() {
    for seed in 0..600 {
        let model = samples::assorted(&mut samples::random(seed));
        // An `allDifferent` is encoded as its pairs.
        if model.constraints().iter().all(|constraint| constraint.kind() != "allDifferent") {
            let formula = Formula::new(&model, "k-ac:1");
            let propagated = formula.propagate(&[]).map(|truth| formula.remaining(&truth));
            assert_eq!(propagated, reference::arc(&model, reference::domains(&model)), "{seed}");
        }
    }
}

#[test]
fn pic_is_path_inverse_consistency_with_arc_consistency() {
    let merged_arc = |model: &Model, domains| reference::inverse(model, 1, domains);
    compare("ij:1,1", (6, 5, 2), merged_arc, reference::arc);
    compare("pic", (6, 5, 2), pic, merged_arc);
    compare("pic", (5, 4, 4), pic, reference::arc);
}

#[test]
fn larger_sets_give_larger_inverse_consistencies() {
    compare("ij:1,3", (6, 4, 2), |model, domains| reference::inverse(model, 3, domains), pic);
}

#[test]
fn pc_is_strong_path_consistency() {
    compare("pc", (6, 4, 2), reference::strong_path, pic);
}

#[test]
fn mixed_lies_between_forward_checking_and_arc_consistency() {
    let within = |inner: &Option<Domains>, outer: &Option<Domains>| match (inner, outer) {
        (Some(a), Some(b)) => a.iter().zip(b).all(|(a, b)| a.iter().all(|value| b.contains(value))),
        (inner, _) => inner.is_none(),
    };
    for seed in 0..150 {
        let rng = &mut samples::random(seed);
        let model = samples::tables(rng, 5, 5, 2 + seed as usize % 2);
        let formula = Formula::new(&model, "mixed");
        let (assumptions, domains) = restriction(rng, &formula, seed as usize % 5);
        let mixed = formula.propagate(&assumptions).map(|truth| formula.remaining(&truth));
        assert!(within(&mixed, &reference::forward(&model, domains.clone())), "{seed}");
        assert!(within(&reference::arc(&model, domains), &mixed), "{seed}");
    }
}

/// The instantiations of present values whose clauses have lost all their supports.
fn shrunk(formula: &Formula, truth: &[bool], level: usize) -> BTreeSet<Vec<(usize, i64)>> {
    let denied = |lit: Lit| {
        let mut views = formula.views.iter().enumerate();
        let (var, index) =
            views.find_map(|(var, v)| Some((var, v.iter().position(|&l| l == !lit)?)))?;
        Some((var, formula.domains[var][index]))
    };
    let is_false = |&lit: &Lit| truth[(!lit).index()];
    let nogood = |clause: &Vec<Lit>| {
        let (premise, supports) = clause.split_at_checked(level)?;
        let instantiation: Vec<_> =
            premise.iter().map(|&lit| denied(lit)).collect::<Option<_>>()?;
        // The long clause of a definition also begins with denied values, but it is true once its
        // last literal is false.
        let shrunk = supports.iter().all(is_false) && !premise.iter().any(|lit| truth[lit.index()]);
        shrunk.then_some(instantiation)
    };
    formula.clauses.iter().filter_map(nogood).collect()
}

/// The instantiations of `level` variables of `set` that do not extend to all of it.
fn unsupported(
    model: &Model,
    set: &[usize],
    domains: &Domains,
    level: usize,
) -> Vec<Vec<(usize, i64)>> {
    let constraints = Vec::from_iter(model.constraints());
    let mut unsupported = Vec::new();
    for positions in reference::subsets(set.len(), level) {
        let variables = positions.iter().map(|&position| set[position]);
        let choices: Domains = variables.clone().map(|var| domains[var].clone()).collect();
        let instantiations = reference::tuples(&choices).into_iter();
        unsupported.extend(instantiations.map(|tuple| variables.clone().zip(tuple).collect()));
    }
    unsupported.retain(|fixed: &Vec<_>| !reference::extends(&constraints, set, domains, fixed));
    unsupported
}

#[test]
fn just_the_clauses_of_unsupported_instantiations_shrink_to_nogoods() {
    let mut nogoods = 0;
    for seed in 0..300 {
        let (rng, mut model) = (&mut samples::random(seed), Model::new());
        let arity = 3 + seed as usize % 3;
        let (scope, level) = (model.array("x", &[arity], 0..=2), rng.random_range(2..arity));
        let name = if seed % 2 == 0 {
            model.post(samples::table(rng, &model, &scope, 0.75));
            format!("k-ac:{level}")
        } else {
            for pair in reference::subsets(arity, 2) {
                model.post(samples::table(rng, &model, &[scope[pair[0]], scope[pair[1]]], 0.2));
            }
            format!("ij:{level},{}", arity - level)
        };
        let formula = Formula::new(&model, &name);
        let (assumptions, _) = restriction(rng, &formula, seed as usize % 4);
        let Some(truth) = formula.propagate(&assumptions) else { continue };
        let expected =
            unsupported(&model, &Vec::from_iter(0..arity), &formula.remaining(&truth), level);
        nogoods += expected.len();
        assert_eq!(
            shrunk(&formula, &truth, level),
            BTreeSet::from_iter(expected),
            "{name}, {seed}"
        );
    }
    assert!(nogoods > 500);
}

/// The gap between the paper's `ij:2,1` and `pc`.
#[test]
fn only_pc_refutes_a_triangle_of_two_colours_at_the_root() {
    let mut model = Model::new();
    let x = model.array("x", &[3], 0..=1);
    for (a, b) in [(0, 1), (0, 2), (1, 2)] {
        model.post(x[a].differs_from(x[b]));
    }
    let paper = Formula::new(&model, "ij:2,1");
    assert_eq!(paper.clauses.iter().map(Vec::len).collect::<Vec<_>>(), [2; 12]);
    assert!(paper.propagate(&[]).is_some());
    assert!(Formula::new(&model, "pc").propagate(&[]).is_none());
}
