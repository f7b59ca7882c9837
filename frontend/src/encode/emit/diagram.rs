//! Tables and automata, both as [diagrams](Diagram), and membership in a set.

use karc_solver::Lit;

use super::cnf::{FALSE, TRUE};
use super::{Emitter, Method};
use crate::encode::flat::{Atom, Diagram, Edge, Term};
use crate::model::{Domain, VarId};

/// A set of up to so many values is listed rather than bounded.
const MAX_LISTED: u64 = 64;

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
        self.pair_table(scope, &live)
            .or_else(|| self.triple_table(scope, &live))
            .unwrap_or_else(|| self.paths(scope, &live))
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
            // Where each edge has a value to itself, as in a key column, that value is the edge.
            let values: Option<Domain> = edges.iter().map(|edge| edge.label.fixed()).collect();
            let is_key = values.is_some_and(|values| values.size() == edges.len() as u64);
            for fan in edges.chunk_by(|a, b| a.from == b.from) {
                let source = nodes[fan[0].from as usize];
                let leaving = match fan {
                    [_] => vec![source],
                    _ if is_key => {
                        fan.iter().map(|edge| self.lit(term.is(edge.label.min().into()))).collect()
                    }
                    _ => self.cnf.fresh_many(fan.len()),
                };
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
