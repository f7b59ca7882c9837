//! The buckets: filling them, processing them from the last to the first, and reading off values.
//!
//! Variables are renumbered by their *place* in the order. A relation lies in the bucket of its last
//! variable, which is therefore the last column of everything in a bucket.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::work::{Halt, Work};
use super::{JoinOrder, Method, factorised, plain};
use crate::network::{Listed, Relation, Table, bits};

pub(super) struct Buckets {
    pub(super) sizes: Vec<u32>,
    pub(super) relations: Vec<Vec<Relation>>,
    /// Whether some relation allows nothing.
    pub(super) refuted: bool,
}

/// A relation of the network, with the columns that remain and the place of each.
pub(super) struct Placed<'a> {
    pub(super) table: &'a Arc<Table>,
    pub(super) columns: Vec<usize>,
    pub(super) scope: Vec<usize>,
}

impl<'a> Placed<'a> {
    /// A variable without a place has only one value, so its column can go.
    pub(super) fn new(relation: &'a Relation, places: &[Option<usize>]) -> Placed<'a> {
        let placed = relation.scope.iter().enumerate();
        let mut placed: Vec<_> = placed.filter_map(|(c, &var)| Some((places[var]?, c))).collect();
        placed.sort_unstable();
        let (scope, columns) = placed.into_iter().unzip();
        Placed { table: &relation.table, columns, scope }
    }
}

impl Buckets {
    pub(super) fn new(sizes: Vec<u32>) -> Buckets {
        Buckets { relations: vec![Vec::new(); sizes.len()], refuted: sizes.contains(&0), sizes }
    }

    /// Adds the input, listed as the method needs it.
    pub(super) fn fill(
        &mut self,
        input: Vec<Placed>,
        method: Method,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let listed = if method == Method::Adc { Listed::Supports } else { Listed::Nogoods };
        let mut known: FxHashMap<(*const Table, Vec<usize>), Arc<Table>> = FxHashMap::default();
        for Placed { table, columns, scope } in input {
            if self.refuted {
                break;
            }
            let key = (Arc::as_ptr(table), columns);
            if !known.contains_key(&key) {
                let max_rows = work.ledger.room() / (4 * scope.len()).max(1);
                let table = table.select(&key.1);
                let table =
                    table.expanded(listed, max_rows, &mut work.meter)?.ok_or(Halt::Memory)?;
                work.ledger.held += table.bytes();
                known.insert(key.clone(), table.into());
            }
            self.add(Relation::new(scope, known[&key].clone()));
        }
        Ok(())
    }

    fn add(&mut self, relation: Relation) {
        let table = &relation.table;
        let (none, all) = (table.is_empty(), table.len() as f64 == table.space());
        let (useless, fatal) =
            if table.listed() == Listed::Supports { (all, none) } else { (none, all) };
        self.refuted |= fatal;
        if let Some(&last) = relation.scope.last().filter(|_| !useless) {
            self.relations[last].push(relation);
        }
    }

    /// Eliminates every variable. Afterwards any values that the first buckets allow extend to a
    /// solution, unless the network is refuted.
    pub(super) fn process(
        &mut self,
        method: Method,
        order: JoinOrder,
        work: &mut Work,
    ) -> Result<(), Halt> {
        for place in (0..self.sizes.len()).rev() {
            if self.refuted {
                break;
            }
            let bucket = merged(std::mem::take(&mut self.relations[place]), work)?;
            let results = match method {
                Method::Adc | Method::AdcNegative => plain::eliminate(&bucket, work)?,
                Method::AdcFactorised => factorised::eliminate(&bucket, order, work)?,
            };
            self.relations[place] = bucket;
            for relation in results {
                work.ledger.held += relation.table.bytes();
                self.add(relation);
            }
        }
        Ok(())
    }

    /// Sets `allowed` to the values that the bucket at `place` allows, given the `values` of the
    /// earlier variables in it.
    pub(super) fn allowed(&self, place: usize, values: &[u32], allowed: &mut Vec<u64>) {
        let size = self.sizes[place] as usize;
        allowed.clear();
        allowed.extend(bits::full(size));
        for Relation { scope, table } in &self.relations[place] {
            let last = scope.len() - 1;
            let compare =
                |row: &[u32]| row[..last].iter().cmp(scope[..last].iter().map(|&var| &values[var]));
            let start = table.partition(0, table.len(), |row| compare(row).is_lt());
            let end =
                table.partition(start, table.len().min(start + size), |row| compare(row).is_eq());
            let mut listed = (start..end).map(|row| table.cell(row, last) as usize).peekable();
            for (index, word) in allowed.iter_mut().enumerate() {
                let within = std::iter::from_fn(|| listed.next_if(|value| value / 64 == index));
                let mask = within.fold(0, |mask, value| mask | 1 << (value % 64));
                *word &= if table.listed() == Listed::Supports { mask } else { !mask };
            }
        }
    }
}

/// Joins the relations that have the same scope.
fn merged(mut bucket: Vec<Relation>, work: &mut Work) -> Result<Vec<Relation>, Halt> {
    bucket.sort_by(|a, b| a.scope.cmp(&b.scope));
    let merge = |same: &[Relation]| {
        let joined = same[1..]
            .iter()
            .try_fold(same[0].clone(), |all, next| plain::join(&all, next, work))?;
        work.ledger.held += if same.len() > 1 { joined.table.bytes() } else { 0 };
        Ok(joined)
    };
    bucket.chunk_by(|a, b| a.scope == b.scope).map(merge).collect()
}
