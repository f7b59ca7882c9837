//! Why a model has no solution: a minimal set of its constraints that cannot hold together.
//!
//! Each constraint is encoded behind a selector, and the selectors are assumed. Constraints are then
//! dropped one at a time. If the rest is still unsatisfiable, only the failed assumptions stay (core
//! refinement). If not, the constraint is necessary, and the assignment that shows it often shows
//! the same of others after a small change (model rotation).

mod rotation;
#[cfg(test)]
mod tests;
mod trim;

use std::borrow::Cow;

use karc_solver::{Solver, Status};

use self::rotation::Rotation;
use self::trim::{Trimmed, trim};
use super::SolveError;
use crate::encode::{EncodeOptions, encode};
use crate::model::{Model, OriginId};

/// A first conflict that takes more than this under assumptions is sought without them. Ticks alone
/// would not do: they miss the analysis of clauses that hold thousands of selectors.
const FIRST_ROUND_TICKS: u64 = 20_000_000;
const FIRST_ROUND_CONFLICTS: u64 = 500;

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
    shrunk: impl FnMut(&[OriginId]),
) -> Result<Explanation, SolveError> {
    explain_with_patience(model, options, solver, FIRST_ROUND_TICKS, shrunk)
}

fn explain_with_patience(
    model: &Model,
    options: &EncodeOptions,
    solver: &mut Solver,
    first_round_ticks: u64,
    mut shrunk: impl FnMut(&[OriginId]),
) -> Result<Explanation, SolveError> {
    let mut model = Cow::Borrowed(model);
    if model.objective().is_some() {
        model.to_mut().set_objective(None);
    }
    let options = EncodeOptions { selectors: true, ..options.clone() };
    solver.set_stop(options.stop.clone());
    let encoded = encode(&model, &options, solver)?;
    let selectors = encoded.selectors();
    let solution = |solver: &Solver| encoded.value_map().values(|lit| solver.value(lit));

    solver.set_tick_budget(Some(first_round_ticks));
    solver.set_conflict_budget(Some(FIRST_ROUND_CONFLICTS));
    let status = solver.solve_assuming(selectors);
    solver.set_conflict_budget(None);
    solver.set_tick_budget(None);
    let satisfiable = |values: Vec<i64>| {
        model.check(&values).map(|_| Explanation::Satisfiable).map_err(SolveError::Refused)
    };
    let mut core = match status {
        Status::Satisfiable => return satisfiable(solution(solver)),
        Status::Unsatisfiable => solver.failed().to_vec(),
        Status::Unknown => match trim(&model, &options)? {
            Trimmed::Solution(values) => return satisfiable(values),
            Trimmed::Core(origins) => origins.into_iter().map(|origin| selectors[origin]).collect(),
            Trimmed::Stopped => return Ok(Explanation::Unknown),
        },
    };
    // Solutions may lie beyond the bounds that were guessed.
    if model.is_truncated() {
        return Ok(Explanation::Unknown);
    }

    let mut members = model.origin_ids().to_vec();
    members.dedup();
    let mut roles = vec![Role::Open; model.origins().len()];
    let mut rotation = Rotation::new(&model);
    loop {
        core.sort_unstable();
        members.retain(|id| {
            let (role, selector) = (&mut roles[id.index()], selectors[id.index()]);
            if *role == Role::Open && core.binary_search(&selector).is_err() {
                *role = Role::Dropped;
                solver.add_clause(&[!selector]);
            }
            *role != Role::Dropped
        });
        shrunk(&members);
        // Leaves out one open member after another, until the rest still conflicts.
        core = loop {
            let mut open = members.iter().filter(|id| roles[id.index()] == Role::Open);
            let Some(&left_out) = open.next_back() else {
                return Ok(Explanation::Minimal(members));
            };
            match solver.solve_assuming(&open.map(|id| selectors[id.index()]).collect::<Vec<_>>()) {
                Status::Unknown => return Ok(Explanation::Unfinished(members)),
                Status::Unsatisfiable => break solver.failed().to_vec(),
                Status::Satisfiable => {
                    let values = solution(solver);
                    rotation.confirm(&values, &members, left_out).map_err(SolveError::Refused)?;
                    for necessary in rotation.rotate(values, left_out, &mut roles) {
                        solver.add_clause(&[selectors[necessary.index()]]);
                    }
                }
            }
        };
    }
}
