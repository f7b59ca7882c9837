//! Restates an equation as a diagram where divisibility rules out most of what its bounds allow.
//!
//! In `19x + 13y = 7z + 4` few pairs of values leave an integer for the third. Partial sums see only
//! bounds and would meet each such failure by search; a diagram is arc consistent, and smaller too.

use std::sync::Arc;

use crate::encode::flat::{Atom, Diagram, Flat, Num, Primitive, Sign, Term};

/// The most steps from a partial sum to the next, for one equation and for all.
const MAX_STEPS: u64 = 200_000;
const WORK: u64 = 3_000_000;
/// The diagram is taken if it has at most so many edges, and at most one for so many steps.
const MAX_EDGES: usize = 5000;
const SPARSITY: u64 = 8;

/// Returns whether any equation was restated.
pub(super) fn tabulate_sparse_equations(flat: &mut Flat) -> bool {
    let (mut found, mut work) = (false, 0);
    for (_, primitive) in &mut flat.primitives {
        let Primitive::Compare { when: Atom::TRUE, comparison } = primitive else { continue };
        let mut terms = comparison.sum.terms.clone();
        let weighted =
            terms.iter().filter(|&&(weight, var)| weight.abs() > 1 && flat.domains[var].size() > 2);
        if comparison.sign != Sign::Zero || terms.len() < 3 || weighted.count() < 2 || work > WORK {
            continue;
        }
        // The last value follows from the others, so the widest variable goes there.
        terms.sort_by_key(|&(weight, var)| (flat.domains[var].size(), -weight.abs()));
        let columns: Vec<(Num, _)> =
            terms.iter().map(|&(weight, var)| (weight, &flat.domains[var])).collect();
        let (steps, diagram) = Diagram::of_equation(&columns, -comparison.sum.constant, MAX_STEPS);
        work += steps;
        let is_sparse = |d: &Diagram| d.edge_count() <= MAX_EDGES.min((steps / SPARSITY) as usize);
        if let Some(diagram) = diagram.filter(is_sparse) {
            let scope = terms.into_iter().map(|(_, var)| Term::from(var)).collect();
            *primitive = Primitive::Diagram { scope, diagram: Arc::new(diagram) };
            found = true;
        }
    }
    found
}
