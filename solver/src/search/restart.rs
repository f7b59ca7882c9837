//! When to restart, and how much of the trail to keep.

use super::mode::Mode;
use super::order::Order;
use crate::effort::log_scale;
use crate::store::{Level, Trail};
use crate::{Options, Statistics};

/// Stable mode's sequence starts over when a gap would pass this many conflicts.
const LONGEST_GAP: u64 = 1 << 20;

#[derive(Clone, Default)]
pub(super) struct Restart {
    /// No restart before this many conflicts.
    earliest: u64,
    /// Knuth's pair of numbers for the reluctant doubling sequence 1, 1, 2, 1, 1, 2, 4, ...
    reluctant: (u64, u64),
}

impl Restart {
    /// Starts over, as at the start of a mode.
    pub(super) fn reset(&mut self, mode: &Mode, stats: &Statistics, options: &Options) {
        self.reluctant = (1, 1);
        self.earliest = stats.conflicts + if mode.stable { options.reluctant_interval } else { 1 };
    }

    /// Focused mode restarts when recent clauses are worse than usual (Audemard and Simon, CP 2012).
    #[inline]
    pub(super) fn is_due(&self, mode: &Mode, stats: &Statistics, options: &Options) -> bool {
        let averages = mode.averages();
        let margin = 1.0 + options.restart_margin as f64 / 100.0;
        stats.conflicts >= self.earliest
            && (mode.stable || averages.fast_glue.get() >= margin * averages.slow_glue.get())
    }

    pub(super) fn schedule_next(&mut self, mode: &Mode, stats: &mut Statistics, options: &Options) {
        stats.restarts += 1;
        if !mode.stable {
            self.earliest = stats.conflicts + log_scale(stats.restarts) as u64;
            return;
        }
        let (run, length) = self.reluctant;
        self.reluctant =
            if run & run.wrapping_neg() == length { (run + 1, 1) } else { (run, 2 * length) };
        if self.reluctant.1 * options.reluctant_interval > LONGEST_GAP {
            self.reluctant = (1, 1);
        }
        self.earliest = stats.conflicts + self.reluctant.1 * options.reluctant_interval;
    }
}

/// The level up to which a restart from `floor` would make the same decisions again
/// (van der Tak, Ramos and Heule, JSAT 2011).
pub(super) fn reusable_level(order: &mut Order, trail: &Trail, floor: Level) -> Level {
    let next = order.best(trail);
    let outranks =
        |&level: &Level| order.priority(trail.decision(level).var()) > order.priority(next);
    (floor + 1..=trail.level()).take_while(outranks).last().unwrap_or(floor)
}
