//! The `karc` command, end to end.

mod check;
mod cnf;
mod harness;
mod incremental;
mod limits;
mod proof;
