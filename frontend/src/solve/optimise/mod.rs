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
//! Turns are measured in ticks, so a run can be repeated. Here a cost is always minimised: the
//! encoder negates an objective that is to be maximised.

mod cliques;
mod cores;
mod counter;
mod descent;
mod neighbourhood;
mod renewal;
mod search;

use std::convert::Infallible;

use karc_solver::Solver;

use self::cores::Cores;
use self::descent::Descent;
use self::neighbourhood::Neighbourhoods;
use self::renewal::Renewal;
use self::search::{End, Search, Step};
use super::options::Switch;
use super::{Ledger, SolveError, SolveOptions, relaxation};
use crate::encode::{ClauseSink, EncodeError, Encoded, Ladder};
use crate::model::{Model, Objective};

/// A turn lasts this fraction of the time so far, so that switching costs little in a long run.
const TURN_DIVISOR: u64 = 8;

/// A strategy's share is halved after each turn without progress, this many times at most. The
/// descent is exempt, as its last and fruitless call is the proof.
const MAX_SETBACKS: u32 = 3;

/// The conflicts for finding a first solution near the optimum of the linear relaxation.
const GUIDED_CONFLICTS: u64 = 300;

/// A constant, and the weighted literals that the cost adds to it.
type Terms = (i128, Vec<Ladder>);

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
    let Err(end) = optimise(model, options, terms, &mut search);
    search.report();
    match end {
        End::Proved => Ok(true),
        End::Interrupted => Ok(false),
        End::Failed(error) => Err(error),
    }
}

trait Strategy {
    /// Works until the search's turn is over. Returns whether that was worth its time.
    fn turn(&mut self, search: &mut Search) -> Step<bool>;
}

struct Player<'a> {
    strategy: Box<dyn Strategy + 'a>,
    share: u64,
    setbacks: u32,
    /// The ticks that it has used, each weighted by how small its share was then.
    charged: u128,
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
    terms: Option<Terms>,
    search: &mut Search,
) -> Step<Infallible> {
    let mut cores = terms.map(|terms| Cores::new(terms, search));
    first_solution(model, options, search)?;
    loop {
        take_turns(model, options, cores, search)?;
        let terms = prepare(&mut search.encoded, search.solver, options)?;
        cores = terms.map(|terms| Cores::new(terms, search));
    }
}

/// Returns only when the model has been encoded anew.
fn take_turns(
    model: &Model,
    options: &SolveOptions,
    cores: Option<Cores>,
    search: &mut Search,
) -> Step<()> {
    let mut renewal = Renewal::new(search);
    // No call is much cheaper than the first, so a shorter turn would get nothing done.
    let least_turn = options.tuning.get(Switch::Slice).max(search.solver.statistics().ticks / 2);
    let player = |strategy, switch| Player {
        strategy,
        share: options.tuning.get(switch),
        setbacks: 0,
        charged: 0,
    };
    // Cores go first: where they succeed at once, the bound on the cost is never encoded.
    let mut players = Vec::from_iter(cores.map(|cores| player(Box::new(cores), Switch::Cores)));
    let mut descent = player(Box::<Descent>::default(), Switch::Descent);
    descent.share = descent.share.max(u64::from(players.is_empty()));
    players.push(descent);
    players
        .push(player(Box::new(Neighbourhoods::new(model, options.seed)), Switch::Neighbourhoods));
    players.retain(|player| player.share > 0);
    let start = search.ticks();
    loop {
        let player =
            players.iter_mut().min_by_key(|player| player.charged).expect("one has a share");
        let before = search.ticks();
        search.begin_turn(least_turn.max((before - start) / TURN_DIVISOR));
        let was_worthwhile = player.strategy.turn(search)?;
        player.setbacks = if was_worthwhile { 0 } else { MAX_SETBACKS.min(player.setbacks + 1) };
        let ticks = u128::from(search.ticks() - before + 1);
        player.charged += (ticks << (player.setbacks + 10)) / u128::from(player.share);
        search.announce_bound();
        if renewal.attempt(model, options, search)? {
            return Ok(());
        }
    }
}
