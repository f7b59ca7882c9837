//! Tables on two or three small variables, which need no auxiliary variable.
//!
//! The thresholds come from random tables near the phase transition.

use karc_solver::Lit;

use super::cnf::TRUE;
use super::{Emitter, Method};
use crate::encode::Encoding;
use crate::encode::flat::{Atom, Edge, Term};
use crate::model::VarId;

/// The most pairs of values for which a binary table is laid out as a matrix.
const MAX_MATRIX: u64 = 1 << 18;
/// Clauses on runs of values propagate only bounds, so they must be this many times shorter than
/// those on single values to be chosen.
const RUN_ADVANTAGE: usize = 4;
/// The most triples of values for which a ternary table is laid out as a cube.
const MAX_CUBE: u64 = 1 << 15;

/// A binary relation as seen from one of its two variables: a row for each of its values.
struct Rows {
    var: VarId,
    values: Vec<i64>,
    allowed: Vec<Vec<bool>>,
}

fn supports(row: &[bool]) -> usize {
    row.iter().filter(|&&allowed| allowed).count()
}

impl Emitter<'_> {
    /// Encodes a diagram in which all terms but two are fixed, if those are small.
    pub(super) fn pair_table(&mut self, scope: &[Term], live: &[Vec<&Edge>]) -> Option<Method> {
        let open: Vec<usize> =
            (0..scope.len()).filter(|&i| self.domains().size(scope[i]) > 1).collect();
        if let [first, second] = open[..]
            && let pairs =
                self.domains().size(scope[first]).saturating_mul(self.domains().size(scope[second]))
            && pairs <= MAX_MATRIX
            && let (Some(x), Some(y)) = (scope[first].var(), scope[second].var())
        {
            let rows = self.matrix([x, y], [scope[first], scope[second]], &live[first..=second]);
            return Some(self.binary_table(rows));
        }
        None
    }

    /// The relation between the first and the last of these layers; the terms between are fixed.
    fn matrix(&self, vars: [VarId; 2], terms: [Term; 2], layers: &[Vec<&Edge>]) -> [Rows; 2] {
        let values = vars.map(|var| self.domains()[var].values().collect::<Vec<i64>>());
        let positions = |side: usize, edge: &Edge| {
            let subset = self.domains().preimage(vars[side], terms[side], &edge.label);
            let position = |value: i64| values[side].partition_point(|&other| other < value);
            subset
                .intervals()
                .iter()
                .map(|&(low, high)| position(low)..position(high + 1))
                .collect::<Vec<_>>()
        };
        let mut allowed = vec![vec![false; values[1].len()]; values[0].len()];
        let (last, between) = (&layers[layers.len() - 1], &layers[1..layers.len() - 1]);
        let columns: Vec<_> = last.iter().map(|edge| positions(1, edge)).collect();
        for edge in &layers[0] {
            let mut nodes = vec![edge.to];
            for layer in between {
                nodes = nodes
                    .iter()
                    .flat_map(|&node| &layer[leaving(layer, node)])
                    .map(|e| e.to)
                    .collect();
                nodes.sort_unstable();
                nodes.dedup();
            }
            for row in positions(0, edge).into_iter().flatten() {
                let ranges = nodes.iter().flat_map(|&node| &columns[leaving(last, node)]).flatten();
                ranges.for_each(|range| allowed[row][range.clone()].fill(true));
            }
        }
        let transposed =
            (0..values[1].len()).map(|j| allowed.iter().map(|row| row[j]).collect()).collect();
        let [first, second] = values;
        [
            Rows { var: vars[0], values: first, allowed },
            Rows { var: vars[1], values: second, allowed: transposed },
        ]
    }

    /// If a third of the pairs are conflicts, each value gets a support clause (Gent, 2002). If
    /// fewer are, only the values in conflict with a quarter of the others do, and a conflict gets a
    /// clause unless both its values have one. Where the conflicts come in long runs, as with
    /// distances, each run gets one clause on the order view instead.
    fn binary_table(&mut self, sides: [Rows; 2]) -> Method {
        let rows = || sides.iter().flat_map(|side| &side.allowed);
        let by_values: usize = rows().map(|row| supports(row).min(row.len() - supports(row))).sum();
        let runs = |row: &Vec<bool>| row.chunk_by(|a, b| a == b).filter(|run| !run[0]).count();
        let by_runs = 3 * rows().map(runs).sum::<usize>();
        let advantage = if self.policy.encoding == Encoding::Order { 1 } else { RUN_ADVANTAGE };
        if by_runs * advantage < by_values {
            self.forbid_runs(&sides[0], &sides[1]);
            self.forbid_runs(&sides[1], &sides[0]);
            return "runs";
        }
        let lits = sides.each_ref().map(|side| {
            side.values
                .iter()
                .map(|&value| self.lit(Atom::Is(side.var, value)))
                .collect::<Vec<Lit>>()
        });
        let pairs = lits[0].len() * lits[1].len();
        let is_tight =
            3 * sides[0].allowed.iter().map(|row| supports(row)).sum::<usize>() <= 2 * pairs;
        // Against two values, a support clause is a conflict clause.
        let gets_clause =
            |row: &Vec<bool>| row.len() > 2 && (is_tight || 4 * supports(row) <= 3 * row.len());
        let has_clause =
            sides.each_ref().map(|side| side.allowed.iter().map(gets_clause).collect::<Vec<_>>());
        for (side, rows) in sides.iter().enumerate() {
            for (i, row) in rows.allowed.iter().enumerate() {
                if has_clause[side][i] && row.contains(&false) {
                    let supports = row.iter().zip(&lits[1 - side]).filter(|(allowed, _)| **allowed);
                    self.cnf.add(supports.map(|(_, &lit)| lit).chain([!lits[side][i]]));
                }
            }
        }
        for (i, row) in sides[0].allowed.iter().enumerate() {
            let needed = |&j: &usize| !(row[j] || has_clause[0][i] && has_clause[1][j]);
            (0..row.len()).filter(needed).for_each(|j| self.cnf.add([!lits[0][i], !lits[1][j]]));
        }
        if is_tight { "support" } else { "mixed" }
    }

    fn forbid_runs(&mut self, side: &Rows, other: &Rows) {
        for (&value, row) in side.values.iter().zip(&side.allowed) {
            let mut next = 0;
            for run in row.chunk_by(|a, b| a == b) {
                let (low, high) = (other.values[next], other.values[next + run.len() - 1]);
                next += run.len();
                let differs = Atom::IsNot(side.var, value);
                match run {
                    [false] => self.clause(TRUE, &[differs, Atom::IsNot(other.var, low)]),
                    [false, ..] => {
                        self.clause(
                            TRUE,
                            &[
                                differs,
                                Atom::Below(other.var, low),
                                Atom::AtLeast(other.var, high + 1),
                            ],
                        );
                    }
                    _ => {}
                }
            }
        }
    }

    /// Encodes a ternary table that allows an eighth of all triples or more, and that its diagram
    /// does not compress, by 2-AC clauses: two values imply one of their supports.
    pub(super) fn triple_table(&mut self, scope: &[Term], live: &[Vec<&Edge>]) -> Option<Method> {
        let (&[x, y, z], [first, second, third]) = (scope, live) else { return None };
        let sizes = [x, y, z].map(|term| self.domains().size(term));
        let triples = sizes.into_iter().fold(1, u64::saturating_mul);
        if triples > MAX_CUBE || 2 * (second.len() as u64) < sizes[0] * sizes[1] {
            return None;
        }
        let values = [x, y, z].map(|term| self.domains().values(term));
        let strides = [values[1].len() * values[2].len(), values[2].len(), 1];
        // The cells that paths lead to, each with the node that the path has reached.
        let mut reached = vec![(0, 0)];
        for (side, layer) in [first, second, third].into_iter().enumerate() {
            let steps = |&(cell, node): &(usize, u32)| {
                let positions = |edge: &&Edge| {
                    let carried = values[side]
                        .iter()
                        .zip(0..)
                        .filter(|(v, _)| edge.label.contains(**v as i64));
                    carried.map(|(_, i)| (cell + i * strides[side], edge.to)).collect::<Vec<_>>()
                };
                layer[leaving(layer, node)].iter().flat_map(positions).collect::<Vec<_>>()
            };
            reached = reached.iter().flat_map(steps).collect();
            reached.sort_unstable();
            reached.dedup();
        }
        if 8 * (reached.len() as u64) < triples {
            return None;
        }
        let mut allowed = vec![false; triples as usize];
        reached.into_iter().for_each(|(cell, _)| allowed[cell] = true);
        let lits = [0, 1, 2].map(|side| {
            values[side].iter().map(|&v| self.lit(scope[side].is(v))).collect::<Vec<_>>()
        });
        for (a, b, c) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            for (i, j) in (0..lits[a].len()).flat_map(|i| (0..lits[b].len()).map(move |j| (i, j))) {
                let is_support =
                    |&k: &usize| allowed[i * strides[a] + j * strides[b] + k * strides[c]];
                let supports = (0..lits[c].len()).filter(is_support).map(|k| lits[c][k]);
                if supports.clone().count() < lits[c].len() {
                    self.cnf.add([!lits[a][i], !lits[b][j]].into_iter().chain(supports));
                }
            }
        }
        Some("support")
    }
}

/// The positions of the edges from `node`.
fn leaving(layer: &[&Edge], node: u32) -> std::ops::Range<usize> {
    layer.partition_point(|edge| edge.from < node)..layer.partition_point(|edge| edge.from <= node)
}
