//! A model read from a file: the entry points, which hand the input to its format's reader.
//!
//! A [`Problem`] keeps beside the model what only the file knows. With that, `cost` gives costs in
//! the file's units, and `solution` writes and reads solutions in the file's convention.

mod cost;
mod solution;

use std::borrow::Cow;

use karc_solver::Var;

pub use self::solution::Shown;
use super::boolean::solution::Style;
use super::boolean::{self, Boolean, LinearForm, Purpose};
use super::dimacs::Counting;
use super::{Format, Input, ReadError, flatzinc, xcsp3};
use crate::model::{Constraint, Model, OriginId, VarId};

/// A model, with what is needed to write its solutions as its format expects them.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The model. Its domains may be narrowed, as a filter does; its variables must stay.
    pub model: Model,
    layout: Layout,
}

/// What each format needs, besides the model, to write a solution.
#[derive(Clone, Debug)]
enum Layout {
    Xcsp3,
    FlatZinc(Vec<flatzinc::Output>),
    Boolean(Box<Boolean>),
}

/// Reads XCSP3, FlatZinc, CNF, WCNF, OPB, WBO or a DIMACS formula.
///
/// The model's objective may be a multiple of the file's; [`Problem::cost`] gives the file's. One
/// that no single model can hold is refused, and needs [`read_in_stages`].
///
/// ```
/// use karc_frontend::format::{self, Input};
///
/// let problem = format::read(&mut Input::from_text("demo", "min: +1 x1 ;\n+1 x1 +1 x2 >= 2 ;"))?;
/// assert_eq!(problem.model.check(&[1, 1]), Ok(Some(1)));
/// # Ok::<(), format::ReadError>(())
/// ```
pub fn read(input: &mut Input) -> Result<Problem, ReadError> {
    let problem = read_in_stages(input)?;
    if problem.stages() > 1 {
        return Err(
            input.unsupported(1, "an objective beyond 100 bits, which takes several stages")
        );
    }
    Ok(problem)
}

/// Like [`read`], for a caller that does not optimise, or goes through all [`Problem::stages`].
pub fn read_in_stages(input: &mut Input) -> Result<Problem, ReadError> {
    read_for(input, Purpose::Any)
}

/// Like [`read_in_stages`], for a model that the default engine is only to solve or optimise. Where
/// a file has millions of plain clauses, these are not among the model's
/// [`constraints`](Model::constraints), and go to the solver as a CNF's do. [`Model::check`] still
/// holds a solution to them.
pub fn read_to_solve(input: &mut Input) -> Result<Problem, ReadError> {
    read_for(input, Purpose::Solving)
}

/// Like [`read_in_stages`], with the form that [`certify`](crate::solve::certify) needs if the file
/// is OPB, WBO or WCNF.
pub fn read_to_certify(input: &mut Input) -> Result<(Problem, Option<LinearForm>), ReadError> {
    let mut problem = read_for(input, Purpose::Certifying)?;
    let mut form = match &mut problem.layout {
        Layout::Boolean(boolean) => boolean.linear_form.take(),
        _ => None,
    };
    if let Some(form) = form.as_mut().filter(|_| input.is_recoded()) {
        form.restated();
    }
    Ok((problem, form))
}

fn read_for(input: &mut Input, purpose: Purpose) -> Result<Problem, ReadError> {
    let boolean = |(model, boolean)| (model, Layout::Boolean(Box::new(boolean)));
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
        Format::Wcnf => boolean(boolean::wcnf::read(input, purpose)?),
        Format::Opb => boolean(boolean::opb::read(input, purpose)?),
        Format::Cnf => boolean(boolean::cnf::read(input)?),
        Format::Sat => {
            let (model, numbering) = boolean::formula::read(input)?;
            boolean((model, Boolean::new(numbering, Style::Literals)))
        }
        clauses @ Format::IncrementalCnf => {
            let cause = format!("{clauses} holds a series of problems, and one is needed here");
            return Err(input.invalid(1, cause));
        }
    };
    Ok(Problem { model, layout })
}

impl Problem {
    fn boolean(&self) -> Option<&Boolean> {
        if let Layout::Boolean(boolean) = &self.layout { Some(boolean) } else { None }
    }

    /// How many constraints the file has.
    pub fn constraint_count(&self) -> usize {
        self.model.origins().len() + self.model.bulk().map_or(0, |(_, clauses)| clauses.len())
    }

    /// For CNF: reads what its comments say about counting, and projects the model accordingly.
    pub fn prepare_counting(&mut self) -> Result<Option<Counting>, ReadError> {
        let Some(directives) = self.boolean().and_then(|boolean| boolean.directives.as_ref())
        else {
            return Ok(None);
        };
        let counting = directives.parse()?;
        if let Some(shown) = &counting.shown {
            self.model.set_projection(shown.iter().filter_map(|&var| self.var_of(var)).collect());
        }
        Ok(Some(counting))
    }

    /// The model's variable for one of a DIMACS file.
    pub fn var_of(&self, var: Var) -> Option<VarId> {
        self.boolean()?.numbering.var(var.index() as u32 + 1)
    }

    /// A constraint as the file has it. For a member of a group this is the template, and
    /// [`Origin::arguments`](crate::model::Origin::arguments) has the rest.
    pub fn source_text(&self, origin: OriginId) -> Cow<'_, str> {
        let written = &self.model.origins()[origin.index()];
        // Origin ids never decrease, so this is the first constraint of `origin`. A clause of a
        // Boolean file keeps no text, and is its origin's only part.
        let first_part = self.model.origin_ids().partition_point(|&id| id < origin);
        match (written.text(), &self.layout, self.model.constraints().get(first_part)) {
            (Some(text), ..) => text.into(),
            (None, Layout::Boolean(boolean), Some(Constraint::Clause(literals))) => {
                let Boolean { numbering, style, .. } = &**boolean;
                let numbers =
                    literals.iter().map(|&literal| format!("{} ", numbering.number(literal)));
                // Only WCNF answers in bits. Its soft clauses are terms of the cost, so this one is hard.
                let hard = if *style == Style::Bits { "h " } else { "" };
                format!("{hard}{}0", numbers.collect::<String>()).into()
            }
            _ => written.kind().into(),
        }
    }
}
