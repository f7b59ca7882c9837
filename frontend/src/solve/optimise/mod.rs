//! Optimisation on one incremental solver.
//!
//! Three strategies take turns, and share the learnt clauses, the best solution and the lower bound:
//!
//! - [`descent`] asks for a solution below the best cost, near the best solution;
//! - [`cores`] raises the lower bound by sets of cost terms that cannot all be avoided;
//! - [`neighbourhood`] fixes most of the best solution and searches the rest.
//!
//! Between turns, [`renewal`] may replace the formula by a much smaller one.
//!
//! Turns are measured in ticks, so a run on one thread can be repeated. Several threads each get a
//! copy of the solver and a [role](Role), and meet at a [`Board`](super::Board).
//!
//! Here a cost is always minimised: the encoder negates an objective that is to be maximised.

mod cliques;
mod cores;
mod counter;
mod descent;
mod end;
mod neighbourhood;
mod renewal;
mod schedule;
mod search;

use std::convert::Infallible;
use std::thread;

use karc_solver::Solver;

use self::cores::Terms;
use self::end::{End, Step};
use self::schedule::{Role, Schedule};
use self::search::Search;
use super::options::Switch;
use super::{Ledger, SolveError, SolveOptions, relaxation};
use crate::encode::{ClauseSink, EncodeError, Encoded};
use crate::model::{Model, Objective};

/// The conflicts for finding a first solution near the optimum of the linear relaxation.
const GUIDED_CONFLICTS: u64 = 300;

/// As much as a main thread has, on which the encoder's limits to nesting are based.
const STACK_BYTES: usize = 8 << 20;

/// Encodes the cost as weighted literals, if cores are wanted. This comes before the solver's first
/// call, which might otherwise eliminate them.
pub(super) fn prepare(
    encoded: &mut Encoded,
    sink: &mut dyn ClauseSink,
    options: &SolveOptions,
) -> Result<Option<Terms>, EncodeError> {
    (options.tuning.get(Switch::Cores) > 0).then(|| encoded.cost_ladders(sink)).transpose()
}

/// Returns whether the best solution is proved optimal, or that there is none.
pub(super) fn run(
    model: &Model,
    objective: &Objective,
    terms: Option<Terms>,
    options: &SolveOptions,
    solver: &mut Solver,
    encoded: Encoded,
    ledger: &mut Ledger,
) -> Result<bool, SolveError> {
    let mut search = Search::new(objective, options, solver, encoded, ledger);
    let Err(end) = optimise(model, options, terms.as_ref(), &mut search);
    // Another thread may have had the last word.
    let end = search.catch_up().err().into_iter().fold(end, End::weightier);
    search.unlink();
    search.report();
    match end {
        End::Proved => Ok(true),
        End::Interrupted | End::Declined => Ok(false),
        End::Failed(error) => Err(error),
    }
}

/// Tries near the optimum of the linear relaxation first, if there is one.
fn first_solution(model: &Model, options: &SolveOptions, search: &mut Search) -> Step<()> {
    search.begin_turn(u64::MAX);
    if let Some(estimate) = options.relaxes().then(|| relaxation::estimate(model)).flatten() {
        search.adopt(estimate.surrogate)?;
        let mut phases = Vec::new();
        estimate.point.iter().for_each(|&(var, value)| search.encoded.fix(var, value, &mut phases));
        phases.into_iter().for_each(|lit| search.solver.set_phase(lit));
        search.call(&[], Some(GUIDED_CONFLICTS))?;
        search.solver.clear_phases();
    }
    while search.best().is_none() {
        search.call(&[], None)?;
    }
    Ok(())
}

fn optimise(
    model: &Model,
    options: &SolveOptions,
    terms: Option<&Terms>,
    search: &mut Search,
) -> Step<Infallible> {
    terms.inspect(|terms| cores::keep(terms, search.solver));
    first_solution(model, options, search)?;
    if search.solver.options().thread_count() == 1 && options.board.is_none() {
        return play(model, options, Role::ALONE, terms, search);
    }
    // Where one turn is enough, no copies are made.
    Schedule::new(model, options, Role::ALONE, terms, search).turn(search)?;
    let work = |search: &mut Search| {
        let _guard = search.guard();
        let Err(end) = play(model, options, Role::of_worker(search.worker()), terms, search);
        end
    };
    let helpers = search.split();
    Err(thread::scope(|scope| {
        // If the system grants fewer threads, the others do without.
        let spawned = helpers.into_iter().filter_map(|helper| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            builder.spawn_scoped(scope, || helper.search(work)).ok()
        });
        let handles: Vec<_> = spawned.collect();
        let own = work(search);
        let joined = handles.into_iter().map(|handle| handle.join());
        joined
            .map(|end| end.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .fold(own, End::weightier)
    }))
}

fn play(
    model: &Model,
    options: &SolveOptions,
    role: Role,
    terms: Option<&Terms>,
    search: &mut Search,
) -> Step<Infallible> {
    Schedule::new(model, options, role, terms, search).run(search)?;
    loop {
        let terms = prepare(&mut search.encoded, search.solver, options)?;
        Schedule::new(model, options, role, terms.as_ref(), search).run(search)?;
    }
}
