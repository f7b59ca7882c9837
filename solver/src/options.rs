//! The one table of options. It feeds `--set`, the help text, the manual and the random tester.

use std::ops::RangeInclusive;

/// One row of [`Options::TABLE`].
///
/// ```
/// let seed = karc_solver::Options::TABLE.iter().find(|row| row.name == "seed").unwrap();
/// assert_eq!(seed.default, 0);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OptionInfo {
    /// The name that [`Options::set`] takes.
    pub name: &'static str,
    /// The value unless set.
    pub default: u64,
    /// The smallest value allowed.
    pub min: u64,
    /// The largest value allowed.
    pub max: u64,
    /// What the option does, in one line.
    pub help: &'static str,
}

impl OptionInfo {
    /// A row for the table of a program that builds on the solver.
    pub const fn new(
        name: &'static str,
        default: u64,
        range: RangeInclusive<u64>,
        help: &'static str,
    ) -> Self {
        Self { name, default, min: *range.start(), max: *range.end(), help }
    }

    /// The number that `text` spells, if the option allows it.
    pub fn parse(&self, text: &str) -> Option<u64> {
        text.parse().ok().filter(|number| (self.min..=self.max).contains(number))
    }
}

/// Why [`Options::set`] refused.
///
/// ```
/// let error = karc_solver::Options::default().set("simplify", "2").unwrap_err();
/// assert_eq!(error.to_string(), "option `simplify` takes a whole number from 0 to 1, not `2`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OptionError {
    /// No option has this name.
    #[error("there is no option `{0}`")]
    Unknown(String),
    /// The value is no number, or lies outside the option's range.
    #[error("option `{name}` takes a whole number from {min} to {max}, not `{value}`")]
    Invalid {
        /// The option.
        name: &'static str,
        /// The text that was refused.
        value: String,
        /// The smallest value allowed.
        min: u64,
        /// The largest value allowed.
        max: u64,
    },
}

/// The types that options have inside the solver.
trait Setting: Copy {
    fn from_number(number: u64) -> Self;
}

impl Setting for bool {
    fn from_number(number: u64) -> Self {
        number != 0
    }
}

impl Setting for u64 {
    fn from_number(number: u64) -> Self {
        number
    }
}

macro_rules! options {
    ($($name:ident: $type:ty = $default:literal in $min:literal..=$max:expr, $help:literal;)*) => {
        /// The solver's settings, each a whole number with a name and a range.
        ///
        /// ```
        /// use karc_solver::{Options, Solver};
        ///
        /// let mut options = Options::default();
        /// options.set("seed", "7")?;
        /// assert_eq!(options.get("seed"), Some(7));
        /// let solver = Solver::with_options(options);
        /// # Ok::<(), karc_solver::OptionError>(())
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct Options {
            $(pub(crate) $name: $type,)*
        }

        impl Default for Options {
            fn default() -> Self {
                Self { $($name: Setting::from_number($default),)* }
            }
        }

        impl Options {
            /// Every option with its default, range and help.
            pub const TABLE: &[OptionInfo] = &[$(OptionInfo {
                name: stringify!($name), default: $default, min: $min, max: $max, help: $help,
            },)*];

            /// The value of the option with this name.
            pub fn get(&self, name: &str) -> Option<u64> {
                match name {
                    $(stringify!($name) => Some(self.$name.into()),)*
                    _ => None,
                }
            }

            /// `name` is a row's, and `number` within its range: [`Options::set`] has checked both.
            fn store(&mut self, name: &str, number: u64) {
                $(if name == stringify!($name) {
                    self.$name = Setting::from_number(number);
                })*
            }
        }
    };
}

/// The bound of intervals and limits: far above any use, and safe to multiply by a count.
const LARGE: u64 = 1_000_000_000;

