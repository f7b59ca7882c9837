//! File formats: text to clauses or to a model, and answers to text.

mod answer;
mod boolean;
pub mod dimacs;
mod error;
mod fault;
mod flatzinc;
mod input;
mod problem;
#[cfg(test)]
pub(crate) mod testing;
mod xcsp3;

pub use answer::{Answer, Claim, Literals};
pub use error::{ReadError, printable};
pub use input::{Format, Input};
pub use problem::{Problem, Shown, read};
pub use xcsp3::reduced::{reduced_xcsp3, xcsp3_values};
