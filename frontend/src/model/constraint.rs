//! The kinds of constraint.
//!
//! A kind exists where an encoder can gain from seeing the constraint whole. The other constraints
//! of the input formats are stated through these: `count` is a [`Sum`] of tests, `mdd` is a
//! [`Regular`], `minimum` and `ordered` are expressions. Wherever an [`Expr`] stands, it may be a
//! constant, a variable that occurs elsewhere in the constraint, or any expression; if one of them
//! is undefined, the constraint is false. Lists may be empty.

use std::sync::Arc;

use super::{Domain, Expr, Literal, Relation, Table, VarId};

/// A constraint. The large kinds are boxed, so that a clause takes 32 bytes and its literals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constraint {
    /// At least one literal is true.
    Clause(Box<[Literal]>),
    /// The expression is defined and not 0.
    Intension(Expr),
    /// See [`Extension`].
    Extension(Box<Extension>),
    /// See [`Regular`].
    Regular(Box<Regular>),
    /// See [`AllDifferent`].
    AllDifferent(Box<AllDifferent>),
    /// See [`Lex`].
    Lex(Box<Lex>),
    /// See [`Precedence`].
    Precedence(Box<Precedence>),
    /// See [`Sum`].
    Sum(Box<Sum>),
    /// See [`NValues`].
    NValues(Box<NValues>),
    /// See [`Cardinality`].
    Cardinality(Box<Cardinality>),
    /// See [`Element`].
    Element(Box<Element>),
    /// See [`Channel`].
    Channel(Box<Channel>),
    /// See [`NoOverlap`].
    NoOverlap(Box<NoOverlap>),
    /// See [`Cumulative`].
    Cumulative(Box<Cumulative>),
    /// See [`Circuit`].
    Circuit(Box<Circuit>),
}

const _: () = assert!(size_of::<Constraint>() <= 32);

/// What a computed value must satisfy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// The value, on the left, stands in this relation to the expression.
    Compare(Relation, Expr),
    /// The value lies in the set.
    In(Domain),
    /// The value lies outside the set.
    NotIn(Domain),
}

/// The values of `scope` match a tuple of `table` (`supports`), or match none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Extension {
    /// One variable for each column; a variable may stand in several.
    pub scope: Vec<VarId>,
    /// The tuples, which constraints of one group share.
    pub table: Arc<Table>,
    /// Whether the tuples are the allowed ones.
    pub supports: bool,
}

/// The automaton accepts the word that `list` spells.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Regular {
    /// The letters.
    pub list: Vec<Expr>,
    /// The automaton, which constraints of one group share.
    pub automaton: Arc<Automaton>,
}

/// A finite automaton, which may be partial and nondeterministic. A decision diagram is one whose
/// states each belong to a single layer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton {
    /// The number of states; they are numbered from 0.
    pub states: usize,
    /// The first state.
    pub start: usize,
    /// The accepting states.
    pub finals: Vec<usize>,
    /// The transitions, in any order.
    pub transitions: Vec<Transition>,
}

/// A step of an [`Automaton`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    /// The state before.
    pub from: usize,
    /// The letter read.
    pub value: i64,
    /// The state after.
    pub to: usize,
}

/// No value occurs twice, apart from those of `except`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AllDifferent {
    /// The expressions.
    pub list: Vec<Expr>,
    /// The values that may repeat.
    pub except: Domain,
}

/// `left` comes before `right` in lexicographic order. Both have one length.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lex {
    /// The smaller word.
    pub left: Vec<Expr>,
    /// The greater word.
    pub right: Vec<Expr>,
    /// Whether equal words are forbidden.
    pub strict: bool,
}

/// Wherever `values[k + 1]` occurs in `list`, `values[k]` occurs earlier.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Precedence {
    /// The sequence.
    pub list: Vec<Expr>,
    /// Distinct values, in the order in which they must first occur.
    pub values: Vec<i64>,
    /// Whether each of them must occur.
    pub covered: bool,
}

/// The weighted sum, computed without overflow, satisfies the condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sum {
    /// Coefficients and what they multiply. A variable coefficient is a product in the expression.
    pub terms: Vec<(i64, Expr)>,
    /// What the sum must satisfy.
    pub condition: Condition,
}

