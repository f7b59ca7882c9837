//! Checks DRAT backwards, core first (Wetzler, Heule and Hunt, "DRAT-trim", SAT 2014).
//!
//! A forward pass replays the proof without checking anything, until unit propagation alone finds a
//! conflict. The backward pass then undoes the steps one by one, and checks only the lemmas that
//! the conflict depends on: the core. Propagation prefers core clauses, which keeps the core small.

mod arena;
mod backward;
mod forward;
mod propagator;

use crate::syntax::Parser;
use crate::{Checker, Error, Verified};

pub(crate) fn check(checker: &Checker, parser: Parser) -> Result<Verified, Error> {
    let mut verified = Verified::default();
    let replay = forward::replay(checker, parser, &mut verified)?;
    backward::check(checker, replay, &mut verified)?;
    Ok(verified)
}
