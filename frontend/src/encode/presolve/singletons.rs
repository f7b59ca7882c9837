//! Neighbourhood singleton arc consistency, for the models on which it pays.

use std::borrow::Cow;

use karc_solver::Stop;

use crate::filter::{Consistency, FilterOptions, filter};
use crate::model::{Constraint, Domain, Model};

/// About 30 ms.
const TICKS: u64 = 10_000_000;
/// On fewer values the solver's own probing does the same, and on more the budget is spent early.
const SIZES: std::ops::RangeInclusive<u64> = 8..=128;

/// The model's domains, less the values that fail when tried on their neighbours.
///
/// It is run only on dense binary networks, such as frequency assignment. There a value costs a
/// clause in each of many constraints, and its neighbours constrain each other.
pub(crate) fn filtered_domains<'a>(model: &'a Model, stop: &Stop) -> Cow<'a, [Domain]> {
    let is_binary_table = |constraint: &&Constraint| {
        matches!(constraint, Constraint::Intension(_) | Constraint::Extension(_))
            && matches!(constraint.scope()[..], [x, y]
                if SIZES.contains(&model.domain(x).size().max(model.domain(y).size())))
    };
    let binary = model.constraints().iter().filter(is_binary_table).count();
    if 2 * binary <= model.constraints().len() || binary < 3 * model.domains().len() {
        return model.domains().into();
    }
    let options =
        FilterOptions { stop: stop.clone(), tick_budget: Some(TICKS), ..FilterOptions::default() };
    let filtered = filter(model, Consistency::NSAC, &options, &mut |_| ());
    filtered.map_or(model.domains().into(), |filtered| filtered.domains.into())
}
