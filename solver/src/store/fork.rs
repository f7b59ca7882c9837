//! Copying the store for another thread, and taking leave of the copy.

use super::{ClauseRef, Store};
use crate::proof::{Proof, Step};

impl Store {
    /// A copy without the user's callbacks. Both write to one proof, which gets a second copy of
    /// each clause, so that either may delete its own.
    pub(crate) fn fork(&mut self) -> Self {
        self.settle_units();
        if self.proof.is_some() {
            let mut clauses: Vec<Vec<_>> = self.binaries().map(Vec::from).collect();
            clauses.extend(
                self.arena
                    .iter_from(ClauseRef::FIRST)
                    .map(|clause| self.arena.lits(clause).to_vec()),
            );
            clauses.iter().for_each(|lits| self.log(Step::Add, lits));
        }
        Self {
            trail: self.trail.clone(),
            arena: self.arena.clone(),
            watches: self.watches.clone(),
            vars: self.vars.clone(),
            eliminated: self.eliminated.clone(),
            proof: self.proof.as_ref().map(Proof::fork),
            stats: self.stats.clone(),
            halt: self.halt.fork(),
            listener: Default::default(),
            intake: Default::default(),
            scratch: Default::default(),
            ..*self
        }
    }

    /// Keeps what must outlast a copy: its refutation, the names it used, its failure to write.
    pub(crate) fn join(&mut self, copy: Self) {
        self.vars.skip_names_of(&copy.vars);
        self.inconsistent |= copy.inconsistent;
        if let (Some(proof), Some(other)) = (&mut self.proof, copy.proof) {
            proof.join(other);
        }
    }
}
