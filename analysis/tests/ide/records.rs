use expect_test::expect;
use itertools::Itertools;
use sid_analysis::ide::{self, Category, Suggestion, Suggestions};

use crate::fixture::Fixture;

const CELLS: &str = "//- cells.sid\n# A cell of a list.\nrecord Node {\n  // The successor.\n  next,\n  key\n}\nrecord Tree { left, right, key }\n";

fn with_cells(text: &str) -> Fixture {
    Fixture::unsolved(&format!("import \"cells.sid\";\n{text}\n{CELLS}"))
}

fn suggested(text: &str) -> Vec<Suggestion> {
    let fixture = with_cells(text);
    match ide::suggestions(&fixture.snapshot, fixture.offset) {
        Some(Suggestions::Words { words, .. }) => words,
        other => panic!("{other:?}"),
    }
}

#[test]
fn records_and_fields_are_completed_where_they_fit() {
    for (text, expected) in [
        ("rec$0", "check import record"),
        ("check sat a -> $0", "a Node Tree nil"),
        ("check sat a -> No$0 { next: b };", "a b Node Tree nil"),
        ("check a |-> b <=> a |-> $0", "a b Node Tree nil"),
        ("check a |-> b <=> $0", "a b exists emp true false acyclic reach garbage_free"),
        ("check sat a -> Node($0", "a nil"),
        ("check sat a -> Node(_, $0", "a nil"),
        ("check sat a -> Tree { $0", "left right key"),
        ("check sat a -> Tree { right: b, $0", "left key"),
        ("check sat a -> Tree { le$0, key: nil } * b -> Tree { left: a };", "left right"),
        ("check sat a -> Tree {\n left: a\n $0\n};", "right key"),
        ("check sat a -> Tree { left: b, right: $0 };", "a b nil"),
        ("check sat a -> Tree { left: b } $0", ""),
        ("check sat a -> Tree { left: b } * $0", "a b exists emp true false acyclic reach garbage_free"),
        ("check sat a -> Unknown { $0", ""),
        ("check sat a -> Node { next: a;\n$0", "check import record"),
        ("record Pair { first, $0", ""),
        ("record $0", ""),
        ("record Pair { first }\n$0", "check import record"),
        ("record Pair { first }\ncheck sat a -> ($0\nrecord Other { second }", "a nil"),
        ("sid { p(x) <= x -> Node { next: x }; $0 }", "p"),
    ] {
        assert_eq!(suggested(text).iter().map(|word| &word.label).join(" "), expected, "{text}");
    }
}

#[test]
fn completion_adds_only_what_the_text_lacks() {
    let node = suggested("check sat a -> $0").remove(1);
    assert_eq!(node.arguments.unwrap(), ["next", "key"]);
    assert_eq!(node.documentation.unwrap(), "A cell of a list.");
    assert_eq!(suggested("check sat a -> N$0 {};").remove(1).arguments, None);
    assert_eq!(suggested("check sat a -> Node { $0 };")[0].suffix, ": ");
    assert_eq!(suggested("check sat a -> Node { n$0: a };")[0].suffix, "");
}

#[test]
fn hovers_show_the_declaration_and_its_comments() {
    let hover = |text| {
        let fixture = with_cells(text);
        ide::hover(&fixture.snapshot, fixture.offset, &fixture.effort).unwrap().markup.to_plain_text()
    };
    assert_eq!(hover("check sat a -> No$0de(a, a);"), "  record Node { next, key }\n\nA cell of a list.");
    assert_eq!(
        hover("check sat a -> Node { ne$0xt: a };"),
        "  record Node { next, key }\n\n`next` is field 1 of `Node`.\n\nThe successor."
    );
}

#[test]
fn a_field_is_found_in_its_own_record_only() {
    let fixture =
        with_cells("check sat a -> Tree { ke$0y: key } * key -> Node { key: a } * b -> Tree { key: a };");
    let definition = ide::definition(&fixture.snapshot, fixture.offset).unwrap();
    let project = fixture.project();
    let home = project.source(&definition.path).unwrap().text();
    assert_eq!(&home[definition.range.start().into()..], "key }\n");
    assert_eq!(ide::highlights(&fixture.snapshot, fixture.offset).len(), 2);
    let references = ide::references(&project, fixture.offset);
    assert_eq!(references.iter().map(|it| it.is_definition).collect_vec(), [false, false, true]);
}

