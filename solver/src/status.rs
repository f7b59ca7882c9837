//! What a search ends in.

/// The answer to a solve call.
///
/// ```
/// use karc_solver::{Solver, Status};
///
/// assert_eq!(Solver::new().solve(), Status::Satisfiable);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// There is a model, which [`Solver::value`](crate::Solver::value) reads.
    Satisfiable,
    /// There is none under the assumptions, of which [`Solver::failed`](crate::Solver::failed)
    /// names enough.
    Unsatisfiable,
    /// A [`Stop`](crate::Stop), a budget or an error in writing the proof ended the call first.
    Unknown,
}
