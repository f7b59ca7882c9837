//! The formula and its current assignment.
//!
//! Every clause that is added, changed or deleted passes through [`Store`], which keeps the
//! watches, the counts, the simplifier's flags and the proof in step.
//!
//! *Irredundant* clauses make up the formula; *learned* ones follow from them and may be deleted.
//! Binary clauses are never deleted for being learned, and count as part of the formula. The store
//! checks no derivation: the caller of [`Store::derive`] or [`Store::replace`] vouches for it.

mod arena;
mod collect;
mod eliminated;
mod fork;
mod hints;
mod import;
mod listener;
mod logging;
mod propagate;
mod table;
mod trail;
mod variables;
mod watches;

pub(crate) use arena::{Arena, ClauseRef, Header};
pub(crate) use collect::Renumbering;
pub(crate) use eliminated::{Eliminated, Model};
pub(crate) use listener::Shared;
pub(crate) use propagate::Conflict;
pub(crate) use table::{LitTable, VarTable, push_if};
pub(crate) use trail::{Antecedent, Level, Reason, Trail};
pub(crate) use variables::{Flag, Permanent, TRUE, Variables};
pub(crate) use watches::{Watch, Watches};

use crate::clauses::Clauses;
use crate::proof::{Id, Proof};
use crate::stop::Halt;
use crate::{Lit, Statistics, Var};

/// What the watch lists hold besides the binary clauses.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(crate) enum Links {
    /// Each live clause under its first two literals or whole under all three, and no deleted clause.
    #[default]
    Watches,
    /// Each irredundant clause under all its literals. Deleted clauses may linger.
    Occurrences,
    /// Whatever a pass that edits the arena in bulk left there.
    Stale,
}

#[derive(Default)]
pub(crate) struct Store {
    pub(crate) trail: Trail,
    pub(crate) arena: Arena,
    pub(crate) watches: Watches,
    pub(crate) vars: Variables,
    pub(crate) eliminated: Eliminated,
    pub(crate) proof: Option<Proof>,
    pub(crate) stats: Statistics,
    pub(crate) halt: Halt,
    pub(crate) listener: listener::Listener,
    /// The user has promised that no clause or assumption will follow.
    pub(crate) is_final: bool,
    /// The clauses are only part of the problem.
    pub(crate) has_propagator: bool,
    /// Whether a binary clause was added since substitution last looked for cycles.
    pub(crate) has_new_binaries: bool,
    /// Whether the proof keeps clauses of removed variables, in case those come back.
    pub(crate) has_restorable: bool,
    inconsistent: bool,
    /// How many binary clauses there are.
    binaries: usize,
    links: Links,
    /// The root literals before this position of the trail are counted and in the proof.
    settled: usize,
    /// The root literals before this position occur in no clause.
    cleaned: usize,
    /// Whether some clause may still mention a removed variable.
    has_lingering: bool,
    intake: import::Intake,
    scratch: propagate::Scratch,
    ids: logging::Ids,
    traversal: hints::Traversal,
}

impl Store {
    pub(crate) fn new() -> Self {
        let mut store = Self::default();
        let constant = store.vars.push_permanent(Var::at(0));
        store.activate(constant);
        store.assign_constant();
        store
    }

    fn assign_constant(&mut self) {
        self.trail.assign(TRUE, 0, Reason::DECISION);
        (self.trail.propagated, self.settled, self.cleaned) = (1, 1, 1);
    }

    fn activate(&mut self, permanent: Var) -> Var {
        let var = self.vars.activate(permanent);
        self.trail.grow(self.vars.len());
        self.watches.grow(self.vars.len());
        var
    }

    /// Whether the empty clause has been derived.
    #[inline]
    pub(crate) fn is_inconsistent(&self) -> bool {
        self.inconsistent
    }

    /// Whether the user wants the current call to end.
    #[inline]
    pub(crate) fn must_halt(&mut self) -> bool {
        self.halt.is_due(&self.stats)
    }

    /// Whether a variable is neither removed nor assigned.
    #[inline]
    pub(crate) fn is_active(&self, var: Var) -> bool {
        !self.trail.is_assigned(var) && !self.vars.has(var, Flag::Removed)
    }

    /// Whether some active variable has this flag, so that its pass has work left.
    pub(crate) fn has_active_with(&self, flag: Flag) -> bool {
        self.vars.iter().any(|var| self.vars.has(var, flag) && self.is_active(var))
    }

    /// Variables neither removed nor fixed. The constant counts as fixed.
    pub(crate) fn active_count(&self) -> usize {
        self.vars.len() - self.vars.removed() - self.trail.end_of(0)
    }

    pub(crate) fn binary_count(&self) -> usize {
        self.binaries
    }

    /// Binary and irredundant clauses.
    pub(crate) fn clause_count(&self) -> usize {
        self.binaries + self.arena.irredundant_count()
    }

    /// About the number of literals in all clauses: what one pass over the formula reads.
    pub(crate) fn size(&self) -> u64 {
        (self.arena.words() + 2 * self.binaries) as u64
    }

