//! Typed views of the tree. A part is `None` where the text is broken.

use crate::{SyntaxKind, SyntaxNode, SyntaxToken};

macro_rules! nodes {
    ($($(#[$attribute:meta])* $name:ident: $kinds:pat,)*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name(SyntaxNode);

        impl $name {
            pub fn cast(node: SyntaxNode) -> Option<$name> {
                use SyntaxKind::*;
                matches!(node.kind(), $kinds).then(|| self::$name(node))
            }

            pub fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }
    )*};
}

nodes! {
    /// `head <= body`, or Cyclist's `body => head`.
    RuleItem: Rule,
    /// A `check`, or a `query` block.
    CheckItem: Check | QueryBlock,
    ImportItem: Import,
    InfoItem: InfoBlock,
    /// `record Node { next, value }`.
    RecordItem: Record,
    /// One field of a [`RecordItem`].
    FieldDeclaration: Field,
    /// `Node(a, b)` or `Node { next: a }`.
    RecordValue: RecordValue,
    /// `next: a`.
    FieldValue: FieldValue,
    /// Parameters, arguments or fields.
    TermList: Terms,
    /// Any formula; the kind of its node says which.
    Formula: Exists | Wand | Septraction | Or | And | Star | Constraints | Not | Parenthesized
        | Emp | True | False | Equal | Unequal | PointsTo | Call,
}

impl RuleItem {
    pub fn name(&self) -> Option<SyntaxToken> {
        first_name(&self.head()?)
    }

    pub fn parameters(&self) -> Option<TermList> {
        self.head()?.children().find_map(TermList::cast)
    }

    pub fn body(&self) -> Option<Formula> {
        self.0.children().find_map(Formula::cast)
    }

    fn head(&self) -> Option<SyntaxNode> {
        self.0.children().find(|child| child.kind() == SyntaxKind::Head)
    }
}

impl CheckItem {
    /// `check` or `query`.
    pub fn keyword(&self) -> Option<SyntaxToken> {
        self.0.first_token()
    }

    pub fn name(&self) -> Option<SyntaxToken> {
        first_name(&self.0)
    }

    /// `|=`, `|/=`, `<=>`, `sat` or `unsat`.
    pub fn claim(&self) -> Option<SyntaxToken> {
        use SyntaxKind::*;
        tokens(&self.0).find(|token| {
            matches!(token.kind(), Entails | DoesNotEntail | Equivalent | SatKeyword | UnsatKeyword)
        })
    }

    /// One formula, or the two sides of an entailment.
    pub fn formulas(&self) -> impl Iterator<Item = Formula> + use<> {
        self.0.children().filter_map(Formula::cast)
    }
}

impl ImportItem {
    /// The path, with its quotes.
    pub fn path(&self) -> Option<SyntaxToken> {
        tokens(&self.0).find(|token| token.kind() == SyntaxKind::String)
    }
}

impl InfoItem {
    /// The word after `status =`, in any letter case.
    pub fn status(&self) -> Option<SyntaxToken> {
        self.0.children().find_map(|entry| {
            let mut words = terms(&entry);
            words.next().filter(|key| key.text().eq_ignore_ascii_case("status")).and(words.next())
        })
    }
}

impl RecordItem {
    pub fn name(&self) -> Option<SyntaxToken> {
        first_name(&self.0)
    }

    pub fn fields(&self) -> impl Iterator<Item = FieldDeclaration> + use<> {
        self.0.children().filter_map(FieldDeclaration::cast)
    }
}

impl FieldDeclaration {
    pub fn name(&self) -> Option<SyntaxToken> {
        first_name(&self.0)
    }

    /// The `int` after its name.
    pub fn sort(&self) -> Option<SyntaxToken> {
        tokens(&self.0).find(|token| token.kind() == SyntaxKind::IntKeyword)
    }
}

impl RecordValue {
    /// That of the record.
    pub fn name(&self) -> Option<SyntaxToken> {
        first_name(&self.0)
    }

    /// The fields, where they are given in order.
    pub fn term_list(&self) -> Option<TermList> {
        self.0.children().find_map(TermList::cast)
    }

    /// The fields, where they are given by name.
    pub fn fields(&self) -> impl Iterator<Item = FieldValue> + use<> {
        self.0.children().filter_map(FieldValue::cast)
    }
}

impl FieldValue {
    pub fn name(&self) -> Option<SyntaxToken> {
        first_name(&self.0)
    }

    pub fn value(&self) -> Option<SyntaxToken> {
        terms(&self.0).nth(1)
    }
}

impl TermList {
    /// Names and `nil`s.
    pub fn terms(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        terms(&self.0)
    }
}

impl Formula {
    pub fn kind(&self) -> SyntaxKind {
        self.0.kind()
    }

    /// The formulas directly below this one.
    pub fn operands(&self) -> impl Iterator<Item = Formula> + use<> {
        self.0.children().filter_map(Formula::cast)
    }

    /// The signs between its operands.
    pub fn connectives(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        tokens(&self.0).filter(|token| token.kind().is_connective())
    }

    /// The sides of a comparison, a cell's source, a call's predicate, or a quantifier's variables.
    pub fn terms(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        terms(&self.0)
    }

    /// A call's arguments, or the fields of a cell that names no record.
    pub fn term_list(&self) -> Option<TermList> {
        self.0.children().find_map(TermList::cast)
    }

    /// What a cell holds, if it names a record.
    pub fn record_value(&self) -> Option<RecordValue> {
        self.0.children().find_map(RecordValue::cast)
    }
}

fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.children_with_tokens().filter_map(|element| element.into_token())
}

fn terms(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    tokens(node).filter(|token| matches!(token.kind(), SyntaxKind::Name | SyntaxKind::NilKeyword))
}

fn first_name(node: &SyntaxNode) -> Option<SyntaxToken> {
    tokens(node).find(|token| token.kind() == SyntaxKind::Name)
}
