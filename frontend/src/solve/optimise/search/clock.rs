//! The optimiser's time, in ticks, and the calls to the solver that spend it.
//!
//! Ticks count the solver's work and whatever the strategies book beside it, so turns end at the same
//! point in every run on one thread.

use karc_solver::{Lit, Statistics, Status};

use super::Search;
use super::link::Link;
use crate::solve::optimise::end::{End, Step};

/// What a call costs beyond the solver's own ticks, for itself and for each assumption or value
/// handled. Without it, a strategy made of trivial calls would never see its turn end.
const CALL_TICKS: u64 = 100;
const ITEM_TICKS: u64 = 2;

/// A call for a number of conflicts ends after so many ticks for each, since a conflict can take a
/// thousand times the usual.
const TICKS_PER_CONFLICT: u64 = 10_000;
/// So that it can reach a solution at all, it may always take this many times the quickest call that
/// has found one, and one part in so many of its turn.
const DIVES: u64 = 3;
const TURN_PARTS: u64 = 4;
/// A budget that is never reached, and that the solver can still add to its counters.
const UNLIMITED: u64 = 1 << 62;

pub(super) struct Clock {
    /// The work outside the solver, and on formulas that it no longer holds.
    own_ticks: u64,
    turn_ticks: u64,
    turn_end: u64,
    quickest_dive: Option<u64>,
    /// The value of the solver's conflict counter at which the run ends.
    last_conflict: u64,
    /// The conflicts on formulas that the solver no longer holds.
    pub(super) earlier_conflicts: u64,
    pub(super) calls: u64,
}

impl Clock {
    pub(super) fn ending_at(last_conflict: u64) -> Clock {
        Clock {
            own_ticks: 0,
            turn_ticks: 0,
            turn_end: 0,
            quickest_dive: None,
            last_conflict,
            earlier_conflicts: 0,
            calls: 0,
        }
    }

    /// Takes over the counts of a solver that has been cleared.
    pub(super) fn carry_over(&mut self, ticks: u64, conflicts: u64) {
        self.own_ticks += ticks;
        self.last_conflict = self.last_conflict.saturating_sub(conflicts);
        self.earlier_conflicts += conflicts;
    }

    /// Keeps the time and the conflicts left as they are, while one solver takes another's place.
    pub(super) fn change_solver(&mut self, old: &Statistics, new: &Statistics) {
        self.own_ticks = (self.own_ticks + old.ticks).saturating_sub(new.ticks);
        self.last_conflict =
            self.last_conflict.saturating_sub(old.conflicts).saturating_add(new.conflicts);
    }

    /// The tick budget of a call for so many conflicts.
    fn ticks_for(&self, conflicts: u64) -> u64 {
        let least = (DIVES * self.quickest_dive.unwrap_or(0)).max(self.turn_ticks / TURN_PARTS);
        least.max(TICKS_PER_CONFLICT * conflicts)
    }
}

impl Search<'_, '_> {
    pub(in crate::solve::optimise) fn conflicts(&self) -> u64 {
        self.solver.statistics().conflicts
    }

    pub(in crate::solve::optimise) fn ticks(&self) -> u64 {
        self.solver.statistics().ticks + self.clock.own_ticks
    }

    /// The ticks of the quickest call that has found a solution.
    pub(in crate::solve::optimise) fn quickest_dive(&self) -> u64 {
        self.clock.quickest_dive.unwrap_or(0)
    }

    /// Books work on `items` things outside the solver.
    pub(in crate::solve::optimise) fn charge(&mut self, items: usize) {
        self.clock.own_ticks += ITEM_TICKS * items as u64;
    }

    pub(in crate::solve::optimise) fn begin_turn(&mut self, strategy: &'static str, ticks: u64) {
        (self.strategy, self.clock.turn_ticks) = (strategy, ticks);
        self.clock.turn_end = self.ticks().saturating_add(ticks);
    }

    pub(in crate::solve::optimise) fn has_time(&self) -> bool {
        self.ticks() < self.clock.turn_end
    }

    pub(in crate::solve::optimise) fn ticks_left(&self) -> u64 {
        self.clock.turn_end.saturating_sub(self.ticks())
    }

    /// Books the ticks of a search without the solver, and ends it if the run is over.
    pub(in crate::solve::optimise) fn spend(&mut self, ticks: u64) -> Step<()> {
        self.clock.own_ticks += ticks;
        self.conflicts_left().map(drop)
    }

    /// What is left of the run's budget, or the error if the run is over. Even a budget of 0 allows the
    /// first call, which may succeed without a conflict.
    fn conflicts_left(&self) -> Step<u64> {
        let left = self.clock.last_conflict.saturating_sub(self.conflicts());
        let is_over = self.link.as_ref().is_some_and(Link::is_over);
        if is_over || self.options.encode.stop.is_requested() || left == 0 && self.clock.calls > 0 {
            return Err(End::Interrupted);
        }
        Ok(left)
    }

    /// Calls the solver for so many conflicts, or else until the turn is over, and records a better
    /// solution. After `Unsatisfiable`, the solver has a core that is not empty. A refutation without
    /// assumptions is `End::Proved`, as the formula keeps every solution better than the best. The
    /// solver's budgets are overwritten, and both bounds may move, also by other workers' news.
    pub(in crate::solve::optimise) fn call(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u64>,
    ) -> Step<Status> {
        let status = self.solve_within_budget(assumptions, conflicts)?;
        self.catch_up()?;
        // A call that ends before its turn was stopped, has met the run's conflict limit, or was broken
        // off by the solver's poll. The next call notices the first two. The poll is the caller's way to
        // give up until there is a solution; from then on it brings other workers' news, and the run goes on.
        let is_cut_short = conflicts.is_none() && self.has_time();
        match status {
            Status::Satisfiable => self.record_model()?,
            Status::Unsatisfiable if self.solver.failed().is_empty() => return Err(End::Proved),
            Status::Unknown if is_cut_short && self.best().is_none() => {
                return Err(End::Interrupted);
            }
            _ => {}
        }
        // The propagators' bound at the root, which rests on no assumption.
        if let Some(bound) = self.lowered.engine_bound(self.solver) {
            self.raise_lower(bound)?;
        }
        Ok(status)
    }

    fn solve_within_budget(&mut self, assumptions: &[Lit], conflicts: Option<u64>) -> Step<Status> {
        let left = self.conflicts_left()?;
        if let Some(link) = &self.link {
            link.listen(conflicts.is_none());
        }
        let ticks = conflicts.map_or(self.ticks_left(), |count| self.clock.ticks_for(count));
        self.solver.set_tick_budget(Some(ticks.clamp(CALL_TICKS, UNLIMITED)));
        self.solver
            .set_conflict_budget(Some(left.min(conflicts.unwrap_or(u64::MAX)).min(UNLIMITED)));
        self.clock.calls += 1;
        self.clock.own_ticks += CALL_TICKS;
        self.charge(assumptions.len());
        let start = self.ticks();
        let status = self.solver.solve_assuming(assumptions);
        if status == Status::Satisfiable {
            let dive = self.ticks() - start;
            self.clock.quickest_dive =
                Some(self.clock.quickest_dive.map_or(dive, |known| known.min(dive)));
        }
        Ok(status)
    }
}
