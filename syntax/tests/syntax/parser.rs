use expect_test::expect;
use proptest::prelude::*;
use sid_syntax::{Format, NESTING_LIMIT, SyntaxErrorKind, SyntaxKind, SyntaxNode, is_name, parse, segments};

/// The nodes of a well-formed text, without its tokens.
fn outline(text: &str, format: Format) -> String {
    fn show(node: SyntaxNode) -> String {
        let children: Vec<String> =
            node.children().filter(|child| child.kind() != SyntaxKind::Terms).map(show).collect();
        if children.is_empty() {
            format!("{:?}", node.kind())
        } else {
            format!("{:?}({})", node.kind(), children.join(" "))
        }
    }
    let parse = parse(text, format);
    assert_eq!(parse.errors(), []);
    parse.syntax().children().map(|item| show(item) + "\n").collect()
}

/// Each error with the text that it points at, then the items that are free of errors.
fn recovery(text: &str, format: Format) -> String {
    let parse = parse(text, format);
    let errors = parse.errors().iter().map(|error| format!("[{}] {}\n", &text[error.range], error.message));
    let is_item = |node: &SyntaxNode| {
        matches!(node.kind(), SyntaxKind::Rule | SyntaxKind::Check | SyntaxKind::QueryBlock)
    };
    let is_whole = |node: &SyntaxNode| node.descendants().all(|part| part.kind() != SyntaxKind::Error);
    let items =
        parse.syntax().descendants().filter(is_item).filter(is_whole).map(|item| format!("kept: {item}\n"));
    errors.chain(items).collect()
}

