//! Solving through clauses.

use std::borrow::Cow;
use std::ops::ControlFlow;

use karc_solver::{Lit, Solver, Status, Var};

use super::{Goal, Ledger, SolveError, SolveOptions, first_try, network, optimise, relaxation};
use crate::encode::{ClauseSink, EncodeError, EncodeOptions, Encoding, encode};
use crate::model::{Constraint, Model, Origin};

/// Counting turns to elimination after this many solutions. Finding out that a network is too wide
/// for it takes longer than most small counts do.
const SOLUTIONS_BEFORE_ELIMINATION: u64 = 1000;

/// Returns whether the search was exhausted.
pub(super) fn run(
    mut model: Cow<Model>,
    options: &SolveOptions,
    solver: &mut Solver,
    ledger: &mut Ledger,
) -> Result<bool, SolveError> {
    if let Some(exhausted) = first_try::run(&model, options, ledger) {
        return Ok(exhausted);
    }
    if options.relaxes() {
        match relaxation::narrow(&mut model) {
            Some(0) => {}
            Some(count) => {
                ledger.observer.note(&format!("the linear relaxation narrows {count} variables"));
            }
            // The solver still gets to refute it, so that a proof has a formula to go with.
            None => {
                ledger.observer.note("the linear relaxation has no solution");
                model.to_mut().post_parts(Origin::new("surrogate", 0), [Constraint::clause([])]);
            }
        }
    }
    match encode_and_search(&model, options, solver, ledger) {
        Err(SolveError::Encode(EncodeError::Stopped)) => Ok(false),
        Err(SolveError::Encode(_))
            if may_eliminate(options) && network::count(&model, options, ledger) =>
        {
            Ok(true)
        }
        other => other,
    }
}

fn may_eliminate(options: &SolveOptions) -> bool {
    options.goal == Goal::Count && options.encode.encoding == Encoding::Auto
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
    ledger.observer.encoded(model, &encoded);
    if let Some((objective, terms)) = objective {
        return optimise::run(model, objective, terms, options, solver, encoded, ledger);
    }
    let map = encoded.value_map();
    let values = |solver: &Solver| map.values(|lit| solver.value(lit));
    if all_solutions {
        let (mut seen, mut is_counted) = (0, false);
        let status = solver.enumerate(&map.projection(&model.projection()), |solver| {
            ledger.record(values(solver))?;
            seen += 1;
            is_counted = seen == SOLUTIONS_BEFORE_ELIMINATION
                && may_eliminate(options)
                && network::count(model, options, ledger);
            if is_counted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        return Ok(is_counted || status == Status::Unsatisfiable);
    }
    let status = solver.solve_once();
    if status == Status::Satisfiable {
        // Nothing follows, whatever the observer would like.
        let _ = ledger.record(values(solver));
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
