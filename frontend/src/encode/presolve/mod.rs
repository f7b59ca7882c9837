//! Makes a flat model smaller, and its structure plainer, before it is encoded.
//!
//! Every step keeps all solutions of the model. Work is counted, never timed, so the result does
//! not depend on the machine.

mod cliques;
mod groups;
mod matching;
mod merge;
mod objective;
mod propagate;

use karc_solver::Stop;
pub(super) use propagate::propagate;

use super::error::Failure;
use super::flat::Flat;

/// Merging can fix indices and conditions, which yields new equations; a third round rarely does.
const MERGE_ROUNDS: usize = 3;

/// With `all_solutions`, every variable keeps literals of its own to be enumerated on.
pub(super) fn presolve(flat: &mut Flat, all_solutions: bool, stop: &Stop) -> Result<(), Failure> {
    merge::simplify(flat)?;
    for _ in 0..MERGE_ROUNDS {
        if flat.refuted || !merge::merge_equal_variables(flat)? {
            break;
        }
        propagate(flat, stop)?;
        merge::simplify(flat)?;
    }
    if flat.refuted {
        return Ok(());
    }
    cliques::find_all_different(flat);
    flat.refuted = matching::refutes(flat);
    if !all_solutions {
        objective::substitute_definitions(flat)?;
    }
    if stop.is_requested() {
        return Err(Failure::Stopped);
    }
    Ok(groups::group_exclusive_terms(flat)?)
}