    /// The words that clauses and lists take up, dead ones included.
    pub(crate) fn footprint(&self) -> usize {
        self.arena.words() + self.watches.words()
    }

    /// Each binary clause once.
    pub(crate) fn binaries(&self) -> impl Iterator<Item = [Lit; 2]> {
        self.vars.lits().flat_map(|lit| {
            let later = self.watches.binaries(lit).iter().filter(move |&&other| lit < other);
            later.map(move |&other| [lit, other])
        })
    }

    /// Shows `visit` each binary and irredundant clause.
    pub(crate) fn for_each_clause(&self, mut visit: impl FnMut(&[Lit])) {
        for clause in self.binaries() {
            visit(&clause);
        }
        for clause in self.arena.irredundant() {
            visit(self.arena.lits(clause));
        }
    }

    /// A copy of the binary and irredundant clauses, less what the trail decides.
    pub(crate) fn open_clauses(&self) -> Clauses {
        let mut clauses = Clauses::default();
        self.for_each_clause(|lits| {
            if !lits.iter().any(|&lit| self.trail.is_true(lit)) {
                clauses.push(lits.iter().copied().filter(|&lit| !self.trail.is_false(lit)), ());
            }
        });
        clauses
    }

    /// Derives the empty clause.
    /// Here and in each method that derives a clause, the caller has set LRAT's hints by a `cite` method.
    pub(crate) fn refute(&mut self) {
        if !self.inconsistent {
            self.log(&[]);
            self.announce(&[], 0, None);
            self.inconsistent = true;
        }
    }

    /// Fixes a literal that follows by reverse unit propagation. If it is assigned, then at the root.
    pub(crate) fn add_unit(&mut self, lit: Lit) {
        if self.trail.is_true(lit) || self.inconsistent {
            return;
        }
        self.settle_units();
        if self.trail.is_false(lit) {
            let id = self.write_addition(&[lit]);
            self.cite_unstored([self.vars.permanent(lit)], id);
            return self.refute();
        }
        self.log(&[lit]);
        self.trail.assign(lit, 0, Reason::DECISION);
        if self.trail.level() == 0 {
            self.count_settled(lit);
        }
    }

    fn count_settled(&mut self, unit: Lit) {
        self.settled += 1;
        self.stats.units += 1;
        self.share(&[unit], 0, None);
    }

    /// Puts propagated root literals in the proof, so that their reasons may be deleted.
    #[inline]
    pub(crate) fn settle_units(&mut self) {
        if self.settled < self.trail.end_of(0) {
            self.settle_new_units();
        }
    }

    fn settle_new_units(&mut self) {
        // The caller may have cited for its own clause already.
        let pending_hints = self.proof.as_mut().map(|proof| std::mem::take(&mut proof.hints));
        while self.settled < self.trail.end_of(0) {
            let unit = self.trail.lits()[self.settled];
            if self.wants_hints() {
                self.walk_from_implied(unit, &[unit]);
            }
            self.log(&[unit]);
            self.count_settled(unit);
        }
        if let Some((proof, hints)) = self.proof.as_mut().zip(pending_hints) {
            proof.hints = hints;
        }
    }

    /// Adds a clause of any length that follows by reverse unit propagation: a learned one if it
    /// has a glue. Its first two literals will be watched. Returns a long clause's place.
    /// No variable may occur twice. Nothing is propagated, even if the clause is unit on the trail.
    pub(crate) fn derive(&mut self, lits: &[Lit], glue: Option<u32>) -> Option<ClauseRef> {
        match *lits {
            [] => self.refute(),
            [unit] => self.add_unit(unit),
            _ => {
                let id = self.write_addition(lits);
                return self.insert(lits, glue, id);
            }
        }
        None
    }

    /// Adds a clause of two or more literals that the proof has already, as `id`.
    pub(crate) fn insert(&mut self, lits: &[Lit], glue: Option<u32>, id: Id) -> Option<ClauseRef> {
        if glue.is_none() || lits.len() == 2 {
            flag_as_gained(&mut self.vars, lits);
        }
        if let [a, b] = *lits {
            debug_assert_ne!(a.var(), b.var());
            self.keep_id(lits, id);
            self.watches.push_binary(a, b);
            self.watches.push_binary(b, a);
            self.binaries += 1;
            self.has_new_binaries = true;
            return None;
        }
        let clause = self.arena.push(lits, glue, id);
        self.link(clause);
        Some(clause)
    }

    /// Enters a long clause in the lists, as [`Links`] says that they are kept now.
    #[inline]
    fn link(&mut self, clause: ClauseRef) {
        let lits = self.arena.lits(clause);
        match self.links {
            Links::Watches => {
                self.watches.push(lits[0], Watch { blocker: lits[1], clause });
                self.watches.push(lits[1], Watch { blocker: lits[0], clause });
            }
            Links::Occurrences if !self.arena.header(clause).is_learned() => {
                for &lit in lits {
                    self.watches.push(lit, Watch { blocker: lit, clause });
                }
            }
            _ => {}
        }
    }

