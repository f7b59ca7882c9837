//! Tables and automata, both as [diagrams](Diagram), and membership in a set.

use karc_solver::Lit;

use super::cnf::{FALSE, TRUE};
use super::{Emitter, Method};
use crate::encode::Encoding;
use crate::encode::flat::{Atom, Diagram, Edge, Term};
use crate::model::{Domain, VarId};

/// The most pairs of values for which a binary table is laid out as a matrix.
const MAX_MATRIX: u64 = 1 << 18;
/// Clauses on runs of values propagate only bounds, so they must be this many times shorter than
/// those on single values to be chosen.
const RUN_ADVANTAGE: usize = 4;
/// A set of up to so many values is listed rather than bounded.
const MAX_LISTED: u64 = 64;

/// A binary relation as seen from one of its two variables: a row for each of its values.
struct Rows {
    var: VarId,
    values: Vec<i64>,
    allowed: Vec<Vec<bool>>,
}

fn supports(row: &[bool]) -> usize {
    row.iter().filter(|&&allowed| allowed).count()
}

/// Whether the row's support clause is shorter than its conflict clauses.
fn is_sparse(row: &[bool]) -> bool {
    2 * supports(row) <= row.len()
}

impl Emitter<'_> {
    /// If `guard` is true, the term takes a value of the set.
    pub(super) fn member(&mut self, guard: Lit, term: Term, set: &Domain) {
        let Some(var) = term.var() else {
            return self.clause(guard, &[Atom::Const(self.domains().meets(term, set))]);
        };
        let inside = self.domains().preimage(var, term, set);
        if let Some(atom) = self.domains().as_atom(var, &inside)
            && (!matches!(atom, Atom::AtLeast(..) | Atom::Below(..)) || !self.lists(var, &inside))
        {
            return self.clause(guard, &[atom]);
        }
        if self.lists(var, &inside) {
            let outside = self.domains()[var].difference(&inside);
            if outside.size() <= inside.size() {
                return outside.values().for_each(|v| self.clause(guard, &[Atom::IsNot(var, v)]));
            }
            return self
                .clause(guard, &inside.values().map(|v| Atom::Is(var, v)).collect::<Vec<_>>());
        }
        self.clause(guard, &[Atom::AtLeast(var, inside.min())]);
        self.clause(guard, &[Atom::Below(var, inside.max() + 1)]);
        for pair in inside.intervals().windows(2) {
            self.clause(guard, &[Atom::Below(var, pair[0].1 + 1), Atom::AtLeast(var, pair[1].0)]);
        }
    }

    /// Whether to state membership of `subset` by direct literals.
    fn lists(&self, var: VarId, subset: &Domain) -> bool {
        let shorter = subset.size().min(self.domains()[var].size() - subset.size());
        let is_scattered = shorter <= 2 * subset.intervals().len() as u64;
        is_scattered || shorter <= MAX_LISTED && !self.policy.by_bound(var.into())
    }

    pub(super) fn diagram(&mut self, scope: &[Term], diagram: &Diagram) -> Method {
        let live =
            diagram.live_edges(|depth, edge| self.domains().meets(scope[depth], &edge.label));
        let open: Vec<usize> =
            (0..scope.len()).filter(|&i| self.domains().size(scope[i]) > 1).collect();
        if let [first, second] = open[..]
            && let pairs =
                self.domains().size(scope[first]).saturating_mul(self.domains().size(scope[second]))
            && pairs <= MAX_MATRIX
            && let (Some(x), Some(y)) = (scope[first].var(), scope[second].var())
        {
            let rows = self.matrix([x, y], [scope[first], scope[second]], &live[first..=second]);
            return self.binary_table(rows);
        }
        self.paths(scope, &live)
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
        let leaving = |layer: &'_ [&Edge], node: u32| {
            layer.partition_point(|edge| edge.from < node)
                ..layer.partition_point(|edge| edge.from <= node)
        };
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

    /// A value with few supports gets a support clause (Gent, 2002), and the conflicts that those
    /// leave get a clause each. Where the conflicts come in long runs, as with distances, each run
    /// gets one clause on the order view instead.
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
        // With a literal for both values of a variable, support and conflict clauses coincide.
        let sparse = sides.each_ref().map(|side| {
            side.allowed.iter().map(|row| row.len() > 2 && is_sparse(row)).collect::<Vec<bool>>()
        });
        for side in 0..2 {
            for (i, row) in sides[side].allowed.iter().enumerate() {
                let (own, others) = (lits[side][i], row.iter().zip(&lits[1 - side]));
                if sparse[side][i] {
                    self.cnf.add(
                        others.filter(|(allowed, _)| **allowed).map(|(_, &lit)| lit).chain([!own]),
                    );
                } else if side == 0 {
                    let open = others
                        .zip(&sparse[1])
                        .filter(|&((&allowed, _), &sparse)| !allowed && !sparse);
                    open.for_each(|((_, &other), _)| self.cnf.add([!own, !other]));
                }
            }
        }
        "mixed"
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

    /// A literal for each node and edge says that the chosen path uses it. An edge needs its ends
    /// and its label, a node needs an edge in and an edge out, and a value needs an edge: unit
    /// propagation then enforces arc consistency (Abío, Gange, Mayer-Eichberger and Stuckey, 2016).
    /// Along an unbranched stretch one literal serves all nodes and edges.
    fn paths(&mut self, scope: &[Term], live: &[Vec<&Edge>]) -> Method {
        if live[0].is_empty() {
            self.cnf.add([]);
        }
        let mut nodes = vec![TRUE];
        for (depth, (&term, edges)) in scope.iter().zip(live).enumerate() {
            let mut lits = Vec::with_capacity(edges.len());
            for fan in edges.chunk_by(|a, b| a.from == b.from) {
                let source = nodes[fan[0].from as usize];
                let leaving =
                    if fan.len() == 1 { vec![source] } else { self.cnf.fresh_many(fan.len()) };
                leaving.iter().for_each(|&edge| self.cnf.add([!edge, source]));
                self.cnf.add(leaving.iter().copied().chain([!source]));
                lits.extend(leaving);
            }
            self.label_edges(term, edges, &lits);
            if depth + 1 == scope.len() || self.cnf.check().is_err() {
                break;
            }
            let mut arrivals: Vec<(u32, Lit)> =
                edges.iter().map(|edge| edge.to).zip(lits).collect();
            arrivals.sort_by_key(|&(to, _)| to);
            nodes = vec![FALSE; arrivals.last().map_or(0, |&(to, _)| to as usize + 1)];
            for entering in arrivals.chunk_by(|a, b| a.0 == b.0) {
                let node = match *entering {
                    _ if entering.len() == arrivals.len() => TRUE,
                    [(_, only)] => only,
                    _ => self.cnf.fresh(),
                };
                entering.iter().for_each(|&(_, edge)| self.cnf.add([!edge, node]));
                self.cnf.add(entering.iter().map(|&(_, edge)| edge).chain([!node]));
                nodes[entering[0].0 as usize] = node;
            }
        }
        "decision diagram"
    }

    /// Ties the edges of a layer to the values of its term.
    fn label_edges(&mut self, term: Term, edges: &[&Edge], lits: &[Lit]) {
        let Some(var) = term.var().filter(|&var| self.domains()[var].size() > 1) else { return };
        let domain = self.domains()[var].clone();
        let (mut carriers, mut starred, mut is_listed) = (Vec::new(), Vec::new(), true);
        for (edge, &lit) in edges.iter().zip(lits) {
            let values = self.domains().preimage(var, term, &edge.label);
            if values == domain {
                starred.push(lit);
                continue;
            }
            self.member(lit, var.into(), &values);
            is_listed &= values.size() <= MAX_LISTED * values.intervals().len() as u64
                || !self.is_wide(term);
            carriers.extend(values.values().take_while(|_| is_listed).map(|value| (value, lit)));
        }
        let mut star = starred.first().copied().unwrap_or(FALSE);
        if !is_listed || starred.contains(&TRUE) {
            return;
        }
        if starred.len() > 1 {
            star = self.cnf.fresh();
            self.cnf.add(starred.into_iter().chain([!star]));
        }
        carriers.sort_by_key(|&(value, _)| value);
        for same in carriers.chunk_by(|a, b| a.0 == b.0) {
            let is = self.lit(Atom::Is(var, same[0].0));
            self.cnf.add(same.iter().map(|&(_, edge)| edge).chain([star, !is]));
        }
        self.member(!star, var.into(), &carriers.into_iter().map(|(value, _)| value).collect());
    }
}
