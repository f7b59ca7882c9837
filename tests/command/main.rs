//! The `karc` command, end to end.

mod boolean;
mod check;
mod cnf;
mod filter;
mod fzn;
mod generate;
mod harness;
mod incremental;
mod limits;
mod manual;
mod models;
mod proof;
mod stored;
mod usage;
