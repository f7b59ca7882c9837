//! Recovering "at most two" and "at most three" from a clause for each subset that is too large.

use rustc_hash::FxHashMap;

use crate::Lit;
use crate::clauses::{Clauses, Groups};
use crate::effort::Budget;
use crate::store::{Store, TRUE};

const MAX_LEN: usize = 4;

/// A short clause: sorted, and filled up with the constant.
type Key = [Lit; MAX_LEN];

fn key(lits: impl IntoIterator<Item = Lit>) -> Key {
    let mut key = [TRUE; MAX_LEN];
    key.iter_mut().zip(lits).for_each(|(slot, lit)| *slot = lit);
    key.sort_unstable();
    key
}

/// If every `len` of some literals make a clause, fewer than `len` of them are false.
pub(super) fn find(store: &mut Store, clauses: &Clauses, rows: &mut Clauses<u32>, budget: Budget) {
    for len in 3..=MAX_LEN {
        let mut short = Clauses::default();
        clauses
            .iter()
            .filter(|(lits, ())| lits.len() == len)
            .for_each(|(lits, ())| short.push(lits.iter().copied(), ()));
        let occurrences = Groups::by_literal(store.vars.len(), &short);
        let is_frequent =
            |lits: &&[Lit]| lits.iter().all(|lit| occurrences.of(lit.index()).len() >= len);
        let candidates = short.iter().map(|(lits, ())| lits).filter(is_frequent);
        // Whether each clause is part of a row by now.
        let mut covered: FxHashMap<Key, bool> =
            candidates.clone().map(|lits| (key(lits.iter().copied()), false)).collect();
        store.stats.ticks += (short.len() + covered.len()) as u64;
        for seed in candidates {
            if covered[&key(seed.iter().copied())] || budget.is_spent(store) {
                continue;
            }
            let mut members = seed.to_vec();
            let beside = occurrences.of(seed[0].index()).iter().map(|&at| short.lits(at as usize));
            store.stats.ticks += beside.len() as u64;
            for &lit in beside
                .filter(|lits| seed[1..len - 1].iter().all(|lit| lits.contains(lit)))
                .flatten()
            {
                let mut is_clause = |subset| {
                    store.stats.ticks += 1;
                    covered.contains_key(&subset)
                };
                if !members.contains(&lit)
                    && all_subsets(&members, len - 1, &mut vec![lit], &mut is_clause)
                {
                    members.push(lit);
                }
            }
            if members.len() > len {
                all_subsets(&members, len, &mut Vec::new(), &mut |subset| {
                    covered.insert(subset, true).is_some()
                });
                rows.push(members.iter().copied(), (members.len() - len + 1) as u32);
            }
        }
    }
}

/// Whether `test` holds of `chosen` with each `count` of `lits`.
fn all_subsets(
    lits: &[Lit],
    count: usize,
    chosen: &mut Vec<Lit>,
    test: &mut impl FnMut(Key) -> bool,
) -> bool {
    if count == 0 {
        return test(key(chosen.iter().copied()));
    }
    (0..lits.len()).all(|at| {
        chosen.push(lits[at]);
        let holds = all_subsets(&lits[..at], count - 1, chosen, test);
        chosen.pop();
        holds
    })
}
