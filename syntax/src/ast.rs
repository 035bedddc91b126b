//! Typed views of the tree. A part is `None` where the text is broken.

use rowan::Direction;

use crate::{SyntaxElement, SyntaxKind, SyntaxNode, SyntaxToken, TextRange};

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
        | Emp | True | False | Equal | Unequal | Bound | PointsTo | Call,
}

/// An argument, a field, a cell's source or a side of a comparison.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term(SyntaxElement);

impl Term {
    pub fn range(&self) -> TextRange {
        self.0.text_range()
    }

    /// Without trivia: a name, `nil`, or the row of a `Sum`.
    pub fn tokens(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        let summed = self.0.as_node().map(tokens).into_iter().flatten();
        self.0.as_token().cloned().into_iter().chain(summed.filter(|token| !token.kind().is_trivia()))
    }
}

/// Whether `: int` follows this name of a parameter or of a bound variable.
pub fn is_declared_integer(name: &SyntaxToken) -> bool {
    let later = name.siblings_with_tokens(Direction::Next).skip(1).map(|element| element.kind());
    later.filter(|kind| !kind.is_trivia()).take(2).eq([SyntaxKind::Colon, SyntaxKind::IntKeyword])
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

    pub fn value(&self) -> Option<Term> {
        values(&self.0).nth(1)
    }
}

impl TermList {
    /// Names and `nil`s.
    pub fn terms(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        terms(&self.0)
    }

    /// As [`TermList::terms`], with the sums.
    pub fn values(&self) -> impl Iterator<Item = Term> + use<> {
        values(&self.0)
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

    /// The sides of a comparison or a cell's source, also where they are sums.
    pub fn values(&self) -> impl Iterator<Item = Term> + use<> {
        values(&self.0)
    }

    /// That of a comparison.
    pub fn comparison_sign(&self) -> Option<SyntaxToken> {
        tokens(&self.0).find(|token| token.kind().is_comparison_sign())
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

fn values(node: &SyntaxNode) -> impl Iterator<Item = Term> + use<> {
    use SyntaxKind::{Name, NilKeyword, Sum};
    node.children_with_tokens().filter(|element| matches!(element.kind(), Name | NilKeyword | Sum)).map(Term)
}

fn first_name(node: &SyntaxNode) -> Option<SyntaxToken> {
    tokens(node).find(|token| token.kind() == SyntaxKind::Name)
}
