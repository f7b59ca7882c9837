//! Everything that goes to standard output: competition lines, or one JSON object.
//!
//! The report always knows the best answer so far, so that either the main thread or the watchdog
//! can end the run. Whichever comes first exits while it holds the lock: there is one `s` line.

use std::convert::Infallible;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use karc_frontend::format::printable;
use serde_json::Value;

use super::output::{Stdout, exit};
use super::{limits, memory};

/// Entries of a list are flushed one by one at first, and later in batches this far apart.
const EAGER_ENTRIES: u64 = 1000;
const FLUSH_INTERVAL: Duration = Duration::from_millis(20);

/// A solution, or another part of an answer, in both output forms.
pub(crate) trait Printable {
    /// Writes whole lines, each with its prefix.
    fn text(&self, out: &mut dyn Write) -> io::Result<()>;
    /// Writes one JSON value.
    fn json(&self, out: &mut dyn Write) -> io::Result<()>;
}

/// The `s` line and the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Satisfiable,
    Unsatisfiable,
    Optimum,
    Unknown,
    Unsupported,
    /// A file was to be written and was not. A script must not go on as if it had been.
    Unfinished,
    Verified,
    NotVerified,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        self.line_and_status().0
    }

    fn line_and_status(self) -> (&'static str, u8) {
        match self {
            Verdict::Satisfiable => ("SATISFIABLE", 10),
            Verdict::Unsatisfiable => ("UNSATISFIABLE", 20),
            Verdict::Optimum => ("OPTIMUM FOUND", 30),
            Verdict::Unknown => ("UNKNOWN", 0),
            Verdict::Unsupported => ("UNSUPPORTED", 1),
            Verdict::Unfinished => ("UNKNOWN", 1),
            Verdict::Verified => ("VERIFIED", 0),
            Verdict::NotVerified => ("NOT VERIFIED", 1),
        }
    }
}

/// The process's standard output.
pub(crate) struct Report {
    verbose: bool,
    pub(crate) is_json: bool,
    state: Mutex<State>,
}

