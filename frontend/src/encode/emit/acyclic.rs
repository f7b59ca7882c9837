//! The subtour constraint of `circuit`.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use karc_solver::Lit;
use rustc_hash::FxHashMap;

use super::cnf::{FALSE, TRUE};
use super::{Emitter, Method};
use crate::encode::Encoding;
use crate::encode::flat::Atom;

/// The most clauses for vertex elimination, which is what a complete graph of 140 nodes takes.
const MAX_TRIANGLES: usize = 1_000_000;

type Arc = (usize, usize, Lit);

impl Emitter<'_> {
    pub(super) fn acyclic(&mut self, nodes: usize, arcs: &[(usize, usize, Atom)]) -> Method {
        let arcs = arcs.iter().map(|&(from, to, atom)| (from, to, self.lit(atom)));
        let arcs: Vec<Arc> = arcs.filter(|arc| arc.2 != FALSE).collect();
        match triangles(nodes, &arcs).filter(|_| self.policy.encoding != Encoding::Log) {
            Some(triangles) => self.eliminate_vertices(&arcs, &triangles),
            None => self.count_steps(nodes, &arcs),
        }
    }

    /// Removes the nodes one by one, and replaces each path through the removed one by an arc, until
    /// every cycle has shrunk to two arcs (Rankooh and Rintanen, 2022). Unit propagation then sees
    /// any cycle as it closes.
    fn eliminate_vertices(&mut self, arcs: &[Arc], triangles: &[[u32; 3]]) -> Method {
        // For each pair, the literal for a path between them, and whether it is still the arc's own.
        let mut paths: FxHashMap<_, _> =
            arcs.iter().map(|a| ((a.0 as u32, a.1 as u32), (a.2, true))).collect();
        for &[from, via, to] in triangles {
            let (first, second) = (paths[&(from, via)].0, paths[&(via, to)].0);
            let mut whole = FALSE;
            if from != to {
                let (path, is_arc) = paths.entry((from, to)).or_insert((FALSE, true));
                if std::mem::take(is_arc) {
                    let arc = std::mem::replace(path, self.cnf.fresh());
                    self.cnf.add([!arc, *path]);
                }
                whole = *path;
            }
            self.cnf.add([!first, !second, whole]);
        }
        "vertex elimination"
    }

    /// Each arc adds one to a binary counter that comes round only after more steps than a cycle has.
    fn count_steps(&mut self, nodes: usize, arcs: &[Arc]) -> Method {
        let width = nodes.max(1).ilog2() as usize + 1;
        let mut is_entered = vec![false; nodes];
        arcs.iter().for_each(|arc| is_entered[arc.1] = true);
        let (mut counters, mut successors) = (Vec::new(), Vec::new());
        for is_entered in is_entered {
            let counter = if is_entered { self.cnf.fresh_many(width) } else { vec![FALSE; width] };
            let (next, mut carry) = (self.cnf.fresh_many(width), TRUE);
            for (&bit, &next) in counter.iter().zip(&next) {
                self.cnf.parity(&[bit, carry, next], false);
                carry = self.cnf.and(bit, carry);
            }
            counters.push(counter);
            successors.push(next);
        }
        let lits: FxHashMap<_, _> = arcs.iter().map(|&(from, to, lit)| ((from, to), lit)).collect();
        for &(from, to, arc) in arcs {
            for (&a, &b) in successors[from].iter().zip(&counters[to]) {
                self.cnf.add([!arc, !a, b]);
                self.cnf.add([!arc, a, !b]);
            }
            if let Some(&back) = lits.get(&(to, from)).filter(|_| from < to) {
                self.cnf.add([!arc, !back]);
            }
        }
        "step counters"
    }
}

/// The paths of two arcs that vertex elimination meets when it takes the cheapest node first, unless
/// they are too many.
fn triangles(nodes: usize, arcs: &[Arc]) -> Option<Vec<[u32; 3]>> {
    let (mut before, mut after) = (vec![BTreeSet::new(); nodes], vec![BTreeSet::new(); nodes]);
    for &(from, to, _) in arcs {
        after[from].insert(to);
        before[to].insert(from);
    }
    let mut queue: BinaryHeap<_> =
        (0..nodes).map(|v| Reverse((before[v].len() * after[v].len(), v))).collect();
    let mut triangles = Vec::new();
    while let Some(Reverse((cost, via))) = queue.pop() {
        if cost != before[via].len() * after[via].len() {
            continue;
        }
        if triangles.len() + cost > MAX_TRIANGLES {
            return None;
        }
        let (sources, targets) =
            (std::mem::take(&mut before[via]), std::mem::take(&mut after[via]));
        for &from in &sources {
            after[from].remove(&via);
            after[from].extend(targets.iter().filter(|&&to| to != from));
            triangles.extend(targets.iter().map(|&to| [from as u32, via as u32, to as u32]));
        }
        for &to in &targets {
            before[to].remove(&via);
            before[to].extend(sources.iter().filter(|&&from| from != to));
        }
        queue.extend(
            sources.union(&targets).map(|&v| Reverse((before[v].len() * after[v].len(), v))),
        );
    }
    Some(triangles)
}
