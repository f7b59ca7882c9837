//! File formats: text to clauses or to a model, and answers to text.

pub mod dimacs;
mod error;
mod input;

pub use error::{ReadError, printable};
pub use input::{Format, Input};
