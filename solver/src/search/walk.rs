//! ProbSAT local search (Balint and Schöning, SAT 2012) on the irredundant clauses.

use rand::Rng;

use super::Random;
use super::phases::Phases;
use crate::clauses::{Clauses, Groups};
use crate::effort::Budget;
use crate::store::{LitTable, Store, VarTable};
use crate::{Lit, Var};

#[derive(Clone, Copy)]
struct State {
    true_lits: u32,
    /// The exclusive or of the true literals' variables: the one variable, when there is only one.
    critical: u32,
    /// The clause's place among the false ones, while it is false.
    place: u32,
}

struct Walker {
    clauses: Clauses,
    occurrences: Groups,
    states: Vec<State>,
    false_clauses: Vec<u32>,
    values: LitTable<bool>,
    /// How many clauses each variable alone satisfies.
    breaks: VarTable<u32>,
}

impl Walker {
    fn new(store: &Store, phases: &Phases) -> Self {
        let clauses = store.open_clauses();
        let mut values = LitTable::filled(store.vars.len(), false);
        store.vars.iter().for_each(|var| values[phases.pick(var, None, true)] = true);
        let mut breaks = VarTable::filled(store.vars.len(), 0);
        let (mut states, mut false_clauses) = (Vec::with_capacity(clauses.len()), Vec::new());
        for (lits, ()) in clauses.iter() {
            let mut state = State { true_lits: 0, critical: 0, place: false_clauses.len() as u32 };
            for lit in lits.iter().filter(|&&lit| values[lit]) {
                state.true_lits += 1;
                state.critical ^= lit.var().index() as u32;
            }
            match state.true_lits {
                0 => false_clauses.push(states.len() as u32),
                1 => breaks[Var::at(state.critical as usize)] += 1,
                _ => {}
            }
            states.push(state);
        }
        let occurrences = Groups::by_literal(store.vars.len(), &clauses);
        Self { clauses, occurrences, states, false_clauses, values, breaks }
    }

    fn flip(&mut self, lit: Lit) -> u64 {
        let var = lit.var();
        (self.values[lit], self.values[!lit]) = (true, false);
        let (gaining, losing) =
            (self.occurrences.of(lit.index()), self.occurrences.of((!lit).index()));
        for &clause in gaining {
            let state = &mut self.states[clause as usize];
            let before = *state;
            state.true_lits += 1;
            state.critical ^= var.index() as u32;
            if before.true_lits == 1 {
                self.breaks[Var::at(before.critical as usize)] -= 1;
            } else if before.true_lits == 0 {
                self.breaks[var] += 1;
                self.false_clauses.swap_remove(before.place as usize);
                if let Some(&moved) = self.false_clauses.get(before.place as usize) {
                    self.states[moved as usize].place = before.place;
                }
            }
        }
        for &clause in losing {
            let state = &mut self.states[clause as usize];
            state.true_lits -= 1;
            state.critical ^= var.index() as u32;
            if state.true_lits == 1 {
                self.breaks[Var::at(state.critical as usize)] += 1;
            } else if state.true_lits == 0 {
                self.breaks[var] -= 1;
                state.place = self.false_clauses.len() as u32;
                self.false_clauses.push(clause);
            }
        }
        1 + (gaining.len() + losing.len()) as u64 / 2
    }
}

/// Walks from the saved phases and leaves in them the assignment with the fewest false clauses.
pub(super) fn walk(store: &mut Store, phases: &mut Phases, rng: &mut Random, ticks: u64) {
    store.stats.walks += 1;
    let mut walker = Walker::new(store, phases);
    let mean_len = walker.clauses.all_lits().len() as f64 / walker.states.len().max(1) as f64;
    let base = if store.stats.walks.is_multiple_of(2) {
        2.0
    } else {
        (1.2 * mean_len - 1.2).clamp(2.0, 7.4)
    };
    let weights: Vec<f64> = (0..64).map(|breaks| base.powi(-breaks)).collect();
    let mut fewest = walker.false_clauses.len();
    let mut since_best: Vec<Lit> = Vec::new();
    let budget = Budget::new(store, ticks);
    while fewest > 0 && !budget.is_spent(store) {
        let clause = walker.false_clauses
            [rng.random_range(0..walker.false_clauses.len() as u32) as usize]
            as usize;
        let lits = walker.clauses.lits(clause);
        let weight =
            |lit: &Lit| weights[(walker.breaks[lit.var()] as usize).min(weights.len() - 1)];
        let mut rest = rng.random::<f64>() * lits.iter().map(weight).sum::<f64>();
        let chosen = lits.iter().find(|lit| {
            rest -= weight(lit);
            rest < 0.0
        });
        let lit = *chosen.unwrap_or(&lits[0]);
        let ticks = walker.flip(lit);
        store.stats.ticks += ticks;
        store.stats.walk_ticks += ticks;
        store.stats.flips += 1;
        since_best.push(lit);
        if walker.false_clauses.len() < fewest {
            fewest = walker.false_clauses.len();
            since_best.drain(..).for_each(|lit| phases.save(lit));
        } else if since_best.len() > 4 * store.vars.len() {
            since_best.clear();
            since_best.extend(store.vars.lits().filter(|&lit| walker.values[lit]));
        }
    }
}
