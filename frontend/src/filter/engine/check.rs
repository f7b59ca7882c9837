//! Forward checking through the evaluator, for what search must respect but has no table of.

use super::domains::Domains;
use super::{Halt, Step};
use crate::model::{Constraint, Objective, Sense};
use crate::network::Variables;

pub(in crate::filter) enum Check<'a> {
    Constraint(&'a Constraint),
    /// The objective must be defined, and better than the best cost so far if there is one.
    Objective(&'a Objective, Option<i128>),
}

impl Check<'_> {
    fn holds(&self, assignment: &[i64]) -> bool {
        match *self {
            Check::Constraint(constraint) => constraint.holds(assignment),
            Check::Objective(objective, best) => objective.value(assignment).is_some_and(|cost| {
                best.is_none_or(|best| match objective.sense {
                    Sense::Minimize => cost < best,
                    Sense::Maximize => cost > best,
                })
            }),
        }
    }

    /// Once all variables but one are fixed, removes the values of that one that fail.
    /// Adds the work to `ticks`.
    pub(super) fn propagate(
        &self,
        scope: &[usize],
        variables: &Variables,
        assignment: &mut [i64],
        domains: &mut Domains,
        ticks: &mut usize,
    ) -> Step {
        let mut open = scope.iter().copied().filter(|&var| domains.size(var) > 1);
        let (last, None) = (open.next(), open.next()) else { return Ok(()) };
        let value = |var, index| variables.value(var, index);
        scope.iter().for_each(|&var| assignment[var] = value(var, domains.first(var)));
        let Some(last) = last else {
            return if self.holds(assignment) { Ok(()) } else { Err(Halt::Wipeout) };
        };
        *ticks += 4 * scope.len() * domains.size(last) as usize;
        let mut from = 0;
        while let Some(index) = domains.next(last, from) {
            assignment[last] = value(last, index);
            if !self.holds(assignment) {
                domains.remove(last, index)?;
            }
            from = index + 1;
        }
        Ok(())
    }
}
