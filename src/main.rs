//! The `karc` command.

fn main() {}
