//! A list of clauses in one allocation, for working copies outside the store.

use crate::Lit;

/// Each clause carries a tag.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clauses<T = ()> {
    lits: Vec<Lit>,
    /// Where each clause starts and ends in `lits`.
    spans: Vec<(u32, u32, T)>,
}

impl<T> Default for Clauses<T> {
    fn default() -> Self {
        Self { lits: Vec::new(), spans: Vec::new() }
    }
}

impl<T: Copy> Clauses<T> {
    #[inline]
    pub(crate) fn push(&mut self, lits: impl IntoIterator<Item = Lit>, tag: T) {
        let start = self.lits.len() as u32;
        self.lits.extend(lits);
        self.spans.push((
            start,
            self.lits.len().try_into().expect("fewer than 2^32 literals"),
            tag,
        ));
    }

    pub(crate) fn clear(&mut self) {
        self.lits.clear();
        self.spans.clear();
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    /// The literals of all clauses in a row.
    pub(crate) fn all_lits(&self) -> &[Lit] {
        &self.lits
    }

    #[inline]
    pub(crate) fn lits(&self, index: usize) -> &[Lit] {
        let (start, end, _) = self.spans[index];
        &self.lits[start as usize..end as usize]
    }

    #[inline]
    pub(crate) fn lits_mut(&mut self, index: usize) -> &mut [Lit] {
        let (start, end, _) = self.spans[index];
        &mut self.lits[start as usize..end as usize]
    }

    #[inline]
    pub(crate) fn tag(&self, index: usize) -> T {
        self.spans[index].2
    }

    pub(crate) fn tag_mut(&mut self, index: usize) -> &mut T {
        &mut self.spans[index].2
    }

    #[inline]
    pub(crate) fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&[Lit], T)> + ExactSizeIterator + Clone {
        self.spans.iter().map(|&(start, end, tag)| (&self.lits[start as usize..end as usize], tag))
    }
}

/// For each of some small numbers, a list of others, in two allocations.
pub(crate) struct Groups {
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Groups {
    /// From pairs of a key below `keys` and a member. Members keep their order.
    pub(crate) fn new(keys: usize, pairs: impl Iterator<Item = (usize, u32)> + Clone) -> Self {
        let mut starts = vec![0; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        (2..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut members = vec![0; starts[keys + 1] as usize];
        pairs.for_each(|(key, member)| {
            members[starts[key + 1] as usize] = member;
            starts[key + 1] += 1;
        });
        Self { starts, members }
    }

    /// The clauses that hold each literal of `variables` variables.
    pub(crate) fn by_literal<T: Copy>(variables: usize, clauses: &Clauses<T>) -> Self {
        let numbered = clauses.iter().zip(0..);
        Self::new(
            2 * variables,
            numbered.flat_map(|((lits, _), at)| lits.iter().map(move |lit| (lit.index(), at))),
        )
    }

    #[inline]
    pub(crate) fn of(&self, key: usize) -> &[u32] {
        &self.members[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
