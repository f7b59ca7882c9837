//! A model's clauses with each constraint behind a selector, kept so that solvers can be made anew.

use karc_solver::{Lit, Solver, Stop, Var};

use crate::encode::{ClauseSink, EncodeError, EncodeOptions, Encoded, encode};
use crate::model::{Model, OriginId};

pub(super) struct Guarded {
    clauses: Recording,
    encoded: Encoded,
    pub(super) stop: Stop,
}

#[derive(Default)]
struct Recording {
    variables: u32,
    lits: Vec<Lit>,
    lengths: Vec<u32>,
}

impl ClauseSink for Recording {
    fn new_var(&mut self) -> Var {
        self.variables += 1;
        Var::new(self.variables - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.lits.extend_from_slice(clause);
        self.lengths.push(clause.len() as u32);
    }
}

impl Guarded {
    pub(super) fn new(model: &Model, options: &EncodeOptions) -> Result<Guarded, EncodeError> {
        let mut clauses = Recording::default();
        let options = EncodeOptions { selectors: true, ..options.clone() };
        let encoded = encode(model, &options, &mut clauses)?;
        Ok(Guarded { clauses, encoded, stop: options.stop })
    }

    pub(super) fn selector(&self, id: OriginId) -> Lit {
        self.encoded.selectors()[id.index()]
    }

    /// Shows `add` the units that switch `fixed` on, then those that switch off all but these and
    /// `free`, and then the clauses. A solver that gets them in this order never stores a fixed selector.
    pub(super) fn load(&self, fixed: &[OriginId], free: &[OriginId], mut add: impl FnMut(&[Lit])) {
        fixed.iter().for_each(|&id| add(&[self.selector(id)]));
        let mut off: Vec<Option<&Lit>> = self.encoded.selectors().iter().map(Some).collect();
        fixed.iter().chain(free).for_each(|id| off[id.index()] = None);
        off.into_iter().flatten().for_each(|&selector| add(&[!selector]));
        let mut rest = &self.clauses.lits[..];
        for &length in &self.clauses.lengths {
            add(rest.split_off(..length as usize).expect("the lengths add up"));
        }
    }

    /// An empty solver with the options of `like`.
    pub(super) fn solver(&self, like: &Solver) -> Solver {
        let mut solver = Solver::with_options(like.options().clone());
        solver.set_stop(self.stop.clone());
        solver
    }

    pub(super) fn solution(&self, solver: &Solver) -> Vec<i64> {
        self.encoded.value_map().values(|lit| solver.value(lit))
    }
}