struct State {
    out: BufWriter<Box<dyn Write + Send>>,
    json: bool,
    quiet: bool,
    /// What a stop would answer now.
    fallback: Verdict,
    /// The name and content of what accompanies the answer, if not given to `finish`.
    kept: Option<(&'static str, Box<dyn Printable + Send>)>,
    /// Enumerated solutions, if this run enumerates.
    found: Option<u64>,
    /// Entries of the list that is being streamed, and when they were last flushed.
    entries: u64,
    flushed: Duration,
    /// The members of the JSON object that follow the status.
    members: serde_json::Map<String, Value>,
    statistics: Vec<(&'static str, u64)>,
    cost: Option<i128>,
}

impl Report {
    pub(super) fn new(quiet: bool, verbose: bool, json: bool) -> &'static Report {
        let state = Mutex::new(State {
            out: BufWriter::with_capacity(1 << 16, Box::new(Stdout)),
            json,
            quiet: quiet || json,
            fallback: Verdict::Unknown,
            kept: None,
            found: None,
            entries: 0,
            flushed: Duration::ZERO,
            members: serde_json::Map::new(),
            statistics: Vec::new(),
            cost: None,
        });
        Box::leak(Box::new(Report { verbose, is_json: json, state }))
    }

    /// Runs `action` under the lock. If standard output cannot be written, the run ends.
    fn with<T>(&self, action: impl FnOnce(&mut State) -> io::Result<T>) -> T {
        let _exempt = memory::Exemption::new();
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        action(&mut state).unwrap_or_else(|error| {
            log::error!("standard output: cannot write: {error}");
            exit(1)
        })
    }

    /// Runs an `action` that exits while it holds the lock.
    fn end(&self, action: impl FnOnce(&mut State) -> io::Result<Infallible>) -> ! {
        match self.with(action) {}
    }

    /// Whether `-v` was given.
    pub(crate) fn is_verbose(&self) -> bool {
        self.verbose
    }

    /// Whether comments are dropped.
    pub(crate) fn is_quiet(&self) -> bool {
        self.with(|state| Ok(state.quiet))
    }

    /// Sends on what has been printed.
    pub(crate) fn flush(&self) {
        self.with(|state| state.out.flush());
    }

    /// Seconds since the start, and peak memory in MiB.
    pub(crate) fn resources(&self) -> (f64, f64) {
        (limits::elapsed().as_secs_f64(), memory::peak_megabytes())
    }

    /// Drops all comments from now on, because standard output carries something else.
    pub(crate) fn silence(&self) {
        self.with(|state| Ok(std::mem::replace(&mut state.quiet, true)));
    }

    /// Drops all output and all warnings from now on, because another rank speaks for this one.
    #[cfg(feature = "mpi")]
    pub(crate) fn mute(&self) {
        log::set_max_level(log::LevelFilter::Off);
        self.silence();
        self.with(|state| Ok(std::mem::replace(state.out.get_mut(), Box::new(io::sink()))));
    }

    /// Prints one `c` line, whatever characters `text` holds.
    pub(crate) fn comment(&self, text: impl Display) {
        self.with(|state| state.comment(text).and_then(|()| state.out.flush()));
    }

    /// Prints `d NAME VALUE`. In JSON it is the member `name`.
    pub(crate) fn datum(&self, name: &str, value: impl Into<Value> + Display) {
        self.with(|state| state.datum(name, value));
    }

    /// Adds a member to the JSON object. Text output does not show it.
    pub(crate) fn member(&self, name: &str, value: impl Into<Value>) {
        self.with(|state| Ok(state.members.insert(name.to_owned(), value.into())));
    }

    /// Notes figures for the end of the report. Those that are zero show only with `-v` or in JSON.
    pub(crate) fn statistics(&self, figures: impl IntoIterator<Item = (&'static str, u64)>) {
        let shown =
            figures.into_iter().filter(|&(_, value)| value > 0 || self.verbose || self.is_json);
        self.with(|state| {
            state.statistics.extend(shown);
            Ok(())
        });
    }

    /// Prints the `o` line of a solution that is about to be the answer.
    pub(crate) fn cost(&self, cost: i128) {
        self.with(|state| state.cost(cost));
    }

    /// Takes a solution that is the best so far. One lock covers both, so that the last `o` line is
    /// always the cost of the solution that a stop prints.
    pub(crate) fn improved(&self, cost: Option<i128>, solution: Option<Box<dyn Printable + Send>>) {
        self.with(|state| {
            state.fallback = Verdict::Satisfiable;
            state.kept = solution.map(|solution| ("solution", solution));
            cost.map_or(Ok(()), |cost| state.cost(cost))
        });
    }

    /// Prints the next entry of a list that may be long. A run has at most one such list.
    pub(crate) fn entry(&self, list: &str, entry: &dyn Printable) {
        self.with(|state| state.entry(list, entry));
    }

    /// Sets what a stop will answer, and what [`Report::finish`] prints as `name` by default.
    pub(crate) fn keep(
        &self,
        verdict: Verdict,
        kept: Option<(&'static str, Box<dyn Printable + Send>)>,
    ) {
        self.with(|state| {
            (state.fallback, state.kept) = (verdict, kept);
            Ok(())
        });
    }

    /// Makes the answer state how many solutions were found.
    pub(crate) fn begin_enumeration(&self) {
        self.with(|state| Ok(state.found.replace(0)));
    }

    /// Counts an enumerated solution and prints it, if it is given.
    pub(crate) fn enumerated(&self, solution: Option<&dyn Printable>) {
        self.with(|state| {
            state.fallback = Verdict::Satisfiable;
            *state.found.get_or_insert(0) += 1;
            solution.map_or(Ok(()), |solution| state.entry("solutions", solution))
        });
    }

    /// Ends an enumeration that saw everything. `total`, in decimal, replaces the running count.
    pub(crate) fn finish_exploration(&self, verdict: Verdict, total: Option<String>) -> ! {
        self.end(|state| {
            let total = total.unwrap_or_else(|| state.found.unwrap_or(0).to_string());
            state.finish(verdict, None, Some((total, true)))
        })
    }

    /// Prints the answer and exits with its status.
    pub(crate) fn finish(&self, verdict: Verdict, solution: Option<&dyn Printable>) -> ! {
        self.end(|state| state.finish(verdict, solution, state.partial_count()))
    }

    /// Prints the best answer so far with the reason for stopping, and exits.
    pub(crate) fn give_up(&self) -> ! {
        self.end(|state| {
            if let Some(reason) = memory::exhaustion() {
                log::warn!("{reason}");
            }
            let reason =
                limits::stop_reason().unwrap_or("the conflict limit was reached".to_owned());
            state.comment(format_args!("stopped: {reason}"))?;
            state.members.insert("stopped".to_owned(), reason.into());
            state.finish(state.fallback, None, state.partial_count())
        })
    }

    /// Reports an error and exits with status 1.
    pub(super) fn fail(&self, error: &anyhow::Error, unsupported: bool) -> ! {
        self.end(|state| {
            let message = printable(&format!("{error:#}")).into_owned();
            state.out.flush()?;
            log::error!("{message}");
            state.kept = None;
            state.members.insert("error".to_owned(), message.as_str().into());
            if unsupported || state.fallback == Verdict::NotVerified {
                state.comment(message)?;
                let verdict = if unsupported { Verdict::Unsupported } else { state.fallback };
                state.finish(verdict, None, None)?;
            } else if state.json {
                state.write_json(Some("ERROR"), None, None)?;
            }
            state.exit(1)
        })
    }

    /// Ends a run that has no verdict.
    pub(super) fn close(&self) -> ! {
        self.end(|state| {
            if state.json {
                state.write_json(None, None, None)?;
            }
            state.exit(0)
        })
    }
}

/// A number of solutions in decimal, and whether that is all of them.
type Count = (String, bool);

impl State {
    fn partial_count(&self) -> Option<Count> {
        self.found.map(|found| (found.to_string(), false))
    }

    fn comment(&mut self, text: impl Display) -> io::Result<()> {
        if self.quiet {
            return Ok(());
        }
        writeln!(self.out, "c {}", printable(&text.to_string()))
    }

    fn datum(&mut self, name: &str, value: impl Into<Value> + Display) -> io::Result<()> {
        if self.json {
            self.members.insert(name.to_owned(), value.into());
            return Ok(());
        }
        writeln!(self.out, "d {} {value}", name.to_uppercase().replace('_', " "))
    }

    fn cost(&mut self, cost: i128) -> io::Result<()> {
        self.cost = Some(cost);
        if self.json {
            return Ok(());
        }
        writeln!(self.out, "o {cost}")?;
        self.out.flush()
    }

    fn entry(&mut self, list: &str, entry: &dyn Printable) -> io::Result<()> {
        match (self.json, self.entries) {
            (false, _) => entry.text(&mut self.out)?,
            (true, 0) => {
                write!(self.out, "{{\"{list}\":[").and_then(|()| entry.json(&mut self.out))?
            }
            (true, _) => write!(self.out, ",").and_then(|()| entry.json(&mut self.out))?,
        }
        self.entries += 1;
        let now = limits::elapsed();
        if self.entries <= EAGER_ENTRIES || now >= self.flushed + FLUSH_INTERVAL {
            self.flushed = now;
            self.out.flush()?;
        }
        Ok(())
    }

    fn finish(
        &mut self,
        verdict: Verdict,
        solution: Option<&dyn Printable>,
        count: Option<Count>,
    ) -> io::Result<Infallible> {
        let (line, status) = verdict.line_and_status();
        let kept = self.kept.take();
        let kept = kept.as_ref().map(|(name, kept)| (*name, &**kept as &dyn Printable));
        let attached = solution.map(|solution| ("solution", solution)).or(kept);
        if self.json {
            self.write_json(Some(line), attached, count)?;
            return self.exit(status);
        }
        writeln!(self.out, "s {line}")?;
        if let Some((_, attached)) = attached {
            attached.text(&mut self.out)?;
        }
        if let Some((count, complete)) = count {
            writeln!(self.out, "d FOUND SOLUTIONS {count}")?;
            if complete {
                writeln!(self.out, "d COMPLETE EXPLORATION")?;
            }
        }
        let seconds = limits::elapsed().as_secs_f64();
        for (name, value) in std::mem::take(&mut self.statistics) {
            let (name, rate) = (format!("{name}:"), value as f64 / seconds);
            self.comment(format_args!("{name:<28} {value:>14} {rate:>14.0} per second"))?;
        }
        self.comment(format_args!("{:<28} {seconds:>14.2}", "seconds:"))?;
        self.comment(format_args!("{:<28} {:>14.1}", "peak MB:", memory::peak_megabytes()))?;
        self.exit(status)
    }

    fn write_json(
        &mut self,
        status: Option<&str>,
        attached: Option<(&str, &dyn Printable)>,
        count: Option<Count>,
    ) -> io::Result<()> {
        let out = &mut self.out;
        out.write_all(if self.entries > 0 { b"]," } else { b"{" })?;
        if let Some(status) = status {
            write!(out, "\"status\":\"{status}\",")?;
        }
        if let Some((count, complete)) = count {
            write!(out, "\"count\":{count},\"complete\":{complete},")?;
        }
        if let Some(cost) = self.cost {
            write!(out, "\"cost\":{cost},")?;
        }
        if let Some((name, attached)) = attached {
            write!(out, "\"{name}\":")?;
            attached.json(out)?;
            write!(out, ",")?;
        }
        if !self.statistics.is_empty() {
            let figures = self.statistics.drain(..).map(|(name, value)| (name, Value::from(value)));
            self.members.insert("statistics".to_owned(), figures.collect());
        }
        for (name, value) in &self.members {
            write!(out, "\"{name}\":{value},")?;
        }
        let (seconds, megabytes) = (limits::elapsed().as_secs_f64(), memory::peak_megabytes());
        writeln!(out, "\"seconds\":{seconds:.3},\"peak_megabytes\":{megabytes:.1}}}")
    }

    fn exit(&mut self, status: u8) -> io::Result<Infallible> {
        self.out.flush()?;
        exit(status)
    }
}
