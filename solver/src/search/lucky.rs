//! Trivial assignments that satisfy a surprising number of formulas: every variable one way, or
//! each in turn, forwards or backwards, with propagation in between.

use super::Search;
use crate::store::Store;
use crate::{Lit, Options, Var};

impl Search {
    /// Returns true with a model on the trail, or false at the root.
    pub(crate) fn try_lucky(&mut self, store: &mut Store, options: &Options) -> bool {
        if !self.return_to_root(store) {
            return false;
        }
        // Encoders number their variables with meaning, often from a circuit's inputs to its outputs.
        let mut vars: Vec<Var> = store.vars.iter().collect();
        vars.sort_by_cached_key(|var| store.vars.user(var.positive()));
        let one_way = [true, false].into_iter().find(|&value| works_for_all(store, value));
        let found = (0..2).any(|_| {
            let mut values = one_way.into_iter().chain([true, false]);
            values.any(|value| self.in_turn(store, &vars, value, options)) || {
                vars.reverse();
                false
            }
        });
        store.stats.lucky += u64::from(found);
        found
    }

    /// A decision that fails at once is flipped, and the first decision's failure gives units.
    fn in_turn(&mut self, store: &mut Store, vars: &[Var], value: bool, options: &Options) -> bool {
        let assigned = vars.iter().all(|&var| {
            while store.trail.level() == 0
                && !store.trail.is_assigned(var)
                && !store.is_inconsistent()
                && !store.must_halt()
            {
                store.trail.decide(var.lit(value));
                while !store.is_inconsistent() && !self.propagate(store, options) {}
            }
            !store.is_inconsistent()
                && !store.must_halt()
                && (store.trail.is_assigned(var)
                    || holds_up(store, var.lit(value))
                    || holds_up(store, var.lit(!value)))
        });
        if !assigned {
            store.trail.backtrack(0);
        }
        assigned
    }
}

fn works_for_all(store: &Store, value: bool) -> bool {
    let holds = |&lit: &Lit| store.trail.fixed(lit).unwrap_or(lit.is_negative() != value);
    store.binaries().all(|lits| lits.iter().any(holds))
        && store.arena.irredundant().all(|clause| store.arena.lits(clause).iter().any(holds))
}

/// Decides a literal, and takes it back if that leads to a conflict.
fn holds_up(store: &mut Store, lit: Lit) -> bool {
    let conflict = !store.assume(lit);
    if conflict {
        store.trail.backtrack(store.trail.level() - 1);
    }
    !conflict
}
