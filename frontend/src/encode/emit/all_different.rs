//! `allDifferent`.

use karc_solver::Lit;

use super::cnf::TRUE;
use super::{Emitter, Method};
use crate::encode::error::Failure;
use crate::encode::flat::{Comparison, Linear, Num, Sign, Term};
use crate::model::Domain;

/// Telling two wide terms apart costs about as many clauses as this many direct literals.
const PAIR_COST: u64 = 32;
/// A direct view of up to so many values is always affordable.
const NARROW: u64 = 256;

impl Emitter<'_> {
    /// At most one term takes each value. If there are only as many values as terms, one must: these
    /// permutation clauses find the value that a single term can still take. A term with far more
    /// values than there are terms is compared with each other term instead.
    pub(super) fn all_different(
        &mut self,
        terms: &[Term],
        except: &Domain,
    ) -> Result<Method, Failure> {
        let max_size = NARROW + PAIR_COST * terms.len() as u64;
        let (narrow, wide): (Vec<Term>, Vec<Term>) =
            terms.iter().partition(|&&term| self.domains().size(term) <= max_size);
        self.cnf.reserve(narrow.iter().map(|&term| 4 * self.domains().size(term)).sum());
        self.cnf.check()?;
        let mut takers: Vec<(Num, Term)> = Vec::new();
        for &term in &narrow {
            takers.extend(self.domains().values(term).into_iter().map(|value| (value, term)));
        }
        let choices = takers.len();
        takers.retain(|&(value, _)| !except.contains(value as i64));
        takers.sort_by_key(|&(value, _)| value);
        let by_value = takers.chunk_by(|a, b| a.0 == b.0);
        let is_permutation = takers.len() == choices && by_value.clone().count() <= narrow.len();
        for takers in by_value.filter(|takers| takers.len() > 1 || is_permutation) {
            let lits: Vec<Lit> =
                takers.iter().map(|&(value, term)| self.lit(term.is(value))).collect();
            self.cnf.at_most_one(TRUE, &lits);
            if is_permutation {
                self.cnf.add(lits);
            }
        }
        for (position, &term) in wide.iter().enumerate() {
            let mut counts = TRUE;
            if self.domains().meets(term, except) {
                counts = self.cnf.fresh();
                self.member(!counts, term, except);
            }
            for &other in narrow.iter().chain(&wide[..position]) {
                self.compare(
                    counts,
                    Comparison { sum: Linear::difference(term, other), sign: Sign::NonZero },
                )?;
            }
            self.cnf.check()?;
        }
        Ok(match (wide.is_empty(), is_permutation) {
            (false, _) => "pairwise",
            (_, true) => "permutation",
            _ => "at-most-one",
        })
    }
}
