//! Sums as trees of unary partial sums: totalizers, sorting networks and sequential counters.
//!
//! A tree is planned on the shapes of its leaves, which tells its size before anything is built.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use karc_solver::Lit;

use super::unary::{Unary, Window, add_by_network, add_directly, bound_sum, equate_sum};
use crate::encode::emit::cnf::Cnf;
use crate::encode::flat::{Domains, Num, Term, gcd};

/// An auxiliary variable weighs on the solver about as much as this many clauses.
pub(super) const VARIABLE_COST: u64 = 3;
/// A network's long chains of implications make it slower than a direct sum of the same size.
const NETWORK_HANDICAP: u64 = 2;

/// What planning needs to know about a number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) min: Num,
    pub(crate) max: Num,
    /// Divides every difference of two values; 0 for a constant.
    pub(crate) step: Num,
    /// At least the number of values.
    pub(crate) count: u64,
}

impl Shape {
    pub(crate) fn of(domains: &Domains, term: Term) -> Shape {
        let (min, max) = domains.bounds(term);
        let intervals = term.var().map_or(&[][..], |var| domains[var].intervals());
        let gap = |step, &(low, high): &(i64, i64)| {
            if low < high { 1 } else { gcd(step, (low - intervals[0].0).into()) }
        };
        Shape {
            min,
            max,
            step: term.scale.abs() * intervals.iter().fold(0, gap),
            count: domains.size(term),
        }
    }

    /// The number of steps from the least value to the greatest.
    fn steps(self, step: Num) -> u64 {
        u64::try_from((self.max - self.min) / step.max(1)).unwrap_or(u64::MAX)
    }

    fn clipped(mut self, window: Window) -> Shape {
        self.max = self.max.min(window.high).max(self.min);
        let below = window.low.min(self.max) - self.min;
        if below > 0 {
            self.min += below - below % self.step;
        }
        Shape { count: self.count.min(self.steps(self.step).saturating_add(1)), ..self }
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    shape: Shape,
    /// The least and the greatest sum of the leaves below, before any clipping.
    reach: (Num, Num),
}

impl Node {
    /// Rounds a least value that has room to spare up to the planned one, so that the number's
    /// range is no wider than planned.
    fn raise(&self, mut number: Unary) -> Unary {
        number.values[0] = number.values[0].max(self.shape.min);
        number
    }
}

#[derive(Clone, Copy, Debug)]
struct Merge {
    children: [usize; 2],
    by_network: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Always adds the two numbers with the fewest values. Best when weights repeat.
    Balanced,
    /// Adds one leaf at a time. Best when partial sums have many more values than leaves.
    Chain,
}

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    goal: Window,
    total: (Num, Num),
    /// The leaves, and then the result of each merge.
    nodes: Vec<Node>,
    merges: Vec<Merge>,
    /// What is not merged, by increasing size.
    roots: Vec<usize>,
    /// In clauses.
    pub(crate) cost: u64,
}

impl Tree {
    /// Plans to keep the sum of the leaves at most `bound`, or equal to it if `exact`.
    pub(crate) fn comparing(leaves: &[Shape], bound: Num, exact: bool, layout: Layout) -> Tree {
        Tree::plan(leaves, Window { low: bound, high: bound, exact }, layout, 3)
    }

    /// Plans to compute the sum of at least one leaf, as far as `cap`.
    pub(crate) fn adding(leaves: &[Shape], cap: Num) -> Tree {
        let low = leaves.iter().map(|leaf| leaf.min).sum::<Num>().min(cap);
        Tree::plan(leaves, Window { low, high: cap, exact: false }, Layout::Balanced, 1)
    }

    fn plan(leaves: &[Shape], goal: Window, layout: Layout, max_roots: usize) -> Tree {
        let total = leaves.iter().fold((0, 0), |(min, max), leaf| (min + leaf.min, max + leaf.max));
        let mut tree =
            Tree { goal, total, nodes: Vec::new(), merges: Vec::new(), roots: Vec::new(), cost: 0 };
        for &leaf in leaves {
            let reach = (leaf.min, leaf.max);
            tree.nodes.push(Node { shape: leaf.clipped(tree.window(reach)), reach });
        }
        let mut order: Vec<usize> = (0..leaves.len()).collect();
        order.sort_by_key(|&leaf| Reverse(leaves[leaf].step));
        let mut queue: BinaryHeap<_> = order
            .into_iter()
            .zip(0..)
            .map(|(leaf, rank)| Reverse((tree.nodes[leaf].shape.count, rank, leaf)))
            .collect();
        while queue.len() > max_roots.min(2) {
            let (Some(Reverse(a)), Some(Reverse(b))) = (queue.pop(), queue.pop()) else { break };
            let (node, merge, cost) = tree.merge(a.2, b.2);
            // The last three numbers are compared in one go, unless a network is smaller.
            if queue.len() + 2 <= max_roots && !merge.by_network {
                queue.extend([Reverse(a), Reverse(b)]);
                break;
            }
            let key = if layout == Layout::Chain && queue.len() > 2 { 0 } else { node.shape.count };
            queue.push(Reverse((key, tree.nodes.len(), tree.nodes.len())));
            tree.nodes.push(node);
            tree.merges.push(merge);
            tree.cost = tree.cost.saturating_add(cost);
        }
        tree.roots = queue.into_sorted_vec().into_iter().rev().map(|entry| entry.0.2).collect();
        let smaller = tree.roots.iter().rev().skip(1).map(|&root| tree.nodes[root].shape.count);
        tree.cost =
            tree.cost.saturating_add(smaller.fold(1 + u64::from(goal.exact), u64::saturating_mul));
        tree
    }

