//! The linear constraints of a model. The others are left out, which only weakens the relaxation.

use std::collections::{BTreeMap, HashMap};

use crate::model::{Condition, Constraint, Expr, Model, Op, Relation, VarId};

/// The most rows times columns. The tableau is dense, so beyond this a budget buys too few pivots.
pub(super) const MAX_CELLS: usize = 250_000;

/// Coefficients and bounds stay below this. Floats then hold their products nearly exactly.
const MAX_MAGNITUDE: i128 = 1 << 31;

pub(super) struct Column {
    pub(super) var: VarId,
    pub(super) min: i64,
    pub(super) max: i64,
}

pub(super) struct Linear {
    /// Columns, each once, and their coefficients, none of which is 0.
    pub(super) terms: Vec<(usize, i128)>,
    pub(super) constant: i128,
}

/// `min <= terms <= max`
pub(super) struct Row {
    pub(super) terms: Vec<(usize, i128)>,
    pub(super) min: Option<i128>,
    pub(super) max: Option<i128>,
}

impl Row {
    /// Whether it is a knapsack, and not a count or a link between a few variables.
    pub(super) fn is_weighted(&self) -> bool {
        const LEAST_TERMS: usize = 8;
        let differs =
            |&(_, coefficient): &(usize, i128)| coefficient.abs() != self.terms[0].1.abs();
        self.terms.len() >= LEAST_TERMS && self.terms.iter().any(differs)
    }
}

#[derive(Default)]
pub(super) struct System {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Row>,
    positions: HashMap<VarId, usize>,
}

impl System {
    /// `None` if there are no linear constraints, or too many.
    pub(super) fn of(model: &Model) -> Option<System> {
        let mut system = System::default();
        for constraint in model.constraints() {
            let row = system.row(model, constraint);
            system.rows.extend(row.filter(|row| !row.terms.is_empty()));
            if system.rows.len() * system.columns.len() > MAX_CELLS {
                return None;
            }
        }
        (!system.rows.is_empty()).then_some(system)
    }

    /// Returns whether that is news.
    pub(super) fn narrow(&mut self, var: VarId, min: i64, max: i64) -> bool {
        let column = &mut self.columns[self.positions[&var]];
        let before = (column.min, column.max);
        (column.min, column.max) = (column.min.max(min), column.max.min(max));
        before != (column.min, column.max)
    }

    fn row(&mut self, model: &Model, constraint: &Constraint) -> Option<Row> {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        let (mut terms, condition) = match constraint {
            Constraint::Sum(sum) => (sum.terms.clone(), sum.condition.clone()),
            Constraint::Clause(literals) => (
                literals.iter().map(|&literal| (1, literal.into())).collect(),
                Condition::at_least(1),
            ),
            Constraint::Intension(Expr::Apply(op, operands)) if operands.len() == 2 => {
                let relation = [Eq, Le, Lt, Ge, Gt].into_iter().find(|r| r.op() == *op)?;
                (vec![(1, operands[0].clone())], Condition::Compare(relation, operands[1].clone()))
            }
            _ => return None,
        };
        terms.extend(condition.operand().map(|operand| (-1, operand.clone())));
        let (min, max) = match condition {
            Condition::In(set) => set.bounds().map(|(min, max)| (Some(min), Some(max)))?,
            Condition::Compare(Eq, _) => (Some(0), Some(0)),
            Condition::Compare(Le, _) => (None, Some(0)),
            Condition::Compare(Lt, _) => (None, Some(-1)),
            Condition::Compare(Ge, _) => (Some(0), None),
            Condition::Compare(Gt, _) => (Some(1), None),
            Condition::Compare(Ne, _) | Condition::NotIn(_) => return None,
        };
        let Linear { terms, constant } = self.linear(model, &terms, 1)?;
        let shifted = |bound: Option<i64>| bound.map(|bound| i128::from(bound) - constant);
        Some(Row { terms, min: shifted(min), max: shifted(max) })
    }

    /// `sign` times the weighted sum, if that is linear and of modest size.
    pub(super) fn linear(
        &mut self,
        model: &Model,
        terms: &[(i64, Expr)],
        sign: i128,
    ) -> Option<Linear> {
        let mut sum = Collector { model, coefficients: BTreeMap::new(), constant: 0 };
        terms.iter().try_for_each(|(weight, expr)| sum.add(sign * i128::from(*weight), expr))?;
        let mut terms = Vec::new();
        for (var, coefficient) in sum.coefficients.into_iter().filter(|&(_, c)| c != 0) {
            let (min, max) = model.domain(var).bounds()?;
            let position = *self.positions.entry(var).or_insert_with(|| {
                self.columns.push(Column { var, min, max });
                self.columns.len() - 1
            });
            terms.push((position, coefficient));
        }
        Some(Linear { terms, constant: sum.constant })
    }
}

struct Collector<'a> {
    model: &'a Model,
    coefficients: BTreeMap<VarId, i128>,
    constant: i128,
}

impl Collector<'_> {
    fn add(&mut self, factor: i128, expr: &Expr) -> Option<()> {
        let modest = |value: i128| (value.abs() < MAX_MAGNITUDE).then_some(value);
        modest(factor)?;
        match expr {
            Expr::Const(value) => self.constant += factor * i128::from(*value),
            Expr::Var(var) => {
                let (min, max) = self.model.domain(*var).bounds()?;
                modest(min.into()).and(modest(max.into()))?;
                *self.coefficients.entry(*var).or_default() += factor;
            }
            Expr::In(_) => return None,
            Expr::Apply(op, operands) => match (op, &operands[..]) {
                (Op::Add, _) => {
                    operands.iter().try_for_each(|operand| self.add(factor, operand))?
                }
                (Op::Sub, [a, b]) => self.add(factor, a).and_then(|()| self.add(-factor, b))?,
                (Op::Neg, [a]) => self.add(-factor, a)?,
                (Op::Mul, [Expr::Const(c), a] | [a, Expr::Const(c)]) => {
                    self.add(factor * i128::from(*c), a)?;
                }
                (Op::Not, [a @ Expr::Var(var)]) => {
                    self.model.domain(*var).bounds().filter(|&(min, max)| min >= 0 && max <= 1)?;
                    self.constant += factor;
                    self.add(-factor, a)?;
                }
                _ => return None,
            },
        }
        Some(())
    }
}
