//! The backward pass: undoes the steps, and checks the lemmas that turn out to be needed.
//!
//! A literal that holds without assumptions is used as a fact. Its own derivation joins the core
//! only when the literal is undone, and once. In the trace it is a unit lemma of its own.

use super::arena::ClauseRef;
use super::forward::{Replay, Step};
use super::propagator::{FALSE, TRUE};
use crate::error::describe;
use crate::literal::Lit;
use crate::trace::{self, CANDIDATE, Name, Steps, Trace};
use crate::{Checker, Error, Verified};

/// One ingredient of a justification.
#[derive(Clone, Copy)]
enum Hint {
    /// A clause that became unit, or was falsified.
    Clause(ClauseRef),
    /// A literal that is true without assumptions.
    Fact(Lit),
    /// The hints that follow refute the resolvent with this clause.
    Candidate(ClauseRef),
}

struct Backward {
    replay: Replay,
    /// For each variable, whether a justification used its value as a fact.
    needed: Vec<bool>,
    /// For each variable, whether the analysis at hand has met it. `met` lists them.
    seen: Vec<bool>,
    met: Vec<Lit>,
    /// Propagated literals whose reasons the analysis at hand needs, by trail position.
    implied: Vec<(u32, ClauseRef)>,
    hints: Vec<Hint>,
    /// For each literal, the core clauses that have it. Empty until a lemma needs the RAT rule.
    occurrences: Vec<Vec<ClauseRef>>,
    /// The name of the empty clause. The unit lemmas of facts follow it, by variable.
    refutation: Name,
    trace: Option<Steps>,
}

pub(super) fn check(
    checker: &Checker,
    mut replay: Replay,
    verified: &mut Verified,
) -> Result<(), Error> {
    replay.propagator.turn_back();
    let variables = replay.numbering.literals() / 2;
    let refutation = replay.propagator.arena.len().max(checker.formula.len());
    trace::name(refutation + 1 + variables)?;
    let mut pass = Backward {
        replay,
        needed: vec![false; variables],
        seen: vec![false; variables],
        met: Vec::new(),
        implied: Vec::new(),
        hints: Vec::new(),
        occurrences: Vec::new(),
        refutation: refutation as Name,
        trace: checker.tracing.then(Steps::default),
    };
    pass.derive_from_facts(pass.refutation, None, pass.replay.conflict);

    let mut lemma = Vec::new();
    while let Some(step) = pass.replay.steps.pop() {
        let number = pass.replay.steps.len() as u64 + 1;
        checker.poll(number)?;
        match step {
            Step::Ignored => {}
            Step::Delete(clause) => pass.replay.propagator.attach(clause),
            Step::Add { clause, first } => {
                if let Some((_, length)) = pass.replay.growth.pop_if(|(cause, _)| *cause == clause)
                {
                    pass.retract_facts(length);
                }
                let propagator = &mut pass.replay.propagator;
                propagator.horizon = clause;
                if !propagator.arena.is_core(clause) {
                    continue;
                }
                lemma.clear();
                lemma.push(first);
                lemma.extend(propagator.arena.lits(clause).iter().filter(|&&lit| lit != first));
                let name = propagator.arena.name(clause);
                if !pass.refutes(&lemma) {
                    pass.find_pivot(&mut lemma)
                        .map_err(|cause| pass.replay.place(number).fault(cause))?;
                    verified.rat_lemmas += 1;
                }
                verified.checked += 1;
                pass.commit(name, &lemma);
            }
        }
    }
    pass.retract_facts(0);
    verified.trace = pass.trace.map(|steps| Trace::new(checker.formula.len(), steps));
    Ok(())
}

impl Backward {
    /// Shortens the trail, and brings the reasons of the facts that were used into the core.
    fn retract_facts(&mut self, length: usize) {
        for position in (length..self.replay.propagator.trail.len()).rev() {
            let fact = self.replay.propagator.trail[position];
            if self.needed[fact.var()] {
                let reason = self.replay.propagator.origin(fact).reason;
                self.derive_from_facts(self.fact_name(fact), Some(fact), reason);
            }
        }
        self.replay.propagator.undo(length);
    }

    fn fact_name(&self, fact: Lit) -> Name {
        self.refutation + 1 + fact.var() as Name
    }

    /// Derives `unit`, or the empty clause, from a clause whose other literals are false.
    fn derive_from_facts(&mut self, name: Name, unit: Option<Lit>, clause: ClauseRef) {
        for position in 0..self.replay.propagator.arena.lits(clause).len() {
            let lit = self.replay.propagator.arena.lits(clause)[position];
            if Some(lit) != unit {
                self.use_fact(!lit);
            }
        }
        self.hints.push(Hint::Clause(clause));
        self.commit(name, unit.as_slice());
    }

    fn use_fact(&mut self, fact: Lit) {
        let propagator = &self.replay.propagator;
        let reason = propagator.origin(fact).reason;
        let is_written = propagator.arena.lits(reason).len() == 1;
        self.hints.push(if is_written { Hint::Clause(reason) } else { Hint::Fact(fact) });
    }

