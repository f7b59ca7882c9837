//! Where constraints come from, for messages and explanations.

use std::fmt;
use std::sync::Arc;

/// Identifies one constraint as its author wrote it. Several of a model's constraints share one
/// when they are its parts, as the rows and columns of an `allDifferent` on a matrix are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OriginId(pub(super) u32);

impl OriginId {
    /// The position in [`Model::origins`](super::Model::origins).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One constraint as its author wrote it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    kind: &'static str,
    line: u32,
    /// Boxed because a clause has none of it, and files hold millions of clauses.
    wording: Option<Box<Wording>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Wording {
    id: Option<Box<str>>,
    text: Option<Arc<str>>,
    arguments: Option<Box<str>>,
}

impl Origin {
    /// A constraint that its format calls `kind`, on `line` of its file; 0 stands for no line.
    pub(crate) fn new(kind: &'static str, line: u32) -> Origin {
        Origin { kind, line, wording: None }
    }

    /// Adds the name that the author gave.
    pub(crate) fn with_id(mut self, id: &str) -> Origin {
        self.wording.get_or_insert_default().id = Some(id.into());
        self
    }

    /// Adds the source text, which the members of a group share.
    pub(crate) fn with_text(mut self, text: impl Into<Arc<str>>) -> Origin {
        self.wording.get_or_insert_default().text = Some(text.into());
        self
    }

    /// Adds what the parameters of the source text stand for.
    pub(crate) fn with_arguments(mut self, arguments: &str) -> Origin {
        self.wording.get_or_insert_default().arguments = Some(arguments.into());
        self
    }

    /// What the input's format calls this constraint.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// The line of the file, counted from 1.
    pub fn line(&self) -> Option<u32> {
        (self.line > 0).then_some(self.line)
    }

    /// The name that the author gave. It is any text, line breaks included.
    pub fn id(&self) -> Option<&str> {
        self.wording.as_ref()?.id.as_deref()
    }

    /// The source text, which may span many lines.
    pub fn text(&self) -> Option<&str> {
        self.wording.as_ref()?.text.as_deref()
    }

    /// What the parameters of [`text`](Origin::text) stand for, in a member of a group.
    pub fn arguments(&self) -> Option<&str> {
        self.wording.as_ref()?.arguments.as_deref()
    }
}

/// Writes `sum "capacity" (line 12)`, always on one line.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind)?;
        self.id().map_or(Ok(()), |id| write!(f, " {id:?}"))?;
        self.line().map_or(Ok(()), |line| write!(f, " (line {line})"))
    }
}
