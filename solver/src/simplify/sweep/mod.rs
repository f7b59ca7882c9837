//! SAT sweeping (Biere, Fazekas, Fleury and Froleyks, FMCAD 2024).
//!
//! The clauses around a variable go to the embedded solver. Literals that agree in all its models
//! so far are candidates for equivalence, and those true in all for units. Each candidate is either
//! proved or split off by a new model. Equivalences take effect at once, so that the next
//! neighbourhoods of a miter see both circuits over the same inputs.
//!
//! The technique comes from Kissat. A neighbourhood is part of the formula, so what it implies the
//! formula does too. The pass adds only such units and binary clauses, which substitution then
//! applies. It works on occurrence lists, and leaves them in place of the watches.

mod transcript;

use rustc_hash::FxHashSet;
use transcript::{Source, Transcript};

use super::classes::Classes;
use super::embedded::Embedded;
use crate::clauses::{Clauses, is_tautology};
use crate::effort::Budget;
use crate::proof::Id;
use crate::store::{ClauseRef, Conflict, Flag, Links, Store, VarTable};
use crate::{Lit, Options, Status, Var};

/// Neighbourhoods double after each sweep over all variables, this many times.
const DOUBLINGS: u32 = 5;
/// A neighbourhood reaches this many clauses away from its centre in the first sweep, and one more
/// in later ones. Larger ones prove more, but each question costs more.
const FIRST_DEPTH: u32 = 2;
const MAX_DEPTH: u32 = 3;
/// Caps a neighbourhood's clauses, for each variable that it may have, where the formula is dense.
const CLAUSES_PER_VARIABLE: usize = 4;
/// What one question to the embedded solver may cost.
const QUESTION_TICKS: u64 = 500_000;

#[derive(Clone, Default)]
pub(super) struct Sweeper {
    /// Sweeps over all variables that were begun.
    begun: u32,
}

impl Sweeper {
    /// Goes on with the variables flagged [`Flag::Sweep`], those in fewest clauses first.
    pub(super) fn run(&mut self, store: &mut Store, budget: Budget, options: &Options) {
        store.tidy(Links::Occurrences);
        if !store.has_active_with(Flag::Sweep) {
            store.vars.set_all(Flag::Sweep);
            self.begun += 1;
        }
        let finished = (self.begun - 1).min(DOUBLINGS);
        let mut schedule: Vec<Var> =
            store.vars.iter().rev().filter(|&var| store.vars.has(var, Flag::Sweep)).collect();
        schedule.sort_by_cached_key(|var| {
            std::cmp::Reverse(
                (store.watches.len(var.positive()) + store.watches.len(var.negative())) as u32,
            )
        });
        let mut sweep = Sweep {
            solver: Embedded::new(store),
            transcript: store.proof.as_ref().map(|_| Transcript::new(store.vars.len())),
            classes: Classes::new(store.vars.len()),
            depth: (FIRST_DEPTH + finished).min(MAX_DEPTH),
            max_variables: (options.sweep_variables as usize) << finished,
            schedule,
            clauses: Clauses::default(),
            loaded: FxHashSet::default(),
            marks: VarTable::filled(store.vars.len(), 0),
            stamp: 0,
            units: Vec::new(),
            candidates: Vec::new(),
        };
        while !budget.is_spent(store)
            && let Some(var) = sweep.schedule.pop()
        {
            if store.vars.has(var, Flag::Sweep) {
                store.vars.clear(var, Flag::Sweep);
                if store.is_active(var) && sweep.classes.find(var.positive()) == var.positive() {
                    sweep.around(store, var, budget);
                }
            }
        }
    }
}

/// The state of one run of the pass.
struct Sweep {
    solver: Embedded,
    /// Only with a proof.
    transcript: Option<Transcript>,
    classes: Classes,
    depth: u32,
    max_variables: usize,
    /// The next variable is the last.
    schedule: Vec<Var>,
    /// The neighbourhood, over representatives.
    clauses: Clauses,
    loaded: FxHashSet<ClauseRef>,
    /// A variable is marked while its entry equals `stamp`.
    /// In loading that means its clauses are loaded, and in refining that some clause depends on it.
    marks: VarTable<u64>,
    stamp: u64,
    /// Literals that were true in every model.
    units: Vec<Lit>,
    /// Literals with a group number, group by group. Those of a group had one value in every model.
    candidates: Vec<(u32, Lit)>,
}

