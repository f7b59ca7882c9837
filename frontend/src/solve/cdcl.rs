//! Solving through clauses.

use karc_solver::{Lit, Solver, Status, Var};

use super::{Goal, Ledger, SolveError, SolveOptions, optimise};
use crate::encode::{ClauseSink, EncodeError, EncodeOptions, encode};
use crate::model::Model;

/// Returns whether the search was exhausted.
pub(super) fn run(
    model: &Model,
    options: &SolveOptions,
    solver: &mut Solver,
    ledger: &mut Ledger,
) -> Result<bool, SolveError> {
    match encode_and_search(model, options, solver, ledger) {
        Err(SolveError::Encode(EncodeError::Stopped)) => Ok(false),
        other => other,
    }
}

fn encode_and_search(
    model: &Model,
    options: &SolveOptions,
    solver: &mut Solver,
    ledger: &mut Ledger,
) -> Result<bool, SolveError> {
    solver.set_stop(options.encode.stop.clone());
    solver.set_conflict_budget(options.conflict_budget);
    let all_solutions = options.goal != Goal::Best;
    let encode_options = EncodeOptions { all_solutions, ..options.encode.clone() };
    let mut sink = Tee { solver, copy: ledger.observer.clause_copy() };
    let mut encoded = encode(model, &encode_options, &mut sink)?;
    let objective = match model.objective() {
        Some(objective) => Some((objective, optimise::prepare(&mut encoded, &mut sink, options)?)),
        None => None,
    };
    ledger.observer.encoded(&encoded);
    if let Some((objective, terms)) = objective {
        return optimise::run(model, objective, terms, options, solver, encoded, ledger);
    }
    let map = encoded.value_map();
    let mut record = |solver: &Solver| ledger.record(map.values(|lit| solver.value(lit)));
    if all_solutions {
        let projection = map.projection(&model.projection());
        return Ok(solver.enumerate(&projection, record) == Status::Unsatisfiable);
    }
    let status = solver.solve_once();
    if status == Status::Satisfiable {
        // Nothing follows, whatever the observer would like.
        let _ = record(solver);
    }
    Ok(status == Status::Unsatisfiable)
}

/// The solver, and the observer's copy of what it gets.
struct Tee<'a, 'b> {
    solver: &'a mut Solver,
    copy: Option<&'b mut dyn ClauseSink>,
}

impl ClauseSink for Tee<'_, '_> {
    fn new_var(&mut self) -> Var {
        if let Some(copy) = &mut self.copy {
            copy.new_var();
        }
        self.solver.new_var()
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        if let Some(copy) = &mut self.copy {
            copy.add_clause(clause);
        }
        self.solver.add_clause(clause);
    }
}
