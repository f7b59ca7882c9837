//! The numbering of a domain's values.

use crate::model::Domain;

/// A domain whose values are numbered from 0 in increasing order.
#[derive(Debug)]
pub(crate) struct Values {
    domain: Domain,
    /// The index of each interval's first value, and after them the size.
    starts: Vec<u32>,
}

impl Values {
    /// The domain must have fewer than 2^32 values.
    pub(super) fn new(domain: &Domain) -> Values {
        let mut starts = vec![0];
        for (position, &(low, high)) in domain.intervals().iter().enumerate() {
            starts.push(starts[position] + high.abs_diff(low) as u32 + 1);
        }
        Values { domain: domain.clone(), starts }
    }

    pub(crate) fn len(&self) -> u32 {
        self.starts[self.starts.len() - 1]
    }

    pub(crate) fn value(&self, index: usize) -> i64 {
        let interval = self.starts.partition_point(|&start| start as usize <= index) - 1;
        self.domain.intervals()[interval].0 + (index as i64 - i64::from(self.starts[interval]))
    }

    pub(crate) fn index(&self, value: i64) -> Option<u32> {
        let intervals = self.domain.intervals();
        let interval = intervals.partition_point(|&(_, high)| high < value);
        let &(low, _) = intervals.get(interval).filter(|&&(low, _)| low <= value)?;
        Some(self.starts[interval] + value.abs_diff(low) as u32)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = i64> {
        self.domain.values()
    }
}