/// Why a candidate was not proved: the budget of the question ran out, or a model refutes it.
enum Unproved {
    TooHard,
    Refuted,
}

impl Sweep {
    /// Sweeps the neighbourhood of one variable. The first model makes all its literals candidates.
    fn around(&mut self, store: &mut Store, centre: Var, budget: Budget) {
        store.stats.sweep_neighbourhoods += 1;
        self.load(store, centre);
        match self.solver.solve(store, &[], QUESTION_TICKS) {
            Status::Unsatisfiable => {
                let proved = self.carry(store, &[]);
                self.adopt(store, &[], proved);
            }
            Status::Unknown => {}
            Status::Satisfiable => {
                let true_lit = |var: &Var| var.lit(self.solver.holds(var.positive()));
                self.units = self.solver.variables().iter().map(true_lit).collect();
                self.candidates = self.units.iter().map(|&lit| (0, lit)).collect();
                self.refine(store);
                self.prove_units(store, budget);
                self.prove_equivalences(store, budget);
            }
        }
        self.solver.reset(store);
        if let Some(transcript) = &mut self.transcript {
            transcript.reset(store);
        }
    }

    /// Adds a clause to the embedded solver.
    fn give(&mut self, lits: &[Lit], source: Source) {
        self.solver.add(lits);
        if let Some(transcript) = &mut self.transcript {
            transcript.note_given(lits, source);
        }
    }

    /// Puts a clause that the embedded solver has just shown in the proof, if there is one.
    fn carry(&mut self, store: &mut Store, clause: &[Lit]) -> Id {
        let transcript = self.transcript.as_mut();
        transcript.map_or(Id::NONE, |transcript| {
            transcript.carry(store, &mut self.solver, &self.classes, clause)
        })
    }

    /// Adds a clause that was carried over to the formula and to the neighbourhood.
    fn adopt(&mut self, store: &mut Store, clause: &[Lit], proved: Id) {
        store.cite_ids([proved]);
        store.derive(clause, None);
        self.give(clause, Source::Proved(proved));
    }

    /// Loads the clauses within `depth` steps of `centre`, nearest first, up to the limits.
    fn load(&mut self, store: &mut Store, centre: Var) {
        self.solver.reset(store);
        if self.transcript.is_some() {
            self.solver.record_steps();
        }
        self.clauses.clear();
        self.loaded.clear();
        self.stamp += 1;
        self.load_clauses_of(store, centre);
        let mut next = 0;
        for _ in 1..self.depth {
            let end = self.solver.variables().len();
            for at in next..end {
                self.load_clauses_of(store, self.solver.variables()[at]);
            }
            next = end;
        }
    }

    fn is_full(&self) -> bool {
        self.solver.variables().len() >= self.max_variables
            || self.clauses.len() >= CLAUSES_PER_VARIABLE * self.max_variables
    }

    /// Loads the clauses of all variables in the class of `var`, unless that was done.
    fn load_clauses_of(&mut self, store: &mut Store, var: Var) {
        if self.is_full() || std::mem::replace(&mut self.marks[var], self.stamp) == self.stamp {
            return;
        }
        let members: Vec<Var> = self.classes.members(var).take(self.max_variables).collect();
        let mut lits = Vec::new();
        for lit in members.into_iter().flat_map(|member| [member.positive(), member.negative()]) {
            let binaries = store.watches.binaries(lit).len();
            for at in 0..store.watches.len(lit) {
                if self.is_full() {
                    return;
                }
                store.stats.ticks += 1;
                let clause = if let Some(&other) = store.watches.binaries(lit).get(at) {
                    // It came in with the other variable's clauses, or is within this class.
                    if self.marks[self.classes.find(other).var()] == self.stamp {
                        continue;
                    }
                    Conflict::Binary([lit, other])
                } else {
                    let clause = store.watches.long(lit)[at - binaries].clause;
                    if store.arena.header(clause).is_garbage() || !self.loaded.insert(clause) {
                        continue;
                    }
                    Conflict::Clause(clause)
                };
                self.load_clause(store, clause, &mut lits);
            }
        }
    }

