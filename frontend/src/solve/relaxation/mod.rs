//! The linear relaxation of a small model, solved at the root.
//!
//! Clause learning cannot add up inequalities, and knapsacks and set partitioning need just that. So
//! a simplex finds multipliers for the linear constraints under which their sum bounds a target: the
//! objective, or one of the weighted constraints. That [`Surrogate`] shows which values would cost
//! more than the target can afford (reduced-cost fixing).
//!
//! The simplex works in floats and is not trusted. The sum is formed in exact integers, and is a
//! valid inequality whatever the multipliers are.

mod rows;
mod simplex;
mod surrogate;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use self::rows::{Row, System};
pub(super) use self::surrogate::Surrogate;
use crate::model::{Domain, Model, Origin, Sense, VarId};

/// The cells of the tableau that all pivots together may touch: a few hundredths of a second.
const WORK: u64 = 30_000_000;

/// The passes over the weighted constraints. Each that narrows a domain can sharpen the next.
const MAX_ROUNDS: usize = 3;

/// The relaxation's view of the objective.
pub(super) struct Estimate {
    /// Bounds the cost, which is the objective, negated if that is maximised.
    pub(super) surrogate: Surrogate,
    /// The relaxation's optimum, rounded.
    pub(super) point: Vec<(VarId, i64)>,
}

/// Solves the relaxation, unless the model is too large or its objective is not linear.
pub(super) fn estimate(model: &Model) -> Option<Estimate> {
    let objective = model.objective()?;
    let mut system = System::of(model)?;
    let sign = if objective.sense == Sense::Minimize { 1 } else { -1 };
    let target = system.linear(model, &objective.terms, sign)?;
    let solved = simplex::minimise(&system, &target.terms, None, &mut { WORK })?;
    let point = system.columns.iter().zip(&solved.point);
    Some(Estimate {
        point: point.map(|(column, value)| (column.var, value.round() as i64)).collect(),
        surrogate: Surrogate::new(&system, &target, &solved.multipliers)?,
    })
}

/// Removes values that are in no solution, and adds the strongest surrogate as a constraint.
/// Returns the number of variables narrowed, or `None` if the model has no solution.
pub(super) fn narrow(model: &mut Cow<Model>) -> Option<usize> {
    let Some(mut system) = System::of(model) else { return Some(0) };
    let mut targets: Vec<usize> =
        (0..system.rows.len()).filter(|&r| system.rows[r].is_weighted()).collect();
    targets.sort_by_key(|&row| std::cmp::Reverse(system.rows[row].terms.len()));
    let (mut work, mut strongest) = (WORK, None);
    for _ in 0..MAX_ROUNDS {
        let mut has_narrowed = false;
        for (&row, sign) in targets.iter().flat_map(|row| [(row, 1), (row, -1)]) {
            let Some((surrogate, limit)) = bound_row(&system, row, sign, &mut work) else {
                continue;
            };
            for (var, min, max) in surrogate.bounds(limit)? {
                has_narrowed |= system.narrow(var, min, max);
            }
            let candidate = surrogate.constraint(limit);
            strongest =
                strongest.into_iter().chain(candidate).max_by_key(|&(strength, _)| strength);
        }
        if !has_narrowed {
            break;
        }
    }
    let mut narrowed = 0;
    for column in &system.columns {
        let domain = model.domain(column.var).intersection(&Domain::range(column.min, column.max));
        if domain != *model.domain(column.var) {
            model.to_mut().set_domain(column.var, domain);
            narrowed += 1;
        }
    }
    if let Some((_, constraint)) = strongest {
        model.to_mut().post_parts(Origin::new("surrogate", 0), [constraint]);
    }
    Some(narrowed)
}

/// What the other rows say about `sign` times this one, and the most that it may be.
fn bound_row(system: &System, row: usize, sign: i128, work: &mut u64) -> Option<(Surrogate, i128)> {
    let Row { terms, min, max } = &system.rows[row];
    let limit = if sign > 0 { (*max)? } else { -(*min)? };
    if *work == 0 {
        return None;
    }
    let terms = terms.iter().map(|&(column, coefficient)| (column, sign * coefficient)).collect();
    let target = rows::Linear { terms, constant: 0 };
    let solved = simplex::minimise(system, &target.terms, Some(row), work)?;
    // Without help from another row it is the row itself, which the encoder propagates.
    solved.multipliers.iter().any(|&multiplier| multiplier != 0.0).then_some(())?;
    Some((Surrogate::new(system, &target, &solved.multipliers)?, limit))
}
