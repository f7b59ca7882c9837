//! Unit propagation with two watched literals: where most of the time goes.
//!
//! A watch list is handled in three steps. The first picks out, without branching, the watches
//! whose blocker is not true, so the least predictable test of all costs no mispredictions. The
//! second visits their clauses, whose loads overlap because all addresses are known. The third
//! moves the watches that found a new literal.

use super::{Antecedent, Arena, ClauseRef, Header, Level, Links, Reason, Store, Trail, Watch};
use crate::Lit;

/// A clause whose literals are all false.
#[derive(Clone, Copy)]
pub(crate) enum Conflict {
    Binary([Lit; 2]),
    Clause(ClauseRef),
}

impl Conflict {
    #[inline]
    pub(crate) fn lits<'a>(&'a self, arena: &'a Arena) -> &'a [Lit] {
        match self {
            Self::Binary(lits) => lits,
            Self::Clause(clause) => arena.lits(*clause),
        }
    }
}

#[derive(Clone, Copy)]
struct Move {
    from: u32,
    to: Lit,
    watch: Watch,
}

/// Both vectors are at least as long as the list in hand.
#[derive(Default)]
pub(super) struct Scratch {
    visits: Vec<u32>,
    moves: Vec<Move>,
}

impl Scratch {
    #[cold]
    fn grow(&mut self, watches: usize) {
        let lit = Lit::from_code(0);
        let watch = Watch { blocker: lit, clause: ClauseRef::NONE };
        self.visits.resize(2 * watches, 0);
        self.moves.resize(2 * watches, Move { from: 0, to: lit, watch });
    }
}

/// Words of a list that one tick pays for: two cache lines, as neighbours are fetched together.
const WORDS_PER_TICK: usize = 32;

impl Store {
    /// Propagates to a fixpoint or to the first conflict.
    pub(crate) fn propagate(&mut self) -> Option<Conflict> {
        self.propagate_without(ClauseRef::NONE)
    }

    /// Propagates at the root, and records a conflict as the empty clause. False if inconsistent.
    pub(crate) fn propagate_root(&mut self) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        if !self.inconsistent && self.propagate().is_some() {
            self.refute();
        }
        !self.inconsistent
    }

    /// Propagates as if the clause `ignored` were not there.
    #[inline(never)]
    pub(crate) fn propagate_without(&mut self, ignored: ClauseRef) -> Option<Conflict> {
        debug_assert_eq!(self.links, Links::Watches);
        let (first, assigned) = (self.trail.propagated, self.trail.lits().len());
        let mut next = first;
        let mut ticks = 0;
        let mut conflict = None;
        while conflict.is_none()
            && let Some(&lit) = self.trail.lits().get(next)
        {
            next += 1;
            if let Some(&following) = self.trail.lits().get(next) {
                self.watches.prefetch_list(!following);
            }
            let words = self.watches.binaries(!lit).len() + 2 * self.watches.long(!lit).len();
            ticks += 1 + words.div_ceil(WORDS_PER_TICK);
            conflict =
                self.visit_binaries(!lit).or_else(|| self.visit_long(!lit, ignored, &mut ticks));
        }
        self.trail.propagated = next;
        self.stats.propagations += (next - first) as u64;
        self.stats.ticks += (ticks + self.trail.lits().len() - assigned) as u64;
        conflict
    }

    #[inline(always)]
    fn visit_binaries(&mut self, falsified: Lit) -> Option<Conflict> {
        let own = *self.trail.assignment(falsified);
        let jump = self.jump_reasons && matches!(own.reason.unpack(), Antecedent::Binary(_));
        let reason = if jump { own.reason } else { Reason::binary(falsified) };
        for &other in self.watches.binaries(falsified) {
            let value = self.trail.value(other);
            if value > 0 {
                continue;
            }
            if value < 0 {
                return Some(Conflict::Binary([falsified, other]));
            }
            self.watches.prefetch_record(!other);
            self.trail.assign(other, own.level, reason);
        }
        None
    }

    #[inline(always)]
    fn visit_long(
        &mut self,
        falsified: Lit,
        ignored: ClauseRef,
        ticks: &mut usize,
    ) -> Option<Conflict> {
        let Self { trail, arena, watches, scratch, .. } = self;
        let list = watches.long_mut(falsified);
        if scratch.visits.len() < list.len() {
            scratch.grow(list.len());
        }
        let mut visits = 0;
        for (index, watch) in list.iter().enumerate() {
            debug_assert!(visits <= index);
            // SAFETY: `visits` is at most `index`, and the scratch is as long as the list.
            unsafe { *scratch.visits.get_unchecked_mut(visits) = index as u32 };
            visits += usize::from(!trail.is_true(watch.blocker));
        }

        let mut moves = 0;
        let mut conflict = None;
        for (visit, &from) in scratch.visits[..visits].iter().enumerate() {
            debug_assert!((from as usize) < list.len() && moves <= visit);
            let ahead = scratch.visits[(visit + 2).min(visits - 1)];
            // SAFETY: the first step wrote only positions of this list.
            let watch = unsafe {
                arena.prefetch(list.get_unchecked(ahead as usize).clause);
                list.get_unchecked_mut(from as usize)
            };
            let clause = watch.clause;
            let (header, lits) = arena.clause_mut(clause);
            let other = falsified.other(lits[0], lits[1]);
            let value = trail.value(other);
            *ticks += 1;
            if value > 0 {
                watch.blocker = other;
            } else if let Some(found) = find_watch(trail, header, lits) {
                let to = std::mem::replace(found, falsified);
                (lits[0], lits[1]) = (other, to);
                let watch = Watch { blocker: other, clause };
                // SAFETY: there are no more moves than visits, and so than watches in the list.
                unsafe { *scratch.moves.get_unchecked_mut(moves) = Move { from, to, watch } };
                moves += 1;
            } else if clause == ignored {
                continue;
            } else if value == 0 {
                let level = implication_level(trail, falsified, other, lits);
                trail.assign(other, level, Reason::clause(clause));
            } else {
                conflict = Some(Conflict::Clause(clause));
                break;
            }
        }

        if moves > 0 {
            *ticks += moves;
            // From the back, so that the watch which fills a gap is never one that is leaving.
            let mut len = list.len();
            for moved in scratch.moves[..moves].iter().rev() {
                len -= 1;
                list[moved.from as usize] = list[len];
            }
            watches.truncate(falsified, len);
            for moved in &scratch.moves[..moves] {
                watches.push(moved.to, moved.watch);
            }
        }
        conflict
    }
}

/// An unwatched literal that is not false. The search goes round from where the last one ended,
/// which keeps the work on one branch linear in the clause's length (Gent, JAIR 2013).
#[inline(always)]
fn find_watch<'a>(trail: &Trail, header: &mut Header, lits: &'a mut [Lit]) -> Option<&'a mut Lit> {
    let start = header.searched as usize;
    let found = (start..lits.len())
        .find(|&at| !trail.is_false(lits[at]))
        .or_else(|| (2..start).find(|&at| !trail.is_false(lits[at])))?;
    header.searched = found as u32;
    Some(&mut lits[found])
}

/// The highest level among the false literals of a clause that implies `implied`.
#[inline(always)]
fn implication_level(trail: &Trail, falsified: Lit, implied: Lit, lits: &[Lit]) -> Level {
    let level = trail.level_of(falsified);
    if level == trail.level() {
        return level;
    }
    lits.iter()
        .filter(|&&lit| lit != implied)
        .map(|&lit| trail.level_of(lit))
        .fold(level, Level::max)
}
