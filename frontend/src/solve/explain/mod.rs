//! Why a model has no solution: a minimal set of its constraints that cannot hold together.
//!
//! Each constraint is encoded behind a selector, and the selectors are assumed. Constraints are then
//! dropped one at a time. If the rest is still unsatisfiable, only the failed assumptions stay (core
//! refinement). If not, the constraint is necessary, and the assignment that shows it often shows
//! the same of others after a small change (model rotation).

mod rotation;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use karc_solver::{Lit, Solver, Status};

use self::rotation::Rotation;
use super::SolveError;
use crate::encode::{EncodeOptions, encode};
use crate::model::{Model, OriginId};

/// What [`explain`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Explanation {
    /// The model has a solution, so there is nothing to explain.
    Satisfiable,
    /// These constraints cannot hold together, and without any one of them the rest can. The list is
    /// empty if a variable has no value at all.
    Minimal(Vec<OriginId>),
    /// These constraints cannot hold together. A stop came before they were shown to be minimal.
    Unfinished(Vec<OriginId>),
    /// Neither a solution nor a conflict was found.
    Unknown,
}

/// What is known of a constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Open,
    /// Without it, the constraints that are not dropped have a solution.
    Necessary,
    Dropped,
}

/// Explains why `model` has no solution. The domains are taken as given, and the objective plays no
/// part. `solver` must hold no clauses yet. `shrunk` sees each smaller conflicting set.
///
/// ```
/// use karc_frontend::model::{Constraint, Model};
/// use karc_frontend::solve::{Explanation, explain};
///
/// let mut model = Model::new();
/// let x = model.array("x", &[4], 1..=2);
/// model.post(Constraint::all_different(&x[2..]));
/// let crowded = model.post(Constraint::all_different(&x[..3]));
///
/// let found = explain(&model, &Default::default(), &mut karc_solver::Solver::new(), |_| {})?;
/// assert_eq!(found, Explanation::Minimal(vec![crowded]));
/// # Ok::<(), karc_frontend::solve::SolveError>(())
/// ```
pub fn explain(
    model: &Model,
    options: &EncodeOptions,
    solver: &mut Solver,
    mut shrunk: impl FnMut(&[OriginId]),
) -> Result<Explanation, SolveError> {
    let mut model = Cow::Borrowed(model);
    if model.objective().is_some() {
        model.to_mut().set_objective(None);
    }
    solver.set_stop(options.stop.clone());
    let encoded = encode(&model, &EncodeOptions { selectors: true, ..options.clone() }, solver)?;
    let selectors = encoded.selectors();
    let mut members = model.origin_ids().to_vec();
    members.dedup();
    let mut roles = vec![Role::Open; model.origins().len()];
    let mut rotation = Rotation::new(&model);
    let mut assumptions: Vec<Lit> = Vec::new();
    // The first round leaves nothing out.
    let mut left_out: Option<OriginId> = None;
    loop {
        let open =
            members.iter().filter(|&&id| roles[id.index()] == Role::Open && Some(id) != left_out);
        assumptions.clear();
        assumptions.extend(open.map(|id| selectors[id.index()]));
        match (solver.solve_assuming(&assumptions), left_out) {
            (Status::Unknown, None) => return Ok(Explanation::Unknown),
            // Solutions may lie beyond the bounds that were guessed.
            (Status::Unsatisfiable, None) if model.is_truncated() => {
                return Ok(Explanation::Unknown);
            }
            (Status::Unknown, Some(_)) => return Ok(Explanation::Unfinished(members)),
            (Status::Satisfiable, _) => {
                let values = encoded.value_map().values(|lit| solver.value(lit));
                let Some(culprit) = left_out else {
                    model.check(&values).map_err(SolveError::Refused)?;
                    return Ok(Explanation::Satisfiable);
                };
                rotation.confirm(&values, &members, culprit).map_err(SolveError::Refused)?;
                for necessary in rotation.rotate(values, culprit, &mut roles) {
                    solver.add_clause(&[selectors[necessary.index()]]);
                }
            }
            (Status::Unsatisfiable, _) => {
                let mut failed = solver.failed().to_vec();
                failed.sort_unstable();
                members.retain(|id| {
                    let (role, selector) = (&mut roles[id.index()], selectors[id.index()]);
                    if *role == Role::Open && failed.binary_search(&selector).is_err() {
                        *role = Role::Dropped;
                        solver.add_clause(&[!selector]);
                    }
                    *role != Role::Dropped
                });
                shrunk(&members);
            }
        }
        left_out = members.iter().copied().rfind(|id| roles[id.index()] == Role::Open);
        if left_out.is_none() {
            return Ok(Explanation::Minimal(members));
        }
    }
}
