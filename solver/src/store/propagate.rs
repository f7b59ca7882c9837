//! Unit propagation with two watched literals: where most of the time goes.
//!
//! The scheme is Chaff's (Moskewicz et al., DAC 2001), with MiniSat's blocking literals. A clause
//! is watched by its first two literals, and needs a look only when one of them becomes false: it
//! then gets another watch, implies its other one, or is the conflict.
//!
//! The time goes to mispredicted branches and to waiting for memory, so pending literals are taken
//! a batch at a time, and each step runs over the whole batch:
//!
//! 1. follow the binary and ternary clauses, which may lengthen the batch;
//! 2. pick out, without branching, the watches whose blocker is not true;
//! 3. of these, again without branching, the clauses whose other watch is not true. All addresses
//!    are known, so the loads overlap;
//! 4. look for a new watch in each, or else imply a literal;
//! 5. move the watches that found one.

use super::watches::{Place, Ternary};
use super::{Arena, ClauseRef, Header, Level, Links, Reason, Store, TRUE, Trail, Watches};
use crate::Lit;

/// Any clause of the store, binary or long. Propagation returns one whose literals are all false;
/// the passes also use the type to name the clauses that a step of the proof rests on.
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

/// A watch on its way through the steps.
#[derive(Clone, Copy)]
struct Visit {
    falsified: Lit,
    /// The watch's place in the pool.
    place: Place,
    clause: ClauseRef,
    /// The literal that takes over the watch, once one is found.
    to: Lit,
}

/// Has room for all watches of the batch in hand.
#[derive(Default)]
pub(super) struct Scratch(Vec<Visit>);

/// Longer batches hide more latency. But they do more in vain before a conflict, and follow short
/// clauses so far ahead of the learned ones that the search needs more conflicts.
const BATCH: usize = 8;

/// Words of a list that one tick pays for: two cache lines, as neighbours are fetched together.
const WORDS_PER_TICK: usize = 32;

impl Store {
    /// Propagates to a fixpoint or to the first conflict.
    /// After a conflict the rest of its batch is unvisited, so the caller must backtrack or refute.
    pub(crate) fn propagate(&mut self) -> Option<Conflict> {
        self.propagate_without(ClauseRef::NONE)
    }

    /// Propagates at the root, and records a conflict as the empty clause. False if inconsistent.
    pub(crate) fn propagate_root(&mut self) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        if !self.inconsistent
            && let Some(conflict) = self.propagate()
        {
            self.cite_conflict(conflict, &[]);
            self.refute();
        }
        !self.inconsistent
    }

    /// Opens a level with `lit` and propagates. False if it is false already or leads to a conflict.
    /// After a conflict the level stays open, for the caller to undo. A false literal opens none.
    pub(crate) fn assume(&mut self, lit: Lit) -> bool {
        !self.trail.is_false(lit) && {
            self.trail.decide(lit);
            self.propagate().is_none()
        }
    }

    /// Propagates as if the clause `ignored` were not there.
    #[inline(never)]
    pub(crate) fn propagate_without(&mut self, ignored: ClauseRef) -> Option<Conflict> {
        debug_assert_eq!(self.links, Links::Watches);
        let Self { trail, arena, watches, scratch: Scratch(visits), stats, .. } = self;
        let (first, assigned) = (trail.propagated, trail.lits().len());
        let mut conflict = None;
        while conflict.is_none() && trail.propagated < trail.lits().len() {
            let start = trail.propagated;
            match follow_short_clauses(trail, watches, ignored, &mut stats.ticks) {
                Err(short) => conflict = Some(short),
                Ok(count) => {
                    if visits.len() < count {
                        visits.resize(
                            2 * count,
                            Visit {
                                falsified: TRUE,
                                place: Place::default(),
                                clause: ignored,
                                to: TRUE,
                            },
                        );
                    }
                    let unblocked = pick_unblocked(trail, watches, start, &mut visits[..count]);
                    let open = pick_open(trail, arena, watches, &mut visits[..unblocked]);
                    let moves;
                    (moves, conflict) =
                        find_watches(trail, arena, watches, &mut visits[..open], ignored);
                    move_watches(watches, &visits[..moves]);
                    stats.ticks += (unblocked + moves) as u64;
                }
            }
        }
        stats.propagations += (trail.propagated - first) as u64;
        stats.ticks += (trail.lits().len() - assigned) as u64;
        conflict
    }
}

