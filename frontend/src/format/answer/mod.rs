//! Another solver's output, in the competitions' convention or in MiniSat's.
//!
//! The lines open with a letter: `s` for the verdict, `v` for values, `o` for a cost, `d` for
//! further data and `c` for a comment. This module only parses them. Whether they are true is for
//! the caller to check against the problem.

mod literals;
mod solutions;
mod statements;

use karc_solver::Lit;

pub use self::literals::Literals;
pub(super) use self::solutions::Boundary;
pub use self::solutions::StatedSolution;
pub use self::statements::Statements;
use super::error::quoted;
use super::{Input, ReadError};

/// What an `s` line says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// There is a solution.
    Satisfiable,
    /// There is none.
    Unsatisfiable,
    /// The solution given is the best.
    Optimum,
    /// The solver does not know, or does not handle the problem.
    Unknown,
}

/// A solver's output. Of several `s` lines, `o` lines or solutions, the last counts, except to
/// [`statements`](Answer::statements) and [`models`](Answer::models), which give them all.
///
/// ```
/// use karc_frontend::format::{Answer, Claim, Input};
///
/// let answer = Answer::read(&mut Input::from_text("demo", "s SATISFIABLE\nv -1\nv 2 0\n"))?;
/// assert_eq!(answer.claim, Some(Claim::Satisfiable));
/// assert!(answer.assignment()?.is_true(karc_solver::Var::new(1).positive()));
/// # Ok::<(), karc_frontend::format::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Answer {
    /// The verdict, if one is given.
    pub claim: Option<Claim>,
    /// The cost on the last `o` line that holds an integer.
    pub cost: Option<i128>,
    name: String,
    text: String,
}

/// The ways in which solvers say that they have no answer.
const UNKNOWN_VERDICTS: &[&str] =
    &["UNKNOWN", "UNSUPPORTED", "INDET", "INDETERMINATE", "=====UNKNOWN=====", "=====ERROR====="];

/// The verdict on a line, if it holds one. MiniSat writes it without the `s`.
fn claim_on(line: &str) -> Option<Claim> {
    let line = line.trim();
    let verdict =
        line.strip_prefix(['s', 'S']).filter(|rest| rest.starts_with([' ', '\t'])).unwrap_or(line);
    // No verdict has more than two words, so a third is enough to rule a line out.
    let verdict = verdict.split_whitespace().take(3).collect::<Vec<_>>().join(" ");
    let is_any = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(&verdict));
    if is_any(&["SATISFIABLE", "SAT"]) {
        Some(Claim::Satisfiable)
    } else if is_any(&["UNSATISFIABLE", "UNSAT", "=====UNSATISFIABLE====="]) {
        Some(Claim::Unsatisfiable)
    } else if is_any(&["OPTIMUM FOUND", "OPTIMUM", "OPTIMAL"]) {
        Some(Claim::Optimum)
    } else if is_any(UNKNOWN_VERDICTS) {
        Some(Claim::Unknown)
    } else {
        None
    }
}

/// The rest of a line that opens with the letter `kind`, in either case.
fn after(kind: char, line: &str) -> Option<&str> {
    let rest = line.trim_start().strip_prefix([kind, kind.to_ascii_uppercase()])?;
    let stands_alone = rest.is_empty() || rest.starts_with(char::is_whitespace);
    // `v = 3;` assigns a FlatZinc variable.
    (stands_alone && !rest.trim_start().starts_with('=')).then_some(rest)
}

/// The text of the `v` lines, each on its own line still. Without any, the answer is taken to be
/// bare, and loses only the lines of the other kinds.
pub(super) fn solution_text(answer: &str) -> String {
    let is_bare = answer.lines().all(|line| after('v', line).is_none());
    let is_values =
        |line| "csod".chars().all(|kind| after(kind, line).is_none()) && claim_on(line).is_none();
    let kept = answer.lines().map(|line| match is_bare {
        true if is_values(line) => line,
        _ => after('v', line).unwrap_or(""),
    });
    kept.flat_map(|line| [line, "\n"]).collect()
}

impl Answer {
    /// Reads all of the output.
    pub fn read(input: &mut Input) -> Result<Answer, ReadError> {
        let text = input.read_text()?;
        let claim = text.lines().rev().find_map(claim_on);
        let cost_on = |line: &str| after('o', line)?.split_whitespace().next()?.parse().ok();
        let cost = text.lines().rev().find_map(cost_on);
        Ok(Answer { claim, cost, name: input.name().to_owned(), text })
    }

    /// The output again, for [`Problem::parse_solution`](super::Problem::parse_solution).
    pub fn to_input(&self) -> Input {
        Input::from_text(&self.name, &self.text)
    }

    /// The literals on the `v` lines or, if there is no such line, on the lines without a prefix.
    pub fn assignment(&self) -> Result<Literals, ReadError> {
        let invalid = |line, cause| ReadError::Invalid { file: self.name.clone(), line, cause };
        let lines = || self.text.lines().map(str::trim).zip(1..);
        let is_v_line = |line: &str| after('v', line).is_some();
        // No literal starts with a letter, so unlike in `after` this one need not stand alone.
        let is_other_kind = |line: &str| line.starts_with(['c', 'o', 'd', 'C', 'O', 'D']);
        let is_bare = !lines().any(|(line, _)| is_v_line(line));
        let (mut literals, mut closed, mut last_line) = (Vec::new(), false, None);
        for (line, number) in lines() {
            let words = match is_bare {
                false if is_v_line(line) => &line[1..],
                true if !is_other_kind(line) && claim_on(line).is_none() => line,
                _ => continue,
            };
            for word in words.split_whitespace() {
                // A word after the closing 0 begins a new solution, and the last one counts.
                if closed {
                    literals.clear();
                }
                closed = word == "0";
                last_line = Some(number);
                match word.parse().ok().and_then(Lit::from_dimacs) {
                    Some(lit) => literals.push(lit),
                    None if closed => {}
                    None => {
                        let found = quoted(word.as_bytes());
                        return Err(invalid(
                            number,
                            format!("found {found}, expected a literal or 0"),
                        ));
                    }
                }
            }
        }
        let line =
            last_line.ok_or_else(|| invalid(1, "the answer holds no solution".to_owned()))?;
        // A later literal replaces its negation, so one that is not true afterwards was
        // contradicted.
        let assignment: Literals = literals.iter().copied().collect();
        match literals.iter().find(|&&lit| !assignment.is_true(lit)) {
            Some(lit) => {
                Err(invalid(line, format!("variable {} is both true and false", lit.var())))
            }
            None => Ok(assignment),
        }
    }
}
