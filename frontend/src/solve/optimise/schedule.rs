//! Whose turn it is.

use super::cores::{Cores, Terms};
use super::descent::Descent;
use super::end::Step;
use super::neighbourhood::Neighbourhoods;
use super::renewal::Renewal;
use super::search::{Search, Strategy};
use crate::model::Model;
use crate::solve::SolveOptions;
use crate::solve::options::Switch;

/// A turn lasts this fraction of the time so far, so that switching costs little in a long run.
const TURN_DIVISOR: u64 = 8;

/// A strategy's share is halved after each turn without progress, this many times at most. The
/// descent is exempt, as its last and fruitless call is the proof.
const MAX_SETBACKS: u32 = 3;

/// The factors on the user's shares for cores, the descent and neighbourhoods.
#[derive(Clone, Copy)]
pub(super) struct Role([u64; 3]);

impl Role {
    pub(super) const ALONE: Role = Role([1, 1, 1]);

    /// Any two neighbours cover all strategies. Each worker keeps a little of the descent, which gets
    /// its time when its own strategies lead nowhere.
    pub(super) fn of_worker(worker: u64) -> Role {
        Role([[0, 1, 0], [8, 1, 8], [0, 1, 32], [8, 1, 0]][worker as usize % 4])
    }

    /// The user's own shares hold where the role would leave no strategy that can finish.
    fn shares(self, options: &SolveOptions) -> [u64; 3] {
        let given = [Switch::Cores, Switch::Descent, Switch::Neighbourhoods]
            .map(|switch| options.tuning.get(switch));
        let scaled: [u64; 3] = std::array::from_fn(|at| given[at] * self.0[at]);
        let [cores, descent, lns] = if scaled[0] + scaled[1] > 0 { scaled } else { given };
        [cores, descent.max(u64::from(cores == 0)), lns]
    }
}

struct Player<'a> {
    strategy: Box<dyn Strategy + 'a>,
    share: u64,
    setbacks: u32,
    /// The ticks that it has used, each weighted by how small its share was then.
    charged: u128,
}

/// The strategies at work on one encoding.
pub(super) struct Schedule<'a> {
    model: &'a Model,
    options: &'a SolveOptions,
    players: Vec<Player<'a>>,
    renewal: Renewal,
    start: u64,
    least_turn: u64,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(
        model: &'a Model,
        options: &'a SolveOptions,
        role: Role,
        terms: Option<&Terms>,
        search: &mut Search,
    ) -> Self {
        let [cores, descent, lns] = role.shares(options);
        let player = |strategy, share| Player { strategy, share, setbacks: 0, charged: 0 };
        let seed = options.seed.wrapping_add(search.worker() << 32);
        // Cores go first: where they succeed at once, the bound on the cost is never encoded.
        let terms = terms.filter(|_| cores > 0);
        let mut players =
            Vec::from_iter(terms.map(|terms| player(Box::new(Cores::new(terms, search)), cores)));
        players.push(player(Box::<Descent>::default(), descent));
        players.push(player(Box::new(Neighbourhoods::new(model, seed)), lns));
        players.retain(|player| player.share > 0);
        // No call is much cheaper than the first, so a shorter turn would get nothing done.
        let least_turn =
            options.tuning.get(Switch::Slice).max(search.solver.statistics().ticks / 2);
        Schedule {
            model,
            options,
            players,
            renewal: Renewal::new(search),
            start: search.ticks(),
            least_turn,
        }
    }

    /// Gives the strategy that is furthest behind its turn.
    pub(super) fn turn(&mut self, search: &mut Search) -> Step<()> {
        let player =
            self.players.iter_mut().min_by_key(|player| player.charged).expect("one has a share");
        let before = search.ticks();
        search.begin_turn(self.least_turn.max((before - self.start) / TURN_DIVISOR));
        let was_worthwhile = player.strategy.turn(search)?;
        player.setbacks = if was_worthwhile { 0 } else { MAX_SETBACKS.min(player.setbacks + 1) };
        let ticks = u128::from(search.ticks() - before + 1);
        player.charged += (ticks << (player.setbacks + 10)) / u128::from(player.share);
        search.announce_bound();
        Ok(())
    }

    /// Returns only when the model has been encoded anew.
    pub(super) fn run(mut self, search: &mut Search) -> Step<()> {
        loop {
            self.turn(search)?;
            if self.renewal.attempt(self.model, self.options, search)? {
                return Ok(());
            }
        }
    }
}
