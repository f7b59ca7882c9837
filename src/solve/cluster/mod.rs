//! `--mpi`: one problem on many machines.
//!
//! Rank 0 reads the file and sends its text to all. Each rank searches on threads of its own, while
//! its main thread takes part in rounds of collectives: first a vote on whether anyone has failed,
//! found a solution or finished, and then the exchange of clauses. Only rank 0 prints.

mod pool;
mod ranks;
mod task;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use karc_frontend::format::Input;
use karc_frontend::model::Sense;
use karc_solver::ClauseBatch;

use self::pool::Pool;
use self::ranks::Ranks;
use self::task::Task;
use super::{Args, model, progress};
use crate::session::{self, Session, Verdict};

/// Rounds start close together, so that an easy problem ends soon, and slow down to ten a second.
const PAUSE_STEP: Duration = Duration::from_millis(5);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);

/// A solver that is busy simplifying collects no clauses. Past this many, further ones are dropped.
const MAX_UNCOLLECTED: usize = 1 << 17;

/// As much as a main thread has, on which the limits to nesting are based.
const SEARCH_STACK_BYTES: usize = 8 << 20;

/// What the searching threads and the main thread leave for each other.
#[derive(Default)]
struct Letters {
    learned: ClauseBatch,
    arrived: ClauseBatch,
    /// This rank's latest solution, with its cost.
    solution: Option<(Vec<i64>, Option<i128>)>,
}

#[derive(Clone, Default)]
struct Mailbox(Arc<Mutex<Letters>>);

impl Mailbox {
    fn open(&self) -> MutexGuard<'_, Letters> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn solve(args: &Args, session: &Session) -> Result<()> {
    let report = session.report;
    let mut ranks = Ranks::join()?;
    let is_root = ranks.own() == 0;
    if !is_root {
        report.mute();
    }
    report.comment(format_args!("karc {} on {} ranks", env!("CARGO_PKG_VERSION"), ranks.count()));
    let verdict = share_input(args, session, &ranks).and_then(|input| {
        let (task, mailbox) = (Arc::new(ranks.agree(Task::read(input))?), Mailbox::default());
        let search = ranks.agree(start_search(args, session, &ranks, &task, &mailbox))?;
        ranks.is_searching = true;
        let pool = Pool::new(ranks.count());
        Rounds {
            args,
            session,
            ranks: &ranks,
            task: &task,
            mailbox,
            pool,
            best: None,
            words: [0; 2],
        }
        .run(search)
    });
    drop(ranks);
    match verdict {
        _ if !is_root => session::exit(0),
        Ok(Some(verdict)) => report.finish(verdict, None),
        Ok(None) => report.give_up(),
        Err(_) if session.stop.is_requested() => report.give_up(),
        Err(error) => Err(error),
    }
}

/// Gives every rank the text that rank 0 reads.
fn share_input(args: &Args, session: &Session, ranks: &Ranks) -> Result<Input> {
    let read = || {
        ensure!(!args.model.needs_model(), "--mpi takes neither --engine nor --filter");
        let mut input = session.open(&args.file)?;
        Ok((input.format()?.key(), input.peek_text()?, input))
    };
    let own = ranks.agree((ranks.own() == 0).then(read).transpose())?;
    let (key, text, input) =
        own.map_or(("", String::new(), None), |(key, text, input)| (key, text, Some(input)));
    let key = ranks.broadcast(0, key.as_bytes().to_vec());
    let text = ranks.broadcast(0, text.into_bytes());
    Ok(input.unwrap_or_else(|| {
        let mut copy = Input::from_text("the input", &String::from_utf8_lossy(&text));
        String::from_utf8_lossy(&key)
            .parse()
            .into_iter()
            .for_each(|format| copy.set_format(format));
        copy
    }))
}

type Search = JoinHandle<Result<bool>>;

fn start_search(
    args: &Args,
    session: &Session,
    ranks: &Ranks,
    task: &Arc<Task>,
    mailbox: &Mailbox,
) -> Result<Search> {
    let mut solver = args.settings.solver_of_rank(session, ranks.own())?;
    solver.set_conflict_budget(args.conflicts);
    progress::show(&mut solver, session.report);
    let mut options = model::options(args, session)?;
    options.seed = options.seed.wrapping_add(ranks.own() as u64);
    // An optimiser adds variables and bounds of its own, so its clauses mean nothing to the others.
    if task.sense().is_none() {
        let mailbox = mailbox.clone();
        solver.on_exchange(move |learned| {
            let mut letters = mailbox.open();
            learned.iter().for_each(|(clause, glue)| letters.learned.push(clause, glue));
            std::mem::take(&mut letters.arrived)
        });
    }
    let (task, mailbox) = (Arc::clone(task), mailbox.clone());
    let found = move |numbers, cost| mailbox.open().solution = Some((numbers, cost));
    let searcher = thread::Builder::new().name("search".to_owned()).stack_size(SEARCH_STACK_BYTES);
    Ok(searcher.spawn(move || task.search(solver, &options, found))?)
}

