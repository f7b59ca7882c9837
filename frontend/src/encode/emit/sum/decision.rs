//! Inequalities as reduced decision diagrams (Abío and Stuckey, "Encoding linear constraints into
//! SAT", 2014).
//!
//! A node says that the terms from its level on add up to at most some amount. All amounts of an
//! interval have the same solutions, so nodes are found by interval and the diagram is built in
//! time proportional to its reduced size.

use std::collections::BTreeMap;

use karc_solver::Lit;

use super::tree::VARIABLE_COST;
use super::unary::Unary;
use crate::encode::emit::cnf::{Cnf, FALSE, TRUE};
use crate::encode::flat::Num;

/// The search recurses once a term.
const MAX_TERMS: usize = 1500;
/// Beyond every sum, with room to add one.
const INFINITE: Num = 1 << 125;
/// The numbers of the two terminals.
const FAILS: usize = 0;
const HOLDS: usize = 1;

pub(super) struct Decision<'a> {
    /// The values of each term.
    terms: &'a [Vec<Num>],
    /// The terms from top to bottom.
    order: Vec<usize>,
    /// For each level, by the least amount of each node: its greatest amount, and its number.
    known: Vec<BTreeMap<Num, (Num, usize)>>,
    /// For each node after the terminals: its term, and for each value at which the child changes,
    /// the value's position and that child.
    nodes: Vec<(usize, Vec<(usize, usize)>)>,
    root: usize,
    /// In clauses.
    cost: u64,
    budget: u64,
}

impl<'a> Decision<'a> {
    /// The diagram for "the terms add up to at most `bound`", unless it costs more than `budget`.
    pub(super) fn plan(terms: &'a [Vec<Num>], bound: Num, budget: u64) -> Option<Decision<'a>> {
        if terms.len() > MAX_TERMS {
            return None;
        }
        let range = |term: usize| (terms[term][0], terms[term][terms[term].len() - 1]);
        let mut order: Vec<usize> = (0..terms.len()).collect();
        order.sort_by_key(|&term| range(term).0 - range(term).1);
        let terminals = |(min, max): (Num, Num)| {
            BTreeMap::from([(-INFINITE, (min - 1, FAILS)), (max, (INFINITE, HOLDS))])
        };
        let (mut rest, mut known) = ((0, 0), vec![terminals((0, 0))]);
        for &term in order.iter().rev() {
            rest = (rest.0 + range(term).0, rest.1 + range(term).1);
            known.push(terminals(rest));
        }
        known.reverse();
        let mut plan =
            Decision { terms, order, known, nodes: Vec::new(), root: FAILS, cost: 0, budget };
        plan.root = plan.node(0, bound)?.2;
        Some(plan)
    }

    /// The interval around `amount` at this level, and its node.
    fn node(&mut self, level: usize, amount: Num) -> Option<(Num, Num, usize)> {
        let (&low, &(high, node)) = self.known[level].range(..=amount).next_back()?;
        if amount <= high {
            return Some((low, high, node));
        }
        let term = self.order[level];
        let (mut low, mut high, mut children) = (-INFINITE, INFINITE, Vec::<(usize, usize)>::new());
        for (position, &value) in self.terms[term].iter().enumerate() {
            self.cost += 1;
            let (child_low, child_high, child) = self.node(level + 1, amount - value)?;
            (low, high) = (low.max(child_low + value), high.min(child_high + value));
            if children.last().is_none_or(|last| last.1 != child) {
                children.push((position, child));
            }
            if child == FAILS {
                break;
            }
        }
        let node = if let [(_, only)] = children[..] {
            only
        } else {
            self.cost += VARIABLE_COST;
            self.nodes.push((term, children));
            self.nodes.len() + 1
        };
        self.known[level].insert(low, (high, node));
        (self.cost <= self.budget).then_some((low, high, node))
    }

    pub(super) fn build(&self, cnf: &mut Cnf, guard: Lit, leaves: &[Unary]) {
        let mut lits = vec![FALSE, TRUE];
        for (term, children) in &self.nodes {
            let lit = if lits.len() == self.root { guard } else { cnf.fresh() };
            for &(position, child) in children {
                cnf.add([!lit, !leaves[*term].lits[position], lits[child]]);
            }
            lits.push(lit);
        }
        cnf.add([!guard, lits[self.root]]);
    }
}
