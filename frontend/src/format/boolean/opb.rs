//! Pseudo-Boolean constraints, linear and with products.

use std::ops::Range;

use super::{Numbering, check_count, for_each_line, number};
use crate::format::fault::{Fault, Result, integer};
use crate::format::{Input, ReadError};
use crate::model::{Condition, Expr, Model, Objective, Op, Origin, Relation, Sense, Sum};

/// A coefficient and the positions of its literals; with none it is a constant.
type Term = (i64, Range<usize>);

#[derive(Default)]
struct Reader {
    declared_variables: u32,
    declared_constraints: Option<u64>,
    literals: Vec<i32>,
    objective: Option<(Sense, Vec<Term>)>,
    constraints: Vec<(Vec<Term>, Condition, Origin)>,
    /// The statement whose semicolon is yet to come, and its first line.
    pending: String,
    first_line: u32,
}

pub(in crate::format) fn read(
    input: &mut Input,
) -> std::result::Result<(Model, Numbering), ReadError> {
    let mut reader = Reader::default();
    for_each_line(input, |line, number| reader.line(line, number))?;
    if !reader.pending.is_empty() {
        let cause = "the file ends inside this statement, before its semicolon";
        return Err(input.invalid(reader.first_line as usize, cause));
    }
    check_count(input, reader.declared_constraints, reader.constraints.len(), "constraints")?;
    let (numbering, mut model) =
        Numbering::new(input, reader.declared_variables, &reader.literals)?;
    let product = |factors: Range<usize>| match &reader.literals[factors] {
        [] => Expr::Const(1),
        [only] => numbering.literal(*only).into(),
        several => Op::And.of(several.iter().map(|&literal| numbering.literal(literal))),
    };
    let sum = |terms: Vec<Term>| terms.into_iter().map(|(c, term)| (c, product(term))).collect();
    for (terms, condition, origin) in reader.constraints {
        model.post_parts(origin, [Sum { terms: sum(terms), condition }.into()]);
    }
    model.set_objective(reader.objective.map(|(sense, t)| Objective { sense, terms: sum(t) }));
    Ok((model, numbering))
}

impl Reader {
    fn line(&mut self, text: &str, line: u32) -> Result<()> {
        for piece in text.split_inclusive(';').map(str::trim).filter(|piece| !piece.is_empty()) {
            if piece.starts_with('*') {
                return if line == 1 { self.header(piece) } else { Ok(()) };
            }
            if self.pending.is_empty() {
                self.first_line = line;
            } else {
                self.pending.push(' ');
            }
            self.pending.push_str(piece);
            if piece.ends_with(';') {
                let statement = std::mem::take(&mut self.pending);
                self.statement(&statement).map_err(|fault| fault.at(self.first_line))?;
            }
        }
        Ok(())
    }

    fn header(&mut self, text: &str) -> Result<()> {
        let field = |name| text.split_once(name)?.1.split_whitespace().next();
        if let Some(count) = field("#variable=") {
            self.declared_variables = number(count, count, "the number of variables")?;
        }
        self.declared_constraints = field("#constraint=").and_then(|count| count.parse().ok());
        Ok(())
    }

    /// `text` ends in a semicolon.
    fn statement(&mut self, text: &str) -> Result<()> {
        let body = &text[..text.len() - 1];
        if body.starts_with('[') || body.starts_with("soft") {
            return Err(Fault::unsupported("soft constraints (WBO)"));
        }
        if let Some((keyword, terms)) = body.split_once(':') {
            let sense = match keyword.trim().to_ascii_lowercase().as_str() {
                "min" => Sense::Minimize,
                "max" => Sense::Maximize,
                _ => return Err(Fault::expected("'min:' or a constraint", body)),
            };
            let terms = self.terms(terms)?;
            return match self.objective.replace((sense, terms)) {
                Some(_) => Err(Fault::unsupported("a second objective")),
                None => Ok(()),
            };
        }
        let (left, rest) = body.split_at(body.find(['<', '>', '=', '!']).unwrap_or(body.len()));
        let right = rest.trim_start_matches(['<', '>', '=', '!']);
        let terms = self.terms(left)?;
        let relation = match &rest[..rest.len() - right.len()] {
            ">=" => Relation::Ge,
            "=" => Relation::Eq,
            "<=" => Relation::Le,
            ">" => Relation::Gt,
            "<" => Relation::Lt,
            "!=" => Relation::Ne,
            _ => return Err(Fault::expected("'>=', '=' or '<='", rest)),
        };
        let bound = match right.split_whitespace().collect::<Vec<_>>()[..] {
            [] => integer("")?,
            [bound] => integer(bound)?,
            [sign @ ("+" | "-"), digits] => integer(&format!("{sign}{digits}"))?,
            [_, extra, ..] => return Err(Fault::expected("';' after the right-hand side", extra)),
        };
        let origin = Origin::new("constraint", self.first_line).with_text(text);
        self.constraints.push((terms, Condition::Compare(relation, bound.into()), origin));
        Ok(())
    }

    /// Parses `+2 x1 -3 ~x2 x3`. As in older files, a `*` may follow a coefficient, a sign may
    /// stand apart, and a coefficient of 1 may be left out.
    fn terms(&mut self, text: &str) -> Result<Vec<Term>> {
        let mut terms: Vec<Term> = Vec::new();
        let mut tokens = text.split([' ', '\t', '*']).filter(|token| !token.is_empty()).peekable();
        while let Some(token) = tokens.next() {
            let (head, literal) =
                token.split_at(token.find(['x', 'X', '~']).unwrap_or(token.len()));
            let is_number = |next: &&str| next.bytes().all(|byte| byte.is_ascii_digit());
            let coefficient = match head {
                "" => terms.is_empty().then_some(1),
                "+" | "-" => {
                    let digits = tokens.next_if(|next| literal.is_empty() && is_number(next));
                    Some(integer(&format!("{head}{}", digits.unwrap_or("1")))?)
                }
                _ if head.starts_with(|c: char| c.is_ascii_digit() || c == '+' || c == '-') => {
                    Some(integer(head)?)
                }
                _ => return Err(Fault::expected("a coefficient or a variable such as x1", token)),
            };
            let end = self.literals.len();
            terms.extend(coefficient.map(|coefficient| (coefficient, end..end)));
            if !literal.is_empty() {
                self.literals.push(super::named_literal(literal, '~')?);
                terms.last_mut().expect("a term has begun").1.end += 1;
            }
        }
        Ok(terms)
    }
}
