//! Passing learned clauses on to the user.

use crate::Lit;
use crate::store::{Flag, Store};

pub(crate) type LearnCallback = Box<dyn FnMut(&[Lit]) + Send>;

#[derive(Default)]
pub(crate) struct Listener {
    /// The callback, and the longest clause that it wants.
    pub(crate) callback: Option<(usize, LearnCallback)>,
    clause: Vec<Lit>,
}

impl Listener {
    /// Clauses with a variable that the solver invented would mean nothing outside, and stay in.
    #[inline]
    pub(super) fn tell(&mut self, store: &Store, lits: &[Lit], _glue: u32) {
        if let Some((max_len, callback)) = &mut self.callback
            && lits.len() <= *max_len
            && !lits.iter().any(|lit| store.vars.has(lit.var(), Flag::Extension))
        {
            self.clause.clear();
            self.clause.extend(lits.iter().map(|&lit| store.vars.user(lit)));
            callback(&self.clause);
        }
    }
}