/// Takes a batch off the trail, and returns how many watches it has.
#[inline(never)]
fn follow_short_clauses(
    trail: &mut Trail,
    watches: &Watches,
    ignored: ClauseRef,
    ticks: &mut u64,
) -> Result<usize, Conflict> {
    let mut next = trail.propagated;
    let end = next + BATCH;
    let (mut count, mut spent) = (0, 0);
    let mut conflict = None;
    'batch: while next < end
        && let Some(&lit) = trail.lits().get(next)
    {
        next += 1;
        if let Some(&following) = trail.lits().get(next) {
            watches.prefetch_list(!following);
        }
        let (binaries, long) = watches.binaries_unchecked(!lit);
        count += long;
        let ternaries = watches.ternaries_unchecked(!lit);
        spent += 1 + (binaries.len() + 2 * long + 3 * ternaries.len()).div_ceil(WORDS_PER_TICK);
        let (level, reason) = (trail.assignment_unchecked(lit).level, Reason::binary(!lit));
        for &other in binaries {
            let value = trail.value_unchecked(other);
            if value > 0 {
                continue;
            }
            if value < 0 {
                conflict = Some(Conflict::Binary([!lit, other]));
                break 'batch;
            }
            watches.prefetch_record(!other);
            trail.assign_unchecked(other, level, reason);
        }
        for &Ternary { others: [a, b], clause } in ternaries {
            let values = [trail.value_unchecked(a), trail.value_unchecked(b)];
            // The sum is negative just if one is false and the other is not true.
            if values[0] + values[1] >= 0 || clause == ignored {
                continue;
            }
            if values[0] == values[1] {
                conflict = Some(Conflict::Clause(clause));
                break 'batch;
            }
            let implied = std::hint::select_unpredictable(values[0] == 0, a, b);
            let level = implication_level(trail, !lit, implied, &[a, b]);
            watches.prefetch_record(!implied);
            trail.assign_unchecked(implied, level, Reason::clause(clause));
        }
    }
    trail.propagated = next;
    *ticks += spent as u64;
    conflict.map_or(Ok(count), Err)
}

/// `visits` has one slot for each watch of the batch that begins at `start`.
#[inline(never)]
fn pick_unblocked(trail: &Trail, watches: &Watches, start: usize, visits: &mut [Visit]) -> usize {
    let mut count = 0;
    for &lit in &trail.lits()[start..trail.propagated] {
        for (place, watch) in watches.placed_unchecked(!lit) {
            debug_assert!(count < visits.len());
            // SAFETY: `count` is below the number of watches seen so far, this one included.
            unsafe {
                *visits.get_unchecked_mut(count) =
                    Visit { falsified: !lit, place, clause: watch.clause, to: watch.blocker }
            };
            count += usize::from(trail.value_unchecked(watch.blocker) <= 0);
        }
    }
    count
}

/// Makes the other watch each clause's blocker, and keeps the visits where that is not true.
#[inline(never)]
fn pick_open(trail: &Trail, arena: &Arena, watches: &mut Watches, visits: &mut [Visit]) -> usize {
    let mut count = 0;
    for at in 0..visits.len() {
        let visit = visits[at];
        let [a, b] = arena.watched_unchecked(visit.clause);
        let other = visit.falsified.other(a, b);
        watches.set_blocker(visit.place, other);
        debug_assert!(count <= at);
        // SAFETY: `count` is at most `at`.
        unsafe { *visits.get_unchecked_mut(count) = visit };
        count += usize::from(trail.value_unchecked(other) <= 0);
    }
    count
}