#[test]
fn connectives_bind_from_star_to_wand() {
    expect![[r#"
        Check(Wand(Or(And(Star(Call Not(Call) Emp) Call) Call) Septraction(Call Call)))
        Check(Exists(Star(PointsTo Equal Constraints(Unequal True))) Parenthesized(PointsTo))
    "#]]
    .assert_eq(&outline(
        r"check sat p() * ~q() * emp /\ r() \/ s() -* t() -o u();
          check exists z. x -> z, y * z = y : { x != y, true } |/= (x -> <y>);",
        Format::Sid,
    ));
}

#[test]
fn unicode_and_pasted_signs_read_as_their_ascii_forms() {
    let ascii = r"p(x) <= exists l, r. x -> (l, r) : {l = r, l != x}; check p(x) * emp /\ ~emp \/ emp |= emp -* emp -o emp;";
    for text in [
        "p(x) ⇐ ∃l ∃r . x ↦ (l, r) : {l ≈ r, l ≉ x}; check p(x) ∗ emp ∧ ¬emp ∨ emp ⊨ emp −∗ emp -⊛ emp;"
            .to_owned(),
        ascii.replace('-', "\u{2212}").replace(' ', "\u{a0}"),
        format!("\u{feff}{}", ascii.replace('-', "\u{2013}").replace(' ', "\t\r")),
    ] {
        assert_eq!(outline(&text, Format::Sid), outline(ascii, Format::Sid), "{text}");
    }
}

#[test]
fn the_spellings_of_other_tools_read_as_ours() {
    let ours = r"p(x) <= x = nil \/ x -> y /\ emp /\ emp \/ emp; check p(x) |= emp; check emp |= emp; check emp |= emp;";
    let theirs =
        "p(x):=x==nil|x|->y&emp&&emp||emp; // ;\ncheck p(x)|-emp; check /* ; **/ emp ⊢ emp; check emp<=>emp;";
    assert_eq!(outline(theirs, Format::Sid), outline(ours, Format::Sid));
}

#[test]
fn a_comment_that_is_not_closed_is_an_error() {
    for text in ["p <= emp; /* q <= emp; r <= emp;", "p <= emp; q <= emp /*/ ; r <= emp;"] {
        assert_eq!(recovery(text, Format::Sid), "[/*] this comment has no closing `*/`\nkept: p <= emp;\n");
    }
}

#[test]
fn keywords_are_names_where_they_could_be() {
    expect![[r#"
        Rule(Head PointsTo)
        Rule(Head Call)
        Rule(Head PointsTo)
        Check(Call Call)
        Check(Parenthesized(Call))
        Check(PointsTo Call)
        Check(Parenthesized(Call) Emp)
        Check(Star(Emp Constraints(Equal)) Emp)
    "#]].assert_eq(&outline(
        "check(x) <= x -> exists; import <= sid(x1); query(info) <= true -> info;
         check sat(x) |= check(x); check sat (sat(x)); check unsat: sat -> x |= exists(x); check (check(x)) |= emp;
         check emp : { x = y } |= emp",
        Format::Sid,
    ));
}

#[test]
fn blocks_and_cyclist_definitions() {
    let blocks =
        "query { p(x1) |= p(y) } sid { p <= x1 -> nil; p <= emp : { x1 = nil } } info { status = true }";
    expect![[r#"
        QueryBlock(Call Call)
        SidBlock(Rule(Head PointsTo) Rule(Head Star(Emp Constraints(Equal))))
        InfoBlock(Entry)
    "#]]
    .assert_eq(&outline(blocks, Format::Sid));
    expect![[r#"
        Definition(Rule(Star(PointsTo Call) Head) Rule(Emp Head))
        Definition(Rule(Call Head))
    "#]]
    .assert_eq(&outline("P { x->y,z * P^1(y) => P(x) | emp => P(x) } ; Q { P_0(x) => Q() }", Format::Defs));
}

#[test]
fn a_broken_item_hides_no_other() {
    expect![[r#"
        [nil] missing `;` at the end of this item
        [*] expected a formula after `*`
        [<=] expected `,` or `)`, found `<=`
        [0x0] expected a variable, `nil` or `(`, found `0x0`; a numeral has only decimal digits; to multiply this name, put a space before it
        [g] expected `*` or `;`, found `g`
        [)] expected a rule, a check, a record or an import, found `)`
        [;] expected `,` or `}`, found `;`
        [%] expected `|=`, `|/=` or `<=>`, found `%`; a comment starts with `//`, `/*` or `#`
        [)] expected `)` after `)`
        [other] expected a path in double quotes, found `other`
        [;] expected a variable, `nil` or `(`, found `;`
        [emp] missing `;` at the end of this item
        [emp] expected `}` after `emp`
        [->] expected a variable, `nil` or `(` after `->`
        kept: b(x) <= x -> nil;
        kept: d(x) <= x -> nil;
        kept: check sat b(x);
        kept: query { j() |= j() }
    "#]]
    .assert_eq(&recovery(
        "a(x) <= x -> nil
b(x) <= x -> nil;
c(x) <= x -> y *
d(x) <= x -> nil;
e(x <= x -> nil;
f(x) <= x -> 0x0;
g(x) <= x -> y g(y);
) junk;
h(x) <= emp : { x = nil ;
check a(x) % b(x);
check (a(x)
check sat b(x);
import other;
sid { i <= x1 -> ; j <= emp
query { j() |= j() }
k(x) <= x ->",
        Format::Sid,
    ));
    expect![[r#"
        [=>] expected a variable, `nil` or `(`, found `=>`
        [}] missing `;` at the end of this item
        kept: emp => Q()
        kept: emp => R()
    "#]]
    .assert_eq(&recovery("P { x-> => P(x) } ; Q { emp => Q() } R { emp => R() }", Format::Defs));
}

#[test]
fn deep_nesting_is_one_error() {
    for opener in ["(", "~", "emp -* ", "exists x. "] {
        let errors = |depth: usize| {
            let closers = if opener == "(" { ")".repeat(depth) } else { String::new() };
            let parse =
                parse(&format!("check sat {}emp{closers}; p <= emp;", opener.repeat(depth)), Format::Sid);
            assert_eq!(parse.syntax().children().count(), 2);
            parse.errors().iter().map(|error| error.kind).collect::<Vec<_>>()
        };
        assert_eq!(errors(NESTING_LIMIT), []);
        assert_eq!(errors(100_000), [SyntaxErrorKind::TooDeep]);
    }
}

#[test]
fn segments_end_at_semicolons_outside_blocks_comments_and_strings() {
    let text =
        "a <= emp : {x1 = x1}; # ;\nimport \"a;b\"; sid { b <= emp : { x1 = x1 }; c <= emp } d <= emp : {; e";
    let parts: Vec<&str> = segments(text, Format::Sid).map(|range| &text[range]).collect();
    let block = " sid { b <= emp : { x1 = x1 }; c <= emp } d <= emp : {;";
    assert_eq!(parts, ["a <= emp : {x1 = x1};", " # ;\nimport \"a;b\";", block, " e"]);
}

#[test]
fn names() {
    assert!(["x", "_", "x1'", "größe", "𝑥", "check"].into_iter().all(is_name));
    assert!(!["", "1x", "nil", "null", "emp", "a b", "a-b"].into_iter().any(is_name));
}

#[test]
fn a_format_is_guessed_from_the_text() {
    assert_eq!(Format::guess("\n; comment\n(check-sat)"), Format::Smt);
    assert_eq!(Format::guess("# <=\nP { emp => P() }"), Format::Defs);
    assert_eq!(Format::guess("// <=\n/* |- */ P { x == y => P(x, y) | emp => P(x, y) }"), Format::Defs);
    for text in ["/* { => */ p := emp;", "check emp ==> emp;", "record R { f } check emp => emp;"] {
        assert_eq!(Format::guess(text), Format::Sid, "{text}");
    }
    assert_eq!(Format::guess("# =>\nsid { p <= emp }"), Format::Sid);
}

proptest! {
    #![proptest_config(super::seeded(2000))]

    #[test]
    fn segments_cut_no_token(text in super::token_soup()) {
        let tokens = sid_syntax::tokenize(&text);
        let semicolons = tokens.iter().filter(|token| token.kind == SyntaxKind::Semicolon);
        let mut ends: Vec<_> = semicolons.map(|token| token.range.end()).collect();
        ends.extend(tokens.last().map(|last| last.range.end()));
        ends.dedup();
        // Cyclist's definitions have no blocks, so each `;` ends a segment.
        prop_assert_eq!(segments(&text, Format::Defs).map(|range| range.end()).collect::<Vec<_>>(), ends);
    }

    #[test]
    fn no_byte_is_lost_and_errors_leave_error_nodes(text in super::token_soup()) {
        for format in [Format::Sid, Format::Defs] {
            let parse = parse(&text, format);
            prop_assert_eq!(parse.syntax().to_string(), text.as_str());
            let has_error_node = parse.syntax().descendants().any(|node| node.kind() == SyntaxKind::Error);
            prop_assert_eq!(has_error_node, !parse.errors().is_empty());
        }
    }
}

#[test]
fn constants_and_shapes_are_formulas_only_where_no_name_fits() {
    let text = "check true * false |= acyclic & garbage_free & reach(a, b);
                check false -> true * acyclic = a |= false(a) * garbage_free != true;";
    expect![[r#"
        Check(Star(True False) And(Call Call Call))
        Check(Star(PointsTo Equal) Star(Call Unequal))
    "#]]
    .assert_eq(&outline(text, Format::Sid));
}
