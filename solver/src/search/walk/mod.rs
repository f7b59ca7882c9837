//! Local search: as a source of phases for the main search, and on its own.

mod probsat;
mod solo;
mod state;
mod weighting;

pub(crate) use solo::Solo;

use probsat::ProbSat;
use state::{Formula, State};

use super::Random;
use super::phases::Phases;
use crate::Lit;
use crate::effort::Budget;
use crate::store::Store;

/// Walks from the saved phases and leaves in them the assignment with the fewest false clauses.
pub(super) fn improve_phases(store: &mut Store, phases: &mut Phases, rng: &mut Random, ticks: u64) {
    store.stats.walks += 1;
    let formula = Formula::new(store);
    let mut probsat = ProbSat::new(&formula, store.stats.walks % 2 == 1);
    let mut state = State::new(&formula, &mut probsat, |var| phases.pick(var, None, true));
    let mut fewest = state.false_clauses.len();
    // The flips that lead from the saved phases to the current assignment.
    let mut unsaved: Vec<Lit> = Vec::new();
    let budget = Budget::new(store, ticks);
    while fewest > 0 && !budget.is_spent(store) {
        let lit = probsat.choose(&formula, &state, rng);
        let ticks = state.flip(&formula, &mut probsat, lit);
        store.stats.ticks += ticks;
        store.stats.walk_ticks += ticks;
        store.stats.flips += 1;
        unsaved.push(lit);
        if state.false_clauses.len() < fewest {
            fewest = state.false_clauses.len();
            unsaved.drain(..).for_each(|lit| phases.save(lit));
        } else if unsaved.len() > 4 * formula.variables {
            unsaved.clear();
            unsaved.extend(store.vars.lits().filter(|&lit| state.values[lit]));
        }
    }
}
