//! A short search without clauses, before a model of tables or of [equations] is encoded.
//!
//! On bitsets a table is revised a word of tuples at a time, where clauses take a tuple at a time.
//! Learning seldom makes up for that on dictionaries and on random tables, and MAC then answers
//! before the formula would even be built.

use karc_solver::Status;

use super::{Goal, Ledger, SolveOptions, equations};
use crate::encode::Encoding;
use crate::filter::{self, Order, SearchOptions};
use crate::model::{Constraint, Model};

/// Tables with fewer cells on average are a handful of clauses each.
const MIN_MEAN_CELLS: u64 = 100;
/// The larger the tables, the slower their clauses and the longer the try.
const TICKS_PER_MEAN_CELL: u64 = 40_000;
/// From about a third of a second to about four.
const TICKS: (u64, u64) = (100_000_000, 1_500_000_000);

/// The ticks to spend, if tables of some size cover every variable in use.
fn budget(model: &Model) -> Option<u64> {
    let (mut uncovered, mut tables, mut cells) = (model.mentioned(), 0, 0);
    for constraint in model.constraints() {
        if let Constraint::Extension(table) = constraint
            && table.scope.len() > 1
        {
            table.scope.iter().for_each(|var| uncovered[var.index()] = false);
            tables += 1;
            cells += (table.table.len() * table.scope.len()) as u64;
        }
    }
    let mean = u64::checked_div(cells, tables)?;
    (mean >= MIN_MEAN_CELLS && !uncovered.contains(&true))
        .then(|| mean.saturating_mul(TICKS_PER_MEAN_CELL).clamp(TICKS.0, TICKS.1))
}

/// Returns whether the search was exhausted, or `None` if the model is left to clauses. It always is
/// when they are wanted for a proof, or when conflicts are being counted.
pub(super) fn run(model: &Model, options: &SolveOptions, ledger: &mut Ledger) -> Option<bool> {
    let is_plain = options.goal == Goal::Best
        && model.objective().is_none()
        && options.conflict_budget.is_none();
    if !is_plain
        || options.encode.encoding != Encoding::Auto
        || ledger.observer.clause_copy().is_some()
    {
        return None;
    }
    if let Some(values) = equations::search(model, &options.encode.stop) {
        ledger.observer.note("a search on bounds solved the equations");
        let _ = ledger.record(values);
        return Some(false);
    }
    let search = SearchOptions {
        order: Order::DomWdeg,
        stop: options.encode.stop.clone(),
        tick_budget: Some(budget(model)?),
        memory_limit: options.memory_limit,
        ..SearchOptions::default()
    };
    let mut found = |values: &[i64]| {
        // One solution is the answer, whatever the observer would like.
        let _ = ledger.record(values.to_vec());
        std::ops::ControlFlow::Break(())
    };
    let searched = filter::search(model, &search, &mut found).ok()?;
    let outcome = if searched.status == Status::Unknown { "left it open" } else { "answered" };
    ledger.observer.note(&format!("MAC on the tables {outcome} after {} nodes", searched.nodes));
    (searched.status != Status::Unknown).then_some(searched.status == Status::Unsatisfiable)
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use karc_solver::Solver;

    use crate::model::{Constraint, Model, Table};
    use crate::solve::{Observer, Solution, SolveOptions, Verdict, run};

    struct Notes(String);

    impl Observer for Notes {
        fn solution(&mut self, _: &Solution) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }

        fn note(&mut self, text: &str) {
            self.0 += text;
        }
    }

    #[test]
    fn mac_goes_first_only_under_auto() {
        // Each step round a ring of three adds 1, 2 or 3 modulo the size.
        for (size, verdict) in [(20, Verdict::Unsatisfiable), (9, Verdict::Satisfiable)] {
            let mut model = Model::new();
            let x = model.array("x", &[3], 0..size);
            let steps = (0..20).flat_map(|from| [1, 2, 3].map(|step| [from, (from + step) % size]));
            let table = std::sync::Arc::new(Table::new(2, steps));
            (0..3).for_each(|i| {
                _ = model.post(Constraint::supports(&[x[i], x[(i + 1) % 3]], table.clone()))
            });
            for encoding in ["auto", "order"] {
                let (mut options, mut notes) = (SolveOptions::default(), Notes(String::new()));
                options.encode.encoding = encoding.parse().unwrap();
                assert_eq!(
                    run(&model, &options, &mut Solver::new(), &mut notes).unwrap().verdict(),
                    verdict
                );
                assert_eq!(notes.0.contains("MAC on the tables answered"), encoding == "auto");
            }
        }
    }
}
