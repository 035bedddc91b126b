//! The kinds of tokens and nodes.

macro_rules! syntax_kinds {
    ($($(#[$attribute:meta])* $kind:ident,)*) => {
        /// What a token or a node is. All spellings of a symbol have the same kind.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u16)]
        pub enum SyntaxKind {
            $($(#[$attribute])* $kind,)*
        }

        const ALL_KINDS: &[SyntaxKind] = &[$(SyntaxKind::$kind,)*];
    };
}

syntax_kinds! {
    Whitespace,
    Comment,
    Name,
    String,
    /// The `^1` of a tagged call.
    Tag,
    /// A character that starts no token, or a string or a comment that does not end.
    Unknown,
    /// `nil` or `null`.
    NilKeyword,
    EmpKeyword,
    // The lexer reads these words as names, and the parser decides.
    CheckKeyword,
    ImportKeyword,
    SidKeyword,
    QueryKeyword,
    InfoKeyword,
    SatKeyword,
    UnsatKeyword,
    ExistsKeyword,
    TrueKeyword,
    LeftParen,
    RightParen,
    LeftBrace,
    RightBrace,
    LeftAngle,
    RightAngle,
    Comma,
    Dot,
    Colon,
    Semicolon,
    /// `|` between Cyclist's rules. In a formula the parser makes it an `OrSign`.
    Bar,
    /// `<=`
    IsDefinedBy,
    /// `=>`
    Defines,
    /// `|=`
    Entails,
    /// `|/=`
    DoesNotEntail,
    /// `->`
    Arrow,
    EqualSign,
    UnequalSign,
    StarSign,
    AndSign,
    OrSign,
    NotSign,
    WandSign,
    SeptractionSign,
    /// Stands for the end of the text in the parser, and is in no tree.
    End,

    File,
    Rule,
    /// A rule's name and parameters.
    Head,
    Check,
    Import,
    SidBlock,
    QueryBlock,
    InfoBlock,
    /// `key = value` in an `info` block.
    Entry,
    /// `P { ... | ... }` in a `.defs` file.
    Definition,
    Exists,
    Wand,
    Septraction,
    Or,
    And,
    Star,
    /// `: { ... }`, as the last part of a `Star`.
    Constraints,
    Not,
    Parenthesized,
    Emp,
    True,
    Equal,
    Unequal,
    PointsTo,
    /// `p(x, y)`. `acyclic` and `garbage_free` need no brackets.
    Call,
    /// Parameters, arguments or fields, with their brackets.
    Terms,
    /// Text that was skipped; empty where something is missing.
    Error,

    // Later kinds come last, so that no kind changes its number.
    RecordKeyword,
    IntKeyword,
    /// `record Node { next, value }`.
    Record,
    /// One field of a `Record`, with its sort if it has one.
    Field,
    /// `Node(a, b)` or `Node { next: a }`, after `->`.
    RecordValue,
    /// `next: a`.
    FieldValue,
    /// `&` or `&&`.
    Ampersand,
    /// `<=>`
    Equivalent,
    FalseKeyword,
    False,
    /// Digits, with no sign.
    Numeral,
    PlusSign,
    MinusSign,
    /// The parser's reading of a `<` between terms.
    LessSign,
    /// The parser's reading of a `>` between terms.
    GreaterSign,
    /// `≤`, or a `<=` between terms.
    AtMostSign,
    /// `>=`
    AtLeastSign,
    /// A term that is more than a name or `nil`: a flat row of numerals, names, signs and parentheses.
    Sum,
    /// A comparison by `<`, `<=`, `>` or `>=`.
    Bound,
}

impl SyntaxKind {
    /// Every kind, in the order of their numbers.
    pub fn all() -> impl Iterator<Item = SyntaxKind> {
        ALL_KINDS.iter().copied()
    }

    /// Whether this is white space or a comment.
    pub fn is_trivia(self) -> bool {
        matches!(self, SyntaxKind::Whitespace | SyntaxKind::Comment)
    }

    /// Whether this is a word with a fixed meaning.
    pub fn is_keyword(self) -> bool {
        (SyntaxKind::NilKeyword..=SyntaxKind::TrueKeyword).contains(&self)
            || matches!(self, SyntaxKind::RecordKeyword | SyntaxKind::IntKeyword | SyntaxKind::FalseKeyword)
    }

    /// Whether this token compares two terms.
    pub fn is_comparison_sign(self) -> bool {
        use SyntaxKind::*;
        matches!(self, EqualSign | UnequalSign | LessSign | GreaterSign | AtMostSign | AtLeastSign)
    }

    /// Whether this token joins two formulas.
    pub fn is_connective(self) -> bool {
        use SyntaxKind::*;
        matches!(self, StarSign | AndSign | Ampersand | OrSign | WandSign | SeptractionSign)
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind as u16)
    }
}

/// Ties rowan's trees to [`SyntaxKind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum SidLanguage {}

impl rowan::Language for SidLanguage {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        ALL_KINDS[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}

pub type SyntaxNode = rowan::SyntaxNode<SidLanguage>;
pub type SyntaxToken = rowan::SyntaxToken<SidLanguage>;
pub type SyntaxElement = rowan::SyntaxElement<SidLanguage>;
