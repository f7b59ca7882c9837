//! [Local search by flips](karc_pb::Flips) as a strategy. Where a model is all 0/1 rows, it takes the
//! place of the general walk: it keeps every variable's score up to date, where that one samples.
//!
//! The flips only propose: the evaluator checks their values before the search records them.

use karc_pb::Flips;

use super::end::Step;
use super::local::{REPAIR_CONFLICTS, TICKS_BETWEEN_LOOKS};
use super::search::Search;
use crate::local::ZeroOne;

/// Of the turns in a row without a solution, one in so many starts again from the best solution.
const PATIENT_TURNS: u32 = 3;

/// Copying a solution is booked as one item for so many variables, as they are single bytes.
const VALUES_PER_ITEM: usize = 256;

pub(super) struct Weighting {
    /// Maps between the flips' variables and the model's, whose cost is theirs plus `rows.constant`.
    rows: ZeroOne,
    flips: Flips,
    idle_turns: u32,
}

impl Weighting {
    /// `None` unless the rows are the whole model, on two-valued variables.
    pub(super) fn new(mut rows: ZeroOne, seed: u64) -> Option<Weighting> {
        (rows.is_whole && rows.is_boolean).then(|| {
            let flips = Flips::new(&rows.programme, seed);
            // The flips have their own copy.
            rows.programme.rows = Vec::new();
            Weighting { rows, flips, idle_turns: 0 }
        })
    }

    /// Walks until the turn is over. If the run ends meanwhile, the best solution is still recorded
    /// first.
    pub(super) fn turn(&mut self, search: &mut Search) -> Step<()> {
        if let Some(best) = search.best() {
            self.flips.demand_below(best.cost - self.rows.constant);
            if self.idle_turns % PATIENT_TURNS == PATIENT_TURNS - 1 {
                self.flips.restart_from(&self.rows.lits_of(&best.values));
            }
        }
        // Only the best solution of a turn is checked, since a walk may improve at every step.
        let (mut best, mut outcome) = (None, Ok(()));
        while search.has_time() && outcome.is_ok() {
            let before = self.flips.ticks();
            if self.flips.run(TICKS_BETWEEN_LOOKS.min(search.ticks_left())) {
                best = Some(self.flips.values().to_vec());
                search.charge(self.flips.values().len() / VALUES_PER_ITEM);
            }
            outcome = search.spend(self.flips.ticks() - before + 1);
        }
        self.idle_turns = if best.is_some() { 0 } else { self.idle_turns + 1 };
        if let Some(values) = best {
            search.try_assignment(self.rows.model_values(&values), REPAIR_CONFLICTS)?;
        }
        outcome
    }
}
