//! Constraint models, their file formats and their encodings into SAT.

#![forbid(unsafe_code)]

pub mod eliminate;
pub mod encode;
pub mod filter;
pub mod format;
pub mod generate;
pub mod model;
mod network;
mod setting;
pub mod solve;

pub use setting::Setting;
