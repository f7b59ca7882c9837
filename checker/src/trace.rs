//! The part of a proof that its refutation needs.

use std::io::{self, BufWriter, Write};

use crate::Error;

/// A clause's name in a trace: its position in the formula, or any distinct number past those.
pub(crate) type Name = u32;

/// Set in a hint that opens the case of one RAT candidate.
pub(crate) const CANDIDATE: u32 = 1 << 31;

/// Checks that a name leaves room for the flags that share its word.
pub(crate) fn name(number: usize) -> Result<Name, Error> {
    if number < 1 << 30 { Ok(number as Name) } else { Err(Error::TooLarge) }
}

/// The lemmas that a refutation needs, each with the clauses that justify it.
#[derive(Debug)]
pub struct Trace {
    originals: usize,
    steps: Steps,
}

/// Lemmas with their hints, in some order.
#[derive(Debug, Default)]
pub(crate) struct Steps {
    /// Each lemma's name, and where its literals and its hints end.
    lemmas: Vec<(Name, usize, usize)>,
    literals: Vec<i32>,
    hints: Vec<u32>,
}

impl Steps {
    /// Appends a lemma. The pivot of a RAT step is its first literal.
    pub(crate) fn push(
        &mut self,
        name: Name,
        literals: impl IntoIterator<Item = i32>,
        hints: impl IntoIterator<Item = u32>,
    ) {
        self.literals.extend(literals);
        self.hints.extend(hints);
        self.lemmas.push((name, self.literals.len(), self.hints.len()));
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (Name, &[i32], &[u32])> {
        self.lemmas.iter().enumerate().map(|(position, &(name, literals_end, hints_end))| {
            let (_, literals, hints) =
                position.checked_sub(1).map_or((0, 0, 0), |p| self.lemmas[p]);
            (name, &self.literals[literals..literals_end], &self.hints[hints..hints_end])
        })
    }

    /// One more than the largest name.
    pub(crate) fn names(&self, originals: usize) -> usize {
        self.lemmas.iter().map(|&(name, ..)| name as usize + 1).fold(originals, usize::max)
    }
}

impl Trace {
    /// `steps` runs backwards from the empty clause, and each of them is needed.
    pub(crate) fn new(originals: usize, steps: Steps) -> Trace {
        Trace { originals, steps }
    }

    /// The positions, from 0 and in order, of the formula's clauses that the refutation needs.
    /// Together they are unsatisfiable, though fewer may be too.
    pub fn core(&self) -> Vec<usize> {
        let last_uses = self.last_uses();
        (0..self.originals).filter(|&position| last_uses[position].is_some()).collect()
    }

    /// For each name, the last lemma whose hints have it.
    fn last_uses(&self) -> Vec<Option<Name>> {
        let mut last_uses = vec![None; self.steps.names(self.originals)];
        for (name, _, hints) in self.steps.iter() {
            for hint in hints {
                last_uses[(hint & !CANDIDATE) as usize].get_or_insert(name);
            }
        }
        last_uses
    }

    /// Writes the trace as text LRAT, in which each clause is deleted right after its last use.
    pub fn write_lrat(&self, out: impl Write) -> io::Result<()> {
        let mut out =
            Words { out: BufWriter::with_capacity(1 << 16, out), digits: itoa::Buffer::new() };
        let mut last_uses = self.last_uses();
        let mut ids: Vec<i64> = (1..=last_uses.len() as i64).collect();
        let mut id = self.originals as i64;
        let unused = (0..self.originals).filter(|&position| last_uses[position].is_none());
        let mut spent: Vec<i64> = unused.map(|position| ids[position]).collect();
        for (name, literals, hints) in self.steps.iter().rev() {
            if !spent.is_empty() {
                out.word(id)?;
                out.out.write_all(b"d ")?;
                out.list(spent.drain(..), b"0\n")?;
            }
            id += 1;
            ids[name as usize] = id;
            out.word(id)?;
            out.list(literals.iter().map(|&literal| literal.into()), b"0 ")?;
            let numbered = hints.iter().map(|&hint| {
                let used = (hint & !CANDIDATE) as usize;
                if last_uses[used].take_if(|last| *last == name).is_some() {
                    spent.push(ids[used]);
                }
                if hint & CANDIDATE == 0 { ids[used] } else { -ids[used] }
            });
            out.list(numbered, b"0\n")?;
        }
        out.out.flush()
    }
}

struct Words<W: Write> {
    out: BufWriter<W>,
    digits: itoa::Buffer,
}

impl<W: Write> Words<W> {
    fn word(&mut self, number: i64) -> io::Result<()> {
        self.out.write_all(self.digits.format(number).as_bytes())?;
        self.out.write_all(b" ")
    }

    fn list(&mut self, mut numbers: impl Iterator<Item = i64>, end: &[u8]) -> io::Result<()> {
        numbers.try_for_each(|number| self.word(number))?;
        self.out.write_all(end)
    }
}
