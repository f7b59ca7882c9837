//! What the readers' tests share.

use super::{Input, Problem, ReadError, read};
use crate::model::Model;

pub(crate) fn try_read(text: &str) -> Result<Problem, ReadError> {
    read(&mut Input::from_text("test", text))
}

pub(crate) fn problem(text: &str) -> Problem {
    try_read(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

/// Asserts that reading fails with a message that contains `expected`.
pub(crate) fn assert_refused(text: &str, expected: &str) {
    let message = try_read(text).map(drop).expect_err(text).to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?} for\n{text}");
}

/// Every assignment within the domains.
pub(crate) fn assignments(model: &Model) -> Vec<Vec<i64>> {
    model.domains().iter().fold(vec![Vec::new()], |partial, domain| {
        let extend = |start: Vec<i64>| domain.values().map(move |v| [&start[..], &[v]].concat());
        partial.into_iter().flat_map(extend).collect()
    })
}

/// Asserts that the evaluator accepts just the assignments that `meaning` does.
pub(crate) fn assert_means(text: &str, meaning: impl Fn(&[i64]) -> bool) {
    let model = problem(text).model;
    for values in assignments(&model) {
        assert_eq!(model.check(&values).is_ok(), meaning(&values), "{values:?} in\n{text}");
    }
}

/// The text that a solution is written as, after checking that it reads back.
pub(crate) fn written(problem: &Problem, values: &[i64]) -> String {
    let mut text = Vec::new();
    problem.write_solution(values, &mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let answer = format!("c comment\no 3\ns SATISFIABLE\n{text}");
    let parsed = problem.parse_solution(&mut Input::from_text("answer", &answer)).unwrap();
    for var in problem.model.projection() {
        assert_eq!(parsed[var.index()], Some(values[var.index()]), "in {text}");
    }
    text
}
