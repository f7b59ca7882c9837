//! SAC-2 (Barták and Erben, 2004): test a value again only when one of its supports has gone.
//!
//! The supports of a value are all the values that its test left. They are kept as one bitset for
//! each supported value, where the paper has a list for each supporting one: a 32nd of the space.

use super::engine::Step;
use super::singleton::Tester;
use super::subproblems::Subproblems;

pub(super) fn sac2(tester: &mut Tester) -> Step {
    let mut subproblems = Subproblems::new(tester);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for index in 0..subproblems.assignments.len() {
            if subproblems.is_pending(index, &mut tester.engine)? {
                let (var, value) = subproblems.assignments[index];
                changed |= !subproblems
                    .test(index, tester, |_, engine| engine.domains.assign(var, value))?;
            }
        }
    }
    Ok(())
}
