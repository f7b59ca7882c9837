//! Solving, enumerating and counting for DIMACS CNF.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use karc_frontend::format::Input;
use karc_frontend::format::dimacs::{Clauses, Reader};
use karc_solver::{Solver, Status, Var};
use num_bigint::BigUint;

use super::{Args, wind_up};
use crate::assignment::Assignment;
use crate::session::{Printable, Session, Verdict};

/// With this many unused variables taking part, an enumeration outlasts any run. More would only
/// cost memory.
const MAX_ENUMERATED_UNUSED: usize = 64;

/// Each unused variable doubles the count. This many give 300,000 digits.
const MAX_COUNTED_UNUSED: usize = 1_000_000;

pub(super) fn solve(
    args: &Args,
    session: &Session,
    mut input: Input,
    mut solver: Solver,
) -> Result<()> {
    let report = session.report;
    args.proof.start(&mut solver)?;
    let (mut reader, mut clauses) = (Reader::new(&mut input), Clauses::default());
    while let Some(clause) = reader.next_clause()? {
        clauses.push(clause);
        solver.add_clause(clause);
    }
    let variables = reader.variables();
    drop(input);
    let seconds = report.resources().0;
    report.comment(format_args!(
        "read {variables} variables and {} clauses in {seconds:.2} s",
        clauses.len()
    ));
    if args.enumerates() {
        return enumerate(args, session, &clauses, variables, solver);
    }

    let status = solver.solve_once();
    wind_up(args, session, &mut solver)?;
    match status {
        Status::Satisfiable => {
            let model = Assignment { variables, is_true: |lit| solver.value(lit) };
            model.check(&clauses)?;
            report.finish(Verdict::Satisfiable, args.prints_solutions().then_some(&model))
        }
        Status::Unsatisfiable => report.finish(Verdict::Unsatisfiable, None),
        Status::Unknown => report.give_up(),
    }
}

/// Solutions range over all declared variables, so one that no clause uses doubles their number.
fn enumerate(
    args: &Args,
    session: &Session,
    clauses: &Clauses,
    variables: usize,
    mut solver: Solver,
) -> Result<()> {
    let report = session.report;
    let mut projection = clauses.used_variables();
    let unused = variables - projection.len();
    if !args.count {
        let all = (0..variables as u32).map(Var::new);
        let others = all.filter(|var| projection.binary_search(var).is_err());
        projection.extend(others.take(MAX_ENUMERATED_UNUSED).collect::<Vec<_>>());
    }

    let (mut found, mut checked) = (0, Ok(()));
    let status = solver.enumerate(&projection, |solver| {
        let model = Assignment { variables, is_true: |lit| solver.value(lit) };
        if args.prints_solutions() || found == 0 {
            checked = model.check(clauses);
        }
        if checked.is_err() {
            return ControlFlow::Break(());
        }
        found += 1;
        report.enumerated(args.prints_solutions().then_some(&model as &dyn Printable));
        if args.solutions == Some(found) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    checked?;
    wind_up(args, session, &mut solver)?;
    match status {
        Status::Satisfiable => report.finish(Verdict::Satisfiable, None),
        Status::Unknown => report.give_up(),
        Status::Unsatisfiable if found == 0 => {
            report.finish_exploration(Verdict::Unsatisfiable, None)
        }
        Status::Unsatisfiable if !args.count => {
            report.finish_exploration(Verdict::Satisfiable, None)
        }
        Status::Unsatisfiable => {
            ensure!(
                unused <= MAX_COUNTED_UNUSED,
                "the count, {found} times 2^{unused}, is too long to print: {unused} declared \
                 variables occur in no clause"
            );
            let total = BigUint::from(found) << unused;
            report.finish_exploration(Verdict::Satisfiable, Some(total.to_string()))
        }
    }
}