/// The number of distinct values in `list` satisfies the condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NValues {
    /// The expressions.
    pub list: Vec<Expr>,
    /// The values that do not count.
    pub except: Domain,
    /// What the number must satisfy.
    pub condition: Condition,
}

/// For each of some values, the number of its occurrences in `list` satisfies a condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cardinality {
    /// The expressions.
    pub list: Vec<Expr>,
    /// The values, which may repeat, each with the condition on its number.
    pub occurrences: Vec<(Expr, Condition)>,
    /// Whether `list` may take these values only.
    pub closed: bool,
}

/// Each index lies within its dimension, and the cell that they select satisfies the condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    /// As many cells as the product of the indices' lengths; the last index varies fastest.
    pub cells: Arc<[Expr]>,
    /// One index for a list, two for a matrix.
    pub indices: Vec<Index>,
    /// What the selected cell must satisfy.
    pub condition: Condition,
}

/// One dimension of an [`Element`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Index {
    /// The index.
    pub expr: Expr,
    /// The value that selects the first position.
    pub first: i64,
    /// The number of positions.
    pub len: usize,
}

/// Each member of `left` is the index of a member of `right` whose value is the first one's index.
///
/// With equal lengths the lists are therefore inverse permutations; the two may be the same list.
/// If `right` is longer, its members that nothing points to are free.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Channel {
    /// Indices into `right`.
    pub left: Vec<Expr>,
    /// The index of `left[0]`.
    pub left_first: i64,
    /// Indices into `left`.
    pub right: Vec<Expr>,
    /// The index of `right[0]`.
    pub right_first: i64,
}

/// The extent of a box in one dimension.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    /// Where it begins.
    pub start: Expr,
    /// How far it reaches.
    pub length: Expr,
}

/// For any two boxes there is a dimension in which one's `start + length` is at most the other's
/// `start`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NoOverlap {
    /// The boxes, which all have the same number of dimensions, at least one.
    pub boxes: Vec<Vec<Interval>>,
    /// Whether a box with a length of 0 in some dimension may lie anywhere.
    pub zero_ignored: bool,
}

/// A task of a [`Cumulative`]. It runs at the times `t` with `start <= t < start + length`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    /// When it begins.
    pub start: Expr,
    /// How long it runs.
    pub length: Expr,
    /// How much of the resource it uses meanwhile.
    pub height: Expr,
}

/// At every time, the heights of the running tasks add up to at most `limit`, which therefore is
/// not negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cumulative {
    /// The tasks.
    pub tasks: Vec<Task>,
    /// The capacity of the resource.
    pub limit: Expr,
}

/// The successors form exactly one cycle of two or more nodes; every other node is its own
/// successor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Circuit {
    /// The successor of each node.
    pub successors: Vec<Expr>,
    /// The number of the first node.
    pub first: i64,
    /// The number of nodes on the cycle, if that is constrained.
    pub size: Option<Expr>,
}

macro_rules! boxed_kinds {
    ($($kind:ident $name:literal),*) => {
        $(impl From<$kind> for Constraint {
            fn from(constraint: $kind) -> Constraint {
                Constraint::$kind(Box::new(constraint))
            }
        })*

        impl Constraint {
            /// The name of the kind, as in XCSP3.
            pub fn kind(&self) -> &'static str {
                match self {
                    Constraint::Clause(_) => "clause",
                    Constraint::Intension(_) => "intension",
                    $(Constraint::$kind(_) => $name,)*
                }
            }
        }
    };
}

boxed_kinds!(
    Extension "extension", Regular "regular", AllDifferent "allDifferent", Lex "lex",
    Precedence "precedence", Sum "sum", NValues "nValues", Cardinality "cardinality",
    Element "element", Channel "channel", NoOverlap "noOverlap", Cumulative "cumulative",
    Circuit "circuit"
);

impl From<Expr> for Constraint {
    fn from(expr: Expr) -> Constraint {
        Constraint::Intension(expr)
    }
}
