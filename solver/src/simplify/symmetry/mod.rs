//! Breaking symmetry with unit and binary clauses.
//!
//! If symmetries map each literal of some *orbit* to one *leader*, then any model with a true
//! literal in the orbit has a twin in which the leader is true. So each literal of the orbit may be
//! made to imply the leader. Where the orbit holds a whole clause, or the leader's negation, the
//! leader may simply be fixed. After propagation the formula has fewer symmetries, and the step
//! repeats on those. On interchangeable rows this orders the rows one at a time.
//!
//! Models are lost, and DRAT has no short justification: the schedule sees to both.

mod generators;
mod graph;
mod partition;

use graph::{Graph, Permutation};
use partition::{Partition, Refiner};

use crate::effort::Budget;
use crate::store::{LitTable, Store, VarTable};
use crate::{Lit, Var};

/// A step that fixes one variable in this many earns another whole budget, and less earns less.
const PAYING_SHARE: u64 = 50;
/// About what one step costs for each word of the formula.
const STEP_TICKS_PER_WORD: u64 = 10;
/// Searches that may fail for one leader, and for all of them.
const FAILURES_PER_LEADER: u32 = 3;
const MAX_FAILURES: u32 = 30;

struct Breaker {
    /// Symmetries of the formula as it stands.
    generators: Vec<Permutation>,
    /// Former leaders. Later symmetries leave them in place, so that none leads twice.
    has_led: VarTable<bool>,
    failures: u32,
}

pub(super) fn run(store: &mut Store, mut budget: Budget) {
    let allowance = budget.left(store);
    if STEP_TICKS_PER_WORD * store.size() > allowance {
        return;
    }
    let mut breaker = Breaker {
        generators: Vec::new(),
        has_led: VarTable::filled(store.vars.len(), false),
        failures: 0,
    };
    while !budget.is_spent(store) && breaker.failures < MAX_FAILURES {
        let active = store.active_count().max(1) as u64;
        if !breaker.step(store, budget) {
            return;
        }
        let earned = (PAYING_SHARE * (active - store.active_count() as u64)).min(active);
        budget = budget.plus(allowance / active * earned);
    }
}

impl Breaker {
    /// Breaks the symmetry of one orbit. False if no literals look alike any more.
    fn step(&mut self, store: &mut Store, budget: Budget) -> bool {
        let graph = Graph::new(store);
        let mut refiner = Refiner::new(&graph);
        let may_move = |var: Var| {
            store.is_active(var)
                && !self.has_led[var]
                && graph.degree(var.positive()) + graph.degree(var.negative()) > 0
        };
        let stable = refiner.start(&graph, |vertex| match vertex < graph.literals {
            true if may_move(Var::at(vertex / 2)) => 0,
            true => 2 + vertex,
            false => 1,
        });
        store.stats.ticks += std::mem::take(&mut refiner.ticks);
        let Some(wanted) = choose_literals(store, &graph, &stable) else { return false };
        self.generators.retain_mut(|generator| {
            generator.retain(|(from, _)| store.is_active(from.var()));
            !generator.is_empty() && graph.is_symmetry(store, generator)
        });

        let leader = wanted[0];
        let mut orbit = self.orbit(store, leader);
        let give_up_at = self.failures + FAILURES_PER_LEADER;
        // From one wanted literal to the next, so that most generators survive the leader's fixing.
        let mut last = leader;
        for &lit in &wanted[1..] {
            if !orbit.1[lit] && self.failures < give_up_at && !budget.is_spent(store) {
                let found = generators::mapping(&graph, &mut refiner, &stable, last, lit);
                store.stats.ticks += std::mem::take(&mut refiner.ticks);
                match found.filter(|generator| graph.is_symmetry(store, generator)) {
                    Some(generator) => self.adopt(store, generator),
                    None => self.failures += 1,
                }
                orbit = self.orbit(store, leader);
            }
            last = if orbit.1[lit] { lit } else { last };
        }
        self.has_led[leader.var()] = true;
        lead(store, leader, &orbit.0[1..]);
        true
    }

    fn adopt(&mut self, store: &mut Store, generator: Permutation) {
        let stats = &mut store.stats;
        *if generators::is_swap(&generator) {
            &mut stats.symmetry_swaps
        } else {
            &mut stats.symmetry_others
        } += 1;
        self.generators.push(generator);
    }

    /// The literals that the generators map to `leader`, which comes first, as a list and as a set.
    fn orbit(&self, store: &mut Store, leader: Lit) -> (Vec<Lit>, LitTable<bool>) {
        let mut is_member = LitTable::filled(store.vars.len(), false);
        is_member[leader] = true;
        let mut members = vec![leader];
        let mut next = 0;
        while let Some(&lit) = members.get(next) {
            next += 1;
            store.stats.ticks += self.generators.len() as u64;
            let images = self.generators.iter().filter_map(|moves| {
                Some(moves[moves.binary_search_by_key(&lit, |pair| pair.0).ok()?].1)
            });
            members.extend(images.filter(|&image| !std::mem::replace(&mut is_member[image], true)));
        }
        (members, is_member)
    }
}

/// Literals that look alike, the leader first. A whole clause is best, since it gives a unit, and a
/// long one leaves the most choice for later. Otherwise the largest cell, in the polarity that
/// propagates more.
fn choose_literals(store: &Store, graph: &Graph, stable: &Partition) -> Option<Vec<Lit>> {
    let cell = |lit: Lit| stable.cell_of(lit.index());
    let whole = graph
        .clauses
        .iter()
        .map(|(lits, ())| lits)
        .filter(|lits| lits.iter().all(|&lit| cell(lit) == cell(lits[0])));
    let is_choice =
        |lits: &&[Lit]| lits.len() > 2 || graph.degree(!lits[0]) >= graph.degree(lits[0]);
    if let Some(lits) =
        whole.filter(is_choice).max_by_key(|lits| (lits.len(), graph.degree(!lits[0])))
    {
        return Some(lits.to_vec());
    }
    let best = store
        .vars
        .lits()
        .max_by_key(|&lit| (stable.members(cell(lit)).len(), graph.degree(!lit)))?;
    let members = stable.members(cell(best));
    (members.len() > 1).then(|| members.iter().copied().map(Lit::from_code).collect())
}

/// Makes each of `followers` imply `leader`, as a unit wherever propagation allows.
fn lead(store: &mut Store, leader: Lit, followers: &[Lit]) {
    if followers.is_empty() {
        return;
    }
    let all_false = [!leader].into_iter().chain(followers.iter().map(|&lit| !lit));
    if is_refuted(store, all_false) {
        store.stats.symmetry_units += 1;
        store.add_unit(leader);
        store.propagate_root();
        return;
    }
    for &follower in followers {
        if store.trail.is_false(follower) || store.trail.is_true(leader) || store.is_inconsistent()
        {
            continue;
        }
        if is_refuted(store, [leader, follower].into_iter()) {
            store.stats.symmetry_units += 1;
            store.add_unit(!follower);
        } else if store.trail.is_true(follower) {
            store.add_unit(leader);
        } else {
            store.stats.symmetry_binaries += 1;
            store.derive(&[leader, !follower], None);
        }
        store.propagate_root();
    }
}

/// Whether propagation shows that `lits` cannot all hold.
fn is_refuted(store: &mut Store, mut lits: impl Iterator<Item = Lit>) -> bool {
    let refuted = lits.any(|lit| !store.assume(lit));
    store.trail.backtrack(0);
    refuted
}
