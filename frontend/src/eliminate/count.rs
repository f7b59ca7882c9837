//! Counts solutions by carrying big integers through the processed buckets.
//!
//! The buckets form a forest. A bucket's *separator* holds the earlier variables that it or its
//! descendants mention, and its parent is the last of them. The number of ways to complete a
//! subtree depends only on the separator's values, its *context*. One pass down the forest lists
//! the contexts that occur in a solution, and one pass up counts for each. Both ask a bucket only
//! which values it allows, so they serve tables of supports and of nogoods alike.

use num_bigint::BigUint;

use super::buckets::Buckets;
use super::work::{Halt, Work};
use crate::network::{Listed, Table, bits};

struct Forest<'a> {
    buckets: &'a Buckets,
    separators: Vec<Vec<usize>>,
    children: Vec<Vec<usize>>,
}

/// The number of solutions that differ on the first `places` variables.
pub(super) fn count(buckets: &Buckets, places: usize, work: &mut Work) -> Result<BigUint, Halt> {
    if buckets.refuted {
        return Ok(BigUint::ZERO);
    }
    let forest = Forest::new(buckets, places, work)?;
    let mut values = vec![0; places];
    let contexts = forest.contexts(&mut values, work)?;
    let mut counts: Vec<Vec<BigUint>> = vec![Vec::new(); places];
    let (mut total, mut key) = (BigUint::from(1u8), Vec::new());
    let bytes = |count: &BigUint| size_of::<BigUint>() + 16 + count.bits() as usize / 8;
    for place in (0..places).rev() {
        let mut sums = vec![BigUint::ZERO; contexts[place].len()];
        forest.for_each_extension(
            place,
            &contexts[place],
            &mut values,
            work,
            |row, values, work| {
                let mut factors = forest.children[place].iter().map(|&child| {
                    key.clear();
                    key.extend(forest.separators[child].iter().map(|&var| values[var]));
                    &counts[child][contexts[child].find(&key).expect("the first pass listed it")]
                });
                match (factors.next(), factors.next()) {
                    (None, _) => sums[row] += 1u8,
                    (Some(only), None) => sums[row] += only,
                    (Some(a), Some(b)) => {
                        sums[row] += factors.fold(a * b, |product, c| product * c)
                    }
                }
                work.meter.tick(bytes(&sums[row]) / 8)?;
                work.ledger.admit((bytes(&sums[row]) * sums.len()) as f64)
            },
        )?;
        for &child in &forest.children[place] {
            work.ledger.held -= std::mem::take(&mut counts[child]).iter().map(bytes).sum::<usize>();
        }
        if forest.separators[place].is_empty() {
            total *= &sums[0];
        } else {
            work.ledger.held += sums.iter().map(bytes).sum::<usize>();
            counts[place] = sums;
        }
    }
    Ok(total)
}

impl<'a> Forest<'a> {
    fn new(buckets: &'a Buckets, places: usize, work: &mut Work) -> Result<Forest<'a>, Halt> {
        let (mut separators, mut children) = (vec![Vec::new(); places], vec![Vec::new(); places]);
        for place in (0..places).rev() {
            let own = buckets.relations[place].iter().map(|relation| &relation.scope);
            let inherited = children[place].iter().map(|&child: &usize| &separators[child]);
            let mut separator: Vec<usize> = own.chain(inherited).flatten().copied().collect();
            work.meter.tick(4 * separator.len())?;
            separator.sort();
            separator.dedup();
            separator.pop();
            work.ledger.held += 8 * separator.len();
            work.ledger.admit(8.0 * separator.len() as f64)?;
            if let Some(&parent) = separator.last() {
                children[parent].push(place);
            }
            separators[place] = separator;
        }
        Ok(Forest { buckets, separators, children })
    }

    /// For each bucket, the values that its separator takes in some solution.
    fn contexts(&self, values: &mut [u32], work: &mut Work) -> Result<Vec<Table>, Halt> {
        let root = Table::from_rows(Vec::new(), Listed::Supports, [&[][..]]);
        let mut contexts = vec![root; self.separators.len()];
        for place in 0..contexts.len() {
            for &child in &self.children[place] {
                let (separator, mut cells) = (&self.separators[child], Vec::new());
                self.for_each_extension(
                    place,
                    &contexts[place],
                    values,
                    work,
                    |_, values, work| {
                        cells.extend(separator.iter().map(|&var| values[var]));
                        // Sorting takes a slice for each row.
                        work.ledger
                            .admit((4 * cells.len() + 16 * (cells.len() / separator.len())) as f64)
                    },
                )?;
                let sizes = separator.iter().map(|&var| self.buckets.sizes[var]).collect();
                contexts[child] =
                    Table::from_rows(sizes, Listed::Supports, cells.chunks(separator.len()));
                work.ledger.held += contexts[child].bytes();
            }
        }
        Ok(contexts)
    }

    /// Visits each context of a bucket, by its row, with each value that the bucket then allows.
    fn for_each_extension(
        &self,
        place: usize,
        contexts: &Table,
        values: &mut [u32],
        work: &mut Work,
        mut visit: impl FnMut(usize, &[u32], &mut Work) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut allowed = Vec::new();
        for (row, context) in contexts.rows().enumerate() {
            self.separators[place]
                .iter()
                .zip(context)
                .for_each(|(&var, &value)| values[var] = value);
            self.buckets.allowed(place, values, &mut allowed);
            work.meter.tick(16 * (self.buckets.relations[place].len() + bits::count(&allowed)))?;
            for value in bits::members(&allowed) {
                values[place] = value as u32;
                visit(row, values, work)?;
            }
        }
        Ok(())
    }
}
