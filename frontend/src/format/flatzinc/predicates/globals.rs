//! The global constraints of karc's MiniZinc library. Those called `karc_` carry the first index
//! of an array, which FlatZinc's arrays have lost.

use std::collections::HashSet;
use std::hash::Hash;
use std::sync::Arc;

use super::{Shared, Value, same_length};
use crate::format::fault::{Fault, MAX_ITEMS, Result};
use crate::model::{
    AllDifferent, Automaton, Cardinality, Channel, Circuit, Condition, Constraint, Cumulative,
    Domain, Element, Expr, Index, Interval, Lex, NValues, NoOverlap, Precedence, Regular, Table,
    Task, Transition, VarId,
};

/// The constraints that state the call, or `None` if the predicate is not known.
pub(super) fn state(
    name: &str,
    arguments: &[Value],
    shared: &mut Shared,
) -> Result<Option<Vec<Constraint>>> {
    let constraint = match (name, arguments) {
        ("fzn_all_different_int", [list]) => Constraint::all_different(list.list()?),
        ("fzn_alldifferent_except", [list, except]) => {
            AllDifferent { list: list.list()?, except: except.set()? }.into()
        }
        ("karc_table", [list, cells]) => table(&list.ints()?, cells.constants()?, shared)?,
        ("karc_regular" | "karc_regular_nfa", [list, states, letters, next, start, finals]) => {
            let automaton = automaton(states, &letters.set()?, next, start, &finals.set()?)?;
            Regular { list: list.list()?, automaton: share(&mut shared.automata, automaton) }.into()
        }
        ("karc_element2d", [row, rows, column, columns, cells, value]) => {
            let (cells, indices) =
                (cells.ints()?, vec![index(row, rows)?, index(column, columns)?]);
            same_length(&[cells.len(), indices[0].len.saturating_mul(indices[1].len)])?;
            Element { cells, indices, condition: Condition::equals(value.int()?) }.into()
        }
        ("fzn_lex_less_int" | "fzn_lex_less_bool", [left, right]) => lex(left, right, true)?,
        ("fzn_lex_lesseq_int" | "fzn_lex_lesseq_bool", [left, right]) => lex(left, right, false)?,
        ("karc_precede_chain", [values, list]) => {
            let values = values.constants()?;
            if values.iter().collect::<HashSet<_>>().len() < values.len() {
                return Err(Fault::unsupported("a chain of values that repeats one"));
            }
            Precedence { list: list.list()?, values, covered: false }.into()
        }
        ("fzn_nvalue", [count, list]) => {
            let condition = Condition::equals(count.int()?);
            NValues { list: list.list()?, except: Domain::empty(), condition }.into()
        }
        ("fzn_global_cardinality" | "fzn_global_cardinality_closed", [list, values, counts]) => {
            let counts = counts.list()?.into_iter().map(Condition::equals);
            cardinality(name, list, values, counts.collect())?
        }
        (
            "fzn_global_cardinality_low_up" | "fzn_global_cardinality_low_up_closed",
            [list, values, least, most],
        ) => {
            let (least, most) = (least.constants()?, most.constants()?);
            same_length(&[least.len(), most.len()])?;
            let ranges = least.into_iter().zip(most).map(|(min, max)| Domain::range(min, max));
            cardinality(name, list, values, ranges.map(Condition::In).collect())?
        }
        ("karc_inverse", [left, left_first, right, right_first]) => {
            let (left, left_first) = (left.list()?, first_index(left_first)?);
            let (right, right_first) = (right.list()?, first_index(right_first)?);
            match left.len() == right.len() {
                true => Channel { left, left_first, right, right_first }.into(),
                false => Expr::Const(0).into(),
            }
        }
        ("karc_circuit", [successors, first]) => {
            return Ok(Some(circuit(successors.list()?, first_index(first)?)));
        }
        ("fzn_cumulative", [starts, lengths, heights, limit]) => {
            let (intervals, heights) = (intervals(starts, lengths)?, heights.list()?);
            same_length(&[intervals.len(), heights.len()])?;
            let task = |(Interval { start, length }, height)| Task { start, length, height };
            let tasks = intervals.into_iter().zip(heights).map(task).collect();
            Cumulative { tasks, limit: limit.int()? }.into()
        }
        ("fzn_disjunctive" | "fzn_disjunctive_strict", [starts, lengths]) => {
            let boxes = intervals(starts, lengths)?.into_iter().map(|one| vec![one]).collect();
            let open = lengths.list()?.into_iter().filter(|l| l.as_const().is_none_or(|l| l < 0));
            let mut parts: Vec<Constraint> = open.map(|length| length.at_least(0).into()).collect();
            parts.push(NoOverlap { boxes, zero_ignored: name == "fzn_disjunctive" }.into());
            return Ok(Some(parts));
        }
        ("fzn_diffn" | "fzn_diffn_nonstrict", [xs, ys, widths, heights]) => {
            let (across, up) = (intervals(xs, widths)?, intervals(ys, heights)?);
            same_length(&[across.len(), up.len()])?;
            let boxes = across.into_iter().zip(up).map(|(x, y)| vec![x, y]).collect();
            NoOverlap { boxes, zero_ignored: name != "fzn_diffn" }.into()
        }
        _ => return Ok(None),
    };
    Ok(Some(vec![constraint]))
}

