//! The DRAT stream.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Lit, Var};

/// How a DRAT proof is spelt.
///
/// ```
/// use karc_solver::{ProofFormat, Solver};
///
/// let mut solver = Solver::new();
/// solver.set_proof(std::io::sink(), ProofFormat::Text);
/// solver.add_clause(&[]);
/// solver.solve();
/// solver.finish_proof()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// Variable-length bytes: about a third of the size of text.
    #[default]
    Binary,
    /// One clause a line.
    Text,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Add,
    Delete,
}

/// Bytes gathered before each write.
const BUFFER_BYTES: usize = 1 << 16;

/// A buffered proof writer that remembers its first error.
pub(crate) struct Proof {
    /// Shared with the copies on other threads, which each write whole steps.
    writer: Arc<Mutex<Box<dyn Write + Send>>>,
    format: ProofFormat,
    buffer: Vec<u8>,
    error: Option<io::Error>,
}

impl Proof {
    pub(crate) fn new(writer: Box<dyn Write + Send>, format: ProofFormat) -> Self {
        Self { writer: Arc::new(Mutex::new(writer)), format, buffer: Vec::new(), error: None }
    }

    pub(crate) fn fork(&self) -> Self {
        Self {
            writer: Arc::clone(&self.writer),
            format: self.format,
            buffer: Vec::new(),
            error: None,
        }
    }

    pub(crate) fn join(&mut self, copy: Self) {
        self.error = self.error.take().or(copy.error);
    }

    fn with_writer(&mut self, act: impl FnOnce(&mut dyn Write, &[u8]) -> io::Result<()>) {
        if self.error.is_none() {
            let mut writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
            self.error = act(&mut *writer, &self.buffer).err();
        }
    }

    /// Writes one step, in the user's numbering.
    pub(crate) fn write(&mut self, step: Step, clause: impl Iterator<Item = Lit>) {
        let buffer = &mut self.buffer;
        match self.format {
            ProofFormat::Binary => {
                buffer.push(if step == Step::Add { b'a' } else { b'd' });
                for lit in clause {
                    // DRAT numbers variables from one, and so literals from two.
                    let mut rest = lit.code() + 2;
                    while rest >= 0x80 {
                        buffer.push(rest as u8 | 0x80);
                        rest >>= 7;
                    }
                    buffer.push(rest as u8);
                }
                buffer.push(0);
            }
            ProofFormat::Text => {
                if step == Step::Delete {
                    buffer.extend_from_slice(b"d ");
                }
                let mut digits = itoa::Buffer::new();
                for lit in clause {
                    buffer.extend_from_slice(digits.format(lit.to_dimacs()).as_bytes());
                    buffer.push(b' ');
                }
                buffer.extend_from_slice(b"0\n");
            }
        }
        if self.buffer.len() >= BUFFER_BYTES {
            self.drain();
        }
    }

    /// Adds a clause that follows by reverse unit propagation under each assignment of `cases`.
    pub(crate) fn add_by_cases(&mut self, clause: &mut Vec<Lit>, cases: &[Var]) {
        let branches = cases.first().map(|case| [case.positive(), case.negative()]);
        for &lit in branches.iter().flatten() {
            clause.push(lit);
            self.add_by_cases(clause, &cases[1..]);
            clause.pop();
        }
        self.write(Step::Add, clause.iter().copied());
        for &lit in branches.iter().flatten().filter(|_| !clause.is_empty()) {
            self.write(Step::Delete, clause.iter().copied().chain([lit]));
        }
    }

    /// Hands the buffered steps to the writer.
    pub(crate) fn drain(&mut self) {
        if !self.buffer.is_empty() {
            self.with_writer(|writer, buffer| writer.write_all(buffer));
            self.buffer.clear();
        }
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.drain();
        self.with_writer(|writer, _| writer.flush());
        self.error.map_or(Ok(()), Err)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelt(format: ProofFormat) -> Vec<u8> {
        let mut proof = Proof::new(Box::new(io::sink()), format);
        proof.write(Step::Delete, [-63, -8193].into_iter().filter_map(Lit::from_dimacs));
        proof.write(Step::Add, [].into_iter());
        proof.buffer
    }

    #[test]
    fn steps_are_spelt_as_the_format_says() {
        assert_eq!(spelt(ProofFormat::Binary), [0x64, 0x7f, 0x83, 0x80, 0x01, 0, b'a', 0]);
        assert_eq!(spelt(ProofFormat::Text), b"d -63 -8193 0\n0\n");
    }
}
