//! Encoding the model again once a good solution is known.
//!
//! Modellers give generous horizons. Under a bound near the optimum, presolve cuts the domains down,
//! and the encoder can then afford methods that propagate better. No simplification of the old
//! clauses gets there, so that is worth the loss of the learnt ones.

use super::end::Step;
use super::search::Search;
use crate::encode::{Encoded, SizeCounter, encode};
use crate::model::{Model, Origin};
use crate::solve::SolveOptions;

/// The new formula, or else its domains, must be this many times smaller. Smaller domains can make
/// a larger formula, when unary sums take the place of adders.
const GAIN: u64 = 3;

/// Between two trials, the search gets this many ticks for each literal of the formula. A trial takes
/// about half of that.
const TICKS_PER_LITERAL: u64 = 10;

pub(super) struct Renewal {
    /// The least cost that the domains allow, and the greatest at the last trial.
    least: i128,
    tried: i128,
    literals: u64,
    due: u64,
}

impl Renewal {
    pub(super) fn new(search: &Search) -> Renewal {
        let (least, tried) = search.encoded.cost_bounds();
        let literals = search.encoded.report().total().literals;
        Renewal { least, tried, literals, due: search.ticks() + TICKS_PER_LITERAL * literals }
    }

    /// Tries each time that the range of costs has shrunk by a third. Returns whether the solver has
    /// a new formula.
    pub(super) fn attempt(
        &mut self,
        model: &Model,
        options: &SolveOptions,
        search: &mut Search,
    ) -> Step<bool> {
        let has_shrunk = search.upper() - self.least < (self.tried - self.least) / 3 * 2;
        if !has_shrunk || search.ticks() < self.due {
            return Ok(false);
        }
        (self.tried, self.due) =
            (search.upper(), search.ticks() + TICKS_PER_LITERAL * self.literals);
        let Some(improvement) = search.improvement() else { return Ok(false) };
        let mut tighter = model.clone();
        tighter.post_parts(Origin::new("objective", 0), [improvement]);
        let trial = encode(&tighter, &options.encode, &mut SizeCounter::default());
        let gains = |new: Encoded| {
            new.report().total().literals <= self.literals / GAIN
                || new.domain_values() <= search.encoded.domain_values() / GAIN
        };
        if !trial.is_ok_and(gains) {
            return Ok(false);
        }
        search.start_over(&tighter, &options.encode)
    }
}
