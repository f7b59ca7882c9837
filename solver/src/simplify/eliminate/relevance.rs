//! How much the search relies on each variable, judged by the learned clauses that mention it.
//!
//! Eliminating a variable deletes those clauses, and what they said must be learned again without
//! it, in more and longer clauses. So variables of low relevance go first, as in Kissat, and those
//! of high relevance stay. This only reads the store, and leaving a variable is always sound.

use crate::Var;
use crate::store::{Store, VarTable};

/// A variable stays if it is in more than one of so many learned clauses. Shares from a half to two
/// percent did equally well on eleven refutations of some seconds each.
const HIGH_ONE_IN: u64 = 50;

/// The share is taken of so many more clauses than there are, so that a handful prove nothing.
const PRIOR_CLAUSES: u64 = 100;

pub(super) struct Relevance {
    /// The learned clauses with either literal of the variable.
    occurrences: VarTable<u32>,
    learned: u64,
}

impl Relevance {
    pub(super) fn of(store: &Store) -> Self {
        let mut occurrences = VarTable::filled(store.vars.len(), 0);
        let clauses = store.arena.iter_from(store.arena.first_learned());
        for clause in clauses.filter(|&clause| store.arena.header(clause).is_learned()) {
            for lit in store.arena.lits(clause) {
                occurrences[lit.var()] += 1;
            }
        }
        Self { occurrences, learned: store.arena.learned_count() as u64 }
    }

    pub(super) fn learned_with(&self, var: Var) -> u32 {
        self.occurrences[var]
    }

    pub(super) fn is_high(&self, var: Var) -> bool {
        HIGH_ONE_IN * u64::from(self.occurrences[var]) > self.learned + PRIOR_CLAUSES
    }
}