/// Keeps the visits whose clause has a new watch, which becomes its second literal.
#[inline(never)]
fn find_watches(
    trail: &mut Trail,
    arena: &mut Arena,
    watches: &Watches,
    visits: &mut [Visit],
    ignored: ClauseRef,
) -> (usize, Option<Conflict>) {
    let mut count = 0;
    for at in 0..visits.len() {
        let visit = visits[at];
        // Both watches of a clause may be in the batch, so its literals are read afresh here.
        let (header, lits) = arena.clause_unchecked(visit.clause);
        let other = visit.falsified.other(lits[0], lits[1]);
        let value = trail.value_unchecked(other);
        if value > 0 {
            continue;
        } else if let Some(found) = find_watch(trail, header, lits) {
            let to = std::mem::replace(found, visit.falsified);
            (lits[0], lits[1]) = (other, to);
            watches.prefetch_record(to);
            debug_assert!(count <= at);
            // SAFETY: `count` is at most `at`.
            unsafe { *visits.get_unchecked_mut(count) = Visit { to, ..visit } };
            count += 1;
        } else if visit.clause == ignored {
            continue;
        } else if value == 0 {
            let level = implication_level(trail, visit.falsified, other, lits);
            watches.prefetch_record(!other);
            trail.assign_unchecked(other, level, Reason::clause(visit.clause));
        } else {
            let later = visits[at + 1..].iter().map(|visit| visit.clause);
            let rivals = later.filter(|&clause| clause != ignored);
            return (count, Some(shortest_conflict(trail, arena, visit.clause, rivals)));
        }
    }
    (count, None)
}

/// The shortest false clause among `conflict` and its `rivals`, which tends to give the shortest
/// learned clause.
fn shortest_conflict(
    trail: &Trail,
    arena: &Arena,
    mut conflict: ClauseRef,
    rivals: impl Iterator<Item = ClauseRef>,
) -> Conflict {
    for rival in rivals {
        let lits = arena.lits(rival);
        if lits.len() < arena.lits(conflict).len() && lits.iter().all(|&lit| trail.is_false(lit)) {
            conflict = rival;
        }
    }
    Conflict::Clause(conflict)
}

/// From the back, so that the watch which fills a gap is never one that is still to leave. The
/// lists that gain a watch are not those of the batch, so no place goes stale.
#[inline(never)]
fn move_watches(watches: &mut Watches, moves: &[Visit]) {
    for visit in moves.iter().rev() {
        let watch = watches.take_unchecked(visit.falsified, visit.place);
        watches.push_unchecked(visit.to, watch);
    }
}

/// An unwatched literal that is not false. The search goes round from where the last one ended,
/// which keeps the work on one branch linear in the clause's length (Gent, JAIR 2013).
#[inline(always)]
fn find_watch<'a>(trail: &Trail, header: &mut Header, lits: &'a mut [Lit]) -> Option<&'a mut Lit> {
    let start = header.searched as usize;
    let mut at = start;
    loop {
        debug_assert!(at < lits.len());
        // SAFETY: `start` lies among the literals, and `at` wraps round at their end.
        if trail.value_unchecked(unsafe { *lits.get_unchecked(at) }) >= 0 {
            header.searched = at as u32;
            return Some(&mut lits[at]);
        }
        at = std::hint::select_unpredictable(at + 1 == lits.len(), 2, at + 1);
        if at == start {
            return None;
        }
    }
}

/// The highest level among the false literals of a clause that implies `implied`.
#[inline(always)]
fn implication_level(trail: &Trail, falsified: Lit, implied: Lit, lits: &[Lit]) -> Level {
    let level = trail.assignment_unchecked(falsified).level;
    // None can be higher. Only chronological backtracking makes the rest necessary.
    if level == trail.level() {
        return level;
    }
    lits.iter()
        .filter(|&&lit| lit != implied)
        .map(|&lit| trail.assignment_unchecked(lit).level)
        .fold(level, Level::max)
}
