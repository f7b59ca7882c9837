//! A model read from a file, and its solutions in that file's convention.

use std::borrow::Cow;
use std::io::{self, Write};

use super::boolean::solution::Style;
use super::boolean::{self, Numbering};
use super::fault::Fault;
use super::{Format, Input, ReadError, flatzinc, xcsp3};
use crate::model::{Constraint, Model, OriginId};

/// A model, with what is needed to write its solutions as its format expects them.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The model. Its domains may be narrowed, as a filter does; its variables must stay.
    pub model: Model,
    layout: Layout,
}

#[derive(Clone, Debug)]
enum Layout {
    Xcsp3,
    FlatZinc(Vec<flatzinc::Output>),
    Numbered(Numbering, Style),
}

/// The value of a variable, as its file would write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown<'a> {
    /// An integer; truth values are 0 and 1.
    Integer(i64),
    /// The value of a symbolic variable.
    Symbol(&'a str),
}

/// Reads XCSP3, FlatZinc, CNF, WCNF, OPB or a DIMACS formula.
///
/// ```
/// use karc_frontend::format::{self, Input};
///
/// let problem = format::read(&mut Input::from_text("demo", "min: +1 x1 ;\n+1 x1 +1 x2 >= 2 ;"))?;
/// assert_eq!(problem.model.check(&[1, 1]), Ok(Some(1)));
/// # Ok::<(), format::ReadError>(())
/// ```
pub fn read(input: &mut Input) -> Result<Problem, ReadError> {
    let numbered = |(model, numbering), style| (model, Layout::Numbered(numbering, style));
    let (model, layout) = match input.format()? {
        Format::Xcsp3 => {
            let model = xcsp3::read(&input.read_text()?, input.stop());
            (model.map_err(|fault| fault.into_error(input))?, Layout::Xcsp3)
        }
        Format::FlatZinc => {
            let read = flatzinc::read(&input.read_text()?, input.stop());
            let (model, outputs) = read.map_err(|fault| fault.into_error(input))?;
            (model, Layout::FlatZinc(outputs))
        }
        Format::Wcnf => numbered(boolean::wcnf::read(input)?, Style::Bits),
        Format::Opb => numbered(boolean::opb::read(input)?, Style::Names),
        Format::Sat => numbered(boolean::formula::read(input)?, Style::Literals),
        Format::Cnf => numbered(boolean::cnf::read(input)?, Style::Literals),
        clauses @ Format::IncrementalCnf => {
            let cause = format!("{clauses} holds a series of problems, and one is needed here");
            return Err(input.invalid(1, cause));
        }
    };
    Ok(Problem { model, layout })
}

impl Problem {
    /// Writes a solution as `v` lines.
    pub fn write_solution(&self, values: &[i64], out: &mut dyn Write) -> io::Result<()> {
        match &self.layout {
            Layout::Xcsp3 => xcsp3::solution::write(&self.model, values, out),
            Layout::FlatZinc(outputs) => flatzinc::solution::write(outputs, "v ", values, out),
            Layout::Numbered(numbering, style) => {
                boolean::solution::write(numbering, *style, values, out)
            }
        }
    }

    /// Writes a solution of FlatZinc as MiniZinc reads it, and any other as `v` lines.
    pub fn write_assignments(&self, values: &[i64], out: &mut dyn Write) -> io::Result<()> {
        match &self.layout {
            Layout::FlatZinc(outputs) => flatzinc::solution::write(outputs, "", values, out),
            _ => self.write_solution(values, out),
        }
    }

    /// The name and value of each variable that a solution shows.
    pub fn named_values(&self, values: &[i64]) -> Vec<(String, Shown<'_>)> {
        if let Layout::FlatZinc(outputs) = &self.layout {
            let named = outputs.iter().flat_map(|output| output.named_values(values));
            return named.map(|(name, value)| (name, Shown::Integer(value))).collect();
        }
        let shown =
            |var, value| self.model.symbol(var, value).map_or(Shown::Integer(value), Shown::Symbol);
        self.model
            .vars()
            .zip(values)
            .map(|(var, &v)| (self.model.name(var), shown(var, v)))
            .collect()
    }

    /// Reads the last solution in any solver's output: for each variable its value, if one is
    /// given. FlatZinc's answers never give the variables that they do not show; an answer in
    /// another format must give all that are mentioned.
    pub fn parse_solution(&self, answer: &mut Input) -> Result<Vec<Option<i64>>, ReadError> {
        let text = solution_text(&answer.read_text()?);
        let values = match &self.layout {
            Layout::Xcsp3 => xcsp3::solution::parse(&self.model, &text),
            Layout::FlatZinc(outputs) => flatzinc::solution::parse(&self.model, outputs, &text),
            Layout::Numbered(numbering, style) => {
                boolean::solution::parse(numbering, *style, &text)
            }
        };
        values.and_then(|values| self.require_mentioned(values)).map_err(|f| f.into_error(answer))
    }

    fn require_mentioned(&self, values: Vec<Option<i64>>) -> Result<Vec<Option<i64>>, Fault> {
        let mentioned = self.model.mentioned();
        let lacking =
            self.model.vars().find(|v| mentioned[v.index()] && values[v.index()].is_none());
        match lacking {
            Some(var) if !matches!(self.layout, Layout::FlatZinc(_)) => {
                Err(Fault::invalid(format!("the answer gives {} no value", self.model.name(var))))
            }
            _ => Ok(values),
        }
    }

    /// A constraint as the file has it. For a member of a group this is the template, and
    /// [`Origin::arguments`](crate::model::Origin::arguments) has the rest.
    pub fn source_text(&self, origin: OriginId) -> Cow<'_, str> {
        let written = &self.model.origins()[origin.index()];
        let first_part = self.model.origin_ids().partition_point(|&id| id < origin);
        match (written.text(), &self.layout, self.model.constraints().get(first_part)) {
            (Some(text), ..) => text.into(),
            (None, Layout::Numbered(numbering, style), Some(Constraint::Clause(literals))) => {
                let numbers =
                    literals.iter().map(|&literal| format!("{} ", numbering.number(literal)));
                let hard = if *style == Style::Bits { "h " } else { "" };
                format!("{hard}{}0", numbers.collect::<String>()).into()
            }
            _ => written.kind().into(),
        }
    }
}

/// The text of the `v` lines, each on its own line still. Without any, the answer is taken to be
/// bare, and loses only the lines of the other kinds.
fn solution_text(answer: &str) -> String {
    // `v = 3;` assigns a FlatZinc variable.
    fn after(kind: char, line: &str) -> Option<&str> {
        let rest = line.trim_start().strip_prefix(kind)?;
        let stands_alone = rest.is_empty() || rest.starts_with([' ', '\t']);
        (stands_alone && !rest.trim_start().starts_with('=')).then_some(rest)
    }
    let is_bare = answer.lines().all(|line| after('v', line).is_none());
    let kept = answer.lines().map(|line| match is_bare {
        true if "csod".chars().all(|kind| after(kind, line).is_none()) => line,
        _ => after('v', line).unwrap_or(""),
    });
    kept.flat_map(|line| [line, "\n"]).collect()
}
