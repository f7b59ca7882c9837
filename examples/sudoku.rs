//! Solves a sudoku: `cargo run --example sudoku`.

use karc_frontend::model::{Constraint, Model};
use karc_frontend::solve::{SolveError, solve};

const CLUES: &str = "\
    36...7.4.\
    ...1.2.39\
    ......5..\
    .4......6\
    ..9...8..\
    2.8....54\
    8.3......\
    ...9....8\
    .5.6...2.";

fn main() -> Result<(), SolveError> {
    let mut model = Model::new();
    let cells = model.array("cell", &[9, 9], 1..=9);
    let at = |row: usize, column: usize| cells[9 * row + column];
    for i in 0..9 {
        model.post(Constraint::all_different((0..9).map(|j| at(i, j))));
        model.post(Constraint::all_different((0..9).map(|j| at(j, i))));
        let square = (0..9).map(|j| at(i / 3 * 3 + j / 3, i % 3 * 3 + j % 3));
        model.post(Constraint::all_different(square));
    }
    for (cell, clue) in cells.iter().zip(CLUES.chars()) {
        if let Some(digit) = clue.to_digit(10) {
            model.post(cell.equals(i64::from(digit)));
        }
    }

    let solution = solve(&model)?.best.expect("these clues have a solution");
    for row in cells.chunks(9) {
        println!("{}", row.iter().map(|&cell| solution[cell].to_string()).collect::<String>());
    }
    Ok(())
}
