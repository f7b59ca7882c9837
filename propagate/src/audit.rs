//! Checks an explanation against its constraint alone, as Pumpkin does (Flippo, Sidorov, Marijnissen,
//! Smits and Demirović, 2024). Debug builds do so for every deduction.
//!
//! The reason and the opposite of the conclusion cut a region out of the root domains. The
//! explanation is right if the constraint has no solution there.

use std::collections::BTreeSet;

use karc_solver::{Lit, Var};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;

use crate::{Fact, IntVar, Store, Subscriptions, Term};

/// A region of up to so many points is searched whole. Tests use domains that small.
const MAX_EXHAUSTIVE: u64 = 256;
/// In a larger one, so many points are drawn. Each coordinate is most often at an end of its
/// range, where wrong bounds show.
const SAMPLES: u64 = 8;

/// A value for each variable and literal of one constraint.
#[derive(Debug, Default)]
pub struct Assignment {
    values: FxHashMap<Coordinate, i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Coordinate {
    Integer(usize),
    Boolean(Var),
}

impl Assignment {
    /// The value of a term that the propagator has subscribed to.
    pub fn value(&self, term: Term) -> i64 {
        let var = term.var();
        term.at(var.sign() * self.values[&Coordinate::Integer(var.number())])
    }

    /// The value of a literal that the propagator has subscribed to.
    pub fn is_true(&self, lit: Lit) -> bool {
        (self.values[&Coordinate::Boolean(lit.var())] == 1) != lit.is_negative()
    }
}

/// The root domains under some further facts.
pub(crate) struct Region<'a> {
    store: &'a Store,
    /// The bounds that the facts name. An upper bound is a lower bound on the negation.
    lower: FxHashMap<IntVar, i64>,
    lits: Vec<Lit>,
}

impl<'a> Region<'a> {
    pub(crate) fn new(store: &'a Store, facts: impl IntoIterator<Item = Fact>) -> Region<'a> {
        let mut region = Region { store, lower: FxHashMap::default(), lits: Vec::new() };
        for fact in facts {
            match fact {
                Fact::Lit(lit) => region.lits.push(lit),
                Fact::AtLeast(var, value) => {
                    let value = value.max(region.lower(var));
                    region.lower.insert(var, value);
                }
            }
        }
        region.lits.sort_unstable();
        region
    }

    pub(crate) fn lower(&self, var: IntVar) -> i64 {
        self.lower.get(&var).copied().unwrap_or_else(|| self.store.root_lower(var))
    }

    pub(crate) fn upper(&self, var: IntVar) -> i64 {
        -self.lower(-var)
    }

    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        lit == self.store.always || self.lits.binary_search(&lit).is_ok()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lower.keys().any(|&var| self.lower(var) > self.upper(var))
            || self.lits.iter().any(|&lit| self.is_true(!lit))
    }

    /// The ways in which the region lets the variables of `scope` vary. Literals of which exactly one
    /// is known to be true share an axis, and any other literal has one with its negation.
    fn axes(&self, scope: &Subscriptions) -> Vec<Axis> {
        let numbers: BTreeSet<usize> = scope.vars.iter().map(|(var, _)| var.number()).collect();
        let integer =
            |var: IntVar| Axis::Integer { var, min: self.lower(var), max: self.upper(var) };
        let mut axes: Vec<Axis> = numbers.into_iter().map(IntVar::numbered).map(integer).collect();
        let mut covered = BTreeSet::new();
        for var in scope.lits.iter().map(|(lit, _)| lit.var()) {
            if covered.contains(&var) {
                continue;
            }
            let known = self.store.alternatives.get(&var);
            let known = known.filter(|lits| lits.iter().all(|lit| !covered.contains(&lit.var())));
            let lits =
                known.map_or_else(|| vec![var.positive(), var.negative()], |lits| lits.to_vec());
            let is_allowed = |&&chosen: &&Lit| {
                !self.is_true(!chosen)
                    && lits.iter().all(|&lit| lit == chosen || !self.is_true(lit))
            };
            let allowed = lits.iter().filter(is_allowed).copied().collect();
            covered.extend(lits.iter().map(|lit| lit.var()));
            axes.push(Axis::Choice { lits, allowed });
        }
        axes
    }

    /// A point of the region, which is not empty, at which the constraint on `scope` holds. A large
    /// region is only sampled, so `None` proves nothing there. Its own random generator leaves the
    /// search's alone.
    pub(crate) fn find(
        &self,
        scope: &Subscriptions,
        holds: impl Fn(&Assignment) -> bool,
    ) -> Option<Assignment> {
        let axes = self.axes(scope);
        let points = axes.iter().map(Axis::size).fold(1, u64::saturating_mul);
        let is_exhaustive = points <= MAX_EXHAUSTIVE;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.store.now().into());
        let mut assignment = Assignment::default();
        let tries = if is_exhaustive { points } else { SAMPLES };
        // Read in mixed radix, `code` gives a position on each axis.
        for mut code in 0..tries {
            for axis in &axes {
                let position = if is_exhaustive {
                    code % axis.size()
                } else {
                    let last = axis.size() - 1;
                    let ends_or_any = [0, last, random.random_range(0..=last)];
                    ends_or_any[random.random_range(0..3)]
                };
                code /= axis.size();
                axis.set(position, &mut assignment);
            }
            let always = self.store.always;
            assignment
                .values
                .insert(Coordinate::Boolean(always.var()), (!always.is_negative()).into());
            if holds(&assignment) {
                return Some(assignment);
            }
        }
        None
    }
}

/// One dimension of a region.
enum Axis {
    Integer {
        var: IntVar,
        min: i64,
        max: i64,
    },
    /// Exactly one of `lits` is true, and it is among `allowed`.
    Choice {
        lits: Vec<Lit>,
        allowed: Vec<Lit>,
    },
}

impl Axis {
    fn size(&self) -> u64 {
        match self {
            Axis::Integer { min, max, .. } => max.abs_diff(*min) + 1,
            Axis::Choice { allowed, .. } => allowed.len() as u64,
        }
    }

    fn set(&self, position: u64, assignment: &mut Assignment) {
        match self {
            Axis::Integer { var, min, .. } => {
                assignment.values.insert(Coordinate::Integer(var.number()), min + position as i64);
            }
            Axis::Choice { lits, allowed } => {
                for &lit in lits {
                    let value = (lit == allowed[position as usize]) != lit.is_negative();
                    assignment.values.insert(Coordinate::Boolean(lit.var()), value.into());
                }
            }
        }
    }
}
