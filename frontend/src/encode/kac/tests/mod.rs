//! The encodings against the evaluator and the reference algorithms, through a sink and a unit
//! propagation of the tests' own.

mod propagation;
mod sizes;

use karc_solver::{Lit, Stop, Var};

use super::{Family, Plan, Tuning};
use crate::encode::{ClauseSink, DirectSink};
use crate::model::{Model, VarId};
use crate::network::{reference, samples};

/// An encoding, with the clauses of the variables apart from those of the constraints.
struct Formula {
    domains: reference::Domains,
    views: Vec<Vec<Lit>>,
    view_clauses: Vec<Vec<Lit>>,
    clauses: Vec<Vec<Lit>>,
    variables: u32,
    estimate: u64,
}

/// Whether each literal, by its index, is true.
type Truth = Vec<bool>;

impl ClauseSink for Formula {
    fn new_var(&mut self) -> Var {
        self.variables += 1;
        Var::new(self.variables - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.clauses.push(clause.to_vec());
    }
}

impl DirectSink for Formula {
    fn direct(&mut self, var: VarId) -> Vec<Lit> {
        self.views[var.index()].clone()
    }

    fn begin(&mut self, _: Option<usize>, _: &'static str) {}
}

impl Formula {
    fn new(model: &Model, name: &str) -> Formula {
        Formula::tuned(model, name, &Tuning::default())
    }

    fn tuned(model: &Model, name: &str, tuning: &Tuning) -> Formula {
        let plan = Plan::new(model, name.parse().unwrap(), tuning, 1 << 26, &Stop::new()).unwrap();
        assert_eq!(plan.left_out(), []);
        let mut formula = Formula {
            domains: reference::domains(model),
            views: Vec::new(),
            view_clauses: Vec::new(),
            clauses: Vec::new(),
            variables: 0,
            estimate: plan.literals,
        };
        for domain in model.domains() {
            let view: Vec<Lit> = domain.values().map(|_| formula.new_var().positive()).collect();
            for (position, &a) in view.iter().enumerate() {
                formula.view_clauses.extend(view[..position].iter().map(|&b| vec![!a, !b]));
            }
            formula.view_clauses.push(view.clone());
            formula.views.push(view);
        }
        plan.emit(&mut formula).unwrap();
        formula
    }

    fn support_variables(&self) -> usize {
        self.variables as usize - self.views.iter().map(Vec::len).sum::<usize>()
    }

    fn literals(&self) -> usize {
        self.clauses.iter().map(Vec::len).sum()
    }

    /// Unit propagation from the assumptions, or `None` on a conflict.
    fn propagate(&self, assumptions: &[Lit]) -> Option<Truth> {
        let mut truth = vec![false; 2 * self.variables as usize];
        let units: Vec<Vec<Lit>> = assumptions.iter().map(|&lit| vec![lit]).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for clause in units.iter().chain(&self.view_clauses).chain(&self.clauses) {
                let mut open = clause.iter().filter(|&&lit| !truth[(!lit).index()]);
                if let (unit, None) = (open.next()?, open.next()) {
                    changed |= !std::mem::replace(&mut truth[unit.index()], true);
                }
            }
        }
        Some(truth)
    }

    fn remaining(&self, truth: &Truth) -> reference::Domains {
        let left = |(values, view): (&Vec<i64>, &Vec<Lit>)| {
            values
                .iter()
                .zip(view)
                .filter(|&(_, &lit)| !truth[(!lit).index()])
                .map(|p| *p.0)
                .collect()
        };
        self.domains.iter().zip(&self.views).map(left).collect()
    }

    /// The solutions that extend the assumptions, in order.
    fn solutions(&self, assumptions: &mut Vec<Lit>, found: &mut Vec<Vec<i64>>) {
        let Some(truth) = self.propagate(assumptions) else { return };
        let Some(view) = self.views.get(assumptions.len()) else {
            // No support variable is free, so the formula has as many models as the network.
            assert!(truth.chunks(2).all(|signs| signs[0] != signs[1]));
            return found.push(self.remaining(&truth).concat());
        };
        for &lit in view.iter().filter(|&&lit| !truth[(!lit).index()]) {
            assumptions.push(lit);
            self.solutions(assumptions, found);
            assumptions.pop();
        }
    }
}

const NAMES: [&str; 16] = [
    "direct", "support", "k-ac:0", "k-ac:1", "k-ac:2", "k-ac:3", "k-ac:9", "mixed", "mixed:2",
    "mixed:9", "pic", "ij:1,1", "ij:1,3", "ij:2,1", "ij:2,2", "pc",
];

fn assert_solutions_are_the_evaluators(model: &Model, seed: u64) {
    let expected = reference::solutions(model);
    let mut tuning = Tuning::default();
    if seed % 2 == 1 {
        tuning.set("mixed-any", &(seed / 2 % 2).to_string()).unwrap();
        tuning.set("mixed-top", &(seed * 7 % 101).to_string()).unwrap();
        tuning.set("mixed-lower", &(seed * 31 % 400).to_string()).unwrap();
    }
    for name in NAMES {
        let mut found = Vec::new();
        Formula::tuned(model, name, &tuning).solutions(&mut Vec::new(), &mut found);
        assert_eq!(found, expected, "{name}, seed {seed}: {model:?}");
    }
}

#[test]
fn solutions_are_the_evaluators_on_assorted_models() {
    for seed in 0..100 {
        assert_solutions_are_the_evaluators(&samples::assorted(&mut samples::random(seed)), seed);
    }
}

#[test]
fn solutions_are_the_evaluators_on_tables() {
    for seed in 0..60 {
        let model = samples::tables(&mut samples::random(seed), 5, 3, 2 + seed as usize % 4);
        assert_solutions_are_the_evaluators(&model, seed);
    }
}

#[test]
fn names_parse_and_print() {
    for name in NAMES {
        assert_eq!(name.parse::<Family>().unwrap().to_string(), name);
    }
    assert_eq!("ij:1,2".parse(), Ok(Family::Ij(1, 2)));
    for name in ["", "k-ac", "k-ac:", "k-ac:-1", "k-ac:1,2", "ij:1", "ij:0,1", "mixed:x", "pc:1"] {
        assert!(name.parse::<Family>().is_err(), "{name}");
    }
    assert!(Tuning::default().set("mixed-top", "101").unwrap_err().contains("from 0 to 100"));
}