fn share<T: Eq + Hash>(seen: &mut HashSet<Arc<T>>, item: T) -> Arc<T> {
    seen.get(&item).cloned().unwrap_or_else(|| {
        let item = Arc::new(item);
        seen.insert(Arc::clone(&item));
        item
    })
}

/// Constants in the list select rows, and their columns are dropped.
fn table(list: &[Expr], cells: Vec<i64>, shared: &mut Shared) -> Result<Constraint> {
    if list.is_empty() || !cells.len().is_multiple_of(list.len()) {
        let (cells, columns) = (cells.len(), list.len());
        return Err(Fault::invalid(format!("a table of {cells} cells for {columns} variables")));
    }
    let agrees = |(cell, member): (&i64, &Expr)| member.as_const().is_none_or(|c| c == *cell);
    let mut rows = cells.chunks(list.len()).filter(|row| row.iter().zip(list).all(agrees));
    let scope: Vec<VarId> = list.iter().filter_map(Expr::as_var).collect();
    if scope.is_empty() {
        return Ok(Expr::Const(rows.next().is_some().into()).into());
    }
    let kept = rows.flat_map(|row| row.iter().zip(list)).filter(|(_, m)| m.as_var().is_some());
    let table = Table::from_cells(scope.len(), kept.map(|(&cell, _)| cell).collect());
    Ok(Constraint::supports(&scope, share(&mut shared.tables, table)))
}

/// `next` has a row for each state from 1 and a column for each letter. A cell is a state, 0 for
/// none, or a set of states.
fn automaton(
    states: &Value,
    letters: &Domain,
    next: &Value,
    start: &Value,
    finals: &Domain,
) -> Result<Automaton> {
    let next = match next {
        Value::Sets(_) => next.sets()?,
        _ => next.constants()?.into_iter().map(|state| Domain::range(state, state)).collect(),
    };
    let (count, start) = (states.constant()?, start.constant()?);
    if !(1..=count).contains(&start) || count > MAX_ITEMS as i64 {
        return Err(Fault::invalid(format!("the first state is {start}, of {count} states")));
    }
    same_length(&[next.len(), (letters.size() as usize).saturating_mul(count as usize)])?;
    let numbered = |set: &Domain| -> Vec<usize> {
        set.intersection(&Domain::range(1, count)).values().map(|q| q as usize - 1).collect()
    };
    let sources = (0..count as usize).flat_map(|from| letters.values().map(move |v| (from, v)));
    let transitions = sources.zip(next.iter()).flat_map(|((from, value), targets)| {
        numbered(targets).into_iter().map(move |to| Transition { from, value, to })
    });
    let (states, start) = (count as usize, start as usize - 1);
    Ok(Automaton { states, start, finals: numbered(finals), transitions: transitions.collect() })
}

/// Keeps sums of an index and a length far from overflow.
fn first_index(value: &Value) -> Result<i64> {
    let first = i32::try_from(value.constant()?);
    first.map(i64::from).map_err(|_| Fault::unsupported("an array index beyond 32 bits"))
}

fn index(expr: &Value, range: &Value) -> Result<Index> {
    let range = range.set()?;
    let (first, last) = range.bounds().unwrap_or((1, 0));
    let len = Domain::range(first, last).size() as usize;
    Ok(Index { expr: expr.int()?, first: first_index(&Value::Int(first.into()))?, len })
}

/// Of two words that agree as far as the shorter goes, that one comes first.
fn lex(left: &Value, right: &Value, strict: bool) -> Result<Constraint> {
    let (mut left, mut right) = (left.list()?, right.list()?);
    let strict = if left.len() == right.len() { strict } else { left.len() > right.len() };
    left.truncate(right.len());
    right.truncate(left.len());
    Ok(Lex { left, right, strict }.into())
}

fn cardinality(
    name: &str,
    list: &Value,
    values: &Value,
    counts: Vec<Condition>,
) -> Result<Constraint> {
    let values = values.list()?;
    same_length(&[values.len(), counts.len()])?;
    let occurrences = values.into_iter().zip(counts).collect();
    Ok(Cardinality { list: list.list()?, occurrences, closed: name.ends_with("closed") }.into())
}

/// MiniZinc's circuit visits every node.
fn circuit(successors: Vec<Expr>, first: i64) -> Vec<Constraint> {
    let moves = successors.iter().zip(first..).map(|(next, node)| next.clone().differs_from(node));
    let mut parts: Vec<Constraint> = moves.map(Constraint::from).collect();
    if !successors.is_empty() {
        parts.push(Circuit { successors, first, size: None }.into());
    }
    parts
}

fn intervals(starts: &Value, lengths: &Value) -> Result<Vec<Interval>> {
    let (starts, lengths) = (starts.list()?, lengths.list()?);
    same_length(&[starts.len(), lengths.len()])?;
    Ok(starts.into_iter().zip(lengths).map(|(start, length)| Interval { start, length }).collect())
}
