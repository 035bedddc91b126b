//! Records as an item declares and uses them. Which record a name stands for is not known here.

use sid_solver::api::Record;
use sid_syntax::TextRange;
use smol_str::SmolStr;

/// A name with its place.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: SmolStr,
    pub range: TextRange,
}

/// `record Node { next, value }`.
#[derive(Debug)]
pub(crate) struct RecordDeclaration {
    pub name: Name,
    pub fields: Vec<Name>,
    /// By field, whether it says `: int`.
    pub integers: Vec<bool>,
}

/// `Node(a, b)` or `Node { next: a }`.
#[derive(Debug)]
pub(crate) struct RecordUse {
    pub name: Name,
    pub range: TextRange,
    pub fields: WrittenFields,
}

#[derive(Debug)]
pub(crate) enum WrittenFields {
    /// How many there are.
    InOrder(usize),
    /// One for each of the cell's terms.
    ByName(Vec<Name>),
    /// A syntax error stands before the closing bracket.
    CutShort,
}

#[derive(Clone, Copy, Debug, Hash)]
pub(crate) enum CellKind {
    /// A plain tuple, or a cell of SMT-LIB.
    Numbered(Record),
    /// `site` is a position in `Item::record_uses`.
    Named { site: usize },
}

/// Where the terms of a [`RecordUse`] stand in its record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    pub record: Record,
    /// By field of the record, a position in `PointsTo::fields`; `None` where the field is left out.
    pub written: Box<[Option<u32>]>,
    /// By field of the record, whether it holds an integer.
    pub integers: Box<[bool]>,
}

impl Layout {
    pub(crate) fn omitted(&self) -> usize {
        self.written.iter().filter(|position| position.is_none()).count()
    }
}

impl WrittenFields {
    pub(crate) fn names(&self) -> &[Name] {
        if let WrittenFields::ByName(names) = self { names } else { &[] }
    }
}