struct Rounds<'a> {
    args: &'a Args,
    session: &'a Session<'a>,
    ranks: &'a Ranks,
    task: &'a Task,
    mailbox: Mailbox,
    pool: Pool,
    /// The cost of the best solution of all ranks.
    best: Option<i128>,
    /// The words of clauses that this rank has sent and received.
    words: [usize; 2],
}

impl Rounds<'_> {
    /// Returns the verdict that all ranks agree on, or `None` if this rank has reached a limit.
    fn run(mut self, search: Search) -> Result<Option<Verdict>> {
        let (ranks, mut search) = (self.ranks, Some(search));
        let (mut rounds, mut is_complete) = (0, false);
        let verdict = loop {
            // Looked at before the mailbox, so that a finished rank has left its last solution there.
            let ended = search.take_if(|search| search.is_finished()).map(JoinHandle::join);
            let ended =
                ended.map(|joined| joined.unwrap_or_else(|_| Err(anyhow!("the search panicked"))));
            is_complete |= ranks.agree(ended.transpose())?.unwrap_or(false);
            let learned = std::mem::take(&mut self.mailbox.open().learned);
            let slot = self.pool.fill_slot(&learned);
            let [finder, complete, running, stopped, slot_words] = ranks.maxima([
                ranks.ballot(self.has_better_solution()),
                is_complete.into(),
                search.is_some().into(),
                self.session.stop.is_requested().into(),
                slot.len() as u64,
            ]);
            rounds += 1;
            self.exchange(slot, slot_words as usize);
            if let Some(finder) = ranks.winner(finder) {
                self.take_solution(finder)?;
                if self.task.sense().is_none() {
                    break Some(Verdict::Satisfiable);
                }
            } else if complete > 0 {
                break Some(if self.best.is_some() {
                    Verdict::Optimum
                } else {
                    Verdict::Unsatisfiable
                });
            } else if stopped > 0 || running == 0 {
                if self.session.stop.is_requested() || stopped == 0 && self.args.conflicts.is_some()
                {
                    break None;
                }
                self.session.report.comment("stopped: a rank has reached a limit");
                break Some(if self.best.is_some() {
                    Verdict::Satisfiable
                } else {
                    Verdict::Unknown
                });
            } else {
                thread::sleep(LONGEST_PAUSE.min(PAUSE_STEP * rounds));
            }
        };
        self.session.report.statistics([
            ("rounds", rounds.into()),
            ("bytes_sent", 4 * self.words[0] as u64),
            ("bytes_received", 4 * self.words[1] as u64),
            ("clauses_sent", self.pool.sent),
            ("clauses_received", self.pool.received),
            ("duplicates_filtered", self.pool.duplicates),
        ]);
        Ok(verdict)
    }

    fn has_better_solution(&self) -> bool {
        self.mailbox.open().solution.as_ref().is_some_and(|&(_, cost)| {
            match (cost.zip(self.best), self.task.sense()) {
                (Some((cost, best)), Some(Sense::Maximize)) => cost > best,
                (Some((cost, best)), _) => cost < best,
                (None, _) => true,
            }
        })
    }

    /// Every rank checks the finder's solution, which also tells it the cost to beat.
    fn take_solution(&mut self, finder: usize) -> Result<()> {
        let own = self.mailbox.open().solution.take_if(|_| finder == self.ranks.own());
        let numbers =
            self.ranks.broadcast(finder, own.map(|(numbers, _)| numbers).unwrap_or_default());
        let (cost, solution) = self.ranks.agree(self.task.check(numbers))?;
        self.best = cost;
        self.session.report.improved(cost, self.args.prints_solutions().then_some(solution));
        Ok(())
    }

    /// Gathers all slots, each padded to the longest, and leaves the new clauses for the solver.
    fn exchange(&mut self, mut slot: Vec<u32>, slot_words: usize) {
        if slot_words == 0 {
            return;
        }
        slot.resize(slot_words, 0);
        let all = self.ranks.gather(&slot);
        self.words = [self.words[0] + slot_words, self.words[1] + all.len() - slot_words];
        let mut letters = self.mailbox.open();
        for (rank, theirs) in all.chunks(slot_words).enumerate() {
            if rank != self.ranks.own() && letters.arrived.iter().len() < MAX_UNCOLLECTED {
                self.pool.merge(theirs, &mut letters.arrived);
            }
        }
    }
}
