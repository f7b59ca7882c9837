//! A first conflict, read off a proof.
//!
//! Assumed selectors hide a formula's gates from simplification, and can make an easy refutation
//! hard. Here the selectors are unit clauses, so the solver has its full strength, and the proof
//! checker tells which of those units the refutation needed.

use std::io::{self, Write};
use std::sync::mpsc::{Sender, channel};

use karc_checker::{Checker, Formula};
use karc_solver::{Lit, ProofFormat, Solver, Status, Var};

use crate::encode::{ClauseSink, EncodeOptions, encode};
use crate::model::Model;
use crate::solve::SolveError;

/// What the search without assumptions found.
pub(super) enum Trimmed {
    Solution(Vec<i64>),
    /// The positions of origins that cannot hold together.
    Core(Vec<usize>),
    Stopped,
}

/// The solver, and the checker's copy of its clauses.
#[derive(Default)]
struct Both {
    solver: Solver,
    formula: Formula,
}

impl ClauseSink for Both {
    fn new_var(&mut self) -> Var {
        self.solver.new_var()
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.solver.add_clause(clause);
        self.formula.add_clause(clause.iter().map(|lit| lit.to_dimacs()));
    }
}

/// Keeps the proof in memory, where the solver's owner can get it.
struct Chunks(Sender<Vec<u8>>);

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `options` must ask for selectors.
pub(super) fn trim(model: &Model, options: &EncodeOptions) -> Result<Trimmed, SolveError> {
    let (mut both, (sender, chunks)) = (Both::default(), channel());
    both.solver.set_stop(options.stop.clone());
    both.solver.set_proof(Chunks(sender), ProofFormat::Binary);
    let encoded = encode(model, options, &mut both)?;
    let first_selector = both.formula.len();
    encoded.selectors().iter().for_each(|&selector| both.add_clause(&[selector]));
    let Both { mut solver, formula } = both;
    match solver.solve_once() {
        Status::Satisfiable => {
            return Ok(Trimmed::Solution(encoded.value_map().values(|lit| solver.value(lit))));
        }
        Status::Unknown => return Ok(Trimmed::Stopped),
        Status::Unsatisfiable => solver.finish_proof().expect("the receiver is alive"),
    }
    drop(solver);
    let proof: Vec<u8> = chunks.try_iter().flatten().collect();
    let should_stop = || options.stop.is_requested();
    let checker = Checker::new(&formula).with_trace().with_stop(&should_stop);
    let core = match checker
        .with_system(karc_checker::System::Drat)
        .check(&proof[..])
        .map(|verified| verified.trace)
    {
        Ok(Some(trace)) => trace.core(),
        Err(karc_checker::Error::Stopped) => return Ok(Trimmed::Stopped),
        // The solver's word still stands, as it does in every later round. Only nothing is trimmed.
        _ => (0..formula.len()).collect(),
    };
    Ok(Trimmed::Core(
        core.into_iter().filter_map(|position| position.checked_sub(first_selector)).collect(),
    ))
}
