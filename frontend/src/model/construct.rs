//! Short ways to write the common forms of each constraint.

use std::sync::Arc;

use super::{
    AllDifferent, Circuit, Condition, Constraint, Cumulative, Domain, Element, Expr, Extension,
    Index, Interval, Literal, NoOverlap, Relation, Sum, Table, Task, VarId,
};

fn exprs(list: impl IntoIterator<Item = impl Into<Expr>>) -> Vec<Expr> {
    list.into_iter().map(Into::into).collect()
}

impl Condition {
    /// The value equals `operand`.
    pub fn equals(operand: impl Into<Expr>) -> Condition {
        Condition::Compare(Relation::Eq, operand.into())
    }

    /// The value is at most `operand`.
    pub fn at_most(operand: impl Into<Expr>) -> Condition {
        Condition::Compare(Relation::Le, operand.into())
    }

    /// The value is at least `operand`.
    pub fn at_least(operand: impl Into<Expr>) -> Condition {
        Condition::Compare(Relation::Ge, operand.into())
    }

    /// The test that `value` satisfies the condition.
    pub(crate) fn on(&self, value: impl Into<Expr>) -> Expr {
        match self {
            Condition::Compare(relation, right) => relation.op().of([value.into(), right.clone()]),
            Condition::In(set) => value.into().is_in(set.clone()),
            Condition::NotIn(set) => !value.into().is_in(set.clone()),
        }
    }
}

impl Constraint {
    /// At least one of the literals is true.
    pub fn clause(literals: impl IntoIterator<Item = Literal>) -> Constraint {
        Constraint::Clause(literals.into_iter().collect())
    }

    /// The values of `scope` form one of the table's tuples.
    pub fn supports(scope: &[VarId], table: impl Into<Arc<Table>>) -> Constraint {
        Extension { scope: scope.to_vec(), table: table.into(), supports: true }.into()
    }

    /// The values of `scope` form none of the table's tuples.
    pub fn conflicts(scope: &[VarId], table: impl Into<Arc<Table>>) -> Constraint {
        Extension { scope: scope.to_vec(), table: table.into(), supports: false }.into()
    }

    /// No value occurs twice.
    pub fn all_different(list: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        AllDifferent { list: exprs(list), except: Domain::empty() }.into()
    }

    /// The sum of `list` satisfies the condition.
    pub fn sum(
        list: impl IntoIterator<Item = impl Into<Expr>>,
        condition: Condition,
    ) -> Constraint {
        Constraint::weighted_sum(list.into_iter().map(|expr| (1, expr)), condition)
    }

    /// The sum of the expressions, each times its coefficient, satisfies the condition.
    pub fn weighted_sum(
        terms: impl IntoIterator<Item = (i64, impl Into<Expr>)>,
        condition: Condition,
    ) -> Constraint {
        let terms = terms.into_iter().map(|(weight, expr)| (weight, expr.into())).collect();
        Sum { terms, condition }.into()
    }

    /// The number of times that `value` occurs in `list` satisfies the condition.
    pub fn count(
        list: impl IntoIterator<Item = impl Into<Expr>>,
        value: impl Into<Expr>,
        condition: Condition,
    ) -> Constraint {
        let value = value.into();
        Constraint::sum(list.into_iter().map(|expr| expr.into().equals(&value)), condition)
    }

    /// `list[index] == value`, with indices from 0.
    pub fn element(
        list: impl IntoIterator<Item = impl Into<Expr>>,
        index: impl Into<Expr>,
        value: impl Into<Expr>,
    ) -> Constraint {
        let cells: Arc<[Expr]> = exprs(list).into();
        let indices = vec![Index { expr: index.into(), first: 0, len: cells.len() }];
        Element { cells, indices, condition: Condition::equals(value) }.into()
    }

    /// No two tasks, each a start and a length, run at once.
    pub fn no_overlap(
        tasks: impl IntoIterator<Item = (impl Into<Expr>, impl Into<Expr>)>,
    ) -> Constraint {
        let boxes = tasks
            .into_iter()
            .map(|(start, length)| vec![Interval { start: start.into(), length: length.into() }]);
        NoOverlap { boxes: boxes.collect(), zero_ignored: true }.into()
    }

    /// The tasks, each a start, a length and a height, never use more than `limit` at once.
    pub fn cumulative(
        tasks: impl IntoIterator<Item = (impl Into<Expr>, impl Into<Expr>, impl Into<Expr>)>,
        limit: impl Into<Expr>,
    ) -> Constraint {
        let tasks = tasks.into_iter().map(|(start, length, height)| Task {
            start: start.into(),
            length: length.into(),
            height: height.into(),
        });
        Cumulative { tasks: tasks.collect(), limit: limit.into() }.into()
    }

    /// The successors, with nodes numbered from 0, form one tour through all nodes.
    pub fn tour(successors: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
        let successors = exprs(successors);
        let size = Some(Expr::Const(successors.len() as i64));
        Circuit { successors, first: 0, size }.into()
    }
}
