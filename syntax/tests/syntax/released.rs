//! A program written against version 0.1.0. If a change needs an edit here, it breaks such programs.

use std::path::Path;

use sid_syntax::ast::{CheckItem, Formula, ImportItem, InfoItem, RuleItem, TermList};
use sid_syntax::sexpr::{Elements, Script, Sexpr};
use sid_syntax::{
    Format, NESTING_LIMIT, Parse, SegmentParser, SidLanguage, SyntaxElement, SyntaxError, SyntaxErrorKind,
    SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize, Token, format, is_name, parse, segments,
    tokenize,
};

const TEXT: &str =
    "import \"a.sid\";\np(x) <= x -> nil * emp;\ncheck c: p(a) |= emp;\ninfo { status = true }\n";

fn words(tokens: impl IntoIterator<Item = SyntaxToken>) -> String {
    tokens.into_iter().map(|token| token.text().to_owned()).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_tree_has_typed_views() {
    let root: SyntaxNode = parse(TEXT, Format::Sid).syntax();
    let root: rowan::SyntaxNode<SidLanguage> = root;
    let first: SyntaxElement = root.first_child_or_token().unwrap();
    assert_eq!(first.kind(), SyntaxKind::Import);
    assert_eq!(words(root.children().find_map(ImportItem::cast).unwrap().path()), "\"a.sid\"");
    assert_eq!(words(root.children().find_map(InfoItem::cast).unwrap().status()), "true");

    let rule = root.children().find_map(RuleItem::cast).unwrap();
    let (parameters, body): (TermList, Formula) = (rule.parameters().unwrap(), rule.body().unwrap());
    assert_eq!(words(rule.name().into_iter().chain(parameters.terms()).chain(body.connectives())), "p x *");
    let cell = body.operands().next().unwrap();
    assert_eq!((body.kind(), cell.syntax().kind()), (SyntaxKind::Star, SyntaxKind::PointsTo));
    assert_eq!(words(cell.terms().chain(cell.term_list().unwrap().terms())), "x nil");

    let check = root.children().find_map(CheckItem::cast).unwrap();
    assert_eq!(words([check.keyword(), check.name(), check.claim()].map(Option::unwrap)), "check c |=");
    assert_eq!(check.formulas().count(), 2);
}

#[test]
fn segments_join_to_the_whole() {
    let mut parser = SegmentParser::new(Format::Sid);
    let parts: Vec<Parse> = segments(TEXT, Format::Sid).map(|range| parser.parse(&TEXT[range])).collect();
    assert_eq!(Parse::join(&parts), parse(TEXT, Format::Sid));
}

#[test]
fn errors_say_their_kind() {
    let kind = |text: &str| {
        let SyntaxError { kind, range: _, message: _ } = parse(text, Format::Sid).errors()[0].clone();
        match kind {
            SyntaxErrorKind::Unexpected => "unexpected",
            SyntaxErrorKind::MissingSemicolon => "semicolon",
            SyntaxErrorKind::TooDeep => "deep",
        }
    };
    let deep = format!("check sat {}emp;", "~".repeat(NESTING_LIMIT + 1));
    assert_eq!(
        ["check sat *;", "check sat emp\ncheck sat emp;", &deep].map(kind),
        ["unexpected", "semicolon", "deep"]
    );
    let formatted: Result<String, SyntaxError> = format("check  sat emp ;", Format::Sid);
    assert_eq!(formatted.unwrap(), "check sat emp;\n");
}

#[test]
fn formats_are_told_apart() {
    let name = |format: Format| match format {
        Format::Sid => "sid",
        Format::Defs => "defs",
        Format::Smt => "smt2",
    };
    assert_eq!(Format::of_path(Path::new("a.defs")).map(name), Some("defs"));
    assert_eq!([TEXT, "(check-sat)"].map(Format::guess).map(name), ["sid", "smt2"]);
}

#[test]
fn tokens_have_kinds() {
    let tokens = tokenize("nil *");
    assert_eq!(tokens[0].range, TextRange::up_to(TextSize::new(3)));
    let kinds: Vec<SyntaxKind> = tokens.into_iter().map(|Token { kind, range: _ }| kind).collect();
    assert!(kinds[0].is_keyword() && kinds[1].is_trivia() && kinds[2].is_connective());
    assert!(is_name("next") && !is_name("->"));
}

/// The list may grow.
const _: &[SyntaxKind] = {
    use SyntaxKind::*;
    &[
        Whitespace,
        Comment,
        Name,
        String,
        Tag,
        Unknown,
        NilKeyword,
        EmpKeyword,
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
        Bar,
        IsDefinedBy,
        Defines,
        Entails,
        DoesNotEntail,
        Arrow,
        EqualSign,
        UnequalSign,
        StarSign,
        AndSign,
        OrSign,
        NotSign,
        WandSign,
        SeptractionSign,
        End,
        File,
        Rule,
        Head,
        Check,
        Import,
        SidBlock,
        QueryBlock,
        InfoBlock,
        Entry,
        Definition,
        Exists,
        Wand,
        Septraction,
        Or,
        And,
        Star,
        Constraints,
        Not,
        Parenthesized,
        Emp,
        True,
        Equal,
        Unequal,
        PointsTo,
        Call,
        Terms,
        Error,
    ]
};

#[test]
fn s_expressions_are_read() {
    let script = Script::parse("(assert (p x))");
    let mut commands: Elements = script.commands();
    let command: Sexpr = commands.next().unwrap();
    assert!(script.errors().is_empty() && command.is_list());
    assert_eq!(
        (command.head(), command.atom(), command.range().len()),
        (Some("assert"), None, TextSize::new(14))
    );
    assert_eq!(command.elements().map(Sexpr::source).collect::<Vec<_>>(), ["assert", "(p x)"]);
}