    fn unwatch(&mut self, clause: ClauseRef) {
        if self.links != Links::Watches {
            return;
        }
        let lits = self.arena.lits(clause);
        if self.arena.header(clause).is_in_lists() {
            for &lit in lits {
                self.watches.remove_ternary(lit, clause);
            }
            self.arena.header_mut(clause).set_in_lists(false);
        } else {
            for &lit in &lits[..2] {
                self.watches.remove(lit, clause);
            }
        }
    }

    /// Makes the literals at two positions of a clause its first and second watch.
    /// The lists must hold watches. A ternary clause that lies whole in them has none to move.
    pub(crate) fn move_watches(&mut self, clause: ClauseRef, first: usize, second: usize) {
        if self.arena.header(clause).is_in_lists() {
            return;
        }
        // The first swap moves what lay at position 0.
        let second = if second == 0 { first } else { second };
        for (slot, from) in [(0, first), (1, second)] {
            let lits = self.arena.lits_mut(clause);
            lits.swap(slot, from);
            if from > 1 {
                self.watches.remove(lits[from], clause);
                self.watches.push(lits[slot], Watch { blocker: lits[1 - slot], clause });
            }
        }
    }

    /// Deletes a clause that is the reason of no literal above the root.
    pub(crate) fn delete(&mut self, clause: ClauseRef) {
        self.settle_units();
        self.log_deletion(clause);
        self.discard(clause);
    }

    /// Takes a clause out of the formula but leaves it in the proof, where it can still justify any
    /// unit that it has implied.
    pub(crate) fn withdraw(&mut self, clause: ClauseRef) {
        self.remember_withdrawn(clause);
        self.discard(clause);
    }

    fn discard(&mut self, clause: ClauseRef) {
        self.unwatch(clause);
        if !self.arena.header(clause).is_learned() {
            flag_as_lost(&mut self.vars, self.arena.lits(clause));
        }
        self.arena.discard(clause);
    }

    pub(crate) fn delete_binary(&mut self, a: Lit, b: Lit) {
        self.watches.remove_binary(a, b);
        self.watches.remove_binary(b, a);
        self.forget_binary([a, b]);
    }

    /// Accounts for a binary clause that the caller takes out of both its lists.
    pub(crate) fn forget_binary(&mut self, lits: [Lit; 2]) {
        self.settle_units();
        self.log_binary_deletion(lits);
        flag_as_lost(&mut self.vars, &lits);
        self.binaries -= 1;
    }

    /// Replaces a clause by one that is no longer and follows by reverse unit propagation. Returns
    /// the same place unless fewer than three literals are left. Among occurrence lists, the new
    /// literals must be a subset of the old.
    pub(crate) fn replace(&mut self, clause: ClauseRef, lits: &[Lit]) -> Option<ClauseRef> {
        if lits.len() < 3 {
            self.derive(lits, None);
            self.delete(clause);
            return None;
        }
        self.settle_units();
        let id = self.write_addition(lits);
        self.log_deletion(clause);
        self.unwatch(clause);
        if !self.arena.header(clause).is_learned() {
            let old = self.arena.lits(clause);
            flag_as_lost(&mut self.vars, old);
            flag_as_gained(&mut self.vars, lits);
            if self.links == Links::Occurrences {
                let lost = old.iter().filter(|lit| !lits.contains(lit));
                for &lit in lost {
                    self.watches.remove(lit, clause);
                }
            }
        }
        self.arena.replace(clause, lits, id);
        if self.links == Links::Watches {
            self.link(clause);
        }
        Some(clause)
    }

    /// Keeps a learned clause for good, because it stands in for an irredundant one.
    pub(crate) fn make_irredundant(&mut self, clause: ClauseRef) {
        debug_assert_ne!(self.links, Links::Occurrences);
        self.arena.make_irredundant(clause);
        flag_as_gained(&mut self.vars, self.arena.lits(clause));
    }

    /// Reads a complete assignment off the trail and extends it to the eliminated variables.
    pub(crate) fn read_model(&self, model: &mut Model) {
        model.reset(self.vars.permanent_len());
        for lit in self.vars.all_permanent() {
            model.set(lit, self.vars.internal(lit).is_some_and(|lit| self.trail.is_true(lit)));
        }
        self.eliminated.complete(model);
    }
}

/// A new irredundant or binary clause may subsume others, or be part of a product.
fn flag_as_gained(vars: &mut Variables, lits: &[Lit]) {
    for lit in lits {
        vars.set(lit.var(), Flag::Subsume);
        vars.set(lit.var(), Flag::Factor);
    }
}

/// With one clause fewer, its variables may have become cheap enough to eliminate.
fn flag_as_lost(vars: &mut Variables, lits: &[Lit]) {
    for lit in lits {
        vars.set(lit.var(), Flag::Eliminate);
    }
}
