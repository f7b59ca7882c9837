//! Finds Booleans of a sum of which at most one can be true, and makes each such group one term.
//!
//! A group adds its greatest weight to the sum's range, not the total of its weights, so every
//! encoding of the sum shrinks and propagates more (Bofill, Coll, Nightingale, Suy, Ulrich-Oltean
//! and Villaret, "SAT encodings for pseudo-Boolean constraints together with at-most-one
//! constraints", 2022).

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::encode::flat::{
    Atom, Domains, Flat, LIMIT, Linear, Num, Overflow, Primitive, Sign, Source,
};
use crate::model::{Domain, VarId};

/// The most visits of a membership, about a tenth of a second's worth.
const WORK: u64 = 3_000_000;
/// A shorter sum is small however it is encoded.
const MIN_TERMS: usize = 5;

/// Sets of 0/1 variables of which at most one is 1.
struct Exclusions {
    /// For each variable, the sets that hold it.
    sets_of: Vec<Vec<u32>>,
    /// For each set of which exactly one is 1, its size, and otherwise 0.
    exact_sizes: Vec<usize>,
    work: u64,
}

/// The variables of a comparison that says "at most one" or "exactly one" of them.
fn exclusive_vars(primitive: &Primitive, domains: &Domains) -> Option<(Vec<VarId>, bool)> {
    let Primitive::Compare { when: Atom::TRUE, comparison } = primitive else { return None };
    let sum = &comparison.sum;
    let is_count =
        sum.terms.iter().all(|&(weight, var)| weight == 1 && domains[var] == Domain::BOOLEAN);
    (is_count && sum.constant == -1 && comparison.sign != Sign::NonZero)
        .then(|| (sum.vars().collect(), comparison.sign == Sign::Zero))
}

impl Exclusions {
    fn find(flat: &Flat) -> Exclusions {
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

    /// Splits the terms into groups of mutually exclusive ones, each with whether one must be true.
    /// The sets with most terms are taken first; what they leave grows into cliques greedily.
    fn partition(&mut self, terms: &[(Num, VarId)]) -> Vec<(Vec<usize>, bool)> {
        let mut members: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (position, &(_, var)) in terms.iter().enumerate() {
            self.sets_of(var)
                .iter()
                .for_each(|&set| members.entry(set).or_default().push(position));
            self.work += self.sets_of(var).len() as u64;
        }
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
                let sets = if self.work > WORK { &[] } else { self.sets_of(terms[next].1) };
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

/// Makes the variables that stand for groups, each once.
struct Grouper<'a> {
    exclusions: Exclusions,
    domains: &'a mut Domains,
    made: FxHashMap<Vec<(Num, VarId)>, VarId>,
    definitions: Vec<(Source, Primitive)>,
}

impl Grouper<'_> {
    fn regroup(&mut self, sum: &mut Linear, source: Source) -> Result<(), Overflow> {
        if sum.terms.len() < MIN_TERMS || self.exclusions.work > WORK {
            return Ok(());
        }
        let terms = std::mem::take(&mut sum.terms);
        for (group, is_exact) in self.exclusions.partition(&terms) {
            let mut group =
                Linear { terms: group.into_iter().map(|i| terms[i]).collect(), constant: 0 };
            let divisor = group.divisor();
            if group.terms.len() == 1
                || group.terms.iter().any(|t| t.0.abs() / divisor > LIMIT.into())
            {
                sum.terms.extend(group.terms);
                continue;
            }
            group.terms.iter_mut().for_each(|(weight, _)| *weight /= divisor);
            group.terms.sort_unstable();
            sum.terms.push((divisor, self.variable(group.terms, is_exact, source)?));
        }
        *sum = std::mem::take(sum).normal(self.domains)?;
        Ok(())
    }

    fn variable(
        &mut self,
        terms: Vec<(Num, VarId)>,
        is_exact: bool,
        source: Source,
    ) -> Result<VarId, Overflow> {
        if let Some(&var) = self.made.get(&terms) {
            return Ok(var);
        }
        let values = terms.iter().map(|&(weight, _)| weight as i64).chain((!is_exact).then_some(0));
        let var = self.domains.push(values.collect())?;
        for same in terms.chunk_by(|a, b| a.0 == b.0) {
            let is = Atom::Is(var, same[0].0 as i64);
            let members = same.iter().map(|&(_, member)| Atom::AtLeast(member, 1));
            if let [(_, only)] = *same {
                self.definitions.push((source, Primitive::Odd(vec![is, Atom::Below(only, 1)])));
            } else {
                self.definitions
                    .extend(members.clone().map(|m| (source, Primitive::Clause(vec![!m, is]))));
                self.definitions.push((source, Primitive::Clause(members.chain([!is]).collect())));
            }
        }
        self.made.insert(terms, var);
        Ok(var)
    }
}

pub(super) fn group_exclusive_terms(flat: &mut Flat) -> Result<(), Overflow> {
    let exclusions = Exclusions::find(flat);
    if exclusions.exact_sizes.is_empty() {
        return Ok(());
    }
    let (made, definitions) = Default::default();
    let mut grouper = Grouper { exclusions, domains: &mut flat.domains, made, definitions };
    grouper.regroup(&mut flat.cost, Source::Objective)?;
    for (source, primitive) in &mut flat.primitives {
        // The sources of exclusions stay as they are, or they would be argued away by themselves.
        if exclusive_vars(primitive, grouper.domains).is_none()
            && let Primitive::Compare { comparison, .. } = primitive
        {
            grouper.regroup(&mut comparison.sum, *source)?;
        }
    }
    flat.primitives.extend(grouper.definitions);
    Ok(())
}
