//! What the strategies share: the solver, the best solution and the bounds.

mod link;
mod team;

use std::collections::HashSet;

use karc_solver::{Lit, Solver, Status, Stop};

use self::link::Link;
use super::end::{End, Step};
use crate::encode::{EncodeOptions, Encoded, encode};
use crate::model::{Condition, Constraint, Model, Objective, Sense, Sum, VarId};
use crate::solve::relaxation::Surrogate;
use crate::solve::{Ledger, SolveError, SolveOptions};

pub(super) trait Strategy {
    /// Works until the search's turn is over. Returns whether that was worth its time.
    fn turn(&mut self, search: &mut Search) -> Step<bool>;
}

/// What a call costs beyond the solver's own ticks, for itself and for each assumption or value
/// handled. Without it, a strategy made of trivial calls would never see its turn end.
const CALL_TICKS: u64 = 100;
const ITEM_TICKS: u64 = 2;

pub(super) struct Best {
    pub(super) cost: i128,
    pub(super) values: Vec<i64>,
}

/// Clauses may be added that rule out solutions no better than the best one. So `lower` bounds
/// only the better ones, and once it reaches the best cost there are none.
pub(super) struct Search<'a, 'l> {
    pub(super) solver: &'a mut Solver,
    pub(super) encoded: Encoded,
    /// Only the first thread has it, and enters the others' solutions too.
    ledger: Option<&'a mut Ledger<'l>>,
    is_declined: bool,
    link: Option<Link>,
    objective: &'a Objective,
    stop: &'a Stop,
    /// The value of the solver's conflict counter at which the run ends.
    last_conflict: u64,
    best: Option<Best>,
    lower: i128,
    announced: i128,
    /// The best cost when the bound below it was last added, and when the phases were last set.
    bounded_at: Option<i128>,
    guided_at: Option<i128>,
    /// The relaxation's bound on the cost, and the bounds on variables that it has given so far.
    surrogate: Option<Surrogate>,
    narrowed: HashSet<(VarId, i64, i64)>,
    own_ticks: u64,
    turn_end: u64,
    /// The conflicts on formulas that the solver no longer holds.
    earlier_conflicts: u64,
    calls: u64,
    pub(super) cores: u64,
    pub(super) neighbourhoods: u64,
}

impl<'a, 'l> Search<'a, 'l> {
    pub(super) fn new(
        objective: &'a Objective,
        options: &'a SolveOptions,
        solver: &'a mut Solver,
        encoded: Encoded,
        ledger: &'a mut Ledger<'l>,
    ) -> Self {
        let budget = options.conflict_budget.unwrap_or(u64::MAX);
        Search {
            last_conflict: solver.statistics().conflicts.saturating_add(budget),
            link: options.board.clone().map(|board| Link::new(board, solver)),
            ledger: Some(ledger),
            ..Search::bare(objective, &options.encode.stop, solver, encoded)
        }
    }

    fn bare(
        objective: &'a Objective,
        stop: &'a Stop,
        solver: &'a mut Solver,
        encoded: Encoded,
    ) -> Self {
        let lower = encoded.cost_bounds().0;
        Search {
            last_conflict: u64::MAX,
            solver,
            encoded,
            ledger: None,
            is_declined: false,
            link: None,
            objective,
            stop,
            best: None,
            lower,
            announced: lower,
            bounded_at: None,
            guided_at: None,
            surrogate: None,
            narrowed: HashSet::new(),
            own_ticks: 0,
            turn_end: 0,
            earlier_conflicts: 0,
            calls: 0,
            cores: 0,
            neighbourhoods: 0,
        }
    }

    pub(super) fn best(&self) -> Option<&Best> {
        self.best.as_ref()
    }

    /// The best cost. The strategies start only once there is one.
    pub(super) fn upper(&self) -> i128 {
        self.best.as_ref().expect("a solution has been found").cost
    }

    pub(super) fn lower(&self) -> i128 {
        self.lower
    }

    pub(super) fn raise_lower(&mut self, bound: i128) -> Step<()> {
        if bound > self.lower {
            self.lower = bound;
            self.link.iter().for_each(|link| link.board.raise(bound));
        }
        match &self.best {
            Some(best) if self.lower >= best.cost => Err(End::Proved),
            _ => Ok(()),
        }
    }

