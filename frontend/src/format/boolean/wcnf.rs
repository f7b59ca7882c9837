//! Weighted clauses for MaxSAT: the form with a `p wcnf` header, and the one in use since 2022.

use super::{Numbering, check_count, for_each_line, number, signed_number};
use crate::format::fault::{Fault, Result, shown};
use crate::format::{Input, ReadError};
use crate::model::{Constraint, Expr, Model, Objective, Op, Origin, Sense};

#[derive(Clone, Copy)]
enum Weight {
    Hard,
    Soft(u64),
}

struct Clause {
    weight: Weight,
    line: u32,
    /// Where its literals end.
    end: usize,
}

struct Header {
    variables: u32,
    clauses: u64,
    /// The weight from which a clause is hard.
    top: Option<u128>,
}

#[derive(Default)]
struct Reader {
    header: Option<Header>,
    literals: Vec<i32>,
    clauses: Vec<Clause>,
    /// The weight and line of the clause whose 0 is yet to come.
    open: Option<(Weight, u32)>,
}

pub(in crate::format) fn read(
    input: &mut Input,
) -> std::result::Result<(Model, Numbering), ReadError> {
    let mut reader = Reader::default();
    for_each_line(input, |line, number| reader.line(line, number))?;
    if let Some((_, line)) = reader.open {
        return Err(input.invalid(line as usize, "the file ends inside this clause, before its 0"));
    }
    let header = reader.header.as_ref();
    if header.is_none() && reader.clauses.is_empty() {
        input.warn(1, "the file has no clauses")?;
    }
    check_count(input, header.map(|header| header.clauses), reader.clauses.len(), "clauses")?;
    let declared = header.map_or(0, |header| header.variables);
    let (numbering, mut model) = Numbering::new(input, declared, &reader.literals)?;
    let (mut terms, mut start) = (Vec::new(), 0);
    for (position, clause) in reader.clauses.iter().enumerate() {
        if position % 4096 == 0 && input.stop().is_requested() {
            return Err(ReadError::Stopped);
        }
        let literals = reader.literals[start..clause.end].iter().map(|&l| numbering.literal(l));
        start = clause.end;
        let Weight::Soft(mut weight) = clause.weight else {
            model.post_parts(Origin::new("clause", clause.line), [Constraint::clause(literals)]);
            continue;
        };
        let mut negations = literals.map(|literal| Expr::from(!literal));
        let violated = match negations.len() {
            1 => negations.next().expect("there is one"),
            _ => Op::And.of(negations),
        };
        // A coefficient has 63 bits, so a larger weight is paid in parts.
        while weight > 0 {
            let part = weight.min(i64::MAX as u64);
            terms.push((part as i64, violated.clone()));
            weight -= part;
        }
    }
    model.set_objective(Some(Objective { sense: Sense::Minimize, terms }));
    Ok((model, numbering))
}

impl Reader {
    fn line(&mut self, text: &str, line: u32) -> Result<()> {
        let text = text.trim_start();
        if text.starts_with(['p', 'P']) {
            return self.header(text);
        }
        for token in text.split_ascii_whitespace().take_while(|t| !t.starts_with(['c', 'C'])) {
            let Some((weight, first_line)) = self.open else {
                self.open = Some((self.weight(token)?, line));
                continue;
            };
            match signed_number(token)? {
                0 => {
                    self.clauses.push(Clause {
                        weight,
                        line: first_line,
                        end: self.literals.len(),
                    });
                    self.open = None;
                }
                literal => self.literals.push(literal),
            }
        }
        Ok(())
    }

    fn header(&mut self, text: &str) -> Result<()> {
        if self.header.is_some() || self.open.is_some() || !self.clauses.is_empty() {
            return Err(Fault::invalid("a header must come once, before the clauses"));
        }
        let text = text.to_ascii_lowercase();
        let tokens: Vec<&str> = text.split_ascii_whitespace().collect();
        let (["p", "wcnf", variables, clauses, top @ ..], ..=5) = (&tokens[..], tokens.len())
        else {
            return Err(Fault::invalid("expected the header 'p wcnf VARIABLES CLAUSES [TOP]'"));
        };
        self.header = Some(Header {
            variables: number(variables, variables, "the number of variables")?,
            clauses: clauses
                .parse()
                .map_err(|_| Fault::expected("the number of clauses", clauses))?,
            top: top.first().map(|top| natural(top)).transpose()?,
        });
        Ok(())
    }

    fn weight(&self, token: &str) -> Result<Weight> {
        if token.eq_ignore_ascii_case("h") {
            return Ok(Weight::Hard);
        }
        let weight = natural(token)?;
        if self.header.as_ref().and_then(|header| header.top).is_some_and(|top| weight >= top) {
            return Ok(Weight::Hard);
        }
        weight.try_into().map(Weight::Soft).map_err(|_| too_heavy(token))
    }
}

fn natural(token: &str) -> Result<u128> {
    token.parse().map_err(|error: std::num::ParseIntError| match error.kind() {
        std::num::IntErrorKind::PosOverflow => too_heavy(token),
        _ => Fault::expected("a weight", token),
    })
}

fn too_heavy(token: &str) -> Fault {
    Fault::unsupported(format!("the weight {}, which is beyond 64 bits", shown(token)))
}
