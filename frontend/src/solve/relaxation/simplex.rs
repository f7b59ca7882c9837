//! A dual simplex on a dense tableau, with the bound-flipping ratio test.
//!
//! Each row's activity is a variable too, and every variable has two finite bounds. So the start is
//! dual feasible once each column sits at its cheaper bound, and the multipliers give a bound
//! whenever the work stops.

use super::rows::{MAX_CELLS, System};

/// Violations and pivots below this count as 0. Rows are scaled to a largest coefficient of 1.
const TOLERANCE: f64 = 1e-7;

pub(super) struct Solved {
    /// For each row. It is positive where the lower bound binds, and negative for the upper.
    pub(super) multipliers: Vec<f64>,
    /// For each column.
    pub(super) point: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Variable {
    /// A column, or the number of columns plus a row.
    id: usize,
    min: f64,
    max: f64,
    value: f64,
}

/// `basic[i]` is the sum over `j` of `cells[i][j] * others[j]`, and the cost that of
/// `costs[j] * others[j]`.
struct Tableau {
    cells: Vec<Vec<f64>>,
    basic: Vec<Variable>,
    others: Vec<Variable>,
    costs: Vec<f64>,
}

/// Minimises `target` over all rows but `skipped`, for as long as `work` lasts.
pub(super) fn minimise(
    system: &System,
    target: &[(usize, i128)],
    skipped: Option<usize>,
    work: &mut u64,
) -> Option<Solved> {
    let (rows, columns) = (system.rows.len(), system.columns.len());
    if rows * columns > MAX_CELLS {
        return None;
    }
    let mut tableau = Tableau::new(system, target, skipped);
    let mut weights = vec![0.0; columns + rows];
    loop {
        *work = work.saturating_sub((rows * columns + 10 * (rows + columns)) as u64);
        let Some((row, violation)) = tableau.most_violated().filter(|_| *work > 0) else { break };
        if !tableau.repair(row, violation) {
            weights[tableau.basic[row].id] = tableau.follow_ray(row, violation);
            break;
        }
    }
    tableau.others.iter().zip(&tableau.costs).for_each(|(other, &cost)| weights[other.id] = cost);
    let mut point = vec![0.0; columns + rows];
    tableau.basic.iter().chain(&tableau.others).for_each(|v| point[v.id] = v.value);
    point.truncate(columns);
    let unscaled = weights[columns..].iter().zip(&system.rows);
    let multipliers = unscaled.map(|(weight, row)| weight * scale(target) / scale(&row.terms));
    Some(Solved { multipliers: multipliers.collect(), point })
}

fn scale(terms: &[(usize, i128)]) -> f64 {
    terms.iter().map(|(_, coefficient)| coefficient.abs()).max().unwrap_or(1) as f64
}

impl Tableau {
    fn new(system: &System, target: &[(usize, i128)], skipped: Option<usize>) -> Tableau {
        let dense = |terms: &[(usize, i128)]| {
            let (mut cells, scale) = (vec![0.0; system.columns.len()], scale(terms));
            terms
                .iter()
                .for_each(|&(column, coefficient)| cells[column] = coefficient as f64 / scale);
            cells
        };
        let mut costs = dense(target);
        let mut others = Vec::new();
        for ((column, cost), id) in system.columns.iter().zip(&mut costs).zip(0..) {
            let (min, max) = (column.min as f64, column.max as f64);
            others.push(Variable { id, min, max, value: if *cost < 0.0 { max } else { min } });
            // Equal costs make pivots that gain nothing, so each is nudged by a different amount.
            *cost += (TOLERANCE * (1.0 + (id as f64 * 0.618).fract())).copysign(*cost)
                / (1.0 + max - min);
        }
        let (mut cells, mut basic) = (Vec::new(), Vec::new());
        for (index, row) in
            system.rows.iter().enumerate().filter(|&(index, _)| Some(index) != skipped)
        {
            let line = dense(&row.terms);
            let sum = |part: fn(f64, &Variable) -> f64| {
                line.iter().zip(&others).map(|(&a, v)| part(a, v)).sum()
            };
            let least: f64 = sum(|a, v| (a * v.min).min(a * v.max));
            let most: f64 = sum(|a, v| (a * v.min).max(a * v.max));
            let scaled = |bound: i128| bound as f64 / scale(&row.terms);
            let (min, max) = (row.min.map_or(least, scaled), row.max.map_or(most, scaled));
            basic.push(Variable {
                id: others.len() + index,
                min,
                max,
                value: sum(|a, v| a * v.value),
            });
            cells.push(line);
        }
        Tableau { cells, basic, others, costs }
    }

    /// A row, and how much its variable must change to come within its bounds.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let change = |v: &Variable| (v.min - v.value).max(0.0) + (v.max - v.value).min(0.0);
        let changes = self.basic.iter().map(change).enumerate();
        changes.filter(|(_, c)| c.abs() > TOLERANCE).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// Brings the variable of `row` to its bound at the least cost, unless that is impossible.
    fn repair(&mut self, row: usize, violation: f64) -> bool {
        // What each column can contribute by moving to its other bound, and at what price a unit.
        let mut moves = Vec::new();
        for (column, (other, &cell)) in self.others.iter().zip(&self.cells[row]).enumerate() {
            let step = other.min + other.max - 2.0 * other.value;
            if cell.abs() > TOLERANCE && step.abs() > TOLERANCE && step * cell * violation > 0.0 {
                moves.push(((self.costs[column] / cell).abs(), column, step));
            }
        }
        moves.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = violation.abs();
        let enough = moves.iter().position(|&(_, column, step)| {
            left -= (step * self.cells[row][column]).abs();
            left < TOLERANCE
        });
        let Some(last) = enough else { return false };
        let goal = self.basic[row].value + violation;
        moves[..last].iter().for_each(|&(_, column, step)| self.shift(column, step));
        let column = moves[last].1;
        self.shift(column, (goal - self.basic[row].value) / self.cells[row][column]);
        self.basic[row].value = goal;
        self.pivot(row, column);
        true
    }

    fn shift(&mut self, column: usize, step: f64) {
        self.others[column].value += step;
        self.basic.iter_mut().zip(&self.cells).for_each(|(v, line)| v.value += step * line[column]);
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let mut solved = std::mem::take(&mut self.cells[row]);
        let pivot = std::mem::replace(&mut solved[column], -1.0);
        solved.iter_mut().for_each(|cell| *cell /= -pivot);
        for line in self.cells.iter_mut().chain([&mut self.costs]).filter(|line| !line.is_empty()) {
            let factor = std::mem::take(&mut line[column]);
            if factor != 0.0 {
                line.iter_mut().zip(&solved).for_each(|(cell, part)| *cell += factor * part);
            }
        }
        self.cells[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.others[column]);
    }

    /// `row` cannot be repaired, so weighting it ever more raises the bound without end. Takes a
    /// long step that way, and returns the weight.
    fn follow_ray(&mut self, row: usize, violation: f64) -> f64 {
        const FAR: f64 = 1e6;
        let weight = FAR.copysign(violation);
        self.costs.iter_mut().zip(&self.cells[row]).for_each(|(cost, cell)| *cost -= weight * cell);
        weight
    }
}
