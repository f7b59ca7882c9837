//! Makes a flat model smaller, and its structure plainer, before it is encoded.
//!
//! Every step keeps all solutions of the model. Work is counted, never timed, so the result does
//! not depend on the machine.

mod cliques;
mod differences;
mod equations;
mod exclusions;
mod groups;
mod matching;
mod merge;
mod objective;
mod propagate;
mod singletons;
mod subset_sums;

use karc_solver::Stop;
pub(super) use propagate::propagate;
pub(super) use singletons::filtered_domains;

use super::error::Failure;
use super::flat::Flat;

/// Merging can fix indices and conditions, which yields new equations; a third round rarely does.
const MERGE_ROUNDS: usize = 3;
/// The values that one round's diagrams remove bring longer equations within reach of the next.
const EQUATION_ROUNDS: usize = 4;

/// Rewrites primitives, and returns whether it did.
type Step = fn(&mut Flat) -> bool;

/// With `all_solutions`, every variable keeps literals of its own to be enumerated on.
pub(super) fn presolve(flat: &mut Flat, all_solutions: bool, stop: &Stop) -> Result<(), Failure> {
    settle(flat, stop)?;
    let steps: [(Step, usize); 3] = [
        (differences::follow_precedences, 1),
        (subset_sums::tabulate_subset_sums, 1),
        (equations::tabulate_sparse_equations, EQUATION_ROUNDS),
    ];
    for (step, rounds) in steps {
        for _ in 0..rounds {
            if flat.refuted || !step(flat) {
                break;
            }
            propagate(flat, stop)?;
            settle(flat, stop)?;
        }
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

/// Simplifies under the present domains, and merges variables until no more are equal.
fn settle(flat: &mut Flat, stop: &Stop) -> Result<(), Failure> {
    merge::simplify(flat)?;
    for _ in 0..MERGE_ROUNDS {
        if flat.refuted || !merge::merge_equal_variables(flat)? {
            break;
        }
        propagate(flat, stop)?;
        merge::simplify(flat)?;
    }
    Ok(())
}