    /// Loads a clause over representatives and less its false literals, unless it is then
    /// satisfied.
    fn load_clause(&mut self, store: &Store, clause: Conflict, lits: &mut Vec<Lit>) {
        lits.clear();
        lits.extend(clause.lits(&store.arena).iter().map(|&lit| self.classes.find(lit)));
        lits.retain(|&lit| !store.trail.is_false(lit));
        lits.sort_unstable();
        lits.dedup();
        if lits.iter().any(|&lit| store.trail.is_true(lit)) || is_tautology(lits) {
            return;
        }
        self.give(lits, Source::Stored(clause));
        self.clauses.push(lits.iter().copied(), ());
    }

    /// Drops the candidates that the model refutes. A variable that no clause depends on could be
    /// flipped alone, so it is neither fixed nor tied to another.
    fn refine(&mut self, store: &mut Store) {
        self.stamp += 1;
        store.stats.ticks += self.clauses.len() as u64 / 4;
        // Marks, without branching, each variable that is the only true one of some clause.
        for (lits, ()) in self.clauses.iter() {
            let (count, last) = lits.iter().fold((0, lits[0]), |(count, last), &lit| {
                let holds = self.solver.holds(lit);
                (count + u32::from(holds), std::hint::select_unpredictable(holds, lit, last))
            });
            let mark = &mut self.marks[last.var()];
            *mark = std::hint::select_unpredictable(count == 1, self.stamp, *mark);
        }
        let is_needed = |lit: Lit| self.marks[lit.var()] == self.stamp;
        self.units.retain(|&lit| self.solver.holds(lit) && is_needed(lit));
        // Splits each group by value. A part is numbered by its start, and dropped if it is single.
        let mut refined = Vec::with_capacity(self.candidates.len());
        for group in self.candidates.chunk_by(|a, b| a.0 == b.0) {
            for value in [true, false] {
                let start = refined.len();
                let part = group
                    .iter()
                    .filter(|&&(_, lit)| self.solver.holds(lit) == value && is_needed(lit));
                refined.extend(part.map(|&(_, lit)| (start as u32, lit)));
                if refined.len() == start + 1 {
                    refined.pop();
                }
            }
        }
        self.candidates = refined;
    }

    /// Asks whether the neighbourhood implies `clause`. A model that shows otherwise is put to use.
    fn ask(&mut self, store: &mut Store, clause: &[Lit]) -> Result<Id, Unproved> {
        let negation: Vec<Lit> = clause.iter().map(|&lit| !lit).collect();
        match self.solver.solve(store, &negation, QUESTION_TICKS) {
            Status::Unknown => Err(Unproved::TooHard),
            Status::Unsatisfiable => Ok(self.carry(store, clause)),
            Status::Satisfiable => {
                self.refine(store);
                Err(Unproved::Refuted)
            }
        }
    }

    fn prove_units(&mut self, store: &mut Store, budget: Budget) {
        while !budget.is_spent(store)
            && let Some(lit) = self.units.pop()
        {
            if let Ok(proved) = self.ask(store, &[lit]) {
                store.stats.sweep_units += 1;
                self.adopt(store, &[lit], proved);
                self.candidates.retain(|candidate| candidate.1 != lit);
            }
        }
    }

    /// Asks about the last two candidates of a group, both ways, until no group is left.
    fn prove_equivalences(&mut self, store: &mut Store, budget: Budget) {
        while !budget.is_spent(store)
            && let [.., (group, a), (other_group, b)] = self.candidates[..]
        {
            if group != other_group {
                self.candidates.pop();
                continue;
            }
            let forwards = self.ask(store, &[!a, b]);
            match forwards.and_then(|forwards| Ok([forwards, self.ask(store, &[a, !b])?])) {
                // The model has told `a` from `b`, so refining has parted them.
                Err(Unproved::Refuted) => continue,
                Err(Unproved::TooHard) => {}
                Ok(proved) => self.merge(store, a, b, proved),
            }
            self.candidates.pop();
        }
    }

    /// Adds `a = b`, and sweeps around their class next. `b` must then leave the candidates.
    fn merge(&mut self, store: &mut Store, a: Lit, b: Lit, proved: [Id; 2]) {
        store.stats.sweep_equivalences += 1;
        self.adopt(store, &[!a, b], proved[0]);
        self.adopt(store, &[a, !b], proved[1]);
        if let Some(transcript) = &mut self.transcript {
            transcript.note_equivalence(b, a);
        }
        let representative =
            self.classes.merge(self.classes.find(a), self.classes.find(b), |_| {}).var();
        store.vars.set(representative, Flag::Sweep);
        self.schedule.push(representative);
    }
}
