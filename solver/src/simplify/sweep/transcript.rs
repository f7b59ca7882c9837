//! Carrying the embedded solver's proofs over to the real one: just the steps that an answer needs.
//!
//! Each step keeps its hints, under the real proof's numbers. A given clause that differs from the
//! store's is first derived from it, by the equivalences and units that rewrote it. The steps are
//! lemmas of the proof alone, and are deleted with the neighbourhood.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::clauses::Clauses;
use crate::proof::{Id, Lemma};
use crate::simplify::classes::Classes;
use crate::simplify::embedded::Embedded;
use crate::store::{Conflict, Store, VarTable};
use crate::{Lit, Var};

/// Where a clause of the embedded solver comes from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// This clause of the store, over representatives and less its false literals.
    Stored(Conflict),
    /// An earlier answer.
    Proved(Id),
}

pub(super) struct Transcript {
    /// The embedded solver's clauses, in the order in which it got them.
    given: Clauses<Source>,
    /// The real number of each embedded clause that was carried over.
    carried: FxHashMap<Id, Id>,
    lemmas: Vec<Lemma>,
    /// A forest whose edges are the equivalences that the store has as binary clauses: for each
    /// variable, a literal equal to its positive one. A root has that itself.
    parents: VarTable<Lit>,
}

impl Transcript {
    pub(super) fn new(variables: usize) -> Self {
        let (given, carried, lemmas) = Default::default();
        Self { given, carried, lemmas, parents: VarTable::from_fn(variables, Var::positive) }
    }

    /// Takes the neighbourhood's lemmas out of the proof.
    pub(super) fn reset(&mut self, store: &mut Store) {
        store.retract_all(self.lemmas.drain(..));
        self.given.clear();
        self.carried.clear();
    }

    /// Must follow each clause that the embedded solver gets, so that positions here match its numbers.
    pub(super) fn note_given(&mut self, lits: &[Lit], source: Source) {
        self.given.push(lits.iter().copied(), source);
    }

    /// Joins the trees of two literals, after making `a` the root of its own.
    /// They must be in different trees, or the walks to a root would not end. Sweeping merges only
    /// different classes, and each class is one tree.
    pub(super) fn note_equivalence(&mut self, a: Lit, b: Lit) {
        let (mut lit, mut new_parent) = (a, b);
        loop {
            let old_parent = self.parent(lit);
            self.parents[lit.var()] = new_parent.negate_if(lit.is_negative());
            if old_parent == lit {
                return;
            }
            (lit, new_parent) = (old_parent, lit);
        }
    }

    fn parent(&self, lit: Lit) -> Lit {
        self.parents[lit.var()].negate_if(lit.is_negative())
    }

    /// Puts `clause` in the proof, once the embedded solver has refuted its negation.
    pub(super) fn carry(
        &mut self,
        store: &mut Store,
        solver: &mut Embedded,
        classes: &Classes,
        clause: &[Lit],
    ) -> Id {
        let goal = solver.conclude(clause);
        // Collects the steps behind the goal, and then replays them in their order.
        let (mut pending, mut needed) = (vec![goal], FxHashSet::default());
        while let Some(id) = pending.pop() {
            if self.carried.contains_key(&id) {
                continue;
            } else if !id.is_derived() {
                let real = self.carry_given(store, classes, id.position());
                self.carried.insert(id, real);
            } else if needed.insert(id) {
                pending.extend(solver.step(id).1);
            }
        }
        let mut needed: Vec<Id> = needed.into_iter().collect();
        needed.sort_unstable_by_key(|id| id.position());
        for id in needed {
            let (lits, hints) = solver.step(id);
            store.cite_ids(hints.iter().map(|hint| self.carried[hint]));
            let lemma = store.add_lemma(&lits);
            self.carried.insert(id, lemma.id);
            self.lemmas.push(lemma);
        }
        self.carried[&goal]
    }

    /// The real number of a clause that the embedded solver was given, derived now if it was
    /// rewritten.
    fn carry_given(&mut self, store: &mut Store, classes: &Classes, position: usize) -> Id {
        let stored = match self.given.tag(position) {
            Source::Proved(id) => return id,
            Source::Stored(clause) => clause,
        };
        let (old, new) = (stored.lits(&store.arena), self.given.lits(position));
        // Rewriting never lengthens a clause, so this one is unchanged.
        if old.iter().all(|lit| new.contains(lit)) {
            return store.id_of(stored);
        }
        if store.wants_hints() {
            let mut premises = vec![store.as_lemma(stored)];
            // A literal was dropped if its representative is false. That has the unit, and need not
            // lie between the literal and the root. Its class is not loaded, so it has not changed.
            let representatives = old.iter().map(|&lit| classes.find(lit));
            let dropped = representatives.filter(|&lit| store.trail.is_false(lit));
            for lit in old.iter().chain(new).copied().chain(dropped) {
                self.add_path_to_root(store, lit, &mut premises);
            }
            store.cite_lemmas(new, &premises.iter().collect::<Vec<_>>());
        }
        let lemma = store.add_lemma(new);
        let id = lemma.id;
        self.lemmas.push(lemma);
        id
    }

    /// The equivalences on the way, and the units of its literals.
    fn add_path_to_root(&self, store: &Store, mut lit: Lit, premises: &mut Vec<Lemma>) {
        loop {
            premises.extend(store.unit_lemma(lit.var()));
            let parent = self.parent(lit);
            if parent == lit {
                return;
            }
            let edge = [[!lit, parent], [lit, !parent]];
            premises.extend(edge.map(|lits| store.as_lemma(Conflict::Binary(lits))));
            lit = parent;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::Proof;

    #[test]
    fn a_literal_is_dropped_by_a_false_representative_below_it_in_the_forest() {
        let mut store = Store::new();
        store.set_proof(Proof::in_memory());
        let [root, representative, other] =
            [1, 2, 3].map(|at| store.import(Var::at(at).positive()));
        store.add_original(&[!root, representative]);
        store.add_original(&[root, !representative]);
        store.add_original(&[root, other]);
        store.add_original(&[!representative]);
        let mut classes = Classes::new(store.vars.len());
        assert_eq!(classes.merge(representative, root, |_| {}), representative);
        let mut transcript = Transcript::new(store.vars.len());
        transcript.note_equivalence(representative, root);
        transcript.note_given(&[other], Source::Stored(Conflict::Binary([root, other])));

        let id = transcript.carry_given(&mut store, &classes, 0);
        let (lits, hints) = store.proof.as_ref().unwrap().held_steps().get(id);
        assert_eq!(lits, [other]);
        assert_eq!(hints.len(), 3, "the clause, one half of the equivalence, and the unit");
    }
}
