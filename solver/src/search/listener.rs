//! Passing learned clauses on: to the user, and to whoever owns this search.

use crate::Lit;
use crate::clauses::Clauses;
use crate::store::{Flag, Store};

pub(crate) type LearnCallback = Box<dyn FnMut(&[Lit]) + Send>;

#[derive(Default)]
pub(crate) struct Listener {
    /// The callback, and the longest clause that it wants.
    pub(crate) callback: Option<(usize, LearnCallback)>,
    /// Clauses with a glue below this are put in `outbox`.
    pub(crate) keep_below: u32,
    /// Clauses in the user's numbering, each with its glue.
    pub(crate) outbox: Clauses<u32>,
    clause: Vec<Lit>,
}

impl Listener {
    /// Clauses with a variable that the solver invented would mean nothing outside, and stay in.
    #[inline]
    pub(super) fn tell(&mut self, store: &Store, lits: &[Lit], glue: u32) {
        let callback = self.callback.as_mut().filter(|(max_len, _)| lits.len() <= *max_len);
        if (callback.is_none() && glue >= self.keep_below)
            || lits.iter().any(|lit| store.vars.has(lit.var(), Flag::Extension))
        {
            return;
        }
        self.clause.clear();
        self.clause.extend(lits.iter().map(|&lit| store.vars.user(lit)));
        if let Some((_, callback)) = callback {
            callback(&self.clause);
        }
        if glue < self.keep_below {
            self.outbox.push(self.clause.iter().copied(), glue);
        }
    }
}
