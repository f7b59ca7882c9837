//! The flat form of a model: a few primitive constraints on variables, without expressions.
//!
//! Flattening writes it, presolve shrinks it, and each primitive has one file that turns it into
//! clauses. The model's variables keep their numbers; auxiliary ones follow them.

mod diagram;
mod domains;
mod linear;
mod term;

use std::sync::Arc;

pub(super) use diagram::{Diagram, Edge};
pub(super) use domains::Domains;
pub(super) use linear::{Comparison, Linear, Sign};
pub(super) use term::{Atom, LIMIT, Num, Overflow, Term, ceil_div, floor_div, gcd};

use crate::model::{Domain, VarId};

/// A constraint that needs no further decomposition.
#[derive(Clone, Debug)]
pub(super) enum Primitive {
    /// At least one atom is true.
    Clause(Vec<Atom>),
    /// An odd number of atoms are true.
    Odd(Vec<Atom>),
    /// If `when` is true, the variable takes a value of the set.
    Member { when: Atom, var: VarId, set: Domain },
    /// If `when` is true, so is the comparison.
    Compare { when: Atom, comparison: Box<Comparison> },
    /// The values of `scope` label a path through the diagram.
    Diagram { scope: Vec<Term>, diagram: Arc<Diagram> },
    /// No value outside `except` occurs twice.
    AllDifferent { terms: Vec<Term>, except: Domain },
    /// `result` is the greatest of `terms`.
    Max { terms: Vec<Term>, result: Box<Term> },
    /// `result` is the cell at `index`, counted from 0.
    Element { index: Box<Term>, cells: Vec<Term>, result: Box<Term> },
    /// The third term is the product of the first two.
    Product(Box<[Term; 3]>),
    /// The arcs whose atoms are true form no cycle. Other primitives see to it that at most one
    /// of them enters and leaves each node.
    Acyclic { nodes: usize, arcs: Vec<(usize, usize, Atom)> },
}

impl Primitive {
    /// Calls `visit` on each occurrence of a variable.
    pub(super) fn for_each_var(&self, mut visit: impl FnMut(VarId)) {
        self.for_each_atom(|atom| atom.var().into_iter().for_each(&mut visit));
        self.for_each_term(|term| term.var().into_iter().for_each(&mut visit));
        match self {
            Primitive::Member { var, .. } => visit(*var),
            Primitive::Compare { comparison, .. } => comparison.sum.vars().for_each(visit),
            _ => {}
        }
    }

    pub(super) fn for_each_atom(&self, mut visit: impl FnMut(Atom)) {
        match self {
            Primitive::Clause(atoms) | Primitive::Odd(atoms) => {
                atoms.iter().copied().for_each(visit);
            }
            Primitive::Member { when, .. } | Primitive::Compare { when, .. } => visit(*when),
            Primitive::Acyclic { arcs, .. } => arcs.iter().map(|arc| arc.2).for_each(visit),
            _ => {}
        }
    }

    pub(super) fn for_each_term(&self, visit: impl FnMut(&Term)) {
        match self {
            Primitive::Diagram { scope: terms, .. } | Primitive::AllDifferent { terms, .. } => {
                terms.iter().for_each(visit);
            }
            Primitive::Max { terms, result } => terms.iter().chain([&**result]).for_each(visit),
            Primitive::Element { index, cells, result } => {
                cells.iter().chain([&**index, &**result]).for_each(visit);
            }
            Primitive::Product(terms) => terms.iter().for_each(visit),
            _ => {}
        }
    }
}

/// The part of the model that a primitive, or a clause, is there for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    /// The constraint at this position.
    Constraint(u32),
    /// The domain of a variable of the model.
    Variable(VarId),
    /// The views of all variables.
    Views,
    /// Several constraints at once.
    Shared,
    Objective,
}

/// A model in flat form.
#[derive(Debug)]
pub(super) struct Flat {
    pub(super) domains: Domains,
    pub(super) primitives: Vec<(Source, Primitive)>,
    /// What is to be minimised.
    pub(super) cost: Linear,
    /// The value of each variable of the model. Presolve changes these as it removes variables.
    pub(super) values: Vec<Linear>,
    /// Whether the model is known to have no solution.
    pub(super) refuted: bool,
}
