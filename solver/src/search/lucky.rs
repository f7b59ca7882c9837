//! Trivial assignments that satisfy a surprising number of formulas: every variable one way, or
//! each in turn, forwards or backwards, with propagation in between.

use super::Search;
use crate::store::Store;
use crate::{Lit, Var};

impl Search {
    /// Returns true with a model on the trail, or false at the root.
    pub(crate) fn try_lucky(&mut self, store: &mut Store) -> bool {
        if !self.return_to_root(store) {
            return false;
        }
        // Encoders number their variables with meaning, often from a circuit's inputs to its outputs.
        let mut vars: Vec<Var> = store.vars.iter().collect();
        vars.sort_by_key(|var| store.vars.user(var.positive()));
        let vars = vars.iter().copied();
        let found = [true, false].into_iter().any(|value| all_one_way(store, value))
            || [true, false].into_iter().any(|value| in_turn(store, vars.clone(), value))
            || [true, false].into_iter().any(|value| in_turn(store, vars.clone().rev(), value));
        store.stats.lucky += u64::from(found);
        found
    }
}

fn all_one_way(store: &mut Store, value: bool) -> bool {
    let holds = |&lit: &Lit| store.trail.fixed(lit).unwrap_or(lit.is_negative() != value);
    let works = store.binaries().all(|lits| lits.iter().any(holds))
        && store.arena.irredundant().all(|clause| store.arena.lits(clause).iter().any(holds));
    works && in_turn(store, store.vars.iter(), value)
}

/// A decision that fails at once is flipped; on level 1 that is a unit.
fn in_turn(store: &mut Store, mut vars: impl Iterator<Item = Var>, value: bool) -> bool {
    let assigned = vars.all(|var| {
        if store.is_inconsistent() || store.must_halt() {
            return false;
        }
        if store.trail.is_assigned(var) || holds_up(store, var.lit(value)) {
            return true;
        }
        if store.trail.level() > 0 {
            return holds_up(store, var.lit(!value));
        }
        store.add_unit(var.lit(!value));
        store.propagate_root()
    });
    if !assigned {
        store.trail.backtrack(0);
    }
    assigned
}

/// Decides a literal, and takes it back if that leads to a conflict.
fn holds_up(store: &mut Store, lit: Lit) -> bool {
    store.trail.decide(lit);
    let conflict = store.propagate().is_some();
    if conflict {
        store.trail.backtrack(store.trail.level() - 1);
    }
    !conflict
}
