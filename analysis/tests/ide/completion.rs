use sid_analysis::ide::{Suggestions, signature_help, suggestions};

use crate::fixture::Fixture;

fn offered(text: &str) -> String {
    let fixture = Fixture::unsolved(&format!("import \"ls.sid\";\n{text}"));
    match suggestions(&fixture.snapshot, fixture.offset) {
        Some(Suggestions::Words { words, .. }) => {
            words.iter().map(|word| word.label.as_str()).collect::<Vec<_>>().join(" ")
        }
        Some(Suggestions::Paths { range, folder }) => format!("{folder}[{}]", &fixture.text()[range]),
        _ => String::new(),
    }
}

fn signature(text: &str) -> Option<(String, usize)> {
    let fixture = Fixture::unsolved(&format!("import \"ls.sid\";\n{text}"));
    signature_help(&fixture.snapshot, fixture.offset).map(|it| (it.label, it.active_parameter))
}

#[test]
fn words_fit_their_place_in_broken_text() {
    assert_eq!(offered("ch$0"), "ls check import record");
    assert_eq!(offered("check name: $0"), "ls sat unsat exists emp true false acyclic reach garbage_free");
    assert_eq!(offered("tree(root) <= root -> (left, $0"), "root left nil");
    assert_eq!(offered("tree(root) <= root -> (l, r) * tr$0"), "root l r tree ls exists emp");
    assert_eq!(offered("check sat a -> b;\ncheck ls(fi$0 |= ls(first, last);"), "first last nil");
    assert_eq!(offered("check sat ($0"), "ls exists emp true false acyclic reach garbage_free");
}

#[test]
fn items_are_offered_only_where_one_can_start() {
    assert_eq!(
        offered("check sat a -> b *\n  $0"),
        "a b ls exists emp true false acyclic reach garbage_free"
    );
    assert_eq!(offered("check sat a -> b\n$0"), "ls check import record");
    assert_eq!(offered("query { emp |= emp } $0"), "ls check import record");
    assert_eq!(offered("sid { $0 }"), "ls");
    assert_eq!(offered("sid { ls2 <= emp : { nil = nil }; $0 }"), "ls2 ls");
    assert_eq!(offered("query { $0 }"), "ls exists emp true false acyclic reach garbage_free");
}

#[test]
fn only_variables_can_be_bound() {
    assert_eq!(offered("check sat exists $0. a -> b;"), "a b");
    assert_eq!(offered("check sat ∃ a, $0. a -> b;"), "a b");
    assert_eq!(offered("cell(a, $0) <= a -> b;"), "a b");
    assert_eq!(offered("check sat exists a. $0"), "a ls exists emp true false acyclic reach garbage_free");
}

#[test]
fn no_word_is_offered_where_none_fits() {
    for text in ["check ls(a, b) $0", "check sat emp : { a = b } $0", "import $0", "info { status = $0 }"] {
        assert_eq!(offered(text), "", "{text}");
    }
}

#[test]
fn nothing_in_comments_and_paths_in_imports() {
    assert_eq!(offered("# ch$0"), "");
    assert_eq!(offered("import \"lib/li$0"), "lib/[li]");
    assert_eq!(offered("import \"$0\";"), "[]");
}

#[test]
fn signatures_of_unfinished_calls() {
    assert_eq!(signature("check sat ls($0"), Some(("ls(x, y)".to_owned(), 0)));
    assert_eq!(signature("check sat a -> (b, c) * ls(nil,\n b$0"), Some(("ls(x, y)".to_owned(), 1)));
    assert_eq!(signature("check sat ls(a, b)$0"), None);
    assert_eq!(signature("check sat ls(a, b) * a -> (b, $0"), None);
}

#[test]
fn nothing_is_offered_in_a_comment_that_is_still_open() {
    assert_eq!(offered("check sat a -> /* the ne$0"), "");
}

#[test]
fn only_checks_are_offered_true_and_the_shapes() {
    assert_eq!(offered("check(a) <= $0"), "a check ls exists emp");
    assert_eq!(
        offered("reach(a) <= emp; check true * acyclic |= $0"),
        "reach ls exists emp true false acyclic garbage_free"
    );
    assert_eq!(offered("check true -> a * false |= a -> $0"), "true a nil");
}