    /// What the goal leaves to a partial sum, whatever the other leaves add.
    fn window(&self, (min, max): (Num, Num)) -> Window {
        let Window { low, high, exact } = self.goal;
        Window { low: low - (self.total.1 - max), high: high - (self.total.0 - min), exact }
    }

    fn merge(&self, left: usize, right: usize) -> (Node, Merge, u64) {
        let (Node { shape: a, reach: a_reach }, Node { shape: b, reach: b_reach }) =
            (self.nodes[left], self.nodes[right]);
        let reach = (a_reach.0 + b_reach.0, a_reach.1 + b_reach.1);
        let (step, pairs) = (gcd(a.step, b.step), a.count.saturating_mul(b.count));
        let sum = Shape { min: a.min + b.min, max: a.max + b.max, step, count: pairs };
        let directions = 1 + u64::from(self.goal.exact);
        let sparse = sum.clipped(self.window(reach));
        let direct = pairs
            .saturating_mul(directions)
            .saturating_add(sparse.count.saturating_mul(VARIABLE_COST + 1));
        // Each level of a network has a variable and three halves of a clause for each input.
        let inputs = sum.steps(step);
        let levels = u64::from((inputs / 16).max(1).ilog2());
        let network =
            inputs.saturating_mul((5 + 3 * levels / 2) * directions + (1 + levels) * VARIABLE_COST);
        let by_network = inputs > 0 && network.saturating_mul(NETWORK_HANDICAP) < direct;
        let shape = if by_network {
            Shape { count: u64::MAX, ..sum }.clipped(self.window(reach))
        } else {
            sparse
        };
        (
            Node { shape, reach },
            Merge { children: [left, right], by_network },
            if by_network { network } else { direct },
        )
    }

    pub(crate) fn method(&self) -> &'static str {
        match self.merges.iter().any(|merge| merge.by_network) {
            true => "sorting network",
            false if self.merges.is_empty() => "order",
            false => "totalizer",
        }
    }

    /// The shape of what [`add`](Tree::add) returns.
    pub(crate) fn result(&self) -> Shape {
        self.nodes[self.roots[0]].shape
    }

    /// Returns the roots, or `None` after making `guard` false.
    fn build(&self, cnf: &mut Cnf, guard: Lit, leaves: Vec<Unary>) -> Option<Vec<Unary>> {
        let mut numbers = Vec::with_capacity(self.nodes.len());
        for (leaf, node) in leaves.into_iter().zip(&self.nodes) {
            numbers.push(Some(node.raise(leaf.clipped(cnf, guard, self.window(node.reach))?)));
        }
        for merge in &self.merges {
            let node = self.nodes[numbers.len()];
            let window = self.window(node.reach);
            let (a, b) = (numbers[merge.children[0]].take()?, numbers[merge.children[1]].take()?);
            cnf.check().ok()?;
            numbers.push(Some(node.raise(if merge.by_network {
                add_by_network(cnf, &a, &b, node.shape.step, window.exact)
                    .clipped(cnf, guard, window)?
            } else {
                add_directly(cnf, guard, &a, &b, window)?
            })));
        }
        self.roots.iter().map(|&root| numbers[root].take()).collect()
    }

    /// Builds a plan for [`adding`](Tree::adding). Beyond the cap, `guard` is false; `None` means
    /// that it always is.
    pub(crate) fn add(&self, cnf: &mut Cnf, guard: Lit, leaves: Vec<Unary>) -> Option<Unary> {
        self.build(cnf, guard, leaves)?.pop()
    }

    /// Builds a plan for [`comparing`](Tree::comparing).
    pub(crate) fn compare(&self, cnf: &mut Cnf, guard: Lit, leaves: Vec<Unary>) {
        let Some(mut roots) = self.build(cnf, guard, leaves) else { return };
        let mut next = || roots.pop().unwrap_or_else(|| Unary::constant(0));
        let (room, b, a) = (next().subtracted_from(self.goal.high), next(), next());
        let relate = if self.goal.exact { equate_sum } else { bound_sum };
        relate(cnf, [guard; 2], &a, &b, &room);
    }
}
