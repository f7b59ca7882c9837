//! The predicates that karc takes: FlatZinc's builtins, and the global constraints that its
//! MiniZinc library lets through.

mod builtins;
mod globals;

use std::collections::HashSet;
use std::sync::Arc;

use super::value::Value;
use crate::format::fault::{Fault, Result, shown};
use crate::model::{Automaton, Constraint, Expr, Literal, Model, Op, Sum, Table};

/// The tables and automata seen so far, so that equal ones are stored and prepared once.
#[derive(Default)]
pub(in crate::format::flatzinc) struct Shared {
    tables: HashSet<Arc<Table>>,
    automata: HashSet<Arc<Automaton>>,
}

/// What a predicate that can be reified says.
enum Test {
    Expr(Expr),
    Sum(Sum),
}

impl Test {
    fn into_expr(self) -> Expr {
        match self {
            Test::Expr(expr) => expr,
            Test::Sum(Sum { terms, condition }) => {
                let product = |(c, expr): (i64, Expr)| if c == 1 { expr } else { expr * c };
                condition.on(Op::Add.of(terms.into_iter().map(product)))
            }
        }
    }

    /// The constraint that the test is true.
    fn into_constraint(self, model: &Model) -> Constraint {
        match self {
            Test::Sum(sum) => sum.into(),
            Test::Expr(expr) => as_clause(&expr, model).unwrap_or_else(|| expr.into()),
        }
    }

    /// The constraint that ties the test to `control` through `link`, which is `Iff` or `Imp`.
    fn tied(self, link: Op, control: Expr, model: &Model) -> Constraint {
        match control {
            Expr::Const(1) => self.into_constraint(model),
            _ => link.of([control, self.into_expr()]).into(),
        }
    }
}

fn as_clause(expr: &Expr, model: &Model) -> Option<Constraint> {
    let Expr::Apply(Op::Or, members) = expr else { return None };
    let literal = |member: &Expr| {
        let (var, positive) = match member {
            Expr::Apply(Op::Not, inner) => (inner[0].as_var()?, false),
            _ => (member.as_var()?, true),
        };
        let (min, max) = model.domain(var).bounds()?;
        (min >= 0 && max <= 1).then(|| Literal::new(var, positive))
    };
    members.iter().map(literal).collect::<Option<_>>().map(Constraint::Clause)
}

/// The constraints that state a call of the predicate `name`.
pub(super) fn state(
    name: &str,
    arguments: &[Value],
    model: &Model,
    shared: &mut Shared,
) -> Result<Vec<Constraint>> {
    if let Some((last, rest)) = arguments.split_last() {
        let (base, link) = match name.strip_suffix("_imp") {
            Some(base) => (base, Op::Imp),
            None => (name.strip_suffix("_reif").unwrap_or(name), Op::Iff),
        };
        let connective = builtins::connective(base, rest)?.map(Test::Expr);
        let test = if base == name || connective.is_some() {
            connective
        } else {
            builtins::test(base, rest)?
        };
        if let Some(test) = test {
            return Ok(vec![test.tied(link, last.int()?, model)]);
        }
    }
    if let Some(test) = builtins::test(name, arguments)? {
        return Ok(vec![test.into_constraint(model)]);
    }
    if let Some(constraint) = builtins::function(name, arguments)? {
        return Ok(vec![constraint]);
    }
    globals::state(name, arguments, shared)?.ok_or_else(|| {
        let about = if name.contains("float") { ", as karc has no floats" } else { "" };
        let count = arguments.len();
        Fault::unsupported(format!("the predicate {} with {count} arguments{about}", shown(name)))
    })
}

/// Refuses arrays that go together but differ in length.
fn same_length(lengths: &[usize]) -> Result<()> {
    match lengths.iter().find(|&&length| length != lengths[0]) {
        Some(other) => Err(Fault::invalid(format!("arrays of {} and {other} members", lengths[0]))),
        None => Ok(()),
    }
}
