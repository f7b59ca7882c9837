//! A model as a constraint network: numbered values, and tables over them.
//!
//! The k-AC encodings, the filters and variable elimination all start from here. A variable is its
//! index in the model, and a value is its position in the variable's domain.

mod batch;
pub(crate) mod bits;
mod complement;
mod distinct;
mod meter;
#[cfg(test)]
pub(crate) mod reference;
mod relation;
mod roles;
#[cfg(test)]
pub(crate) mod samples;
mod table;
mod tabulate;
#[cfg(test)]
mod tests;
mod values;
mod walk;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use distinct::{Distinct, NO_IMAGE};
pub(crate) use meter::{Meter, Stopped};
pub(crate) use relation::{Join, Relation, union};
pub(crate) use roles::Roles;
pub(crate) use table::{Listed, STAR, Table};
pub(crate) use tabulate::{Limits, advance};
use tabulate::{Tabulator, Untabulated};
pub(crate) use values::Values;
pub(crate) use walk::Walk;

use crate::model::{Constraint, Domain, Model};

/// The most values that are numbered in one domain, and in all together, whose bitsets then take
/// 32 MB.
const MAX_VALUES: u64 = 1 << 20;
const MAX_TOTAL_VALUES: u64 = 1 << 28;

/// The bytes that filters, searches and eliminations may take unless told otherwise.
pub(crate) const DEFAULT_MEMORY: u64 = 2 << 30;

/// The most binary constraints that one `allDifferent` is split into.
const MAX_PAIRS: usize = 1 << 20;

/// A variable with more values than this is *wide*: its values are not numbered. A domain that fits
/// one word never is.
fn widest_numbered(domains: &[Domain]) -> u64 {
    let total =
        |most: u64| domains.iter().map(Domain::size).filter(|&size| size <= most).sum::<u64>();
    let mut most = MAX_VALUES;
    while most > 64 && total(most) > MAX_TOTAL_VALUES {
        most /= 2;
    }
    most
}

/// The numbered values of each variable. Equal domains share one numbering.
pub(crate) struct Variables(Vec<Option<Arc<Values>>>);

impl Variables {
    pub(crate) fn new(domains: &[Domain]) -> Variables {
        let mut known: FxHashMap<&Domain, Arc<Values>> = FxHashMap::default();
        let widest = widest_numbered(domains);
        let number = |domain| {
            let shared =
                || known.entry(domain).or_insert_with(|| Values::new(domain).into()).clone();
            (Domain::size(domain) <= widest).then(shared)
        };
        Variables(domains.iter().map(number).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The values of a variable, unless it is wide.
    pub(crate) fn get(&self, var: usize) -> Option<&Values> {
        self.0[var].as_deref()
    }

    /// The value with this index, of a variable that is not wide.
    pub(crate) fn value(&self, var: usize, index: usize) -> i64 {
        self.get(var).expect("the variable is not wide").value(index)
    }

    /// The number of values. A wide variable, which is in no relation, counts as having one.
    pub(crate) fn size(&self, var: usize) -> u32 {
        self.get(var).map_or(1, Values::len)
    }
}

/// What becomes of an `allDifferent`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cliques {
    /// A relation for each pair of its members.
    Split,
    /// A [`Distinct`] where its members allow that, and otherwise split.
    Whole,
}

pub(crate) struct Network {
    pub(crate) variables: Variables,
    pub(crate) relations: Vec<Relation>,
    /// For each relation, the model's constraint that it is or is a part of. Never decreases.
    pub(crate) sources: Vec<usize>,
    pub(crate) distinct: Vec<Distinct>,
    /// The model's constraints that are too large to tabulate, in order.
    pub(crate) left_out: Vec<usize>,
}

impl Network {
    pub(crate) fn new(
        model: &Model,
        cliques: Cliques,
        limits: Limits,
        meter: &mut Meter,
    ) -> Result<Network, Stopped> {
        let variables = Variables::new(model.domains());
        let (mut relations, mut sources) = (Vec::new(), Vec::new());
        let (mut distinct, mut left_out) = (Vec::new(), Vec::new());
        let mut assignment = vec![0; variables.len()];
        let mut tabulator = Tabulator::new(&variables, limits, meter);
        for (index, constraint) in model.constraints().iter().enumerate() {
            let mut add = |part: &Constraint| tabulator.tabulate(part).map(|r| relations.push(r));
            let added = if let Constraint::AllDifferent(all) = constraint {
                let whole = || Distinct::new(index, all, &variables, &mut assignment);
                if let Some(whole) = (cliques == Cliques::Whole).then(whole).flatten() {
                    distinct.push(whole);
                    Ok(())
                } else if binomial(all.list.len(), 2) > MAX_PAIRS as f64 {
                    Err(Untabulated::TooLarge)
                } else {
                    distinct::pairs(all).try_for_each(|pair| add(&pair))
                }
            } else {
                add(constraint)
            };
            match added {
                Ok(()) => sources.resize(relations.len(), index),
                Err(Untabulated::TooLarge) => {
                    relations.truncate(sources.len());
                    left_out.push(index);
                }
                Err(Untabulated::Stopped) => return Err(Stopped),
            }
        }
        Ok(Network { variables, relations, sources, distinct, left_out })
    }
}

/// The number of ways to choose `k` of `n`: exact while it fits a float's mantissa.
pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    let Some(rest) = n.checked_sub(k) else { return 0.0 };
    (0..k.min(rest)).fold(1.0, |ways, i| (ways * (n - i) as f64 / (i + 1) as f64).round())
}
