//! Solutions of the Boolean formats, each in its competition's convention.

use std::io::{self, Write};

use super::{Numbering, named_literal, signed_number};
use crate::format::fault::{Fault, Result};

/// How a `v` line gives the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::format) enum Style {
    /// `v 1 -2 0`, as in the SAT Competition.
    Literals,
    /// `v 10`, as in the MaxSAT Evaluation.
    Bits,
    /// `v x1 -x2`, as in the pseudo-Boolean competition.
    Names,
}

/// Lines stay far below the 4,096 characters that the SAT Competition allows.
const LITERALS_PER_LINE: u32 = 16;

pub(in crate::format) fn write(
    numbering: &Numbering,
    style: Style,
    values: &[i64],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    out.write_all(if style == Style::Bits { b"v " } else { b"v" })?;
    for number in 1..=numbering.last {
        let is_true = numbering.var(number).is_some_and(|var| values[var.index()] == 1);
        let sign = if is_true { "" } else { "-" };
        match style {
            Style::Bits => out.write_all(if is_true { b"1" } else { b"0" })?,
            Style::Literals => write!(out, " {sign}{number}")?,
            Style::Names => write!(out, " {sign}x{number}")?,
        }
        if style != Style::Bits && number % LITERALS_PER_LINE == 0 && number < numbering.last {
            out.write_all(b"\nv")?;
        }
    }
    out.write_all(if style == Style::Literals { b" 0\n" } else { b"\n" })?;
    out.into_inner()?;
    Ok(())
}

/// The values that the text of the `v` lines gives. MaxSAT solvers before 2020 wrote literals.
pub(in crate::format) fn parse(
    numbering: &Numbering,
    style: Style,
    text: &str,
) -> Result<Vec<Option<i64>>> {
    let mut values = vec![None; numbering.numbers.len()];
    let mut assign = |literal: i32| {
        let (number, value) = (literal.unsigned_abs(), i64::from(literal > 0));
        match numbering.var(number).and_then(|var| values[var.index()].replace(value)) {
            Some(other) if other != value => {
                Err(Fault::invalid(format!("variable {number} is both true and false")))
            }
            _ => Ok(()),
        }
    };
    let bits = text.bytes().filter(|byte| !byte.is_ascii_whitespace());
    if style == Style::Bits && bits.clone().all(|bit| matches!(bit, b'0' | b'1')) {
        bits.zip(1..).try_for_each(|(bit, n)| assign(if bit == b'1' { n } else { -n }))?;
        return Ok(values);
    }
    for (text, line) in text.lines().zip(1..) {
        for token in text.split_whitespace() {
            let literal = match style {
                Style::Names => {
                    named_literal(token, if token.starts_with('~') { '~' } else { '-' })
                }
                _ => signed_number(token),
            };
            literal.and_then(&mut assign).map_err(|fault| fault.at(line))?;
        }
    }
    Ok(values)
}