    pub(super) fn conflicts(&self) -> u64 {
        self.solver.statistics().conflicts
    }

    pub(super) fn ticks(&self) -> u64 {
        self.solver.statistics().ticks + self.own_ticks
    }

    /// Books work on `items` things outside the solver.
    pub(super) fn charge(&mut self, items: usize) {
        self.own_ticks += ITEM_TICKS * items as u64;
    }

    pub(super) fn begin_turn(&mut self, ticks: u64) {
        self.turn_end = self.ticks().saturating_add(ticks);
    }

    /// Gives up the rest of the turn, which counts as used.
    pub(super) fn pass(&mut self) {
        self.own_ticks += self.turn_end.saturating_sub(self.ticks());
    }

    pub(super) fn has_time(&self) -> bool {
        self.ticks() < self.turn_end
    }

    /// Calls the solver for so many conflicts, or else until the turn is over, and records a
    /// better solution. After `Unsatisfiable`, the solver has a core that is not empty.
    pub(super) fn call(&mut self, assumptions: &[Lit], conflicts: Option<u64>) -> Step<Status> {
        let left = self.last_conflict.saturating_sub(self.conflicts());
        let is_over = self.link.as_ref().is_some_and(Link::is_over);
        if is_over || self.stop.is_requested() || left == 0 && self.calls > 0 {
            return Err(End::Interrupted);
        }
        self.link.iter().for_each(|link| link.listen(conflicts.is_none()));
        let ticks = self.turn_end.saturating_sub(self.ticks()).max(CALL_TICKS);
        self.solver.set_tick_budget((conflicts.is_none() && self.best.is_some()).then_some(ticks));
        self.solver.set_conflict_budget(Some(left.min(conflicts.unwrap_or(u64::MAX)).min(1 << 62)));
        self.calls += 1;
        self.own_ticks += CALL_TICKS;
        self.charge(assumptions.len());
        let status = self.solver.solve_assuming(assumptions);
        self.catch_up()?;
        match status {
            Status::Satisfiable => self.record()?,
            Status::Unsatisfiable if self.solver.failed().is_empty() => return Err(End::Proved),
            // Only something outside, such as the solver's own poll, ends a call without a budget.
            Status::Unknown if self.best.is_none() && conflicts.is_none() => {
                return Err(End::Interrupted);
            }
            _ => {}
        }
        Ok(status)
    }

    fn record(&mut self) -> Step<()> {
        let values = self.encoded.value_map().values(|lit| self.solver.value(lit));
        self.charge(values.len() + self.objective.terms.len());
        // The ledger refuses an assignment whose objective is undefined.
        let cost = self.objective.value(&values).map_or(i128::MIN, |value| self.oriented(value));
        if self.best.as_ref().is_some_and(|best| best.cost <= cost) {
            return Ok(());
        }
        if cost < self.lower && cost != i128::MIN {
            return Err(End::Failed(SolveError::Inconsistent));
        }
        self.link.iter().for_each(|link| link.board.offer(cost, &values));
        self.improve(Best { cost, values })
    }

    fn improve(&mut self, best: Best) -> Step<()> {
        let flow = self.ledger.as_mut().map(|ledger| ledger.record(best.values.clone()));
        self.is_declined = flow.is_some_and(|flow| flow.is_break());
        self.best = Some(best);
        self.raise_lower(self.lower)?;
        if self.is_declined { Err(End::Declined) } else { Ok(()) }
    }

    fn note(&mut self, text: &str) {
        self.ledger.iter_mut().for_each(|ledger| ledger.observer.note(text));
    }

    /// Takes the relaxation's lower bound, and keeps it for [`Search::price_out`].
    pub(super) fn adopt(&mut self, surrogate: Surrogate) -> Step<()> {
        let least = surrogate.least();
        self.surrogate = Some(surrogate);
        self.raise_lower(least)
    }

