//! `ij:I,J`: the joins of the constraints within sets of variables, as tables to encode.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::budget::{Budget, Item, Overrun, Part};
use super::scheme::Scheme;
use super::sets::Neighbourhoods;
use crate::network::{Join, Listed, Meter, Network, Relation, Table, binomial};

/// The forecast takes the constraints of a set to be independent, and may be off by this factor.
const FORECAST_SLACK: f64 = 2.0;
/// A set costs about as much memory as this many literals, even if it yields no clause.
const LITERALS_PER_SET: f64 = 32.0;

/// The items that encode all relations of two to `size` variables.
pub(super) fn items(
    network: &Network,
    (i, j): (usize, usize),
    size: usize,
    budget: &mut Budget,
    meter: &mut Meter,
) -> Result<Vec<Item>, Overrun> {
    let (neighbourhoods, relations) = (Neighbourhoods::new(network, size), &network.relations);
    let (mut sets, mut forecast) = (Vec::new(), 0.0);
    neighbourhoods.for_each_set((i, j), size, meter, |set, level| {
        forecast += LITERALS_PER_SET;
        if let Some(level) = level {
            let within = neighbourhoods.within(set);
            let space: f64 =
                set.iter().map(|&var| f64::from(network.variables.size(var))).product();
            let rows = within.iter().fold(space, |rows, &r| rows * relations[r].table.looseness());
            forecast += if within.len() > 1 { rows * binomial(set.len(), level) } else { 0.0 };
            sets.push((within, level));
        }
        if forecast <= FORECAST_SLACK * budget.limit {
            return Ok(());
        }
        Err(Overrun::TooLarge { part: Part::Set(set.to_vec()), literals: forecast })
    })?;
    let mut supports: FxHashMap<*const Table, Arc<Table>> = FxHashMap::default();
    let mut items = Vec::new();
    for (within, level) in sets {
        let scheme = Scheme::Level(level);
        if let [only] = within[..] {
            items.push(budget.item(
                &relations[only],
                Some(network.sources[only]),
                scheme,
                meter,
            )?);
            continue;
        }
        let mut joined = None;
        for index in within {
            let Relation { scope, table } = &relations[index];
            let max_rows = budget.left() as usize / scope.len();
            if let Entry::Vacant(entry) = supports.entry(Arc::as_ptr(table)) {
                let part = Part::Constraint(network.sources[index]);
                let too_large =
                    Overrun::TooLarge { part, literals: table.space() * scope.len() as f64 };
                let listed = table.expanded(Listed::Supports, max_rows, meter)?.ok_or(too_large)?;
                entry.insert(listed.into());
            }
            let next = Relation::new(scope.clone(), supports[&Arc::as_ptr(table)].clone());
            joined = Some(match joined {
                Some(joined) => join(&joined, &next, budget, meter)?,
                None => next,
            });
        }
        items.push(budget.item(&joined.expect("a set holds a relation"), None, scheme, meter)?);
    }
    Ok(items)
}

fn join(
    left: &Relation,
    right: &Relation,
    budget: &Budget,
    meter: &mut Meter,
) -> Result<Relation, Overrun> {
    let join = Join::new(left, right);
    let mut table = join.blank(Listed::Supports);
    join.for_each(meter, |tuple, _| {
        table.push(tuple);
        if (table.len() * tuple.len()) as f64 <= budget.limit {
            return Ok(());
        }
        let literals = table.space() * tuple.len() as f64;
        Err(Overrun::TooLarge { part: Part::Set(join.scope.clone()), literals })
    })?;
    Ok(Relation::new(join.scope, table))
}
