//! Integers in the editor's features.

use expect_test::expect;
use itertools::Itertools;
use sid_analysis::ide::{self, Category, Suggestions};
use sid_analysis::{Standing, Status};

use crate::fixture::Fixture;

const SIZES: &str = "record Item { next, key: int }
size(x, n) <= x = nil * n = 0;
size(x, n) <= x -> Item { next: y } * size(y, n - 1);
";

fn with_sizes(text: &str) -> Fixture {
    Fixture::unsolved(&format!("{SIZES}{text}"))
}

fn hovered(fixture: &Fixture) -> String {
    ide::hover(&fixture.snapshot, fixture.offset, &fixture.effort).unwrap().markup.to_plain_text()
}

#[test]
fn terms_and_sorts_are_completed() {
    for (text, expected) in [
        ("p(x, n: $0", "int"),
        ("p(x) <= exists j: int, k: $0", "int"),
        ("record Pair { first: $0", "int"),
        ("p(m: int, n) <= m + $0", "m n nil"),
        ("p(m, n) <= m > $0", "m n nil"),
        ("p(m, n) <= emp * m <= $0", "m n nil"),
        ("check sat a -> Item { key: k + 1, $0", "next"),
        ("check sat a -> <b, c> $0", ""),
        ("check sat n = 1 $0", ""),
    ] {
        let fixture = with_sizes(text);
        let Some(Suggestions::Words { words, .. }) = ide::suggestions(&fixture.snapshot, fixture.offset)
        else {
            panic!("{text}")
        };
        assert_eq!(words.iter().map(|word| &word.label).join(" "), expected, "{text}");
    }
}

#[test]
fn signatures_show_sorts_also_inside_a_sum() {
    let signature = |text| {
        let fixture = with_sizes(text);
        ide::signature_help(&fixture.snapshot, fixture.offset).map(|it| (it.label, it.active_parameter))
    };
    for text in ["check sat size(a, 2(n - 1) + $0", "check sat size(a, 1 - (n $0"] {
        assert_eq!(signature(text), Some(("size(x, n: int)".to_owned(), 1)), "{text}");
    }
    assert_eq!(signature("check sat a -> Item($0"), Some(("Item(next, key: int)".to_owned(), 0)));
    assert_eq!(signature("check sat size(a, 1) $0"), None);
}

#[test]
fn a_variable_is_renamed_inside_sums() {
    let fixture = Fixture::unsolved("p(k$0: int) <= 2k - (k + 1) < -k;");
    let renamed = |name| ide::rename(&fixture.project(), fixture.offset, name).map(|it| fixture.edited(&it));
    assert_eq!(renamed("len").unwrap(), "p(len: int) <= 2len - (len + 1) < -len;");
    // `2e1` and `-o` would be read as something else.
    assert!(renamed("e1").is_err() && renamed("o").is_err());
}

#[test]
fn numerals_have_a_colour_and_fields_their_hints() {
    let fixture = Fixture::unsolved("record R { one: int, two: int } check sat a -> R(2(one), two + 10);");
    let tokens = ide::classified_tokens(&fixture.snapshot, fixture.whole_range());
    let numerals = tokens.iter().filter(|token| token.category == Category::Numeral);
    assert_eq!(numerals.map(|token| &fixture.text()[token.range]).collect_vec(), ["2", "10"]);
    let hints = ide::inlay_hints(&fixture.snapshot, &[], fixture.whole_range());
    let placed = hints.iter().map(|hint| format!("{} {}", hint.label, &fixture.text()[hint.offset.into()..]));
    assert_eq!(placed.collect_vec(), ["one: 2(one), two + 10);", "two: two + 10);"]);
}

#[test]
fn a_variable_says_that_it_is_an_integer() {
    assert_eq!(
        hovered(&with_sizes("p(x, m$0) <= size(x, m);")),
        "`m` is parameter 2 of `p`. It is an integer."
    );
}

#[test]
fn a_predicate_says_what_always_holds() {
    let fixture = Fixture::new("pairs$0(x, k) <= x = nil * k = 0 | x -> y * pairs(y, k - 2);");
    let hover = hovered(&fixture);
    assert!(hover.contains("Always holds: `exists m. k = 2m`, `k >= 0`"), "{hover}");
    assert!(!hovered(&Fixture::with_lists("check sat ls$0(a, b);")).contains("Always holds"));
}

#[test]
fn a_valid_check_lists_lemmas_that_are_valid_checks() {
    let rules = "seg(from, to, k) <= from = to * k = 0 | from -> z * seg(z, to, k - 1);\n";
    let fixture = Fixture::new(&format!("{rules}check seg(a, b, m) * seg(b, c, n) |= seg(a, c, m + n);"));
    let check = ide::Subject::Check(fixture.snapshot.checks().next().unwrap());
    let lemmas = ide::report(&fixture.snapshot, check, &fixture.effort).lemmas.unwrap();
    assert_eq!(lemmas[0], "seg(from, to, k) * seg(to, z, m) |= seg(from, z, k + m)");
    let checks = lemmas.iter().map(|lemma| format!("check {lemma};")).join("\n");
    let Fixture { snapshot, effort, .. } = Fixture::new(&format!("{rules}{checks}"));
    let verdicts = snapshot.checks().map(|check| check.verdict(&effort.settings)).collect_vec();
    assert_eq!(verdicts, vec![Some("valid"); lemmas.len()]);
}

#[test]
fn a_model_shows_its_numbers_and_the_closed_view_does_not_hide_them() {
    let fixture = Fixture::new(
        "record Item { next, key: int }
         check sat a -> Item(b, 0) * b -> Item(nil, n - 1) * n = -90071992547409930000;",
    );
    let check = fixture.snapshot.checks().next().unwrap();
    let Standing::Decided(judgement) = check.standing(&fixture.effort.settings) else { panic!("undecided") };
    let picture = ide::Picture::of(judgement.verdict.model().unwrap(), &check.vocabulary());
    expect![[r#"
        [a | key 0] ─next─▶ [b | key -90071992547409930001] ─next─▶ nil
        n = -90071992547409930000"#]]
    .assert_eq(&picture.to_text());
    for drawing in [picture.to_svg(), picture.to_dot()] {
        assert!(drawing.contains("-90071992547409930001") && drawing.contains("n = -90071992547409930000"));
        assert_eq!(drawing.matches("nil").count(), 1);
    }
    assert!(matches!(check.status(&fixture.effort.settings), Status::Unknown(_)));
}
