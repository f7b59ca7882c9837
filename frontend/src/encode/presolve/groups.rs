//! Makes one term of each group of a sum's Booleans of which at most one can be true.
//!
//! A group adds its greatest weight to the sum's range, not the total of its weights, so every
//! encoding of the sum shrinks and propagates more (Bofill, Coll, Nightingale, Suy, Ulrich-Oltean
//! and Villaret, "SAT encodings for pseudo-Boolean constraints together with at-most-one
//! constraints", 2022).

use rustc_hash::FxHashMap;

use super::exclusions::{Exclusions, exclusive_vars};
use crate::encode::flat::{
    Atom, Comparison, Domains, Flat, LIMIT, Linear, Num, Overflow, Primitive, Sign, Source,
};
use crate::model::VarId;

/// A shorter sum is small however it is encoded.
const MIN_TERMS: usize = 5;

/// Makes the variables that stand for groups, each once.
struct Grouper<'a> {
    exclusions: Exclusions,
    domains: &'a mut Domains,
    made: FxHashMap<Vec<(Num, VarId)>, VarId>,
    definitions: Vec<(Source, Primitive)>,
}

/// A sum in which part of each negative weight is moved to the sets that hold its variable.
struct Shifted {
    rest: Linear,
    /// Each set's weight counts if any of its variables is 1.
    sets: Vec<(Num, Vec<VarId>)>,
    least: Num,
}

impl Grouper<'_> {
    /// Groups cannot overlap, but the sets of a packing problem do. Here each variable spreads its
    /// gain evenly over its sets: a piece that is worth its area pays each cell that it covers.
    fn shifted(&mut self, sum: &Linear) -> Shifted {
        let mut sets: Vec<Vec<usize>> =
            self.exclusions.sets_among(&sum.terms).into_iter().map(|set| set.0).collect();
        sets.iter_mut().for_each(|set| set.retain(|&member| sum.terms[member].0 < 0));
        let mut sets_left = vec![0; sum.terms.len()];
        sets.iter().flatten().for_each(|&member| sets_left[member] += 1);
        let (mut rest, mut weighted) = (sum.clone(), Vec::new());
        for set in sets {
            let weight = set
                .iter()
                .map(|&member| rest.terms[member].0 / sets_left[member])
                .max()
                .unwrap_or(0);
            for &member in &set {
                rest.terms[member].0 -= weight;
                sets_left[member] -= 1;
            }
            if weight != 0 {
                weighted
                    .push((weight, set.into_iter().map(|member| sum.terms[member].1).collect()));
            }
        }
        let least = rest.bounds(self.domains).0 + weighted.iter().map(|set| set.0).sum::<Num>();
        Shifted { rest, sets: weighted, least }
    }

    /// Restates the cost so that its least value, which is the first lower bound, is as high as the
    /// sets can make it.
    fn raise_least_cost(&mut self, cost: &mut Linear) -> Result<(), Overflow> {
        for (set, _) in self.exclusions.sets_among(&cost.terms).into_iter().filter(|set| set.1) {
            let certain = set.iter().map(|&member| cost.terms[member].0).min().unwrap_or(0).max(0);
            set.iter().for_each(|&member| cost.terms[member].0 -= certain);
            cost.constant += certain;
        }
        let mut grouped = cost.bounds(self.domains).0;
        for (group, _) in
            self.exclusions.partition(&cost.terms).into_iter().filter(|group| group.0.len() > 1)
        {
            let gains = group.iter().map(|&member| cost.terms[member].0.min(0));
            grouped += gains.clone().min().unwrap_or(0) - gains.sum::<Num>();
        }
        let Shifted { rest, sets, least } = self.shifted(cost);
        if least > grouped {
            *cost = rest;
            for (weight, vars) in sets {
                let any = self.variable(
                    vars.into_iter().map(|var| (1, var)).collect(),
                    false,
                    Source::Objective,
                )?;
                cost.terms.push((weight, any));
            }
        }
        *cost = std::mem::take(cost).normal(self.domains)?;
        Ok(())
    }

    /// Whether the sets alone keep the sum at most zero.
    fn implies(&mut self, comparison: &Comparison) -> bool {
        comparison.sign == Sign::AtMostZero
            && comparison.sum.terms.len() >= MIN_TERMS
            && !self.exclusions.is_spent()
            && self.shifted(&comparison.sum.clone().negated()).least >= 0
    }

    fn regroup(&mut self, sum: &mut Linear, source: Source) -> Result<(), Overflow> {
        if sum.terms.len() < MIN_TERMS || self.exclusions.is_spent() {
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
    if exclusions.is_empty() {
        return Ok(());
    }
    let (made, definitions) = Default::default();
    let mut grouper = Grouper { exclusions, domains: &mut flat.domains, made, definitions };
    grouper.raise_least_cost(&mut flat.cost)?;
    grouper.regroup(&mut flat.cost, Source::Objective)?;
    for (source, primitive) in &mut flat.primitives {
        // The sources of exclusions stay as they are, or they would be argued away by themselves.
        if exclusive_vars(primitive, grouper.domains).is_none()
            && let Primitive::Compare { comparison, .. } = primitive
        {
            if grouper.implies(comparison) {
                comparison.sum = Linear::default();
            }
            grouper.regroup(&mut comparison.sum, *source)?;
        }
    }
    flat.primitives.extend(grouper.definitions);
    Ok(())
}