#[test]
fn renaming_reaches_importers_and_refuses_clashes() {
    let renamed = |text: &str, name| {
        let fixture = Fixture::unsolved(text);
        ide::rename(&fixture.project(), fixture.offset, name).map_or_else(|why| why, |it| fixture.edited(&it))
    };
    let files = "record A { f, g } record B { f }\n\
                 //- user.sid\nimport \"main.sid\"; record C { h } A(f) <= f -> A { f: f } * A(f); check sat a -> B { f: a };\n\
                 //- apart.sid\nrecord A { f } check sat a -> A { f: a };";
    let (on_record, on_field) = (files.replacen("A", "A$0", 1), files.replacen("f", "f$0", 1));
    assert_eq!(renamed(&on_record, "N"), files.replacen("A {", "N {", 2));
    assert_eq!(renamed(&on_field, "h"), files.replacen("A { f", "A { h", 2));
    assert_eq!(renamed(&on_record, "C"), "`C` is already the name of a record in user.sid.");
    assert_eq!(renamed(&on_field, "g"), "`g` is already the name of another field of `A`.");
    assert_eq!(
        renamed("record A { f$0 } check sat a -> A { g: a };", "g"),
        "The name `g` would change the meaning of the text."
    );
    for text in [&on_record, &on_field, "check sat a -> b$0;", "p$0(x) <= emp;", "check c$0: sat emp;"] {
        assert_eq!(renamed(text, "_"), "`_` is not a name.");
    }
    assert_eq!(renamed("check sat a -> _$0;", "b"), "`_` is not a name: each one is a value of its own.");
}

#[test]
fn the_outline_and_the_colours_know_records() {
    let fixture = Fixture::unsolved("record A { f, g }\ncheck sat a -> A { g: _ };");
    let record = ide::declarations(&fixture.snapshot).remove(0);
    assert_eq!((&*record.name, record.category), ("A", Category::Record));
    assert_eq!(record.children.iter().map(|field| &fixture.text()[field.range]).join(" "), "f g");
    assert_eq!(ide::outline(&fixture.snapshot).len(), 1);
    let tokens = ide::classified_tokens(&fixture.snapshot, fixture.whole_range());
    let show = |token: &ide::ClassifiedToken| {
        let mark = if token.is_declaration { "!" } else { "" };
        format!("{} {:?}{mark}", &fixture.text()[token.range], token.category)
    };
    expect!["record Keyword, A Record!, f Field!, g Field!, check Keyword, sat Keyword, a Parameter, -> Operator, A Record, g Field, _ Variable"]
        .assert_eq(&tokens.iter().map(show).join(", "));
}

#[test]
fn fields_in_order_get_a_signature_and_hints() {
    let fixture = with_cells("Tree(x) <= emp; check sat a -> Tree(b, $0");
    let signature = ide::signature_help(&fixture.snapshot, fixture.offset).unwrap();
    assert_eq!((&*signature.label, signature.active_parameter), ("Tree(left, right, key)", 1));

    let fixture = with_cells("check sat a -> Tree(nil, right, _) * b -> Node { next: a } * c -> Node(d, e);");
    let hints = ide::inlay_hints(&fixture.snapshot, &[], fixture.whole_range());
    let show =
        |hint: &ide::InlayHint| format!("{}{}", hint.label, &fixture.text()[hint.offset.into()..][..1]);
    assert_eq!(hints.iter().map(show).join(" "), "left:n key:_ next:d key:e");
}

#[test]
fn declarations_and_cells_fold() {
    let fixture = Fixture::unsolved("record A {\n f\n}\ncheck sat a -> A {\n f: a\n};");
    let folded = ide::folds(&fixture.snapshot).into_iter().map(|fold| &fixture.text()[fold.range]);
    assert_eq!(folded.collect_vec(), ["record A {\n f\n}", "check sat a -> A {\n f: a\n};", "A {\n f: a\n}"]);
}
