//! Large neighbourhood search (Shaw, CP 1998), through assumptions.
//!
//! Some variables are freed and the rest are assumed to keep their values in the best solution. A
//! model's variables depend on each other in ways that it does not declare, so the assumptions often
//! contradict any improvement at once. Then the solver's core says which further ones to free.

use karc_solver::{Lit, Status};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::end::Step;
use super::search::{Search, Strategy};
use crate::model::{Model, VarId};

/// The conflicts that one neighbourhood may take.
const CONFLICTS: u64 = 300;

/// How often a neighbourhood may be widened by a core.
const MAX_WIDENINGS: u32 = 20;

/// The fraction of the variables that is freed at first, and the factor by which it adapts: up
/// after a neighbourhood that was exhausted, down after one that was too large.
const FIRST_FRACTION: f64 = 0.1;
const ADAPTATION: f64 = 1.2;

/// How the variables to free are related.
#[derive(Clone, Copy)]
enum Shape {
    /// Not at all.
    Scattered,
    /// They were declared together, as rows of an array are.
    Adjacent,
    /// They have similar values: a window of time, or a few bins.
    Alike,
    /// They share constraints.
    Connected,
}

const SHAPES: [Shape; 4] = [Shape::Scattered, Shape::Adjacent, Shape::Alike, Shape::Connected];

pub(super) struct Neighbourhoods<'a> {
    model: &'a Model,
    random: Xoshiro256PlusPlus,
    fractions: [f64; SHAPES.len()],
    /// The best cost when the last turn ended.
    last_upper: Option<i128>,
    /// The variables that have a choice, each constraint's variables and each variable's
    /// constraints. They are filled when first needed.
    vars: Vec<VarId>,
    scopes: Vec<Vec<VarId>>,
    occurrences: Vec<Vec<u32>>,
}

impl Strategy for Neighbourhoods<'_> {
    fn turn(&mut self, search: &mut Search) -> Step<bool> {
        let first = search.upper();
        // While the other strategies find solutions, they are left to it.
        let is_stalled = self.last_upper == Some(first);
        if is_stalled && self.occurrences.is_empty() {
            self.index();
        }
        while is_stalled && search.has_time() {
            search.demand_better()?;
            search.guide(true);
            let shape = self.random.random_range(0..SHAPES.len());
            let fixed = self.fixed_variables(shape, search);
            self.fractions[shape] = match explore(&fixed, search)? {
                Status::Satisfiable => self.fractions[shape],
                Status::Unsatisfiable => (self.fractions[shape] * ADAPTATION).min(1.0),
                Status::Unknown => (self.fractions[shape] / ADAPTATION).max(1e-6),
            };
        }
        if !is_stalled {
            search.pass();
        }
        self.last_upper = Some(search.upper());
        Ok(!is_stalled || search.upper() < first)
    }
}

impl<'a> Neighbourhoods<'a> {
    pub(super) fn new(model: &'a Model, seed: u64) -> Self {
        Neighbourhoods {
            model,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            fractions: [FIRST_FRACTION; SHAPES.len()],
            last_upper: None,
            vars: Vec::new(),
            scopes: Vec::new(),
            occurrences: Vec::new(),
        }
    }

    fn index(&mut self) {
        let (model, mentioned) = (self.model, self.model.mentioned());
        let has_choice = |var: &VarId| mentioned[var.index()] && model.domain(*var).size() > 1;
        self.vars = model.vars().filter(has_choice).collect();
        self.scopes = model.constraints().iter().map(|constraint| constraint.scope()).collect();
        self.occurrences = vec![Vec::new(); mentioned.len()];
        for (scope, index) in self.scopes.iter_mut().zip(0..) {
            scope.retain(has_choice);
            scope.iter().for_each(|var| self.occurrences[var.index()].push(index));
        }
    }

    /// The variables outside a random neighbourhood, in random order so that cores vary.
    fn fixed_variables(&mut self, shape: usize, search: &mut Search) -> Vec<VarId> {
        let mut vars = self.vars.clone();
        let freed = ((vars.len() as f64 * self.fractions[shape]).ceil() as usize).min(vars.len());
        let start = self.random.random_range(0..=vars.len() - freed);
        let values = &search.best().expect("a solution has been found").values;
        match SHAPES[shape] {
            Shape::Adjacent => drop(vars.drain(start..start + freed)),
            Shape::Scattered | Shape::Alike => {
                vars.shuffle(&mut self.random);
                if matches!(SHAPES[shape], Shape::Alike) {
                    vars.sort_by_key(|var| values[var.index()]);
                }
                vars.drain(start..start + freed);
            }
            Shape::Connected => {
                let is_free = self.connected(freed);
                vars.retain(|var| !is_free[var.index()]);
            }
        }
        vars.shuffle(&mut self.random);
        search.charge(4 * self.vars.len());
        vars
    }

    /// Marks about `count` variables, grown from one by steps through shared constraints.
    fn connected(&mut self, count: usize) -> Vec<bool> {
        // Most steps lead to a variable that is free already.
        const STEPS_PER_VARIABLE: usize = 10;
        let mut is_free = vec![false; self.occurrences.len()];
        let mut free: Vec<VarId> = Vec::new();
        for _ in 0..count * STEPS_PER_VARIABLE {
            let random = &mut self.random;
            let constraint =
                free.choose(random).and_then(|v| self.occurrences[v.index()].choose(random));
            let among = constraint.map_or(&self.vars, |&index| &self.scopes[index as usize]);
            let next = among.choose(random).filter(|_| free.len() < count);
            free.extend(next.filter(|var| !std::mem::replace(&mut is_free[var.index()], true)));
        }
        is_free
    }
}

/// Searches for a better solution in which `fixed` keep their values, or nearly all of them.
fn explore(fixed: &[VarId], search: &mut Search) -> Step<Status> {
    search.neighbourhoods += 1;
    let values = &search.best().expect("a solution has been found").values;
    let mut assumptions: Vec<Lit> = Vec::new();
    for &var in fixed {
        let start = assumptions.len();
        search.encoded.fix(var, values[var.index()], &mut assumptions);
        if assumptions[start..].iter().any(|&lit| search.solver.fixed(lit) == Some(false)) {
            assumptions.truncate(start);
        }
    }
    let end = search.conflicts() + CONFLICTS;
    for _ in 0..MAX_WIDENINGS {
        let status = search.call(&assumptions, Some(end - search.conflicts()))?;
        // After half the conflicts, the neighbourhood was a real one and has been exhausted.
        if status != Status::Unsatisfiable || search.conflicts() + CONFLICTS / 2 >= end {
            return Ok(status);
        }
        let mut core = search.solver.failed().to_vec();
        core.sort_unstable();
        assumptions.retain(|lit| core.binary_search(lit).is_err());
    }
    Ok(Status::Unsatisfiable)
}
