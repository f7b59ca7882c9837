//! Finds sets of Booleans of which at most one is true: in sums, in binary clauses, and among the
//! tests on one integer.

use std::collections::BTreeMap;

use crate::encode::flat::{Atom, Domains, Flat, Num, Primitive, Sign};
use crate::model::{Domain, VarId};

/// The most visits of a membership, about a tenth of a second's worth.
const WORK: u64 = 3_000_000;

/// Sets of 0/1 variables of which at most one is 1.
pub(super) struct Exclusions {
    /// For each variable, the sets that hold it.
    sets_of: Vec<Vec<u32>>,
    /// For each set of which exactly one is 1, its size, and otherwise 0.
    exact_sizes: Vec<usize>,
    work: u64,
}

/// The variables of a comparison that says "at most one" or "exactly one" of them.
pub(super) fn exclusive_vars(
    primitive: &Primitive,
    domains: &Domains,
) -> Option<(Vec<VarId>, bool)> {
    let Primitive::Compare { when: Atom::TRUE, comparison } = primitive else { return None };
    let sum = &comparison.sum;
    let is_count =
        sum.terms.iter().all(|&(weight, var)| weight == 1 && domains[var] == Domain::BOOLEAN);
    (is_count && sum.constant == -1 && comparison.sign != Sign::NonZero)
        .then(|| (sum.vars().collect(), comparison.sign == Sign::Zero))
}

impl Exclusions {
    pub(super) fn find(flat: &Flat) -> Exclusions {
        let domains = &flat.domains;
        let sets_of = vec![Vec::new(); domains.len()];
        let mut found = Exclusions { sets_of, exact_sizes: Vec::new(), work: 0 };
        let is_boolean = |var: VarId| domains[var] == Domain::BOOLEAN;
        // The Booleans that stand for the values of each integer variable.
        let mut indicators: BTreeMap<VarId, BTreeMap<i64, VarId>> = BTreeMap::new();
        for (_, primitive) in &flat.primitives {
            match primitive {
                Primitive::Clause(atoms) => {
                    if let [Atom::Below(a, _), Atom::Below(b, _)] = atoms[..]
                        && a != b
                        && is_boolean(a)
                        && is_boolean(b)
                    {
                        found.add(&[a, b], false);
                    }
                }
                Primitive::Odd(atoms) if atoms.len() == 2 => {
                    for (flag, test) in [(atoms[0], atoms[1]), (atoms[1], atoms[0])] {
                        if let Some(flag_var) = flag.var().filter(|&var| is_boolean(var))
                            && let Some(var) = test.var().filter(|&var| !is_boolean(var))
                            && let test = test.negated_if(!flag.is_negative())
                            && let Some(value) = domains.satisfying(var, test).fixed()
                        {
                            indicators.entry(var).or_default().insert(value, flag_var);
                        }
                    }
                }
                _ => {
                    if let Some((vars, is_exact)) = exclusive_vars(primitive, domains) {
                        found.add(&vars, is_exact);
                    }
                }
            }
        }
        for (var, flags) in indicators.into_iter().filter(|(_, flags)| flags.len() > 1) {
            let flags: Vec<VarId> = flags.into_values().collect();
            found.add(&flags, flags.len() as u64 == domains[var].size());
        }
        found
    }

    fn add(&mut self, vars: &[VarId], is_exact: bool) {
        let set = self.exact_sizes.len() as u32;
        for var in vars {
            let sets = &mut self.sets_of[var.index()];
            sets.extend((sets.last() != Some(&set)).then_some(set));
        }
        self.exact_sizes.push(if is_exact { vars.len() } else { 0 });
    }

    fn sets_of(&self, var: VarId) -> &[u32] {
        self.sets_of.get(var.index()).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.exact_sizes.is_empty()
    }

    pub(super) fn is_spent(&self) -> bool {
        self.work > WORK
    }

    /// For each set that holds any of the terms, their positions.
    fn members(&mut self, terms: &[(Num, VarId)]) -> BTreeMap<u32, Vec<usize>> {
        let mut members: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (position, &(_, var)) in terms.iter().enumerate() {
            self.sets_of(var)
                .iter()
                .for_each(|&set| members.entry(set).or_default().push(position));
            self.work += self.sets_of(var).len() as u64;
        }
        members
    }

    /// The positions of the terms in each set, which may overlap, and whether one must be true.
    pub(super) fn sets_among(&mut self, terms: &[(Num, VarId)]) -> Vec<(Vec<usize>, bool)> {
        let with_exactness = |(set, members): (u32, Vec<usize>), sizes: &[usize]| {
            let is_exact = members.len() == sizes[set as usize];
            (members, is_exact)
        };
        self.members(terms).into_iter().map(|set| with_exactness(set, &self.exact_sizes)).collect()
    }

    /// Splits the terms into groups of mutually exclusive ones, each with whether one must be true.
    /// The sets with most terms are taken first; what they leave grows into cliques greedily.
    pub(super) fn partition(&mut self, terms: &[(Num, VarId)]) -> Vec<(Vec<usize>, bool)> {
        let members = self.members(terms);
        let mut sets: Vec<_> = members.iter().filter(|(_, members)| members.len() > 2).collect();
        sets.sort_by_key(|&(&set, members)| {
            std::cmp::Reverse((members.len() == self.exact_sizes[set as usize], members.len()))
        });
        let (mut taken, mut groups) = (vec![false; terms.len()], Vec::new());
        for (&set, members) in sets {
            let group: Vec<usize> = members.iter().copied().filter(|&m| !taken[m]).collect();
            if 2 * group.len() > members.len() {
                group.iter().for_each(|&member| taken[member] = true);
                let is_exact = group.len() == self.exact_sizes[set as usize];
                groups.push((group, is_exact));
            }
        }
        for seed in 0..terms.len() {
            let (mut group, mut candidates) = (Vec::new(), vec![seed]);
            while let Some(next) = candidates.pop().filter(|&next| !taken[next]) {
                taken[next] = true;
                let sets = if self.is_spent() { &[] } else { self.sets_of(terms[next].1) };
                let mut around: Vec<usize> =
                    sets.iter().flat_map(|set| &members[set]).copied().collect();
                self.work += around.len() as u64;
                around.retain(|&other| !taken[other]);
                around.sort_unstable();
                around.dedup();
                around.retain(|other| group.is_empty() || candidates.binary_search(other).is_ok());
                group.push(next);
                candidates = around;
            }
            groups.extend((!group.is_empty()).then_some((group, false)));
        }
        groups
    }
}
