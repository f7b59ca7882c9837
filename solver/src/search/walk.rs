//! ProbSAT local search (Balint and Schöning, SAT 2012) on the irredundant clauses.

use rand::Rng;

use super::Random;
use super::phases::Phases;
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
    lits: Vec<Lit>,
    starts: Vec<u32>,
    occurrences: Vec<u32>,
    first_occurrence: Vec<u32>,
    states: Vec<State>,
    false_clauses: Vec<u32>,
    values: LitTable<bool>,
    /// How many clauses each variable alone satisfies.
    breaks: VarTable<u32>,
}

impl Walker {
    fn new(store: &Store, phases: &Phases) -> Self {
        let (mut lits, mut starts) = (Vec::new(), vec![0]);
        store.for_each_clause(|clause| {
            if !clause.iter().any(|&lit| store.trail.is_true(lit)) {
                lits.extend(clause.iter().filter(|&&lit| !store.trail.is_false(lit)));
                starts.push(lits.len() as u32);
            }
        });
        let mut values = LitTable::filled(store.vars.len(), false);
        store.vars.iter().for_each(|var| values[phases.pick(var, None, true)] = true);
        let mut first_occurrence = vec![0; 2 * store.vars.len() + 1];
        lits.iter().for_each(|lit: &Lit| first_occurrence[lit.index()] += 1);
        let mut sum = 0;
        for first in &mut first_occurrence {
            sum += *first;
            *first = sum;
        }
        let mut walker = Self {
            occurrences: vec![0; lits.len()],
            states: Vec::with_capacity(starts.len()),
            false_clauses: Vec::new(),
            breaks: VarTable::filled(store.vars.len(), 0),
            lits,
            starts,
            first_occurrence,
            values,
        };
        for clause in 0..walker.starts.len() - 1 {
            let mut state =
                State { true_lits: 0, critical: 0, place: walker.false_clauses.len() as u32 };
            for &lit in
                &walker.lits[walker.starts[clause] as usize..walker.starts[clause + 1] as usize]
            {
                walker.first_occurrence[lit.index()] -= 1;
                walker.occurrences[walker.first_occurrence[lit.index()] as usize] = clause as u32;
                if walker.values[lit] {
                    state.true_lits += 1;
                    state.critical ^= lit.var().index() as u32;
                }
            }
            match state.true_lits {
                0 => walker.false_clauses.push(clause as u32),
                1 => walker.breaks[Var::at(state.critical as usize)] += 1,
                _ => {}
            }
            walker.states.push(state);
        }
        walker
    }

    fn flip(&mut self, lit: Lit) -> u64 {
        let var = lit.var();
        (self.values[lit], self.values[!lit]) = (true, false);
        let range = |lit: Lit| {
            self.first_occurrence[lit.index()] as usize
                ..self.first_occurrence[lit.index() + 1] as usize
        };
        for &clause in &self.occurrences[range(lit)] {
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
        for &clause in &self.occurrences[range(!lit)] {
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
        1 + (range(lit).len() + range(!lit).len()) as u64 / 2
    }
}

/// Walks from the saved phases and leaves in them the assignment with the fewest false clauses.
pub(super) fn walk(store: &mut Store, phases: &mut Phases, rng: &mut Random, ticks: u64) {
    store.stats.walks += 1;
    let mut walker = Walker::new(store, phases);
    let mean_len = walker.lits.len() as f64 / walker.states.len().max(1) as f64;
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
        let lits = &walker.lits[walker.starts[clause] as usize..walker.starts[clause + 1] as usize];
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
