//! The mixed encoding: support clauses where a table is tight, conflict clauses where it is loose.
//!
//! From the lowest level up, an instantiation with few supports gets its k-AC clause. One with many
//! stays *open*, and passes the duty to the instantiations that extend it by one value. These are
//! *due* if any of their parts is open. Then each nogood can be found from any side, and unit
//! propagation is at least forward checking. With `mixed-any` they are due only if all are open.

use rustc_hash::FxHashSet;

use super::Tuning;
use super::clauses::{Clauses, Flow, Split, flow, for_each_premise};
use crate::network::{Listed, STAR, Table, Walk};

type Open = FxHashSet<Box<[u32]>>;

/// Encodes a table whose lowest level is `lowest`, which is below its arity.
pub(super) fn encode(clauses: &mut Clauses, table: &Table, lowest: usize, tuning: &Tuning) -> Flow {
    let mut open = Open::default();
    let mut part = table.blank();
    let mut is_open = |open: &Open, cube: &[u32], without: usize| {
        part.copy_from_slice(cube);
        part[without] = STAR;
        open.contains(&part[..])
    };
    for level in lowest..table.arity() {
        let below = std::mem::take(&mut open);
        for_each_premise(table, level, |split, cube, rows| {
            flow(clauses.writer.meter.tick(8 * level + rows.len()))?;
            let mut parts = split.premise.iter().map(|&column| is_open(&below, cube, column));
            let due = level == lowest
                || if tuning.any_part_covers() {
                    parts.all(|open| open)
                } else {
                    parts.any(|open| open)
                };
            let threshold = tuning.threshold(split.rest.iter().map(|&c| table.sizes()[c]));
            if due && supports(table, split, rows) < threshold {
                clauses.supports(split, cube, rows)?;
            } else if due {
                open.insert(cube.into());
            }
            Flow::Continue(())
        })?;
        if open.is_empty() {
            return Flow::Continue(());
        }
    }
    // Each due nogood is written from the open part that lacks the earliest column.
    let mut walk = Walk::default();
    for_each_premise(table, table.arity() - 1, |split, cube, rows| {
        let missing = split.rest[0];
        if !open.contains(&*cube) || tuning.any_part_covers() && missing > 0 {
            return flow(clauses.writer.meter.tick(8));
        }
        let mut consider = |nogood: &[u32]| {
            let due = match tuning.any_part_covers() {
                true => split.premise.iter().all(|&column| is_open(&open, nogood, column)),
                false => !(0..missing).any(|column| is_open(&open, nogood, column)),
            };
            if due { clauses.conflict(nogood) } else { Flow::Continue(()) }
        };
        match table.listed() {
            Listed::Supports => walk.unlisted(table, rows, &split.rest, cube, consider),
            Listed::Nogoods => {
                walk.groups(table, rows, &split.rest, cube, false, |c, _| consider(c))
            }
        }
    })
}

/// The number of supports of the instantiation that `rows` match. Starred rows that overlap make it
/// inexact, which can only change the kind of clause chosen.
fn supports(table: &Table, split: &Split, rows: &[u32]) -> f64 {
    let volume = |&row: &u32| table.volume(table.row(row as usize), &split.rest);
    let listed = if table.is_starred() { rows.iter().map(volume).sum() } else { rows.len() as f64 };
    match table.listed() {
        Listed::Supports => listed,
        Listed::Nogoods => table.space_of(&split.rest) - listed,
    }
}
