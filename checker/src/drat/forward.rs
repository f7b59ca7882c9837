//! The forward pass: applies every step, checking none, until propagation finds a conflict.

use hashbrown::HashTable;

use super::arena::ClauseRef;
use super::propagator::{FALSE, Propagator, TRUE};
use crate::literal::{Lit, Numbering};
use crate::syntax::{Action, Parser};
use crate::{Checker, Error, Place, Verified};

/// A step as the backward pass needs it.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// The literal that was written first is kept, since watching reorders the clause.
    Add {
        clause: ClauseRef,
        first: Lit,
    },
    Delete(ClauseRef),
    Ignored,
}

/// The state at the first conflict, and the way that led there.
pub(super) struct Replay {
    pub(super) numbering: Numbering,
    pub(super) propagator: Propagator,
    pub(super) steps: Vec<Step>,
    /// Each clause whose addition assigned literals, with the length of the trail before it.
    pub(super) growth: Vec<(ClauseRef, usize)>,
    pub(super) conflict: ClauseRef,
    /// The steps of a text proof that do not stand on the line after their predecessor.
    irregular_places: Vec<Place>,
}

impl Replay {
    /// The place of the step with this number, from 1.
    pub(super) fn place(&self, step: u64) -> Place {
        let before = self.irregular_places.iter().rfind(|place| place.step <= step);
        Place { step, line: before.and_then(|place| Some(place.line? + step - place.step)) }
    }

    /// Adds a clause and propagates. Returns whether that found the conflict.
    fn add(&mut self, clause: ClauseRef) -> bool {
        let propagator = &mut self.propagator;
        propagator.attach(clause);
        let before = propagator.trail.len();
        let conflict = match *propagator.arena.lits(clause) {
            [_, second, ..] if propagator.value(second) != FALSE => None,
            [first, ..] if propagator.value(first) == TRUE => None,
            [first, ..] if propagator.value(first) != FALSE => {
                self.growth.push((clause, before));
                propagator.assign(first, clause);
                propagator.propagate_replay(before)
            }
            _ => Some(clause),
        };
        self.conflict = conflict.unwrap_or(ClauseRef::END);
        conflict.is_some()
    }
}

/// The clauses that are present, found by their literals in any order.
#[derive(Default)]
struct Index {
    table: HashTable<(u32, ClauseRef)>,
    /// For each literal, whether the clause that is sought has it.
    sought: Vec<bool>,
}

/// A sum, so that the order does not matter.
fn fingerprint(lits: &[Lit]) -> u32 {
    let scatter = |lit: &Lit| {
        let product = (u64::from(lit.0) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((product ^ product >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
    };
    lits.iter().map(scatter).fold(0, u32::wrapping_add)
}

/// The table looks at both ends of a hash.
fn widen(fingerprint: u32) -> u64 {
    u64::from(fingerprint) * 0x1_0000_0001
}

impl Index {
    fn insert(&mut self, lits: &[Lit], clause: ClauseRef) {
        let print = fingerprint(lits);
        self.table.insert_unique(widen(print), (print, clause), |&(print, _)| widen(print));
    }

    /// Removes the latest copy of a clause: earlier ones are likelier to need no check.
    fn remove(&mut self, lits: &[Lit], replay: &Replay) -> Option<ClauseRef> {
        let print = fingerprint(lits);
        self.sought.resize(replay.numbering.literals(), false);
        lits.iter().for_each(|lit| self.sought[lit.index()] = true);
        let copies = self.table.iter_hash(widen(print)).filter(|&&(other, clause)| {
            other == print && {
                let theirs = replay.propagator.arena.lits(clause);
                theirs.len() == lits.len() && theirs.iter().all(|lit| self.sought[lit.index()])
            }
        });
        // The bound keeps a proof with very many copies of one clause from taking quadratic time.
        let latest = copies.take(8).max().copied();
        lits.iter().for_each(|lit| self.sought[lit.index()] = false);
        let entry = self.table.find_entry(widen(print), |entry| Some(*entry) == latest).ok()?;
        Some(entry.remove().0.1)
    }
}

pub(super) fn replay(
    checker: &Checker,
    mut parser: Parser,
    verified: &mut Verified,
) -> Result<Replay, Error> {
    let mut replay = Replay {
        numbering: Numbering::default(),
        propagator: Propagator::new(),
        steps: Vec::new(),
        growth: Vec::new(),
        conflict: ClauseRef::END,
        irregular_places: Vec::new(),
    };
    let (mut index, mut written, mut lits) = (Index::default(), Vec::new(), Vec::new());
    index.table.reserve(checker.formula.len(), |&(print, _)| widen(print));
    for (position, original) in checker.formula.clauses().enumerate() {
        checker.poll(position as u64)?;
        let is_tautology = replay.numbering.import(original, &mut lits);
        replay.propagator.grow(replay.numbering.literals());
        let clause = replay.propagator.arena.push(&lits)?;
        if !is_tautology {
            index.insert(&lits, clause);
            if replay.add(clause) {
                return Ok(replay);
            }
        }
    }

    let mut next_line = None;
    while let Some(action) = parser.drat_step(&mut written)? {
        checker.poll(parser.place.step)?;
        if parser.place.line != next_line {
            replay.irregular_places.push(parser.place);
        }
        next_line = parser.place.line.map(|line| line + 1);
        let is_tautology = replay.numbering.import(&written, &mut lits);
        replay.propagator.grow(replay.numbering.literals());
        verified.lemmas += u64::from(action == Action::Add);
        let unfalsified = lits.iter().filter(|&&lit| replay.propagator.value(lit) != FALSE);
        let step = match action {
            _ if is_tautology => Step::Ignored,
            Action::Add => {
                let &first = lits.first().ok_or_else(|| {
                    parser.place.fault("the empty clause does not follow by unit propagation")
                })?;
                let clause = replay.propagator.arena.push(&lits)?;
                index.insert(&lits, clause);
                Step::Add { clause, first }
            }
            // Keeping units keeps every reason, so the trail never shrinks on the way forward.
            Action::Delete if unfalsified.take(2).count() == 1 => {
                verified.unit_deletions += 1;
                Step::Ignored
            }
            Action::Delete => match index.remove(&lits, &replay) {
                Some(clause) => {
                    replay.propagator.arena.set_deleted(clause);
                    Step::Delete(clause)
                }
                None => {
                    verified.unmatched_deletions += 1;
                    Step::Ignored
                }
            },
        };
        replay.steps.push(step);
        if let Step::Add { clause, .. } = step
            && replay.add(clause)
        {
            return Ok(replay);
        }
    }
    Err(Error::Incomplete { steps: parser.place.step })
}