options! {
    seed: u64 = 0 in 0..=u64::MAX, "seed of the random choices";
    simplify: bool = 1 in 0..=1, "all pre- and inprocessing";
    threads: u64 = 1 in 0..=1024, "threads that search side by side; 0 for one on each core";
    worker: u64 = 0 in 0..=LARGE, "number of this solver among several on one formula, which picks its strategy";
    fork_interval: u64 = 1000 in 0..=LARGE, "thousands of search ticks in a call before further threads start";
    share_interval: u64 = 1000 in 0..=LARGE, "thousands of ticks between exchanges of clauses";
    share_glue: u64 = 6 in 0..=1000, "largest glue of a shared clause; lower with many threads";

    mode: u64 = 1 in 0..=2, "0 focused mode only, 1 alternate, 2 stable mode only";
    mode_interval: u64 = 1000 in 1..=LARGE, "conflicts in the first focused period";
    phase: bool = 1 in 0..=1, "value first tried for a variable";
    decay: u64 = 20 in 1..=500, "decay of VSIDS scores, per mille";
    random_interval: u64 = 2000 in 0..=LARGE, "conflicts between bursts of random decisions; 0 for none";
    reorder_interval: u64 = 10000 in 0..=LARGE, "conflicts between reorderings by clause weight; 0 for none";
    restart_margin: u64 = 10 in 0..=100, "percent by which recent glue must exceed the average for a restart";
    reluctant_interval: u64 = 1024 in 1..=LARGE, "conflicts in a unit of stable mode's restart sequence";
    reuse_trail: bool = 1 in 0..=1, "keep the decisions that a restart would make again";
    chrono_levels: u64 = 100 in 0..=LARGE, "backtrack chronologically when a jump would skip more levels";
    minimize_depth: u64 = 1000 in 0..=2000, "recursion depth of learned clause minimisation";
    shrink: bool = 1 in 0..=1, "replace a level's learned literals by its implication point";
    minimize_lazy: bool = 1 in 0..=1, "ask a propagator for reasons to minimise and shrink learned clauses too";
    strengthen: bool = 1 in 0..=1, "strengthen antecedents on the fly";
    bump_reasons: bool = 1 in 0..=1, "also bump the reasons of learned literals";
    reduce_interval: u64 = 400 in 1..=LARGE, "base of the conflicts between deletions of learned clauses";
    rephase_interval: u64 = 1000 in 1..=LARGE, "base of the conflicts between phase resets";
    walk_effort: u64 = 30 in 0..=100000, "local search, per mille of search ticks";
    solo_effort: u64 = 300 in 0..=100000, "local search on its own while it comes close, per mille of search ticks";
    bandit: bool = 0 in 0..=1, "no effect";
    lucky: bool = 1 in 0..=1, "try a few trivial assignments first";
    min_effort: u64 = 10000 in 0..=LARGE, "thousands of search ticks that efforts refer to at least";

    preprocess: bool = 1 in 0..=1, "simplify before the first search";
    probe_interval: u64 = 2500 in 1..=LARGE, "base of the conflicts between rounds of the probing passes";
    substitute: bool = 1 in 0..=1, "equivalent-literal substitution";
    congruence: bool = 1 in 0..=1, "congruence closure over gates";
    backbone_effort: u64 = 20 in 0..=100000, "probing on binary clauses, per mille of search ticks";
    failed_effort: u64 = 10 in 0..=100000, "failed-literal probing, per mille of search ticks";
    transitive_effort: u64 = 20 in 0..=100000, "no effect";
    vivify_effort: u64 = 200 in 0..=100000, "vivification, per mille of search ticks";
    sweep_effort: u64 = 100 in 0..=100000, "SAT sweeping, per mille of search ticks";
    sweep_variables: u64 = 256 in 2..=LARGE, "variables in a neighbourhood of the first sweep";
    factor_effort: u64 = 50 in 0..=100000, "bounded variable addition, per mille of search ticks";
    eliminate_interval: u64 = 12500 in 1..=LARGE, "base of the conflicts between rounds of elimination";
    eliminate_effort: u64 = 100 in 0..=100000, "bounded variable elimination, per mille of search ticks";
    eliminate_bound: u64 = 16 in 0..=1000, "clauses that eliminating a variable may add in the end";
    eliminate_occurrences: u64 = 2000 in 0..=LARGE, "most occurrences of a variable to eliminate";
    eliminate_length: u64 = 100 in 2..=LARGE, "longest resolvent";
    gates: bool = 1 in 0..=1, "use equivalence, AND, if-then-else and XOR gates in elimination";
    definitions: bool = 1 in 0..=1, "no effect";
    parity_effort: u64 = 10 in 0..=100000, "Gaussian elimination, per mille of search ticks";
    gauss_effort: u64 = 10 in 0..=100000, "Gaussian elimination during search, per mille of search ticks; more while it finds something";
    counting_effort: u64 = 10 in 0..=100000, "adding up cardinality constraints, per mille of search ticks";
    symmetry_effort: u64 = 500 in 0..=100000, "symmetry breaking, per mille of `min_effort`; more while it fixes variables";
    subsume_effort: u64 = 100 in 0..=100000, "forward subsumption, per mille of search ticks";
}

impl Options {
    /// The option `threads`, with 0 taken as the number of cores.
    pub fn thread_count(&self) -> usize {
        match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads as usize,
        }
    }

    /// The options of the solver with this number in a portfolio. Only the search differs, so all
    /// preprocess alike and break the same symmetries, which sharing clauses depends on.
    pub(crate) fn for_worker(&self, worker: u64) -> Self {
        let mut options = Self { seed: self.seed.wrapping_add(worker << 32), ..self.clone() };
        if worker > 0 {
            // The periods 2, 6 and 3 give neighbouring workers different phases, modes and reordering.
            options.phase ^= worker % 2 == 1;
            // Stable mode comes first: focused mode alone finds no model of many formulas.
            options.mode =
                if self.mode == 1 { [1, 2, 0, 2, 0, 1][worker as usize % 6] } else { self.mode };
            options.reorder_interval *= u64::from(worker % 3 != 1);
        }
        options
    }

    /// Sets an option from text: a whole number, `true` or `false`. A dash in the name may stand
    /// for an underscore.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), OptionError> {
        let wanted = name.replace('-', "_");
        let Some(row) = Self::TABLE.iter().find(|row| row.name == wanted) else {
            return Err(OptionError::Unknown(name.to_owned()));
        };
        let digits = match value {
            "true" => "1",
            "false" => "0",
            _ => value,
        };
        let OptionInfo { name, min, max, .. } = *row;
        let invalid = || OptionError::Invalid { name, value: value.to_owned(), min, max };
        let number = row.parse(digits).ok_or_else(invalid)?;
        self.store(name, number);
        Ok(())
    }
}
