//! Replaces a small system of weighted equations on Booleans by the table of its solutions.
//!
//! Such systems (market split, knapsacks with a given profit) give resolution nothing to hold on to,
//! yet meeting in the middle (Horowitz and Sahni, 1974) lists their solutions in milliseconds.

use std::sync::Arc;

use crate::encode::flat::{Atom, Comparison, Diagram, Flat, Num, Primitive, Sign, Term};
use crate::model::{Domain, Table, VarId};

/// Fewer variables are easy anyway, and more cannot be finished within [`WORK`].
const VARIABLES: std::ops::RangeInclusive<usize> = 16..=44;
/// The most variables whose partial sums are stored.
const MAX_TAIL: usize = 20;
/// The most additions, about a tenth of a second's worth.
const WORK: usize = 40_000_000;
/// A longer table would be no better than the sums.
const MAX_SOLUTIONS: usize = 1000;

struct Row {
    /// For each variable in the order of the search.
    weights: Vec<Num>,
    /// For each depth, the least and the greatest sum of the weights from there on.
    reach: Vec<(Num, Num)>,
    is_equation: bool,
}

struct Search {
    rows: Vec<Row>,
    /// The present sum of each row, its constant included.
    sums: Vec<Num>,
    /// For each variable, a linear hash of its weights in the equations.
    hashes: Vec<u64>,
    /// The hash and the bits of each assignment of the variables from `head` on, sorted.
    tail: Vec<(u64, u32)>,
    head: usize,
    solutions: Vec<u64>,
    work: usize,
}

impl Search {
    /// Returns `None` if there is too much to do or to list.
    fn visit(&mut self, depth: usize, bits: u64, hash: u64) -> Option<()> {
        self.work = self.work.checked_sub(self.rows.len())?;
        let is_hopeless = |(row, sum): (&Row, &Num)| {
            sum + row.reach[depth].0 > 0 || row.is_equation && sum + row.reach[depth].1 < 0
        };
        if self.rows.iter().zip(&self.sums).any(is_hopeless) {
            return Some(());
        }
        if depth == self.head {
            return self.complete(bits, hash.wrapping_neg());
        }
        self.visit(depth + 1, bits, hash)?;
        self.sums.iter_mut().zip(&self.rows).for_each(|(sum, row)| *sum += row.weights[depth]);
        self.visit(depth + 1, bits | 1 << depth, hash.wrapping_add(self.hashes[depth]))?;
        self.sums.iter_mut().zip(&self.rows).for_each(|(sum, row)| *sum -= row.weights[depth]);
        Some(())
    }

    fn complete(&mut self, bits: u64, wanted: u64) -> Option<()> {
        let start = self.tail.partition_point(|&(hash, _)| hash < wanted);
        self.work = self.work.checked_sub(MAX_TAIL)?;
        for &(_, tail) in self.tail[start..].iter().take_while(|&&(hash, _)| hash == wanted) {
            self.work = self.work.checked_sub(MAX_TAIL)?;
            let holds = |(row, sum): (&Row, &Num)| {
                let chosen =
                    row.weights[self.head..].iter().zip(0..).filter(|(_, i)| tail >> i & 1 == 1);
                let sum = sum + chosen.map(|(weight, _)| weight).sum::<Num>();
                sum == 0 || sum < 0 && !row.is_equation
            };
            if self.rows.iter().zip(&self.sums).all(holds) {
                self.solutions.push(bits | u64::from(tail) << self.head);
            }
        }
        (self.solutions.len() <= MAX_SOLUTIONS).then_some(())
    }
}

