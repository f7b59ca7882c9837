//! Choosing between VSIDS and CHB at each restart of stable mode, by the upper confidence bound of
//! their rewards (Cherif, Habet and Terrioux, CP 2021).

use super::order::Heuristic;
use crate::Statistics;

const ARMS: [Heuristic; 2] = [Heuristic::Vsids, Heuristic::Chb];

#[derive(Clone, Default)]
pub(super) struct Bandit {
    arm: usize,
    pulls: [f64; 2],
    rewards: [f64; 2],
    /// Decisions and conflicts at the start of the current run.
    start: (u64, u64),
}

impl Bandit {
    /// Starts a run, and says with what.
    pub(super) fn begin(&mut self, stats: &mut Statistics) -> Heuristic {
        let total: f64 = self.pulls.iter().sum();
        let bound = |arm: usize| match self.pulls[arm] {
            0.0 => f64::INFINITY,
            pulls => self.rewards[arm] / pulls + (total.ln() / pulls).sqrt(),
        };
        self.arm = usize::from(bound(1) > bound(0));
        self.start = (stats.decisions, stats.conflicts);
        stats.chb_runs += self.arm as u64;
        ARMS[self.arm]
    }

    /// A run earns more the more of the search space it covered for each conflict.
    pub(super) fn end(&mut self, stats: &Statistics) {
        let log = |count: u64| (count as f64 + 2.0).ln();
        self.pulls[self.arm] += 1.0;
        self.rewards[self.arm] +=
            log(stats.decisions - self.start.0) / log(stats.conflicts - self.start.1);
    }
}
