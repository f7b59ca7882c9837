//! The `karc` command, end to end.

mod check;
mod cnf;
mod filter;
mod generate;
mod harness;
mod incremental;
mod limits;
mod manual;
mod models;
mod proof;
mod stored;
