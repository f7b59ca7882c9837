//! Splits the rows of a table by the values of some columns.

use std::ops::ControlFlow;

use super::{STAR, Table};

/// A depth-first walk over the instantiations of some columns, each with the rows that match it.
///
/// It keeps its buffers from one walk to the next, and does not recurse, so any arity will do.
#[derive(Default)]
pub(crate) struct Walk {
    levels: Vec<Level>,
    matching: Vec<u32>,
}

#[derive(Default)]
struct Level {
    /// The rows that match the instantiation so far, sorted by this level's column.
    rows: Vec<u32>,
    /// Where the rows of `value` begin.
    next: usize,
    /// Where the rows with a star begin.
    stars: usize,
    value: u32,
}

impl Walk {
    /// Calls `visit(depth, cube, rows)` on the empty instantiation, and on each extension by the
    /// next column of an instantiation for which it returned true, in lexicographic order.
    ///
    /// `cube` holds the instantiation. It must have stars in `columns`, and has them again after
    /// a complete walk.
    pub(crate) fn run<B>(
        &mut self,
        table: &Table,
        rows: &[u32],
        columns: &[usize],
        cube: &mut [u32],
        mut visit: impl FnMut(usize, &mut [u32], &[u32]) -> ControlFlow<B, bool>,
    ) -> ControlFlow<B> {
        if self.levels.len() < columns.len() {
            self.levels.resize_with(columns.len(), Level::default);
        }
        self.matching.clear();
        self.matching.extend_from_slice(rows);
        let mut depth = 0;
        loop {
            if visit(depth, cube, &self.matching)? && depth < columns.len() {
                let level = &mut self.levels[depth];
                let cell = |&row: &u32| table.cell(row as usize, columns[depth]);
                std::mem::swap(&mut level.rows, &mut self.matching);
                level.rows.sort_by_key(cell);
                level.stars = level.rows.partition_point(|row| cell(row) != STAR);
                (level.next, level.value) = (0, 0);
                depth += 1;
            }
            while depth > 0 && self.levels[depth - 1].value == table.sizes()[columns[depth - 1]] {
                depth -= 1;
                cube[columns[depth]] = STAR;
            }
            if depth == 0 {
                return ControlFlow::Continue(());
            }
            let (level, column) = (&mut self.levels[depth - 1], columns[depth - 1]);
            self.matching.clear();
            while level.next < level.stars
                && table.cell(level.rows[level.next] as usize, column) == level.value
            {
                self.matching.push(level.rows[level.next]);
                level.next += 1;
            }
            self.matching.extend_from_slice(&level.rows[level.stars..]);
            cube[column] = level.value;
            level.value += 1;
        }
    }

    /// Visits the instantiations of `columns` with their rows, those without any if `also_empty`.
    pub(crate) fn groups<B>(
        &mut self,
        table: &Table,
        rows: &[u32],
        columns: &[usize],
        cube: &mut [u32],
        also_empty: bool,
        mut visit: impl FnMut(&mut [u32], &[u32]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.run(table, rows, columns, cube, |depth, cube, rows| {
            let wanted = also_empty || !rows.is_empty();
            if wanted && depth == columns.len() {
                visit(cube, rows)?;
            }
            ControlFlow::Continue(wanted)
        })
    }

    /// Visits the instantiations of `columns` that none of `rows` matches. The rows must agree
    /// outside `columns`.
    pub(crate) fn unlisted<B>(
        &mut self,
        table: &Table,
        rows: &[u32],
        columns: &[usize],
        cube: &mut [u32],
        mut visit: impl FnMut(&[u32]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.run(table, rows, columns, cube, |depth, cube, rows| {
            if depth == columns.len() && rows.is_empty() {
                visit(cube)?;
            }
            ControlFlow::Continue(rows.is_empty() || !table.fills(rows, &columns[depth..]))
        })
    }
}
