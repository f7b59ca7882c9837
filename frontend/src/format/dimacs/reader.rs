//! The streaming DIMACS reader: the header, clauses, queries, and what is forgiven.

use std::fmt::Display;

use karc_solver::{Lit, Var};

use super::scanner::Scanner;
use crate::format::error::quoted;
use crate::format::{Input, ReadError};

const MAX_VARIABLE: u64 = Var::MAX_DIMACS as u64;

/// The byte that ends a DOS text file.
const CONTROL_Z: u8 = 0x1a;

/// One entry of a DIMACS file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item<'a> {
    /// A clause as written, with any repeated or opposite literals.
    Clause(&'a [Lit]),
    /// The assumptions of an `a` line. Only files that open with `p inccnf` have them.
    Query(&'a [Lit]),
}

/// Harmless faults. Each is reported where it first occurs, and only there.
#[derive(Clone, Copy)]
enum Fault {
    NoHeader,
    HeaderForm,
    IndexPastHeader,
    ClausePastHeader,
    Sign,
    Typography,
    PercentComment,
}

/// Reads DIMACS one clause at a time, in constant memory apart from the clause itself.
///
/// The header is only compared with what follows: nothing is allocated on its word.
///
/// ```
/// use karc_frontend::format::Input;
/// use karc_frontend::format::dimacs::{Item, Reader};
///
/// let mut input = Input::from_text("demo", "p cnf 2 2\n1 -2 0\n2 0\n");
/// let mut reader = Reader::new(&mut input);
/// let mut solver = karc_solver::Solver::new();
/// while let Some(Item::Clause(clause)) = reader.next_item()? {
///     solver.add_clause(clause);
/// }
/// assert_eq!((reader.variables(), reader.clauses()), (2, 2));
/// # Ok::<(), karc_frontend::format::ReadError>(())
/// ```
pub struct Reader<'a> {
    scanner: Scanner<'a>,
    lits: Vec<Lit>,
    word: Vec<u8>,
    item_line: usize,
    header_line: Option<usize>,
    incremental: bool,
    declared_clauses: Option<u64>,
    declared_variables: Option<u64>,
    /// The largest index that was declared or seen.
    variables: usize,
    clauses: u64,
    /// One bit for each [`Fault`] that was reported.
    reported: u8,
    finished: bool,
}

/// What a word outside the fast path turned out to be.
enum Token {
    Literal(Lit),
    Zero,
    QueryMark,
    Skipped,
    End,
}

impl<'a> Reader<'a> {
    /// Starts at the input's current position.
    pub fn new(input: &'a mut Input) -> Self {
        Reader {
            scanner: Scanner::new(input),
            lits: Vec::new(),
            word: Vec::new(),
            item_line: 1,
            header_line: None,
            incremental: false,
            declared_clauses: None,
            declared_variables: None,
            variables: 0,
            clauses: 0,
            reported: 0,
            finished: false,
        }
    }