    /// Whether assuming all of `lits` false propagates to a conflict. If so, appends its hints.
    fn refutes(&mut self, lits: &[Lit]) -> bool {
        let propagator = &mut self.replay.propagator;
        if let Some(&fact) = lits.iter().find(|&&lit| propagator.value(lit) == TRUE) {
            self.use_fact(fact);
            return true;
        }
        let facts = propagator.trail.len();
        for &lit in lits {
            if propagator.value(lit) != FALSE {
                propagator.assign(!lit, ClauseRef::END);
            }
        }
        let conflict = propagator.propagate_core_first(facts);
        if let Some(conflict) = conflict {
            self.analyze(lits, conflict, facts);
        }
        self.replay.propagator.undo(facts);
        conflict.is_some()
    }

    /// Appends the facts and then the clauses that led to `conflict`, in the order of propagation.
    fn analyze(&mut self, assumed: &[Lit], conflict: ClauseRef, facts: usize) {
        assumed.iter().for_each(|lit| self.seen[lit.var()] = true);
        let (mut clause, mut next) = (Some(conflict), 0);
        while let Some(current) = clause {
            let propagator = &self.replay.propagator;
            for &lit in propagator.arena.lits(current) {
                if !std::mem::replace(&mut self.seen[lit.var()], true) {
                    self.met.push(lit);
                    let origin = propagator.origin(lit);
                    if origin.position as usize >= facts {
                        self.implied.push((origin.position, origin.reason));
                    }
                }
            }
            clause = self.implied.get(next).map(|&(_, reason)| reason);
            next += 1;
        }
        assumed.iter().for_each(|lit| self.seen[lit.var()] = false);
        while let Some(lit) = self.met.pop() {
            self.seen[lit.var()] = false;
            if (self.replay.propagator.origin(lit).position as usize) < facts {
                self.use_fact(!lit);
            }
        }
        if self.trace.is_some() {
            self.implied.sort_unstable();
        }
        self.hints.extend(self.implied.drain(..).map(|(_, reason)| Hint::Clause(reason)));
        self.hints.push(Hint::Clause(conflict));
    }

    /// Looks for a literal on which the lemma is RAT, the first one first, and moves it to the front.
    fn find_pivot(&mut self, lemma: &mut [Lit]) -> Result<(), String> {
        self.index_core();
        for position in 0..lemma.len() {
            if self.is_rat(lemma, lemma[position]) {
                lemma.swap(0, position);
                return Ok(());
            }
            self.hints.clear();
        }
        let written = describe(lemma.iter().map(|&lit| self.replay.numbering.export(lit)));
        Err(format!("{written} follows neither by unit propagation nor by the RAT rule"))
    }

    /// Whether each resolvent on `pivot` with a core clause is implied. Other clauses play no part
    /// in the refutation, so they count as deleted.
    fn is_rat(&mut self, lemma: &[Lit], pivot: Lit) -> bool {
        let propagator = &self.replay.propagator;
        // The reason for a false pivot is a candidate, and its resolvent would make the lemma implied.
        if propagator.value(pivot) == FALSE {
            return false;
        }
        let candidates = &mut self.occurrences[(!pivot).index()];
        candidates.retain(|&candidate| candidate < propagator.horizon);
        candidates.sort_unstable();
        let mut resolvent = lemma.to_vec();
        candidates.clone().into_iter().all(|candidate| {
            self.hints.push(Hint::Candidate(candidate));
            let others =
                self.replay.propagator.arena.lits(candidate).iter().filter(|&&lit| lit != !pivot);
            resolvent.truncate(lemma.len());
            resolvent.extend(others);
            resolvent[lemma.len()..].iter().any(|&lit| lemma.contains(&!lit))
                || self.refutes(&resolvent)
        })
    }

    fn index_core(&mut self) {
        if self.occurrences.is_empty() {
            self.occurrences.resize_with(self.replay.numbering.literals(), Vec::new);
            let arena = &self.replay.propagator.arena;
            for clause in arena.refs().filter(|&clause| arena.is_core(clause)) {
                arena
                    .lits(clause)
                    .iter()
                    .for_each(|lit| self.occurrences[lit.index()].push(clause));
            }
        }
    }

    /// Takes the hints as the justification of a lemma: what they name joins the core.
    fn commit(&mut self, name: Name, lemma: &[Lit]) {
        let propagator = &mut self.replay.propagator;
        for &hint in &self.hints {
            match hint {
                Hint::Fact(fact) => self.needed[fact.var()] = true,
                Hint::Clause(clause) if !propagator.arena.is_core(clause) => {
                    propagator.promote(clause);
                    if !self.occurrences.is_empty() {
                        let lits = propagator.arena.lits(clause);
                        lits.iter().for_each(|lit| self.occurrences[lit.index()].push(clause));
                    }
                }
                Hint::Clause(_) | Hint::Candidate(_) => {}
            }
        }
        if let Some(mut trace) = self.trace.take() {
            let arena = &self.replay.propagator.arena;
            let names = self.hints.iter().map(|&hint| match hint {
                Hint::Clause(clause) => arena.name(clause),
                Hint::Fact(fact) => self.fact_name(fact),
                Hint::Candidate(clause) => arena.name(clause) | CANDIDATE,
            });
            trace.push(name, lemma.iter().map(|&lit| self.replay.numbering.export(lit)), names);
            self.trace = Some(trace);
        }
        self.hints.clear();
    }
}
