//! A weighted sum of rows, in exact arithmetic.

use super::rows::{Linear, System};
use crate::model::{Condition, Constraint, VarId};

/// Multipliers are rounded to multiples of one over this.
const SCALE: i128 = 1 << 30;

/// As a constraint, the surrogate is rounded down to this many units of its slack, which keeps its
/// encoding small.
const UNITS: i128 = 32;

/// It is worth encoding only if its terms could use up the slack this many times over.
const LEAST_STRENGTH: i128 = 4;

/// In every solution, `SCALE * target >= floor + sum of price * distance`, where a variable's
/// distance is from its lower bound if its price is positive, and else from its upper bound.
#[derive(Clone)]
pub(in crate::solve) struct Surrogate {
    floor: i128,
    terms: Vec<Priced>,
}

#[derive(Clone)]
struct Priced {
    var: VarId,
    price: i128,
    min: i64,
    max: i64,
}

impl Surrogate {
    /// `None` on overflow.
    pub(super) fn new(system: &System, target: &Linear, multipliers: &[f64]) -> Option<Surrogate> {
        let mut prices = vec![0i128; system.columns.len()];
        target.terms.iter().for_each(|&(column, coefficient)| prices[column] = SCALE * coefficient);
        let mut floor = target.constant.checked_mul(SCALE)?;
        for (row, multiplier) in system.rows.iter().zip(multipliers) {
            let multiplier = (multiplier * SCALE as f64).round() as i128;
            let Some(bound) = (if multiplier > 0 { row.min } else { row.max }) else { continue };
            floor = floor.checked_add(multiplier.checked_mul(bound)?)?;
            for &(column, coefficient) in &row.terms {
                prices[column] =
                    prices[column].checked_sub(multiplier.checked_mul(coefficient)?)?;
            }
        }
        let mut terms = Vec::new();
        for (column, price) in system.columns.iter().zip(prices).filter(|&(_, price)| price != 0) {
            let cheapest = if price > 0 { column.min } else { column.max };
            floor = floor.checked_add(price.checked_mul(cheapest.into())?)?;
            terms.push(Priced { var: column.var, price, min: column.min, max: column.max });
        }
        Some(Surrogate { floor, terms })
    }

    /// The least value that the target can have.
    pub(in crate::solve) fn least(&self) -> i128 {
        self.floor.div_euclid(SCALE) + i128::from(self.floor.rem_euclid(SCALE) > 0)
    }

    /// What the distances may cost if the target is at most `limit`.
    fn slack(&self, limit: i128) -> Option<i128> {
        limit.checked_mul(SCALE)?.checked_sub(self.floor)
    }

    /// The variables whose bounds narrow if the target is at most `limit`, or `None` if it cannot be.
    pub(in crate::solve) fn bounds(&self, limit: i128) -> Option<Vec<(VarId, i64, i64)>> {
        let Some(slack) = self.slack(limit) else { return Some(Vec::new()) };
        let narrowed = self.terms.iter().filter_map(|&Priced { var, price, min, max }| {
            let reach =
                i64::try_from((slack / price).abs()).ok().filter(|&reach| reach < max - min)?;
            Some(if price > 0 { (var, min, min + reach) } else { (var, max - reach, max) })
        });
        (slack >= 0).then(|| narrowed.collect())
    }

    /// A rounded form for a target of at most `limit`, with a measure of its strength.
    pub(super) fn constraint(&self, limit: i128) -> Option<(i128, Constraint)> {
        let unit = self.slack(limit).filter(|&slack| slack >= 0)? / UNITS + 1;
        let (mut terms, mut bound, mut reach) = (Vec::new(), self.slack(limit)? / unit, 0);
        for &Priced { var, price, min, max } in &self.terms {
            // A dearer variable is fixed by its bounds.
            let weight = price / unit;
            if (1..=UNITS).contains(&weight.saturating_abs()) && min < max {
                bound += weight * i128::from(if weight > 0 { min } else { max });
                reach += weight.abs() * i128::from(max - min).min(UNITS / weight.abs());
                terms.push((weight as i64, var));
            }
        }
        let constraint =
            Constraint::weighted_sum(terms, Condition::at_most(i64::try_from(bound).ok()?));
        (reach >= LEAST_STRENGTH * UNITS).then_some((reach, constraint))
    }
}
