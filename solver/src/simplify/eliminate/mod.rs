//! Bounded variable elimination (Eén and Biere, SAT 2005), as in SatELite and MiniSat: replace a
//! variable's clauses by their resolvents, if that adds no more than a bound of clauses.
//!
//! The resolvents have just the models of the old clauses, as seen on the other variables (Davis
//! and Putnam, JACM 1960). The old clauses go to the store's reconstruction stack, which gives the
//! variable its value in a model and restores it if the user mentions it again. Frozen variables
//! are never eliminated, and those that the search relies on are spared, as [`relevance`] explains.
//! The pass works on occurrence lists, and leaves them in place of the watches.

mod gates;
mod relevance;

use crate::clauses::Clauses;
use crate::effort::Budget;
use crate::heap::Heap;
use crate::store::{ClauseRef, Conflict, Flag, Links, LitTable, Store};
use crate::{Lit, Options, Var};
use gates::Definition;
use relevance::Relevance;

/// Garbage of this size is never worth collecting in the middle of a round.
const SPARE_WORDS: usize = 1 << 21;
/// Beyond that, garbage is collected once memory has grown by one such part.
const GROWTH_DIVISOR: usize = 3;

/// Where a clause of the pivot lives.
#[derive(Clone, Copy)]
enum Origin {
    Binary(Lit),
    Long(ClauseRef),
}

impl Origin {
    fn clause(self, pivot: Lit) -> Conflict {
        match self {
            Self::Binary(other) => Conflict::Binary([pivot, other]),
            Self::Long(clause) => Conflict::Clause(clause),
        }
    }
}

#[derive(Clone, Copy)]
struct Tag {
    origin: Origin,
    /// Whether the clause is part of the pivot's definition.
    defines: bool,
}

/// The clauses with the pivot, then those with its negation, without it and without false literals.
type Sides = [Clauses<Tag>; 2];

struct Eliminator<'a> {
    options: &'a Options,
    bound: usize,
    /// Occurrences in live clauses.
    /// They steer the order and the limits only, and may run high between two refreshes.
    counts: LitTable<u32>,
    relevance: Relevance,
    /// The candidates, cheapest first.
    heap: Heap,
    sides: Sides,
    /// Each with its parent on either side.
    resolvents: Clauses<[Origin; 2]>,
    /// All false between uses.
    marks: LitTable<bool>,
}

/// Makes every variable a candidate again, as after the bound has risen.
pub(super) fn retry_all(store: &mut Store) {
    store.vars.set_all(Flag::Eliminate);
}

/// Tries the variables that lost a clause since their last try. True if it got through all.
pub(super) fn run(store: &mut Store, budget: Budget, bound: u64, options: &Options) -> bool {
    let mut eliminator = Eliminator {
        options,
        bound: bound as usize,
        counts: LitTable::filled(store.vars.len(), 0),
        relevance: Relevance::of(store),
        heap: Heap::default(),
        sides: Sides::default(),
        resolvents: Clauses::default(),
        marks: LitTable::filled(store.vars.len(), false),
    };
    eliminator.heap.grow(store.vars.len());
    let mut room = eliminator.refresh(store);
    while !budget.is_spent(store) {
        let Some(var) = eliminator.heap.pop() else { return true };
        store.vars.clear(var, Flag::Eliminate);
        if store.is_active(var) {
            eliminator.try_variable(store, var);
        }
        if store.footprint() > room {
            room = room.max(eliminator.refresh(store));
        }
    }
    false
}

