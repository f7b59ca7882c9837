//! Refutation by counting: pigeons and holes, tracks and wires, the squares of a mutilated board.
//!
//! Clauses say "at least one", and groups of them say "at most one" or "at most k". Read as linear
//! inequalities, these may add up to a contradiction that resolution needs exponential time for.

mod at_most;
mod cliques;
mod farkas;

use crate::clauses::Clauses;
use crate::effort::Budget;
use crate::store::{LitTable, Store, VarTable};

pub(super) fn run(store: &mut Store, budget: Budget) {
    if 4 * store.size() > budget.left(store) {
        return;
    }
    // Each row is literals and how many of them hold at least.
    let mut rows = Clauses::default();
    let clauses = store.open_clauses();
    cliques::find(store, &clauses, &mut rows, budget.part(store, 1, 3));
    let at_most_ones = rows.len();
    at_most::find(store, &clauses, &mut rows, budget.part(store, 1, 3));
    store.stats.at_most_ones += at_most_ones as u64;
    store.stats.cardinalities += (rows.len() - at_most_ones) as u64;
    if rows.len() == 0 {
        return;
    }

    // Other clauses seldom matter: those with two variables that no count restricts hold at one
    // half, and those that a count implies add nothing.
    let mut is_counted = VarTable::filled(store.vars.len(), false);
    let mut is_capped = LitTable::filled(store.vars.len(), false);
    for &lit in rows.all_lits() {
        (is_counted[lit.var()], is_capped[!lit]) = (true, true);
    }
    for (lits, ()) in clauses.iter() {
        if lits.iter().any(|&lit| is_capped[lit])
            && lits.iter().filter(|lit| !is_counted[lit.var()]).count() < 2
        {
            rows.push(lits.iter().copied(), 1);
        }
    }
    if farkas::is_contradictory(store, &rows, budget) {
        store.stats.counting_refutations += 1;
        store.refute();
    }
}
