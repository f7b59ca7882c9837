//! `--seed` and `--set`: the libraries' option tables on the command line.

use std::fmt::Write;

use anyhow::{Context, Result};
use karc_solver::{Options, Solver};

use crate::session::Session;

/// The options of every subcommand that runs the solver.
#[derive(clap::Args, Debug)]
pub(crate) struct Settings {
    /// Seed of the random choices; one input and one seed give one run
    #[arg(long, value_name = "N", help_heading = "Search")]
    seed: Option<u64>,

    /// Set one of the options that --help lists; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, help_heading = "Search")]
    set: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl Settings {
    /// The solver's options, with every `--set` applied.
    pub(crate) fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        for (name, value) in &self.set {
            options.set(name, value).context("--set (karc --help lists the options)")?;
        }
        if let Some(seed) = self.seed {
            options.set("seed", &seed.to_string())?;
        }
        Ok(options)
    }

    /// A solver with these options that obeys the session's stop.
    pub(crate) fn solver(&self, session: &Session) -> Result<Solver> {
        let mut solver = Solver::with_options(self.options()?);
        solver.set_stop(session.stop.clone());
        Ok(solver)
    }
}

/// The table of options, for `--help`.
pub(crate) fn help() -> String {
    let mut text = "Options for --set, with their defaults and ranges:".to_owned();
    for option in Options::TABLE {
        let setting = format!("{}={}", option.name, option.default);
        let max = if option.max == u64::MAX { String::new() } else { option.max.to_string() };
        let _ = write!(text, "\n  {setting:<30} {} [{}..{max}]", option.help, option.min);
    }
    text
}
