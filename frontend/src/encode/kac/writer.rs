//! The sink as the k-AC encodings see it: value literals, and support variables that are shared.

use std::rc::Rc;

use karc_solver::Lit;
use rustc_hash::FxHashMap;

use crate::encode::DirectSink;
use crate::model::VarId;
use crate::network::{Meter, Stopped};

/// Supports of up to this many values have variables that all constraints share. A longer support
/// hardly ever recurs.
pub(super) const MAX_SHARED: usize = 3;

pub(super) struct Writer<'a> {
    pub(super) sink: &'a mut dyn DirectSink,
    pub(super) meter: Meter,
    views: Vec<Option<Rc<[Lit]>>>,
    /// By the literals in the order of their variables, the last one repeated to fill the key.
    shared: FxHashMap<[Lit; MAX_SHARED], Lit>,
    definition: Vec<Lit>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(sink: &'a mut dyn DirectSink, variables: usize, meter: Meter) -> Writer<'a> {
        let views = vec![None; variables];
        Writer { sink, meter, views, shared: FxHashMap::default(), definition: Vec::new() }
    }

    /// The literals of each variable's values.
    pub(super) fn views(&mut self, scope: &[usize]) -> Vec<Rc<[Lit]>> {
        let view = |&var: &usize| {
            self.views[var].get_or_insert_with(|| self.sink.direct(VarId::new(var)).into()).clone()
        };
        scope.iter().map(view).collect()
    }

    pub(super) fn add(&mut self, clause: &[Lit]) -> Result<(), Stopped> {
        self.sink.add_clause(clause);
        self.meter.tick(8 + 4 * clause.len())
    }

    /// A literal that is true exactly when these are, of which there must be at least one.
    pub(super) fn support(&mut self, values: &[Lit]) -> Result<Lit, Stopped> {
        match values.len() {
            1 => Ok(values[0]),
            ..=MAX_SHARED => {
                let key = std::array::from_fn(|position| values[position.min(values.len() - 1)]);
                if let Some(&known) = self.shared.get(&key) {
                    return Ok(known);
                }
                let new = self.conjunction(values)?;
                self.shared.insert(key, new);
                Ok(new)
            }
            _ => self.conjunction(values),
        }
    }

    /// A new variable that is equivalent to the conjunction of `parts`.
    pub(super) fn conjunction(&mut self, parts: &[Lit]) -> Result<Lit, Stopped> {
        let whole = self.sink.new_var().positive();
        parts.iter().for_each(|&part| self.sink.add_clause(&[!whole, part]));
        self.definition.clear();
        self.definition.extend(parts.iter().map(|&part| !part).chain([whole]));
        self.sink.add_clause(&self.definition);
        self.meter.tick(24 * parts.len())?;
        Ok(whole)
    }
}