    /// Rules out the values that the relaxation shows to be too dear for a better solution.
    pub(super) fn price_out(&mut self) -> Step<()> {
        let (Some(surrogate), Some(best)) = (&self.surrogate, &self.best) else { return Ok(()) };
        for (var, min, max) in surrogate.bounds(best.cost - 1).ok_or(End::Proved)? {
            // A variable that presolve has replaced by a sum has no literals, and is left alone.
            let mut lits = Vec::new();
            self.encoded.fix(var, best.values[var.index()], &mut lits);
            if !lits.is_empty() && self.narrowed.insert((var, min, max)) {
                let low = self.encoded.at_most(self.solver, var, min - 1)?;
                let high = self.encoded.at_most(self.solver, var, max)?;
                self.solver.add_clause(&[!low]);
                self.solver.add_clause(&[high]);
            }
        }
        Ok(())
    }

    /// The constraint that a solution is better than the best.
    pub(super) fn improvement(&self) -> Option<Constraint> {
        let bound = i64::try_from(self.oriented(self.upper() - 1)).ok()?;
        let condition = match self.objective.sense {
            Sense::Minimize => Condition::at_most(bound),
            Sense::Maximize => Condition::at_least(bound),
        };
        Some(Sum { terms: self.objective.terms.clone(), condition }.into())
    }

    /// Gives the solver `model` in place of its formula, unless it cannot be cleared. The best
    /// solution and the lower bound stay.
    pub(super) fn start_over(&mut self, model: &Model, options: &EncodeOptions) -> Step<bool> {
        let (ticks, conflicts) = (self.solver.statistics().ticks, self.conflicts());
        if !self.solver.clear() {
            return Ok(false);
        }
        self.own_ticks += ticks;
        self.last_conflict = self.last_conflict.saturating_sub(conflicts);
        self.earlier_conflicts += conflicts;
        (self.bounded_at, self.guided_at) = (None, None);
        self.narrowed.clear();
        self.encoded = encode(model, options, self.solver)?;
        let size = self.encoded.report().total();
        self.note(&format!("encoded again for better solutions only, in {size}"));
        self.raise_lower(self.encoded.cost_bounds().0).map(|()| true)
    }

    /// Turns a value of the objective into a cost, or back.
    fn oriented(&self, value: i128) -> i128 {
        if self.objective.sense == Sense::Minimize { value } else { -value }
    }

    /// A literal that implies a cost of at most `bound`.
    pub(super) fn at_most(&mut self, bound: i128) -> Step<Lit> {
        Ok(self.encoded.cost_at_most(self.solver, bound)?)
    }

    /// Rules out the solutions that are no better than the best.
    pub(super) fn demand_better(&mut self) -> Step<()> {
        let upper = self.upper();
        if self.bounded_at.replace(upper) != Some(upper) {
            self.price_out()?;
            let better = self.at_most(upper - 1)?;
            self.solver.add_clause(&[better]);
        }
        Ok(())
    }

    /// Makes decisions follow the best solution, or frees them (Demirović, Chu and Stuckey, CP 2018).
    pub(super) fn guide(&mut self, by_best: bool) {
        let best = self.best.as_ref().filter(|_| by_best);
        if std::mem::replace(&mut self.guided_at, best.map(|best| best.cost)) == self.guided_at {
            return;
        }
        self.solver.clear_phases();
        let phases = best.map(|best| self.encoded.suggest(&best.values)).unwrap_or_default();
        phases.iter().for_each(|&lit| self.solver.set_phase(lit));
        self.charge(phases.len());
    }

    pub(super) fn announce_bound(&mut self) {
        if std::mem::replace(&mut self.announced, self.lower) < self.lower {
            let side = if self.objective.sense == Sense::Minimize { "below" } else { "above" };
            self.note(&format!("no solution {side} {}", self.oriented(self.lower)));
        }
    }

    pub(super) fn report(&mut self) {
        let Some(Ledger { observer, .. }) = self.ledger else { return };
        observer.statistic("optimiser calls", self.calls);
        observer.statistic("earlier conflicts", self.earlier_conflicts);
        observer.statistic("cores", self.cores);
        observer.statistic("neighbourhoods", self.neighbourhoods);
    }
}
