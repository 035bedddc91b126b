//! What a piece of text is, for colours, outlines and completion.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Category {
    Keyword,
    Operator,
    Comment,
    String,
    Predicate,
    /// Also a free variable of a check.
    Parameter,
    /// An existential; in completion, any variable.
    Variable,
    /// A check, or its name.
    Check,
    Record,
    Field,
    Numeral,
}

impl Category {
    /// In the order of their numbers.
    pub const ALL: &[Category] = {
        use Category::*;
        &[Keyword, Operator, Comment, String, Predicate, Parameter, Variable, Check, Record, Field, Numeral]
    };
}