/// The assignments of `vars`, as bit sets, that satisfy the whole system.
fn solutions(system: &[&Comparison], vars: &[VarId]) -> Option<Vec<u64>> {
    let (mut rows, mut hashes, mut hash) = (Vec::new(), vec![0u64; vars.len()], 0u64);
    for comparison in system {
        let weight =
            |var: &VarId| comparison.sum.terms.iter().find(|t| t.1 == *var).map_or(0, |t| t.0);
        let weights: Vec<Num> = vars.iter().map(weight).collect();
        let mut reach = vec![(0, 0); vars.len() + 1];
        for (depth, &weight) in weights.iter().enumerate().rev() {
            reach[depth] = (reach[depth + 1].0 + weight.min(0), reach[depth + 1].1 + weight.max(0));
        }
        let is_equation = comparison.sign == Sign::Zero;
        if is_equation {
            // Any odd multiplier with mixed bits will do: matches are checked in full.
            let mix =
                |hash: u64, n: Num| hash.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(n as u64);
            hashes.iter_mut().zip(&weights).for_each(|(hash, &weight)| *hash = mix(*hash, weight));
            hash = mix(hash, comparison.sum.constant);
        }
        rows.push(Row { weights, reach, is_equation });
    }
    let head = vars.len() - MAX_TAIL.min(vars.len() / 2);
    let mut tail = vec![(0u64, 0u32)];
    for (&own, position) in hashes[head..].iter().zip(0..) {
        let with: Vec<_> = tail
            .iter()
            .map(|&(hash, bits)| (hash.wrapping_add(own), bits | 1 << position))
            .collect();
        tail.extend(with);
    }
    tail.sort_unstable();
    let sums = system.iter().map(|comparison| comparison.sum.constant).collect();
    let mut search = Search { rows, sums, hashes, tail, head, solutions: Vec::new(), work: WORK };
    search.visit(0, 0, hash).map(|()| search.solutions)
}

/// Takes the longest weighted equation, and the other weighted sums on its variables and few more.
/// Returns whether they became a table.
pub(super) fn tabulate_subset_sums(flat: &mut Flat) -> bool {
    let mut candidates = Vec::new();
    for (index, (_, primitive)) in flat.primitives.iter().enumerate() {
        if let Primitive::Compare { when: Atom::TRUE, comparison } = primitive
            && comparison.sign != Sign::NonZero
            && comparison.sum.terms.len() <= *VARIABLES.end()
            && comparison.sum.terms.iter().filter(|term| term.0.abs() > 1).count()
                >= *VARIABLES.start() / 2
            && comparison.sum.vars().all(|var| flat.domains[var] == Domain::BOOLEAN)
        {
            candidates.push((index, &**comparison));
        }
    }
    candidates.sort_by_key(|(_, c)| std::cmp::Reverse((c.sign == Sign::Zero, c.sum.terms.len())));
    let Some((first, equation)) = candidates.first().copied().filter(|(_, c)| c.sign == Sign::Zero)
    else {
        return false;
    };
    // The heaviest variables go first, where they prune most.
    let mut terms = equation.sum.terms.clone();
    terms.sort_by_key(|term| -term.0.abs());
    let mut vars: Vec<VarId> = terms.into_iter().map(|(_, var)| var).collect();
    candidates.retain(|(_, comparison)| {
        let new: Vec<VarId> = comparison.sum.vars().filter(|var| !vars.contains(var)).collect();
        let joins = 4 * new.len() <= comparison.sum.terms.len()
            && vars.len() + new.len() <= *VARIABLES.end();
        vars.extend(new.into_iter().filter(|_| joins));
        joins
    });
    let (mut indices, system): (Vec<usize>, Vec<&Comparison>) = candidates.into_iter().unzip();
    let Some(solutions) =
        VARIABLES.contains(&vars.len()).then(|| solutions(&system, &vars)).flatten()
    else {
        return false;
    };
    let cells =
        solutions.iter().flat_map(|bits| (0..vars.len()).map(move |i| (bits >> i & 1) as i64));
    let diagram = Arc::new(Diagram::of_supports(&Table::from_cells(vars.len(), cells.collect())));
    let table = Primitive::Diagram { scope: vars.into_iter().map(Term::from).collect(), diagram };
    flat.primitives.push((flat.primitives[first].0, table));
    indices.sort_unstable();
    let mut positions = 0..;
    flat.primitives
        .retain(|_| positions.next().is_some_and(|i| indices.binary_search(&i).is_err()));
    true
}
