//! DIMACS CNF and its incremental dialect.

mod clauses;
mod reader;
mod scanner;
#[cfg(test)]
mod tests;
mod writer;

pub use clauses::Clauses;
pub use reader::{Item, Reader};
pub use writer::Writer;
