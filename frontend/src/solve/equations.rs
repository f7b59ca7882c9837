//! A short search on bounds before a system of weighted equations is encoded.
//!
//! Moving a bound of such an equation takes a few divisions here, and thousands of propagations in
//! its clauses, from which little is learnt. The order is dom/wdeg (Boussemart, Hemery, Lecoutre and
//! Sais, 2004), with restarts that keep the weights.

use karc_solver::Stop;

use crate::model::{Condition, Constraint, Model, Relation};

/// The most visits of a term, about a second's worth.
const WORK: u64 = 150_000_000;
/// The most visits for each term of the system, so that a small system wastes little.
const WORK_PER_TERM: u64 = 500_000;
/// Weights, values and the number of terms stay below this, so that no sum passes 2^61.
const MAX_MAGNITUDE: u64 = 1 << 20;
/// The failures before the first restart; each run is half as long again.
const FIRST_RUN: u64 = 100;

struct Equation {
    terms: Vec<(i64, usize)>,
    total: i64,
}

struct Search {
    equations: Vec<Equation>,
    equations_of: Vec<Vec<usize>>,
    bounds: Vec<(i64, i64)>,
    /// The bounds that were replaced.
    trail: Vec<(usize, (i64, i64))>,
    /// For each variable, the number of its equations and of their failures.
    weights: Vec<u64>,
    work: u64,
}

/// The model's constraints, if all are linear equations on intervals and most have weights.
fn equations(model: &Model) -> Option<Vec<Equation>> {
    let small = |number: i64| (number.unsigned_abs() < MAX_MAGNITUDE).then_some(number);
    let equation = |constraint: &Constraint| {
        let Constraint::Sum(sum) = constraint else { return None };
        let Condition::Compare(Relation::Eq, total) = &sum.condition else { return None };
        let terms = sum.terms.iter().filter(|term| term.0 != 0);
        let terms = terms.map(|(weight, expr)| Some((small(*weight)?, expr.as_var()?.index())));
        small(sum.terms.len() as i64)?;
        let total = total.as_const().filter(|total| total.unsigned_abs() < 1 << 60)?;
        Some(Equation { terms: terms.collect::<Option<_>>()?, total })
    };
    let equations: Vec<Equation> =
        model.constraints().iter().map(equation).collect::<Option<_>>()?;
    for domain in model.domains() {
        let &[(min, max)] = domain.intervals() else { return None };
        small(min).and(small(max))?;
    }
    let is_weighted = |equation: &&Equation| {
        equation
            .terms
            .iter()
            .any(|&(weight, var)| weight.abs() > 1 && model.domains()[var].size() > 2)
    };
    (2 * equations.iter().filter(is_weighted).count() > equations.len()).then_some(equations)
}

/// A solution, if the model is such a system and one is found soon.
pub(super) fn search(model: &Model, stop: &Stop) -> Option<Vec<i64>> {
    let equations = equations(model)?;
    let mut equations_of = vec![Vec::new(); model.domains().len()];
    for (index, equation) in equations.iter().enumerate() {
        equation.terms.iter().for_each(|&(_, var)| equations_of[var].push(index));
    }
    let weights: Vec<u64> = equations_of.iter().map(|of| of.len() as u64).collect();
    let work = WORK.min(WORK_PER_TERM * weights.iter().sum::<u64>());
    let bounds = model.domains().iter().map(|domain| (domain.min(), domain.max())).collect();
    let mut search = Search { equations, equations_of, bounds, trail: Vec::new(), weights, work };
    search.propagate((0..search.equations.len()).collect())?;
    search.run(stop)
}

impl Search {
    fn run(&mut self, stop: &Stop) -> Option<Vec<i64>> {
        // Each decision gave a variable its least value, when the trail had this length.
        let mut decisions: Vec<(usize, usize)> = Vec::new();
        let (mut failures, mut run) = (0, FIRST_RUN);
        while let Some(var) = self.choose() {
            decisions.push((var, self.trail.len()));
            let mut outcome = self.assume(var, (self.bounds[var].0, self.bounds[var].0));
            while outcome.is_none() {
                let (var, length) = decisions.pop().filter(|_| self.work > 0)?;
                self.undo(length);
                failures += 1;
                outcome = self.assume(var, (self.bounds[var].0 + 1, self.bounds[var].1));
            }
            if stop.is_requested() {
                return None;
            }
            if failures > run {
                decisions.drain(..).take(1).for_each(|(_, length)| self.undo(length));
                (failures, run) = (0, run + run / 2);
            }
        }
        Some(self.bounds.iter().map(|bounds| bounds.0).collect())
    }

    /// The open variable with the fewest values for its weight.
    fn choose(&mut self) -> Option<usize> {
        self.work = self.work.saturating_sub(self.bounds.len() as u64 / 4);
        let size = |var: usize| self.bounds[var].1.abs_diff(self.bounds[var].0) + 1;
        let open = (0..self.bounds.len()).filter(|&var| size(var) > 1 && self.weights[var] > 0);
        open.min_by(|&a, &b| (size(a) * self.weights[b]).cmp(&(size(b) * self.weights[a])))
    }

    fn undo(&mut self, length: usize) {
        self.trail.drain(length..).rev().for_each(|(var, bounds)| self.bounds[var] = bounds);
    }

    fn assume(&mut self, var: usize, bounds: (i64, i64)) -> Option<()> {
        self.trail.push((var, std::mem::replace(&mut self.bounds[var], bounds)));
        self.propagate(self.equations_of[var].clone())
    }

    /// Returns `None` on a failure, and when the work is spent.
    fn propagate(&mut self, mut queue: Vec<usize>) -> Option<()> {
        while let Some(index) = queue.pop() {
            let Equation { terms, total } = &self.equations[index];
            self.work = self.work.saturating_sub((terms.len() + queue.len() / 8) as u64);
            let (mut below, mut above) = (*total, -total);
            for &(weight, var) in terms {
                let (a, b) = (weight * self.bounds[var].0, weight * self.bounds[var].1);
                (below, above) = (below - a.min(b), above + a.max(b));
            }
            if below < 0 || above < 0 || self.work == 0 {
                terms.iter().for_each(|&(_, var)| self.weights[var] += 1);
                return None;
            }
            for &(weight, var) in terms {
                let (min, max) = self.bounds[var];
                if weight.abs() * (max - min) <= below.min(above) {
                    continue;
                }
                let (up, down) = if weight > 0 { (below, above) } else { (above, below) };
                let narrowed =
                    (min.max(max - down / weight.abs()), max.min(min + up / weight.abs()));
                if narrowed.0 > narrowed.1 {
                    terms.iter().for_each(|&(_, var)| self.weights[var] += 1);
                    return None;
                }
                self.trail.push((var, std::mem::replace(&mut self.bounds[var], narrowed)));
                for &other in &self.equations_of[var] {
                    if !queue.contains(&other) {
                        queue.push(other);
                    }
                }
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solution_is_found_exactly_if_there_is_one() {
        for total in -60..60 {
            let mut model = Model::new();
            let x = model.array("x", &[3], -1..=3);
            let terms = [(7, x[0]), (-11, x[1]), (5, x[2]), (2, x[0])];
            model.post(Constraint::weighted_sum(terms, Condition::equals(total)));
            let holds =
                |code: i64| model.check(&[1, 5, 25].map(|unit| code / unit % 5 - 1)).is_ok();
            let found = search(&model, &Stop::new());
            assert_eq!(
                found.map(|values| model.check(&values).is_ok()),
                (0..125).any(holds).then_some(true)
            );
        }
    }
}
