//! Deleting the learned clauses that are least likely to be used again.
//!
//! Clauses fall into three tiers by glue. The limits follow the formula: tier 1 holds the glues
//! behind half of all uses in conflict analysis, and tier 2 those behind nine tenths. Of the clauses
//! that their tier does not protect the longest go: a glue describes only the trail on which it
//! was measured, while a length holds on every trail (Jabbour, Lonlac, Saïs and Salhi, 2014).
//!
//! Glue is from Glucose (Audemard and Simon, IJCAI 2009), the tiers are from Oh (SAT 2015), and
//! their moving limits and the share to delete are from Kissat. Learned clauses are implied by the
//! others, so deleting any of them keeps the models.

use std::cmp::Reverse;

use crate::effort::log_scale;
use crate::store::{ClauseRef, Header, Links, Store};
use crate::{Options, Statistics};

/// Larger glues are counted as this one.
const MAX_COUNTED_GLUE: usize = 127;

/// The percentages of all uses that tier 1, and tiers 1 and 2 together, account for.
const TIER1_PERCENT: u64 = 50;
const TIER2_PERCENT: u64 = 90;

/// The limits before any clause has been used: the customary fixed ones.
const INITIAL_TIERS: Tiers = Tiers { tier1: 2, tier2: 6 };

/// The share of the unprotected clauses that a reduction deletes approaches this. The first deletes
/// less by [`FIRST_LENIENCY`], so that a short search keeps more of what it has learned.
const FINAL_DELETED_SHARE: f64 = 0.9;
const FIRST_LENIENCY: f64 = 0.4;

/// The largest glue of each tier. Tier 3 has the rest.
#[derive(Clone, Copy)]
pub(crate) struct Tiers {
    /// These clauses stay unless they go unused for many reductions.
    pub(crate) tier1: u16,
    /// These stay if they were used in the last two intervals between reductions.
    pub(crate) tier2: u16,
}

/// How often clauses of each glue took part in a conflict.
#[derive(Clone)]
pub(super) struct Usage([u64; MAX_COUNTED_GLUE + 1]);

impl Default for Usage {
    fn default() -> Self {
        Self([0; MAX_COUNTED_GLUE + 1])
    }
}

impl Usage {
    #[inline]
    pub(super) fn count(&mut self, glue: u16) {
        self.0[usize::from(glue).min(MAX_COUNTED_GLUE)] += 1;
    }

    pub(super) fn tiers(&self) -> Tiers {
        let total: u64 = self.0.iter().sum();
        if total == 0 {
            return INITIAL_TIERS;
        }
        Tiers {
            tier1: self.glue_covering(TIER1_PERCENT, total),
            tier2: self.glue_covering(TIER2_PERCENT, total),
        }
    }

    /// The least glue that, with those below it, accounts for `percent` of the `total` uses.
    fn glue_covering(&self, percent: u64, total: u64) -> u16 {
        let mut sum = 0;
        for (glue, &uses) in self.0.iter().enumerate() {
            sum += uses;
            if 100 * sum >= percent * total {
                return glue as u16;
            }
        }
        unreachable!("all glues together account for every use")
    }
}

#[derive(Clone)]
pub(super) struct Reduce {
    /// In conflicts.
    due_at: u64,
    /// The tick clock when units were last taken out of the irredundant clauses.
    cleaned_at: u64,
}

/// Search ticks for each word of the formula that must pass before it is cleaned of units again,
/// which keeps cleaning to a few percent of the time.
const TICKS_PER_CLEANED_WORD: u64 = 10;

impl Reduce {
    pub(super) fn new(options: &Options) -> Self {
        Self { due_at: options.reduce_interval, cleaned_at: 0 }
    }

    #[inline]
    pub(super) fn is_due(&self, stats: &Statistics) -> bool {
        stats.conflicts >= self.due_at
    }

    /// Runs at the root, where no learned clause is needed as a reason.
    pub(super) fn run(&mut self, store: &mut Store, tiers: Tiers, options: &Options) {
        store.stats.reductions += 1;
        let count = store.stats.reductions;
        self.due_at =
            store.stats.conflicts + (options.reduce_interval as f64 * (count as f64).sqrt()) as u64;

        let mut candidates = age_clauses(store, tiers);
        let share = FINAL_DELETED_SHARE - FIRST_LENIENCY / log_scale(count);
        let doomed = (candidates.len() as f64 * share) as usize;
        let spared = candidates.len() - doomed;
        if doomed > 0 {
            // Puts the least worth keeping from `spared` on, without sorting.
            candidates.select_nth_unstable(spared);
        }
        store.stats.reduced += doomed as u64;
        // This moves the learned clauses, so no reference to one survives a reduction.
        store.collect_learned(candidates[spared..].iter().map(|candidate| candidate.clause.0));

        if store.uncleaned_units() > 0
            && store.stats.ticks - self.cleaned_at > TICKS_PER_CLEANED_WORD * store.size()
        {
            self.cleaned_at = store.stats.ticks;
            store.collect(Links::Watches);
        }
    }
}

/// Ordered from most to least worth keeping; among equals the newer clause stays.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    len: u32,
    clause: Reverse<ClauseRef>,
}

/// Counts down each learned clause's use, and returns those that their tier does not protect.
fn age_clauses(store: &mut Store, Tiers { tier1, tier2 }: Tiers) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    let mut cursor = store.arena.first_learned();
    while let Some(clause) = store.arena.next(&mut cursor) {
        let header = store.arena.header_mut(clause);
        let Header { glue, used, .. } = *header;
        header.used = used.saturating_sub(1);
        // `used` was `JUST_USED` at the last use, and has lost one in each reduction since.
        let protected =
            (glue <= tier1 && used > 0) || (glue <= tier2 && used >= Header::JUST_USED - 1);
        if header.is_learned() && !protected {
            candidates.push(Candidate { len: header.len() as u32, clause: Reverse(clause) });
        }
    }
    candidates
}
