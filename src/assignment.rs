//! A truth assignment as the SAT Competition prints it.

use std::io::{self, Write};

use anyhow::{Result, bail};
use karc_frontend::format::Input;
use karc_frontend::format::dimacs::{Clauses, Reader};
use karc_solver::{Lit, Var};

use crate::session::Printable;

/// A `v` line is wrapped before it passes this many characters.
const LINE_WIDTH: usize = 78;

/// The values of the variables from 1 to `variables`.
pub(crate) struct Assignment<F> {
    pub(crate) variables: usize,
    pub(crate) is_true: F,
}

impl<F: Fn(Lit) -> bool> Assignment<F> {
    /// The guard before an answer is printed: fails unless every clause, as it was read, holds.
    pub(crate) fn check(&self, clauses: &Clauses) -> Result<()> {
        if let Some((position, _)) = clauses.first_falsified(&self.is_true) {
            bail!(
                "internal error: the model found falsifies clause {}; please report this",
                position + 1
            );
        }
        Ok(())
    }

    /// The true literal of each variable.
    pub(crate) fn literals(&self) -> impl Iterator<Item = Lit> {
        let variables = (0..self.variables as u32).map(Var::new);
        variables.map(|var| var.lit((self.is_true)(var.positive())))
    }
}

impl<F: Fn(Lit) -> bool> Printable for Assignment<F> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        write_literals(out, "v", self.literals())
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_literals(out, self.literals())
    }
}

/// Reads the rest of a CNF file, and fails at the first clause without a true literal.
pub(crate) fn check_against_file(input: &mut Input, is_true: impl Fn(Lit) -> bool) -> Result<()> {
    const SHOWN_LITERALS: usize = 20;
    let mut reader = Reader::new(input);
    while let Some(clause) = reader.next_clause()? {
        if !clause.iter().any(|&lit| is_true(lit)) {
            let shown: String =
                clause.iter().take(SHOWN_LITERALS).map(|lit| format!("{lit} ")).collect();
            let end = if clause.len() > SHOWN_LITERALS { "... 0" } else { "0" };
            let (number, line) = (reader.clauses(), reader.line());
            bail!(
                "{}:{line}: the answer does not satisfy clause {number}: {shown}{end}",
                input.name()
            );
        }
    }
    Ok(())
}

/// Writes literals and a closing 0 on as many lines as they need, each opened by `prefix`.
pub(crate) fn write_literals(
    out: &mut dyn Write,
    prefix: &str,
    literals: impl Iterator<Item = Lit>,
) -> io::Result<()> {
    let (mut line, mut digits) = (prefix.to_owned(), itoa::Buffer::new());
    for number in literals.map(Lit::to_dimacs).chain([0]) {
        let word = digits.format(number);
        if line.len() + 1 + word.len() > LINE_WIDTH {
            line.push('\n');
            out.write_all(line.as_bytes())?;
            line.truncate(prefix.len());
        }
        line.push(' ');
        line.push_str(word);
    }
    writeln!(out, "{line}")
}

/// Writes literals as a JSON array of numbers.
pub(crate) fn write_json_literals(
    out: &mut dyn Write,
    literals: impl Iterator<Item = Lit>,
) -> io::Result<()> {
    use serde::Serializer;
    Ok(serde_json::Serializer::new(out).collect_seq(literals.map(Lit::to_dimacs))?)
}
