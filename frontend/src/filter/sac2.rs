//! SAC-2 (Barták and Erben, 2004): test a value again only when one of its supports has gone.
//!
//! The supports of a value are all the values that its test left. They are kept as one bitset for
//! each supported value, where the paper has a list for each supporting one: a 32nd of the space.

use super::engine::Step;
use super::singleton::Tester;
use super::subproblems::Subproblems;

pub(super) fn sac2(tester: &mut Tester) -> Step {
    Subproblems::settle(tester, |engine, (var, value), _| engine.domains.assign(var, value))
}