impl Eliminator<'_> {
    /// Collects garbage and counts anew. Returns the footprint at which to do so again: dead clauses
    /// and moved lists would otherwise double the memory of a large formula.
    fn refresh(&mut self, store: &mut Store) -> usize {
        store.collect(Links::Occurrences);
        for lit in store.vars.lits() {
            self.counts[lit] = store.watches.len(lit) as u32;
        }
        for var in store.vars.iter() {
            self.reschedule(store, var);
        }
        store.footprint() + (store.footprint() / GROWTH_DIVISOR).max(SPARE_WORDS)
    }

    /// The cheapest variable comes first. The cost is the learned clauses that would be lost, and
    /// the most by which the resolvents can outnumber the variable's clauses.
    fn reschedule(&mut self, store: &Store, var: Var) {
        if store.vars.has(var, Flag::Eliminate)
            && !store.vars.has(var, Flag::Frozen)
            && store.is_active(var)
        {
            let [positive, negative] =
                [var.positive(), var.negative()].map(|lit| f64::from(self.counts[lit]));
            let growth = positive * negative - positive - negative;
            self.heap.set_score(var, -(growth + f64::from(self.relevance.learned_with(var))));
            self.heap.insert(var);
        }
    }

    /// Eliminates `var` if it is within the limits. The pivot is its rarer literal, and if that
    /// occurs nowhere, the other is pure and no limit applies.
    fn try_variable(&mut self, store: &mut Store, var: Var) {
        let pivot = var.lit(self.counts[var.positive()] <= self.counts[var.negative()]);
        let occurrences = u64::from(self.counts[pivot] + self.counts[!pivot]);
        let is_pure = self.counts[pivot] == 0;
        let is_frequent = occurrences > self.options.eliminate_occurrences;
        if !is_pure && (is_frequent || self.relevance.is_high(var)) {
            return;
        }
        for (side, lit) in self.sides.iter_mut().zip([pivot, !pivot]) {
            gather(store, lit, side);
            // A clause with nothing left but `lit` fixes the variable, which then needs no elimination.
            if let Some((_, unit)) = side.iter().find(|(lits, _)| lits.is_empty()) {
                store.cite_chain([unit.origin.clause(lit)]);
                return store.add_unit(lit);
            }
        }
        let definition =
            self.options.gates.then(|| gates::find(&mut self.sides, &mut self.marks)).flatten();
        if !self.resolve(store, definition) {
            return;
        }
        store.stats.eliminated += 1;
        if let Some(definition) = definition {
            *definition.counter(&mut store.stats) += 1;
        }
        self.replace_clauses(store, pivot);
    }

    /// Forms the resolvents that are needed. False if they are too many or one is too long.
    fn resolve(&mut self, store: &mut Store, definition: Option<Definition>) -> bool {
        let Self { sides: [firsts, seconds], resolvents, marks, .. } = self;
        let limit = firsts.len() + seconds.len() + self.bound;
        let max_len = self.options.eliminate_length as usize;
        // The resolvents of two clauses outside a definition follow from the others, and those of
        // two clauses of a gate are tautologies.
        let is_needed =
            |first: Tag, second: Tag| definition.is_none() || first.defines != second.defines;
        resolvents.clear();
        for (first, first_tag) in firsts.iter() {
            for &lit in first {
                marks[lit] = true;
            }
            store.stats.ticks += 1 + seconds.len() as u64 / 2;
            let mut fits = true;
            for (second, second_tag) in seconds.iter() {
                // With a literal whose negation is marked, the resolvent is a tautology.
                if !is_needed(first_tag, second_tag) || second.iter().any(|&lit| marks[!lit]) {
                    continue;
                }
                resolvents.push(
                    first.iter().chain(second.iter().filter(|&&lit| !marks[lit])).copied(),
                    [first_tag.origin, second_tag.origin],
                );
                if resolvents.len() > limit || resolvents.lits(resolvents.len() - 1).len() > max_len
                {
                    fits = false;
                    break;
                }
            }
            for &lit in first {
                marks[lit] = false;
            }
            if !fits {
                return false;
            }
        }
        true
    }

    /// Adds the resolvents, and moves the pivot's clauses to the reconstruction stack. Those with
    /// the pivot suffice to complete a model; the others are kept only if the variable may be
    /// restored.
    fn replace_clauses(&mut self, store: &mut Store, pivot: Lit) {
        for (lits, [first, second]) in self.resolvents.iter() {
            store.cite_chain([first.clause(pivot), second.clause(!pivot)]);
            store.derive(lits, None);
            for &lit in lits {
                self.counts[lit] += 1;
            }
        }
        // Clauses that may be restored stay in the proof, where they could not be derived again.
        let restorable = !store.is_final;
        store.eliminated.open(store.vars.permanent(pivot));
        for (side, lit) in self.sides.iter().zip([pivot, !pivot]) {
            for (lits, Tag { origin, .. }) in side.iter() {
                let whole = match &origin {
                    Origin::Binary(other) => std::slice::from_ref(other),
                    Origin::Long(clause) => store.arena.lits(*clause),
                };
                if restorable || lit == pivot {
                    let rest = whole
                        .iter()
                        .filter(|&&other| other != lit)
                        .map(|&other| store.vars.permanent(other));
                    store.eliminated.push(store.vars.permanent(lit), rest);
                }
                match origin {
                    Origin::Long(clause) if restorable => store.withdraw(clause),
                    Origin::Long(clause) => store.delete(clause),
                    // `remove_variable` takes these out below.
                    Origin::Binary(_) => {}
                }
                for &lit in lits {
                    self.counts[lit] -= 1;
                }
            }
        }
        store.remove_variable(pivot.var(), restorable);
        store.stats.ticks += self.resolvents.all_lits().len() as u64;
        // The neighbours have lost clauses, so their costs have changed.
        for side in 0..2 {
            for at in 0..self.sides[side].all_lits().len() {
                self.reschedule(store, self.sides[side].all_lits()[at].var());
            }
        }
    }
}

/// Copies the open clauses of `pivot` to `side`, and deletes its satisfied long ones.
fn gather(store: &mut Store, pivot: Lit, side: &mut Clauses<Tag>) {
    side.clear();
    let tag = |origin| Tag { origin, defines: false };
    store.stats.ticks +=
        1 + (store.watches.binaries(pivot).len() / 4 + store.watches.long(pivot).len()) as u64;
    for &other in store.watches.binaries(pivot) {
        if !store.trail.is_true(other) && !store.vars.has(other.var(), Flag::Removed) {
            side.push(
                Some(other).filter(|&other| !store.trail.is_false(other)),
                tag(Origin::Binary(other)),
            );
        }
    }
    store.watches.retain(pivot, |watch| !store.arena.header(watch.clause).is_garbage());
    for at in 0..store.watches.long(pivot).len() {
        let clause = store.watches.long(pivot)[at].clause;
        let lits = store.arena.lits(clause);
        if lits.iter().any(|&lit| store.trail.is_true(lit)) {
            store.delete(clause);
        } else {
            side.push(
                lits.iter().copied().filter(|&lit| lit != pivot && !store.trail.is_false(lit)),
                tag(Origin::Long(clause)),
            );
        }
    }
}
