//! A model's solution in the convention of its format, and the report on its encoding.

use std::io::{self, Write};
use std::sync::Arc;

use karc_frontend::encode::{Encoded, Size};
use karc_frontend::format::{Problem, Shown};
use karc_frontend::model::Model;
use serde::Serializer;
use serde_json::{Value, json};

use crate::session::{Printable, Report};

/// A value for each variable of a problem.
pub(crate) struct Values {
    pub(crate) problem: Arc<Problem>,
    pub(crate) values: Vec<i64>,
}

impl Printable for Values {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.problem.write_solution(&self.values, out)
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let named =
            self.problem.named_values(&self.values).into_iter().map(|(name, shown)| match shown {
                Shown::Integer(value) => (name, Value::from(value)),
                Shown::Symbol(symbol) => (name, Value::from(symbol)),
            });
        Ok(serde_json::Serializer::new(out).collect_map(named)?)
    }
}

/// Reports the formula's size; with `-v`, by kind of constraint.
pub(crate) fn report_sizes(report: &Report, model: &Model, encoded: &Encoded) {
    let sizes = encoded.report();
    sizes.notes().iter().for_each(|note| report.comment(note));
    report.comment(format_args!(
        "encoded in {} after {:.2} s",
        sizes.total(),
        report.resources().0
    ));
    let rows = sizes.by_kind(model);
    if report.is_verbose() {
        report.comment(
            "kind             method                       count  variables    clauses   literals",
        );
        for row in &rows {
            let (kind, method, count, Size { variables, clauses, literals }) =
                (row.kind, row.method, row.count, row.size);
            report.comment(format_args!(
                "{kind:<16} {method:<25} {count:>8} {variables:>10} {clauses:>10} {literals:>10}"
            ));
        }
    }
    let as_json = rows.iter().map(|row| {
        let Size { variables, clauses, literals } = row.size;
        json!({
            "kind": row.kind, "method": row.method, "count": row.count,
            "variables": variables, "clauses": clauses, "literals": literals,
        })
    });
    report.member("encoding", as_json.collect::<Value>());
}
