//! One optimiser's connection to the others.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use karc_solver::Solver;

use crate::solve::Board;

pub(super) struct Link {
    pub(super) board: Board,
    /// Set when any thread of this process is done.
    is_over: Arc<AtomicBool>,
    /// The solver's call is broken off once the board has more news than this.
    tolerated: Arc<AtomicU64>,
    /// The board's news when it was last read.
    heard: u64,
}

impl Link {
    pub(super) fn new(board: Board, solver: &mut Solver) -> Link {
        Link::attach(board, Arc::default(), solver)
    }

    /// The link of another thread.
    pub(super) fn branch(&self, solver: &mut Solver) -> Link {
        Link::attach(self.board.clone(), Arc::clone(&self.is_over), solver)
    }

    fn attach(board: Board, is_over: Arc<AtomicBool>, solver: &mut Solver) -> Link {
        let link = Link { board, is_over, tolerated: Arc::default(), heard: 0 };
        let (board, is_over, tolerated) =
            (link.board.clone(), Arc::clone(&link.is_over), Arc::clone(&link.tolerated));
        solver.on_poll(move || {
            is_over.load(Ordering::Relaxed) || board.news() > tolerated.load(Ordering::Relaxed)
        });
        link
    }

    /// Says whether news is to break off the next call. A short one is better left to finish.
    pub(super) fn listen(&self, is_listening: bool) {
        self.tolerated.store(if is_listening { self.heard } else { u64::MAX }, Ordering::Relaxed);
    }

    /// The bound, and then any solution better than `cost`: in this order the solution that the
    /// bound rests on cannot be missed.
    pub(super) fn read(&mut self, cost: Option<i128>) -> (Option<i128>, Option<(i128, Vec<i64>)>) {
        self.heard = self.board.news();
        (self.board.lower(), self.board.better_than(cost))
    }

    pub(super) fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }

    /// Ends all threads when it is dropped, even by a panic.
    pub(super) fn guard(&self) -> impl Drop + use<> {
        struct Guard(Arc<AtomicBool>);
        impl Drop for Guard {
            fn drop(&mut self) {
                self.0.store(true, Ordering::Relaxed);
            }
        }
        Guard(Arc::clone(&self.is_over))
    }
}
