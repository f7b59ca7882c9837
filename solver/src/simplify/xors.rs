//! Finding the clauses that range over the same few variables, and the parity constraints in them.

use super::deduplicate::scatter;
use crate::clauses::Clauses;
use crate::store::{ClauseRef, LitTable, Store};
use crate::{Lit, Var};

/// The most variables in a [`Block`]: its clauses are the bits of one word.
pub(super) const MAX_BLOCK: usize = 6;

/// The patterns with an odd number of negative literals.
const ODD_PATTERNS: u64 = 0x6996_9669_9669_6996;

/// All irredundant clauses over one set of variables.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    /// Ascending.
    pub(super) vars: &'a [Var],
    /// Bit `p` is set if there is the clause that negates just the variables at the set bits of `p`.
    pub(super) patterns: u64,
}

impl Block<'_> {
    /// The value that the exclusive or of the variables must have, if the clauses fix it. A clause
    /// forbids the one assignment that makes just its negated variables true.
    pub(super) fn parity(self) -> Option<bool> {
        let all = u64::MAX >> (64 - (1 << self.vars.len()));
        [(false, ODD_PATTERNS & all), (true, !ODD_PATTERNS & all)]
            .into_iter()
            .find_map(|(parity, needed)| (self.patterns & needed == needed).then_some(parity))
    }

    /// Adds the parity constraint, if there is one, as literals of which an even number are true.
    pub(super) fn push_xor(self, xors: &mut Clauses) {
        if let Some(parity) = self.parity() {
            xors.push(self.vars.iter().enumerate().map(|(at, var)| var.lit(at > 0 || !parity)), ());
        }
    }
}

/// The pattern of a clause over the variables `vars`.
pub(super) fn pattern(vars: &[Var], lits: &[Lit]) -> usize {
    vars.iter().enumerate().map(|(at, var)| usize::from(lits.contains(&var.negative())) << at).sum()
}

/// Shows `visit` the blocks of two or more clauses over three to `max_len` unassigned variables,
/// leaving out some of those that can be neither a parity constraint nor half an if-then-else.
pub(super) fn for_each_block(store: &mut Store, max_len: usize, mut visit: impl FnMut(Block)) {
    debug_assert!(max_len <= MAX_BLOCK);
    let Store { arena, trail, stats, vars, .. } = store;
    let is_open = |&clause: &ClauseRef| {
        let lits = arena.lits(clause);
        lits.len() <= max_len && lits.iter().all(|&lit| trail.value(lit) == 0)
    };
    let mut counts = LitTable::filled(vars.len(), 0u8);
    for clause in arena.irredundant().filter(is_open) {
        arena.lits(clause).iter().for_each(|&lit| counts[lit] = counts[lit].saturating_add(1));
    }
    let mut keyed: Vec<(u32, ClauseRef)> = Vec::new();
    for clause in arena.irredundant().filter(is_open) {
        let lits = arena.lits(clause);
        let needed = if lits.len() == 3 { 1 } else { 1 << (lits.len() - 2) };
        if lits.iter().all(|&lit| counts[lit].min(counts[!lit]) >= needed) {
            let hash =
                lits.iter().fold(0u64, |sum, lit| sum.wrapping_add(scatter(lit.var().positive())));
            keyed.push(((hash >> 32) as u32, clause));
        }
    }
    stats.ticks += (arena.irredundant_count() + 2 * keyed.len()) as u64;
    keyed.sort_unstable();
    let mut block = Vec::new();
    for run in keyed.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1) {
        block.clear();
        block.extend(arena.lits(run[0].1).iter().map(|lit| lit.var()));
        block.sort_unstable();
        let clauses = run.iter().map(|&(_, clause)| arena.lits(clause));
        let fitting = clauses.filter(|lits| {
            lits.len() == block.len() && lits.iter().all(|lit| block.contains(&lit.var()))
        });
        visit(Block {
            vars: &block,
            patterns: fitting.fold(0, |patterns, lits| patterns | 1 << pattern(&block, lits)),
        });
    }
}
