//! Tells the formats apart by their first lines.

use super::Input;
use crate::format::ReadError;
use crate::format::error::quoted;

/// An input format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// DIMACS clauses, `p cnf`.
    Cnf,
    /// DIMACS clauses with queries between them, `p inccnf`.
    IncrementalCnf,
    /// A DIMACS formula that is not in clause form, `p sat`.
    Sat,
    /// Weighted clauses for MaxSAT, with or without `p wcnf`.
    Wcnf,
    /// Pseudo-Boolean constraints.
    Opb,
    /// An XCSP3 instance.
    Xcsp3,
    /// A FlatZinc model.
    FlatZinc,
}

impl Format {
    const KEYS: [(Format, &str); 7] = [
        (Format::Cnf, "cnf"),
        (Format::IncrementalCnf, "inccnf"),
        (Format::Sat, "sat"),
        (Format::Wcnf, "wcnf"),
        (Format::Opb, "opb"),
        (Format::Xcsp3, "xcsp3"),
        (Format::FlatZinc, "flatzinc"),
    ];

    /// The one word that [`FromStr`](std::str::FromStr) reads.
    pub fn key(self) -> &'static str {
        Format::KEYS.iter().find(|(format, _)| *format == self).map_or("", |(_, key)| key)
    }
}

impl std::str::FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Format, String> {
        let found = Format::KEYS.iter().find(|(_, key)| key.eq_ignore_ascii_case(text));
        let expected =
            || format!("expected one of {}", Format::KEYS.map(|(_, key)| key).join(", "));
        found.map(|&(format, _)| format).ok_or_else(expected)
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Format::Cnf => "DIMACS CNF",
            Format::IncrementalCnf => "incremental CNF",
            Format::Sat => "DIMACS SAT",
            Format::Wcnf => "WCNF",
            Format::Opb => "OPB",
            Format::Xcsp3 => "XCSP3",
            Format::FlatZinc => "FlatZinc",
        })
    }
}

/// This much of a line decides what kind it is.
const TELLING_BYTES: usize = 256;

/// What one line says about its file.
enum Clue {
    /// A blank line or a comment.
    Nothing,
    /// A line that starts with a number without a sign: a clause, or a weight and a clause.
    Numbers,
    Is(Format),
    Foreign,
}

/// Reads ahead, consuming nothing, until a line settles the format.
///
/// Only a file without a header can leave it open: `3 1 0` is a clause, or a soft clause of weight
/// 3. An `h` or a leading minus anywhere in the file decides, and failing that the file's name.
pub(super) fn sniff(input: &mut Input) -> Result<Format, ReadError> {
    let named_wcnf = input.name.to_ascii_lowercase().split('.').skip(1).any(|part| part == "wcnf");
    let (mut offset, mut line, mut numbers) = (0, 1, false);
    loop {
        while input.buffered()[offset..].first().is_some_and(|&b| b == b' ' || b == b'\t') {
            offset += 1;
        }
        let rest = &input.buffered()[offset..];
        let line_end = memchr::memchr(b'\n', rest);
        let head = &rest[..line_end.unwrap_or(rest.len()).min(TELLING_BYTES)];
        let whole_head = line_end.is_some() || head.len() == TELLING_BYTES || input.ended;
        match whole_head.then(|| clue(head, numbers)) {
            Some(Clue::Is(format)) => return Ok(format),
            // The reader of the likelier format names the fault.
            Some(Clue::Foreign) if numbers => break,
            Some(Clue::Foreign) => {
                let expected = "DIMACS (CNF, WCNF or SAT), XCSP3, OPB or FlatZinc";
                let cause = format!("found {}, expected {expected}", quoted(head));
                return Err(input.invalid(line, cause));
            }
            Some(Clue::Numbers) => numbers = true,
            Some(Clue::Nothing) | None => {}
        }
        if let Some(length) = line_end {
            offset += length + 1;
            line += 1;
        } else if input.ended {
            break;
        } else {
            input.read_more().map_err(|error| input.io_error(line, error))?;
        }
    }
    match (named_wcnf, numbers) {
        (true, _) => Ok(Format::Wcnf),
        (false, true) => Ok(Format::Cnf),
        (false, false) => {
            Err(input.invalid(1, "found no formula: the input is empty or all comments"))
        }
    }
}

fn clue(head: &[u8], after_numbers: bool) -> Clue {
    let text = String::from_utf8_lossy(head).to_ascii_lowercase();
    let mut words =
        text.split(|c: char| c.is_whitespace() || c == '\u{feff}').filter(|w| !w.is_empty());
    let Some(first) = words.next() else { return Clue::Nothing };
    let second = words.next().unwrap_or("");
    let keyword = first.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or("");
    let digits = first.trim_start_matches(['+', '-', '\u{2212}']);
    let is_number = digits.starts_with(|c: char| c.is_ascii_digit());
    let is_term = second.starts_with(|c: char| c == '~' || c.is_ascii_alphabetic() && c != 'c');
    match (keyword, second) {
        ("constraint", _) if !after_numbers && text.trim_end().ends_with(");") => {
            Clue::Is(Format::FlatZinc)
        }
        _ if first.starts_with('c') => Clue::Nothing,
        _ if first == "h" => Clue::Is(Format::Wcnf),
        _ if is_number && !after_numbers && (is_term || first.contains(['x', '*'])) => {
            Clue::Is(Format::Opb)
        }
        _ if is_number && first.starts_with(['-', '\u{2212}']) => Clue::Is(Format::Cnf),
        _ if is_number => Clue::Numbers,
        _ if after_numbers => Clue::Foreign,
        // FlatZinc's comments, which are also typed above other formats by mistake.
        _ if first.starts_with('%') => Clue::Nothing,
        _ if first.starts_with('<') => Clue::Is(Format::Xcsp3),
        _ if first.starts_with('*') => Clue::Is(Format::Opb),
        ("p", "inccnf") => Clue::Is(Format::IncrementalCnf),
        ("p", "wcnf") => Clue::Is(Format::Wcnf),
        ("p", "sat" | "satx" | "sate" | "satex") => Clue::Is(Format::Sat),
        ("p", _) => Clue::Is(Format::Cnf),
        ("min" | "max" | "soft", _) => Clue::Is(Format::Opb),
        ("predicate" | "var" | "array" | "solve" | "int" | "bool" | "float" | "set", _) => {
            Clue::Is(Format::FlatZinc)
        }
        _ => Clue::Foreign,
    }
}
