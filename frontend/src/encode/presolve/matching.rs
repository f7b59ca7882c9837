//! The matching test for `allDifferent`. Where it fails the constraint is a pigeonhole formula,
//! which has no short proof by resolution.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::encode::flat::{Domains, Flat, Num, Primitive, Term};
use crate::model::Domain;

/// The most visits of a value in all tests together, about a tenth of a second's worth.
const WORK: u64 = 5_000_000;

/// Whether the terms of some `allDifferent` cannot all get values of their own.
pub(super) fn refutes(flat: &Flat) -> bool {
    let mut work = WORK;
    flat.primitives.iter().any(|(_, primitive)| match primitive {
        Primitive::AllDifferent { terms, except } => {
            has_matching(&flat.domains, terms, except, &mut work) == Some(false)
        }
        _ => false,
    })
}

/// Augments along shortest paths. Returns `None` when the work is spent.
fn has_matching(
    domains: &Domains,
    terms: &[Term],
    except: &Domain,
    work: &mut u64,
) -> Option<bool> {
    let mut terms = terms.to_vec();
    terms.retain(|&term| !domains.meets(term, except));
    // A term with as many values as there are terms always finds one left.
    let count = terms.len() as u64;
    terms.retain(|&term| domains.size(term) < count);
    if domains.union(terms.iter().copied()).size() < terms.len() as u64 {
        return Some(false);
    }
    *work = work.checked_sub(terms.iter().map(|&term| domains.size(term)).sum())?;
    let values: Vec<Vec<Num>> = terms.iter().map(|&term| domains.values(term)).collect();
    let mut holder: FxHashMap<Num, usize> = FxHashMap::default();
    for root in 0..terms.len() {
        // For each term reached: the term that wants its value, and that value.
        let mut wanted: FxHashMap<usize, (usize, Num)> = FxHashMap::default();
        let mut queue = VecDeque::from([root]);
        let mut step = loop {
            let Some(term) = queue.pop_front() else { return Some(false) };
            *work = work.checked_sub(values[term].len() as u64)?;
            if let Some(&free) = values[term].iter().find(|value| !holder.contains_key(value)) {
                break Some((term, free));
            }
            for &value in &values[term] {
                wanted.entry(holder[&value]).or_insert_with(|| {
                    queue.push_back(holder[&value]);
                    (term, value)
                });
            }
        };
        while let Some((term, value)) = step {
            holder.insert(value, term);
            step = wanted.get(&term).copied();
        }
    }
    Some(true)
}