    /// The next clause or query, or `None` after the last.
    #[inline]
    pub fn next_item(&mut self) -> Result<Option<Item<'_>>, ReadError> {
        self.lits.clear();
        let mut is_query = false;
        if !self.scanner.literals(&mut self.lits, &mut self.item_line)
            && !self.finish_item(&mut is_query)?
        {
            return Ok(None);
        }
        let highest = self.lits.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0);
        if highest > self.variables {
            self.raise_variables(highest)?;
        }
        if is_query {
            return Ok(Some(Item::Query(&self.lits)));
        }
        if self.declared_clauses.is_none_or(|declared| declared == self.clauses) {
            self.note_undeclared_clause()?;
        }
        self.clauses += 1;
        Ok(Some(Item::Clause(&self.lits)))
    }

    /// The next clause of a file that must hold no queries.
    #[inline]
    pub fn next_clause(&mut self) -> Result<Option<&[Lit]>, ReadError> {
        match self.next_item()? {
            None => Ok(None),
            Some(Item::Clause(_)) => Ok(Some(&self.lits)),
            Some(Item::Query(_)) => Err(self.invalid("found a query, expected only clauses")),
        }
    }

    /// The line on which the latest item began.
    pub fn line(&self) -> usize {
        self.item_line
    }

    /// The largest variable index so far, declared or used.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The number of clauses so far.
    pub fn clauses(&self) -> u64 {
        self.clauses
    }

    /// Reads on where the fast path stopped. Returns false if the input held no further item.
    #[cold]
    fn finish_item(&mut self, is_query: &mut bool) -> Result<bool, ReadError> {
        while !self.finished {
            let opening = self.lits.is_empty() && !*is_query;
            let token = self.token()?;
            if opening && !matches!(token, Token::Skipped | Token::End) {
                self.item_line = self.scanner.token_line;
            }
            match token {
                Token::Literal(lit) => self.lits.push(lit),
                Token::Zero => return Ok(true),
                Token::QueryMark if opening => *is_query = true,
                Token::QueryMark => return Err(self.invalid("found 'a', expected a literal or 0")),
                Token::Skipped => {}
                Token::End => return self.end(*is_query),
            }
            if self.scanner.literals(&mut self.lits, &mut self.item_line) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn token(&mut self) -> Result<Token, ReadError> {
        let opens_line = self.scanner.word(&mut self.word, true)?;
        let before_formula =
            self.header_line.is_none() && self.clauses == 0 && self.lits.is_empty();
        match self.word[..] {
            [] => return Ok(Token::End),
            [b'c' | b'C'] => self.scanner.skip_line()?,
            [b'c' | b'C', ..] if opens_line => self.scanner.skip_line()?,
            [b'p' | b'P'] if before_formula => self.header()?,
            [b'p' | b'P'] if self.header_line.is_some() => {
                return Err(self.invalid("found a second header; were two files joined?"));
            }
            [b'p' | b'P'] => return Err(self.invalid("found the header after clauses")),
            [b'a' | b'A'] if self.incremental => return Ok(Token::QueryMark),
            [b'%', ..] if before_formula => {
                self.forgive(Fault::PercentComment, "comments start with 'c', not '%'")?;
                self.scanner.skip_line()?;
            }
            [b'%' | CONTROL_Z] => return self.trailer().map(|()| Token::End),
            _ => return self.number(),
        }
        Ok(Token::Skipped)
    }

    /// Reads `word` as a literal, with the signs and blanks that editors put in.
    fn number(&mut self) -> Result<Token, ReadError> {
        let written = String::from_utf8_lossy(&self.word).into_owned();
        let mut text = written.trim_end_matches(char::from(CONTROL_Z));
        text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let digits = text.strip_prefix(['+', '-', '\u{2212}']).unwrap_or(text);
        let negative = text.starts_with(['-', '\u{2212}']);
        let token = match count(digits.as_bytes()) {
            None if text.is_empty() => Token::Skipped,
            _ if Scanner::is_cut(&self.word) => {
                return Err(
                    self.invalid(format!("{} is too long for a literal", quoted(&self.word)))
                );
            }
            Some(0) if !negative => Token::Zero,
            Some(index @ 1..=MAX_VARIABLE) => {
                Token::Literal(Var::new(index as u32 - 1).lit(!negative))
            }
            Some(1..) => {
                let found = quoted(&self.word);
                let cause = format!("literal {found} is past the largest variable, {MAX_VARIABLE}");
                return Err(self.invalid(cause));
            }
            Some(0) | None => {
                let hint = match self.word[0] {
                    b'x' => "; XOR clauses are not read",
                    b'a' if self.word.len() == 1 => "; queries need the header 'p inccnf'",
                    b'h' if self.word.len() == 1 => "; WCNF has 'p wcnf' or no header",
                    _ => "",
                };
                let found = quoted(&self.word);
                return Err(self.invalid(format!("found {found}, expected a literal or 0{hint}")));
            }
        };
        if !written.is_ascii() {
            self.forgive(Fault::Typography, "a blank or minus sign is not ASCII")?;
        } else if text.starts_with('+') {
            self.forgive(Fault::Sign, "a literal has a plus sign")?;
        }
        Ok(token)
    }

    /// Reads the rest of the line after `p`.
    fn header(&mut self) -> Result<(), ReadError> {
        self.header_line = Some(self.scanner.line);
        let mut words = vec![self.word.clone()];
        while words.len() < 6 {
            self.scanner.word(&mut self.word, false)?;
            if matches!(self.word[..], [] | [b'c']) {
                break;
            }
            words.push(self.word.clone());
        }
        let written = words.join(&b' ');
        let text = written.to_ascii_lowercase();
        let words: Vec<&[u8]> = text.split(|&byte| byte == b' ').skip(1).collect();
        let malformed = || {
            self.invalid(format!("found {}, expected 'p cnf VARIABLES CLAUSES'", quoted(&written)))
        };
        let (incremental, counts) = match &words[..] {
            [b"inccnf"] => (true, &[][..]),
            [b"cnf", counts @ ..] if matches!(counts, [] | [_] | [_, _] | [_, _, b"0"]) => {
                (false, counts)
            }
            _ => return Err(malformed()),
        };
        let counts: Option<Vec<u64>> = counts.iter().map(|digits| count(digits)).collect();
        let counts = counts.ok_or_else(malformed)?;
        self.incremental = incremental;
        self.declared_variables = counts.first().copied();
        self.declared_clauses = counts.get(1).copied();
        match self.declared_variables {
            Some(declared @ ..=MAX_VARIABLE) => self.variables = declared as usize,
            Some(_) => {
                let cause =
                    format!("the header declares more than the {MAX_VARIABLE} variables allowed");
                return Err(self.invalid(cause));
            }
            None => {}
        }
        if text != written || !incremental && counts.len() != 2 {
            let cause =
                format!("the header {} should read 'p cnf VARIABLES CLAUSES'", quoted(&written));
            self.forgive(Fault::HeaderForm, cause)?;
        }
        self.scanner.skip_line()
    }

    /// Reads past SATLIB's `%` to the true end, where a compressed stream keeps its checksum.
    fn trailer(&mut self) -> Result<(), ReadError> {
        let (mark_line, mut ignored) = (self.scanner.line, false);
        loop {
            self.scanner.word(&mut self.word, true)?;
            match self.word[..] {
                [] => return Ok(()),
                [b'0' | b'%' | CONTROL_Z] => {}
                [b'c', ..] => self.scanner.skip_line()?,
                _ if std::mem::replace(&mut ignored, true) => {}
                _ => {
                    let found = quoted(&self.word);
                    let cause = format!("found {found} after the end mark on line {mark_line}");
                    if self.declared_clauses != Some(self.clauses) {
                        return Err(self.invalid(cause));
                    }
                    self.scanner.input.warn(self.scanner.line, cause + "; the rest is ignored")?;
                }
            }
        }
    }

    /// Judges the end of the input. Returns whether it closes a last clause that lacks its `0`.
    fn end(&mut self, in_query: bool) -> Result<bool, ReadError> {
        self.finished = true;
        let (input, clauses) = (&self.scanner.input, self.clauses);
        if in_query || !self.lits.is_empty() {
            if self.declared_clauses != Some(clauses + 1) {
                let what = if in_query { "query" } else { "clause" };
                let cause = format!("the input breaks off inside a {what}, before its closing 0");
                return Err(input.invalid(self.item_line, cause));
            }
            input.warn(self.item_line, "the last clause lacks its closing 0")?;
            return Ok(true);
        }
        match (self.header_line, self.declared_clauses) {
            (None, _) if clauses == 0 => Err(input.invalid(1, "found no header and no clause")),
            (Some(line), Some(declared)) if clauses < declared => {
                let cause = format!(
                    "the header declares {declared} clauses but {clauses} follow; the file may be cut short"
                );
                input.warn(line, cause).map(|()| false)
            }
            _ => Ok(false),
        }
    }

    fn raise_variables(&mut self, index: usize) -> Result<(), ReadError> {
        self.variables = index;
        match self.declared_variables.take() {
            Some(declared) => {
                let cause =
                    format!("variable {index} is past the {declared} that the header declares");
                self.forgive_item(Fault::IndexPastHeader, cause)
            }
            None => Ok(()),
        }
    }

    fn note_undeclared_clause(&mut self) -> Result<(), ReadError> {
        match self.declared_clauses {
            Some(declared) => self.forgive_item(
                Fault::ClausePastHeader,
                format_args!("more clauses follow than the {declared} that the header declares"),
            ),
            None if self.header_line.is_some() => Ok(()),
            None => self
                .forgive_item(Fault::NoHeader, "no 'p cnf' header; reading the lines as clauses"),
        }
    }

    fn forgive_item(&mut self, fault: Fault, cause: impl Display) -> Result<(), ReadError> {
        self.forgive_at(self.item_line, fault, cause)
    }

    fn forgive(&mut self, fault: Fault, cause: impl Display) -> Result<(), ReadError> {
        self.forgive_at(self.scanner.token_line, fault, cause)
    }

    fn forgive_at(
        &mut self,
        line: usize,
        fault: Fault,
        cause: impl Display,
    ) -> Result<(), ReadError> {
        let bit = 1 << fault as u8;
        let first = self.reported & bit == 0;
        self.reported |= bit;
        if first { self.scanner.input.warn(line, cause) } else { Ok(()) }
    }

    fn invalid(&self, cause: impl Display) -> ReadError {
        self.scanner.input.invalid(self.scanner.token_line, cause)
    }
}

/// The value of a run of digits. It saturates, so that no number wraps around into a valid one.
fn count(digits: &[u8]) -> Option<u64> {
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let append =
        |value: u64, digit: &u8| value.saturating_mul(10).saturating_add((digit - b'0').into());
    Some(digits.iter().fold(0, append))
}
