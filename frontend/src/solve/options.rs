//! What to look for, and how.

use std::str::FromStr;

use super::Board;
use crate::eliminate::{EliminateOptions, JoinOrder, Method};
use crate::encode::{EncodeOptions, Encoding};
use crate::filter::{Consistency, Order};
use crate::setting::{self, Setting};

/// What to look for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// One solution; with an objective, ever better ones until none is left.
    #[default]
    Best,
    /// All solutions that differ on the model's projection, whatever they cost.
    Enumerate,
    /// The number of those. The observer may see only some of them.
    Count,
}

/// The algorithm that searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The SAT solver, on an encoding of the model.
    #[default]
    Cdcl,
    /// Backtracking that maintains arc consistency.
    Mac,
    /// Backtracking that maintains neighbourhood singleton arc consistency.
    Mnsac,
    /// Variable elimination.
    Elimination(Method),
}

impl FromStr for Engine {
    type Err = String;

    fn from_str(name: &str) -> Result<Engine, String> {
        Ok(match name {
            "cdcl" => Engine::Cdcl,
            "mac" => Engine::Mac,
            "mnsac" => Engine::Mnsac,
            "adc" => Engine::Elimination(Method::Adc),
            "adc-neg" => Engine::Elimination(Method::AdcNegative),
            "adc-f" => Engine::Elimination(Method::AdcFactorised),
            _ => return Err("expected cdcl, mac, mnsac, adc, adc-neg or adc-f".to_owned()),
        })
    }
}

/// The settings of [`run`](super::run).
#[derive(Clone)]
#[non_exhaustive]
pub struct SolveOptions {
    /// What to look for.
    pub goal: Goal,
    /// The algorithm.
    pub engine: Engine,
    /// A consistency to establish first.
    pub filter: Option<Consistency>,
    /// How the model becomes clauses. Its stop ends every stage of the run.
    pub encode: EncodeOptions,
    /// The variable order of MAC and MNSAC.
    pub order: Order,
    /// The join order of ADC-F.
    pub join_order: JoinOrder,
    /// The bytes that the tables of a filter or an elimination may take.
    pub memory_limit: u64,
    /// The conflicts of all the SAT solver's calls together, or the failures of backtracking.
    pub conflict_budget: Option<u64>,
    /// The optimiser's switches.
    pub tuning: Tuning,
    /// The seed of the optimiser's random choices.
    pub seed: u64,
    /// Connects the optimiser to other runs on the same model. The solver's option `worker` then
    /// picks its strategies.
    pub board: Option<Board>,
}

impl SolveOptions {
    /// A chosen encoding is there to be studied, so it gets the model as it was written.
    pub(super) fn relaxes(&self) -> bool {
        self.tuning.get(Switch::Relaxation) > 0 && self.encode.encoding == Encoding::Auto
    }
}

impl Default for SolveOptions {
    fn default() -> SolveOptions {
        SolveOptions {
            goal: Goal::default(),
            engine: Engine::default(),
            filter: None,
            encode: EncodeOptions::default(),
            order: Order::default(),
            join_order: JoinOrder::default(),
            memory_limit: EliminateOptions::default().memory_limit,
            conflict_budget: None,
            tuning: Tuning::default(),
            seed: 0,
            board: None,
        }
    }
}

/// The optimiser's switches, which `--set` reaches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tuning([u64; Tuning::TABLE.len()]);

/// The positions in [`Tuning::TABLE`].
#[derive(Clone, Copy)]
pub(super) enum Switch {
    Descent,
    Cores,
    Neighbourhoods,
    Slice,
    Relaxation,
}

const fn share(name: &'static str, default: u64, help: &'static str) -> Setting {
    Setting { name, default, min: 0, max: 1000, help }
}

impl Tuning {
    /// The name, default, range and meaning of each switch.
    pub const TABLE: &[Setting] = &[
        share("opt-descent", 100, "share of optimisation for search below the best cost"),
        share("opt-cores", 100, "share of optimisation for core-guided search"),
        share("opt-lns", 30, "share of optimisation for neighbourhood search"),
        Setting {
            name: "opt-slice",
            default: 2_000_000,
            min: 1,
            max: u64::MAX,
            help: "ticks in the first turn of each of these",
        },
        Setting {
            name: "relaxation",
            default: 1,
            min: 0,
            max: 1,
            help: "auto: solve the linear relaxation of a small model, for bounds",
        },
    ];

    /// Sets one switch.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        setting::assign(Tuning::TABLE, &mut self.0, name, value)
    }

    pub(super) fn get(&self, switch: Switch) -> u64 {
        self.0[switch as usize]
    }
}

impl Default for Tuning {
    fn default() -> Tuning {
        Tuning(std::array::from_fn(|position| Tuning::TABLE[position].default))
    }
}
