//! A totalizer that counts only as far as it is asked to (Martins, Joshi, Manquinho and Lynce,
//! "Incremental cardinality constraints for MaxSAT", 2014).

use karc_solver::Lit;

use super::ClauseSink;

/// Counts true literals in unary. No clause is written until a count is asked for.
#[derive(Clone, Debug)]
pub(crate) struct Totalizer {
    inputs: usize,
    /// The literals for "at least 1", "at least 2" and so on, as far as they have been made.
    outputs: Vec<Lit>,
    halves: Option<Box<[Totalizer; 2]>>,
}

impl Totalizer {
    /// A counter of `inputs`.
    pub(crate) fn new(inputs: &[Lit]) -> Totalizer {
        if inputs.len() <= 1 {
            return Totalizer { inputs: inputs.len(), outputs: inputs.to_vec(), halves: None };
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let halves = Some(Box::new([Totalizer::new(left), Totalizer::new(right)]));
        Totalizer { inputs: inputs.len(), outputs: Vec::new(), halves }
    }

    /// The number of inputs.
    pub(crate) fn len(&self) -> usize {
        self.inputs
    }

    /// A literal that is true if at least `count` inputs are. Panics unless `count` is from 1 to
    /// [`len`](Totalizer::len).
    pub(crate) fn at_least(&mut self, sink: &mut dyn ClauseSink, count: usize) -> Lit {
        assert!((1..=self.inputs).contains(&count), "{count} of {} inputs", self.inputs);
        self.extend(sink, count);
        self.outputs[count - 1]
    }

    fn extend(&mut self, sink: &mut dyn ClauseSink, count: usize) {
        let count = count.min(self.inputs);
        let Some([left, right]) = self.halves.as_deref_mut().filter(|_| self.outputs.len() < count)
        else {
            return;
        };
        left.extend(sink, count);
        right.extend(sink, count);
        let mut clause = Vec::new();
        for total in self.outputs.len() + 1..=count {
            let output = sink.new_var().positive();
            for on_left in total.saturating_sub(right.inputs)..=total.min(left.inputs) {
                clause.clear();
                clause.extend(on_left.checked_sub(1).map(|i| !left.outputs[i]));
                clause.extend((total - on_left).checked_sub(1).map(|i| !right.outputs[i]));
                clause.push(output);
                sink.add_clause(&clause);
            }
            self.outputs.push(output);
        }
    }
}
