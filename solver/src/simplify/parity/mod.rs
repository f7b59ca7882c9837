//! Gaussian elimination on the parity constraints of the formula. It refutes at once what takes
//! resolution exponential time (Urquhart, JACM 1987), and finds implied units and equivalences.

mod justify;
mod matrix;

use matrix::Matrix;
use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::xors::for_each_block;
use crate::clauses::Clauses;
use crate::effort::Budget;
use crate::store::Store;
use crate::{Lit, Var};

/// Longer constraints take over five hundred clauses, and encoders cut them up.
const MAX_LEN: usize = 10;

pub(super) fn run(store: &mut Store, budget: Budget) {
    if store.size() > budget.left(store) {
        return;
    }
    let mut xors = Clauses::default();
    for_each_block(store, MAX_LEN, |block| block.push_xor(&mut xors));
    let mut linked = Classes::new(store.vars.len());
    for pair in xors.iter().flat_map(|(lits, ())| lits.windows(2)) {
        let (a, b) = (linked.find(pair[0]), linked.find(pair[1]));
        if a.var() != b.var() {
            linked.merge(a, b, |_| {});
        }
    }
    let component = |lits: &[Lit]| linked.find(lits[0]).var();
    let mut rows: Vec<&[Lit]> = xors.iter().map(|(lits, ())| lits).collect();
    rows.sort_by_key(|lits| component(lits));
    let mut systems: Vec<&[&[Lit]]> = rows.chunk_by(|a, b| component(a) == component(b)).collect();
    systems.sort_by_key(|system| system.len());
    for system in systems.into_iter().filter(|system| system.len() > 1) {
        solve(store, system, budget);
    }
}

/// Draws the short consequences of connected constraints, each literals of which an even number hold.
fn solve(store: &mut Store, system: &[&[Lit]], budget: Budget) {
    let mut vars: Vec<Var> = system.iter().copied().flatten().map(|lit| lit.var()).collect();
    vars.sort_unstable();
    vars.dedup();
    if Matrix::words(system.len(), vars.len()) as u64 > budget.left(store) {
        return;
    }
    let column = |lit: &Lit| vars.binary_search(&lit.var()).expect("a variable of the system");
    let mut matrix = Matrix::new(system.len(), vars.len());
    for (row, lits) in system.iter().enumerate() {
        matrix.fill(
            row,
            lits.iter().map(column),
            lits.iter().filter(|lit| lit.is_negative()).count() % 2 == 1,
        );
    }
    if !matrix.reduce(store, budget) {
        return;
    }

    // Two rows that agree but for their pivots add up to an equivalence.
    let mut by_rest: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
    for row in (0..system.len()).rev() {
        let columns: Vec<usize> = matrix.columns(row).collect();
        if columns.len() > 2 {
            let twin = *by_rest.entry(columns[1..].to_vec()).or_insert(row);
            if twin == row {
                continue;
            }
            matrix.add(row, twin);
        }
        let sum: Vec<Var> = matrix.columns(row).map(|column| vars[column]).collect();
        let is_refutation = sum.is_empty() && matrix.parity(row);
        if is_refutation || (!sum.is_empty() && !budget.is_spent(store)) {
            let summands: Vec<&[Lit]> = matrix.origins(row).map(|origin| system[origin]).collect();
            justify::sum(store, &summands);
            conclude(store, &sum, matrix.parity(row));
        }
    }
}

/// States that the exclusive or of at most two variables is `parity`.
fn conclude(store: &mut Store, vars: &[Var], parity: bool) {
    store.stats.parity_facts += 1;
    match *vars {
        [] => store.refute(),
        [var] => store.add_unit(var.lit(parity)),
        [a, b] => [true, false]
            .into_iter()
            .for_each(|value| _ = store.derive(&[a.lit(value), b.lit(value == parity)], None)),
        _ => unreachable!("only short sums are stated"),
    }
}
