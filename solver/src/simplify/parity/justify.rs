//! Adding up parity constraints in DRAT (after Philipp and Rebola-Pardo, JELIA 2016).
//!
//! A constraint is held as a *chain*: over its variables in ascending order, fresh variables are
//! defined as the parities of the prefixes, and a unit clause gives the last. To add two, walk along
//! both and the chain of their sum, and prove at each step that the three prefixes cancel. Adding
//! in a balanced tree takes `O(n log n)` steps. The fresh variables exist in the proof only.

use crate::proof::{Proof, Step};
use crate::store::{Store, Variables};
use crate::{Lit, Var};

struct Chain {
    /// Each variable with the parity of the prefix that ends in it.
    links: Vec<(Var, Var)>,
    parity: bool,
}

struct Prover<'a> {
    proof: &'a mut Proof,
    vars: &'a mut Variables,
    /// The parity of the empty prefix: a variable that is false.
    zero: Var,
    steps: u64,
}

/// Makes the sum of `constraints` follow by reverse unit propagation, if it has at most two
/// variables. Each constraint is literals of which an even number hold.
pub(super) fn sum(store: &mut Store, constraints: &[&[Lit]]) {
    if store.is_inconsistent() {
        return;
    }
    let Store { proof: Some(proof), vars, stats, .. } = store else { return };
    let zero = vars.unused_name();
    proof.write(Step::Add, [zero.negative()].into_iter());
    let mut prover = Prover { proof, vars, zero, steps: 0 };
    prover.sum(constraints);
    stats.ticks += 10 * prover.steps;
}

/// The clauses that make the exclusive or of `vars` false. Equal variables cancel.
fn even(vars: [Var; 3]) -> impl Iterator<Item = Vec<Lit>> {
    let count = |var: Var| vars.iter().filter(|&&other| other == var).count();
    let mut left: Vec<Var> = vars.into_iter().filter(|&var| count(var) % 2 == 1).collect();
    left.dedup();
    let patterns = (0..1u32 << left.len()).filter(|pattern| pattern.count_ones() % 2 == 1);
    patterns.map(move |pattern| {
        left.iter().enumerate().map(|(at, var)| var.lit(pattern >> at & 1 == 0)).collect()
    })
}

impl Prover<'_> {
    fn sum(&mut self, constraints: &[&[Lit]]) -> Chain {
        if let [lits] = constraints {
            return self.given(lits);
        }
        let (left, right) = constraints.split_at(constraints.len() / 2);
        let (left, right) = (self.sum(left), self.sum(right));
        self.add(&left, &right)
    }

    fn last(&self, links: &[(Var, Var)]) -> Var {
        links.last().map_or(self.zero, |link| link.1)
    }

    /// Defines the next prefix, whose variable comes first in each clause as the RAT pivot.
    fn extend(&mut self, links: &mut Vec<(Var, Var)>, var: Var) {
        let prefix = self.vars.unused_name();
        even([prefix, self.last(links), var])
            .for_each(|clause| self.proof.write(Step::Add, clause.into_iter()));
        links.push((var, prefix));
    }

    fn given(&mut self, lits: &[Lit]) -> Chain {
        let mut names: Vec<Lit> = lits.iter().map(|&lit| self.vars.user(lit)).collect();
        names.sort_unstable();
        let parity = names.iter().filter(|lit| lit.is_negative()).count() % 2 == 1;
        let vars: Vec<Var> = names.iter().map(|lit| lit.var()).collect();
        let mut links = Vec::new();
        vars.iter().for_each(|&var| self.extend(&mut links, var));
        self.steps += 1 << (vars.len() - 2);
        self.proof.add_by_cases(&mut vec![self.last(&links).lit(parity)], &vars[1..]);
        Chain { links, parity }
    }

    fn add(&mut self, left: &Chain, right: &Chain) -> Chain {
        let mut sum = Chain { links: Vec::new(), parity: left.parity != right.parity };
        let (mut done_left, mut done_right) = (0, 0);
        let mut proved: Vec<Vec<Lit>> = Vec::new();
        loop {
            let next = [left.links.get(done_left), right.links.get(done_right)]
                .map(|link| link.map(|link| link.0));
            let Some(var) = next.into_iter().flatten().min() else { break };
            done_left += usize::from(next[0] == Some(var));
            done_right += usize::from(next[1] == Some(var));
            if next[0] != next[1] {
                self.extend(&mut sum.links, var);
            }
            let prefixes = [&left.links[..done_left], &right.links[..done_right], &sum.links];
            let mut clauses: Vec<Vec<Lit>> = even(prefixes.map(|links| self.last(links))).collect();
            clauses.iter_mut().for_each(|clause| self.proof.add_by_cases(clause, &[var]));
            for clause in std::mem::replace(&mut proved, clauses) {
                self.proof.write(Step::Delete, clause.into_iter());
            }
            self.steps += 1;
        }
        self.proof.write(Step::Add, [self.last(&sum.links).lit(sum.parity)].into_iter());
        sum
    }
}
