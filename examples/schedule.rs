//! Plans a renovation with three workers: `cargo run --example schedule`.

use karc_frontend::model::{Constraint, Model, Op};
use karc_frontend::solve::{SolveError, solve};

/// Each job's name, its days and its workers.
const JOBS: [(&str, i64, i64); 6] = [
    ("strip", 2, 2),
    ("wire", 3, 1),
    ("plumb", 4, 2),
    ("plaster", 3, 2),
    ("windows", 3, 1),
    ("paint", 2, 1),
];

/// The first job must end before the second starts.
const ORDER: [(usize, usize); 5] = [(0, 1), (0, 2), (1, 3), (3, 5), (4, 5)];

fn main() -> Result<(), SolveError> {
    let mut model = Model::new();
    let start = model.array("start", &[JOBS.len()], 0..=20);
    let end = |job: usize| start[job] + JOBS[job].1;
    for (first, second) in ORDER {
        model.post(end(first).at_most(start[second]));
    }
    let tasks = start.iter().zip(JOBS).map(|(start, (_, days, workers))| (start, days, workers));
    model.post(Constraint::cumulative(tasks, 3));
    model.minimize(Op::Max.of((0..JOBS.len()).map(end)));

    let plan = solve(&model)?.best.expect("there is time enough");
    for (&start, (name, days, _)) in start.iter().zip(JOBS) {
        println!("{name:8} {}{}", " ".repeat(plan[start] as usize), "#".repeat(days as usize));
    }
    println!("done in {} days", plan.cost.expect("the model has an objective"));
    Ok(())
}
