//! DIMACS CNF as a model, for the tools that work on constraints. Plain solving streams instead.

use super::Numbering;
use crate::format::dimacs::Reader;
use crate::format::{Input, ReadError};
use crate::model::{Constraint, Model, Origin};

pub(in crate::format) fn read(input: &mut Input) -> Result<(Model, Numbering), ReadError> {
    let (mut reader, mut literals, mut clauses) = (Reader::new(input), Vec::new(), Vec::new());
    while let Some(clause) = reader.next_clause()? {
        let start = literals.len();
        literals.extend(clause.iter().map(|lit| lit.to_dimacs()));
        clauses.push((start..literals.len(), reader.line() as u32));
    }
    let variables = reader.variables() as u32;
    let (numbering, mut model) = Numbering::new(input, variables, &literals)?;
    for (range, line) in clauses {
        let clause = Constraint::clause(literals[range].iter().map(|&l| numbering.literal(l)));
        model.post_parts(Origin::new("clause", line), [clause]);
    }
    Ok((model, numbering))
}
