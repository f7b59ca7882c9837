//! From a model to clauses.

pub mod kac;
mod sink;

pub use sink::{ClauseSink, DirectSink, Size, SizeCounter};
