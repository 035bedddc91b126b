//! No slip in the text leaves a check with another problem than the one that was meant.

use std::collections::BTreeMap;
use std::ops::Range;

use expect_test::expect;
use sid_solver::api::Record;

use crate::generator::specifications;
use crate::generator::trials::{self, Tally};
use crate::*;

const RULES: &str = r#"# Chains and forks.
chain(x, y) <= x = y;
tip(x) <= x -> nil;
chain(x, y) <= exists z. x -> z * chain(z, y) * x != y;
fork(x) <= x -> (l, r) * tip(l) * fork(r);
fork(x) <= x = nil \/ x -> nil, nil;
ring(x) <= x -> n
    * chain(n, x) : { x != n };
import "other.sid";
ring(x) <= emp;
sid {
    old <= x1 -> x2;
    old <= x1 -> y * old(y, x2)
}
"#;

const CHECKS: [&str; 5] = [
    "check one: chain(a, b) * chain(b, nil) |= chain(a, nil) * emp;\n",
    "check two: sat fork(a) * tip(b) * a != b;\n",
    "check three: ring(a)\n    * tip(b) |/= exists c. a -> c * chain(c, a)\n    * tip(b);\n",
    "check four: unsat old(a, b) /\\ ~(a -> b);\n",
    "check five: tip(a) |= a -> nil;\n",
];

const SPELLINGS: &str = "record Node { next, key }
// Chains and forks.
chain(x, y) := emp && x == y
    | exists z. x != y & x |-> Node { next: z } * chain(z, y);
tip(x) := x |-> Node(nil, _); /* One cell; no more. */
record Fork {
    left, // The first.
    right,
};
fork(x) := x == nil || x -> Fork { left: l, right: r } * tip(l) /* a leaf */ * fork(r);
check one: chain(a, b) & a != b |- a |-> Node { key: _, next: b } | tip(a);
/* A second
   case. */
tip(x) := x -> Fork {};
check two: fork(a) <=> a == nil | tip(a);
chain(x, y) := x -> Fork(y, y);
check three: sat a -> Fork(b, c) & ~(b == c);
record Link { to }
tip(x) := x -> Link(x);
check four: tip(a) |- a -> Node(_, _);
";

const INTEGERS: &str = "record Item { next, key: int }
span(x, low, high: int) <= x = nil * low <= high;
span(x, low, high) <= exists n, k: int. x -> Item(n, k + 1) * low <= k
    * span(n, k, high) * 0 <= high - 2k;
old <= x1 = nil * x2 <= 10;
size(x, n) <= x = nil * n = 0;
old <= x2 < 3 * x1 -> nil;
size(x, n) <= n > 0 * x -> y * size(y, n - 1) *
n <= 12;
old <= x2 <= x2 + 1 * x1 -> (x1, x1);
check one: span(a, i, j) * i <= j |= span(a, -1, j) * i <= j;
size(x, n) <= (n + 1) >= 2 * x -> x;
check two: sat i <= j * old(a, i);
check three: m <= n * size(a, m) |/= size(a, n) * m <= 5;
check four: sat a -> Item { key: 7 };
";

const DEFINITIONS: &str = "Seg { x = y => Seg(x, y) | x -> z * Seg_1(z, y) * End_2(y) => Seg(x, y) };
End { emp => End(x) };
End_2 { x != nil => End_2(x) };
Seg { x -> y, y => Seg(x, y) }
";

fn with_imports(main: &str, imports: &[(&str, &str)]) -> Snapshot {
    let files = imports.iter().copied().chain([("other.sid", "")]);
    edit(&mut Host::new(Arc::new(MemoryLoader::new(files))), "main.sid", main)
}

/// By the name of the check. Records are given by name, since a slip in one changes the numbers of the others.
fn problems(snapshot: &Snapshot) -> BTreeMap<String, String> {
    let written = |check: sid_analysis::Check| {
        let named = check.problem()?;
        let mut text = format!("{} {:?}", check.is_equivalence(), named.problem);
        for record in (1..=snapshot.sources()[0].text().matches("record").count() as u32).map(Record) {
            if let Some(name) = named.vocabulary.record(record) {
                text = text.replace(&format!("{record:?}"), name);
            }
        }
        Some((check.name()?.to_owned(), text))
    };
    snapshot.checks().filter_map(written).collect()
}

fn has_syntax_error(text: &str, format: Format) -> bool {
    !sid_syntax::parse(text, format).errors().is_empty()
}

/// Each character and each token, and the gap before each character.
fn places(text: &str) -> impl Iterator<Item = Range<usize>> {
    let tokens = sid_syntax::tokenize(text).into_iter().map(|token| token.range.into());
    text.char_indices()
        .flat_map(|(start, letter)| [start..start, start..start + letter.len_utf8()])
        .chain(tokens)
}

fn replaced(text: &str, place: Range<usize>, sign: &str) -> String {
    format!("{}{sign}{}", &text[..place.start], &text[place.end..])
}

/// The text with one character or token dropped, replaced by one of `signs`, or preceded by one.
/// Only a sample of them, unless `SID_CASES` is set.
fn slips(text: &str, signs: &[&str]) -> Vec<String> {
    let at = |place: Range<usize>| signs.iter().map(move |sign| replaced(text, place.clone(), sign));
    let mut slips: Vec<String> = places(text).flat_map(at).collect();
    slips.sort();
    slips.dedup();
    let stride = if std::env::var_os("SID_CASES").is_some() { 1 } else { 17 };
    slips.into_iter().step_by(stride).collect()
}

const SIGNS: &[&str] = &[
    "", " ", "\n", ";", "*", "\"", "#", "(", ")", "{", "}", ",", ":", "=", "<=", "|=", "1", "/*", "*/", "//",
    "|", "&", ":=", "-", "+", "<",
];

#[track_caller]
fn assert_slips_change_no_problem(text: &str, format: Format, read: impl Fn(&str) -> Snapshot) {
    let meant = problems(&read(text));
    let (mut tried, mut kept, mut misread) = (0, 0, Vec::new());
    for slip in slips(text, SIGNS).iter().filter(|slip| has_syntax_error(slip, format)) {
        let found = problems(&read(slip));
        (tried, kept) = (tried + 1, kept + found.len());
        if found.iter().any(|(name, problem)| meant.get(name).is_some_and(|meant| meant != problem)) {
            let changed = slip.lines().filter(|line| !text.lines().any(|original| original == *line));
            misread.push(changed.collect::<Vec<_>>().join("\n"));
        }
    }
    assert!(
        misread.is_empty(),
        "{} of {tried} are misread, such as:\n{}",
        misread.len(),
        misread[..misread.len().min(40)].join("\n--\n")
    );
    // Spoiling everything would pass the test above.
    assert!(tried > 300 && kept * 5 > tried * meant.len(), "{kept} checks kept in {tried} slips");
}

#[test]
fn a_slip_in_a_file_changes_no_problem() {
    let text = format!("{}{RULES}{}", CHECKS[2], [CHECKS[0], CHECKS[1], CHECKS[3]].concat());
    assert_slips_change_no_problem(&text, Format::Sid, |text| with_imports(text, &[]));
}

#[test]
fn a_slip_in_a_random_specification_changes_no_problem() {
    let mut tally = Tally::default();
    for specification in specifications(60) {
        let (text, mut random) = (specification.text(), fastrand::Rng::with_seed(specification.seed));
        let (meant, places) = (problems(&trials::read(&text)), Vec::from_iter(places(&text)));
        for _ in 0..30 {
            let slip =
                replaced(&text, random.choice(&places).unwrap().clone(), random.choice(SIGNS).unwrap());
            if !has_syntax_error(&slip, Format::Sid) {
                continue;
            }
            let found = problems(&trials::read(&slip));
            for (name, problem) in &meant {
                assert!(found.get(name).is_none_or(|found| found == problem), "`{name}` in\n{text}\n{slip}");
                tally.count(if found.contains_key(name) { "kept" } else { "spoiled" });
            }
        }
    }
    tally.assert_at_least(500, &["kept", "spoiled"]);
}

#[test]
fn a_slip_in_other_spellings_and_records_changes_no_problem() {
    assert_slips_change_no_problem(SPELLINGS, Format::Sid, |text| with_imports(text, &[]));
}

#[test]
fn a_slip_in_an_import_on_one_line_changes_no_problem() {
    let main = format!("import \"lib.sid\";\n{}", CHECKS.concat());
    let line = RULES.lines().skip(1).collect::<Vec<_>>().join(" ");
    assert_slips_change_no_problem(&line, Format::Sid, |text| with_imports(&main, &[("lib.sid", text)]));
}

#[test]
fn a_slip_in_cyclist_definitions_changes_no_problem() {
    let main = "import \"lib.defs\"; check one: sat Seg(a, b); check two: sat End(a);";
    assert_slips_change_no_problem(DEFINITIONS, Format::Defs, |text| {
        with_imports(main, &[("lib.defs", text)])
    });
}

#[test]
fn a_slip_within_a_check_spoils_no_other() {
    let others = |slip: &str| {
        let found = problems(&with_imports(&format!("{RULES}{}{slip}\n{}", CHECKS[4], CHECKS[3]), &[]));
        [found.contains_key("five"), found.contains_key("four")]
    };
    // A `<=` may be a rule's, and a new line may start one.
    let signs: Vec<&str> = SIGNS.iter().copied().filter(|sign| !["<=", "\n"].contains(sign)).collect();
    let mut spoiling = Vec::new();
    for check in &CHECKS[..3] {
        let rest = check.strip_prefix("check ").unwrap().trim_end();
        // A `/*` may hide a rule, and a `:=` be a rule's, however they come about.
        let slips = slips(rest, &signs)
            .into_iter()
            .filter(|slip| !slip.contains("/*") && !slip.contains(":="))
            .map(|slip| format!("check {slip}"));
        let reaching_all = |slip: &str| format!("{slip}\ncheck all: sat chain(a, b) * fork(c) * ring(d);");
        spoiling.extend(slips.filter(|slip| {
            others(slip) != [true, true]
                || !problems(&with_imports(&format!("{RULES}{}", reaching_all(slip)), &[]))
                    .contains_key("all")
        }));
    }
    assert_eq!(spoiling, [""; 0]);
    for slip in [
        "chek tip(a) |= tip(a);",
        "chek sat tip(a);",
        "tip(a) * emp |= tip(a);",
        "ch",
        "check tip(a) = tip(a);",
    ] {
        assert_eq!(others(slip), [true, true], "{slip}");
    }
}

#[test]
fn what_a_slip_spoils() {
    let spoiled = |slip: &str| {
        let snapshot = read("main.sid", &format!("p(x) <= x = nil;\nq(x) <= emp;\nr(x) <= emp;\n{slip}\n"));
        ["p", "q", "r"]
            .into_iter()
            .filter(|name| snapshot.predicate(name).unwrap().shape().is_none())
            .collect::<String>()
    };
    for (slip, expected) in [
        ("s(x) <= x -> * p(x);", ""),
        ("s(x) <= x -> y p(y);", ""),
        ("s(x) <= x -> y *\np(x) <= emp;", ""),
        ("p(x) = x -> nil;", "p"),
        ("p(x <= x -> nil;", "p"),
        ("q(x) <= x -> y; x != y;", "q"),
        ("q(x) <= x -> y;\n    * x != y;", "q"),
        ("q(x) <= x -> y\n    p(x) = emp;", "pq"),
        ("check sat emp\n    p(x) = emp;", "p"),
        ("check p(a) <= q(a);", "p"),
        ("x -> y * p(y);", "pqr"),
        ("<= emp;", "pqr"),
        ("sid { s <= emp; }t <= emp\n}", "pqr"),
        ("s(x) <= x -> # nil; p(x) <= emp;", "pqr"),
        ("s(x) := x |-> // nil; p(x) := emp;", "pqr"),
        ("s(x) := x |-> /* nil;\np(x) := emp; // */", "pqr"),
        ("/* s(x) := emp;", "pqr"),
        ("s(x) := x |-> /* nil */;", ""),
        ("q(x) := x -> y;\n    | x == nil;", "q"),
        ("s(x) <= x -> ; # p(x) <= emp;", ""),
        ("s(x) <= x != p(x) <= emp;", "pqr"),
        ("check sat emp \"; p(x) <= emp;", "pqr"),
    ] {
        assert_eq!(spoiled(slip), expected, "{slip}");
    }
}

#[test]
fn a_broken_info_block_spoils_its_query() {
    let snapshot = solved("query { emp |= emp } sid { p <= emp } info { status false } check sat emp;");
    assert_eq!(verdicts(&snapshot), ["unknown", "sat"]);
}

#[test]
fn a_head_must_be_that_of_its_definition() {
    expect![[r#"
        error syntax [Sge] this rule stands in the definition of `Seg`, but its head is `Sge`
          see [Seg] the definition starts here
          fix [Sge] to [Seg]
    "#]]
    .assert_eq(&errors(&read(
        "main.defs",
        "Seg { emp => Seg(x) | x -> x => Sge(x) | x -> nil => Seg_2(x) }",
    )));
    let library = "A { emp => A(x) | x -> x => B(x) }; B { emp => B(x) }; C { emp => C(x) }";
    let main = "import \"lib.defs\"; check sat A(a); check sat B(a); check sat C(a);";
    assert_eq!(verdicts(&solve(with_imports(main, &[("lib.defs", library)]))), ["unknown", "unknown", "sat"]);
}

#[test]
fn an_importer_does_not_change_what_an_import_means() {
    let tagged = [("lib.defs", "L { x = nil => L(x) | x -> y * L_1(y) => L(x) }")];
    let main = "import \"lib.defs\"; L_1(x) <= x = nil; check a -> b * b -> nil |= L(a);";
    assert_eq!(verdicts(&solve(with_imports(main, &tagged))), ["valid"]);

    let lacking = [("a.sid", "p(x) <= q(x);"), ("b.sid", "q(x) <= emp;")];
    for main in ["import \"a.sid\"; q(x) <= emp;", "import \"a.sid\"; import \"b.sid\";"] {
        let snapshot = solve(with_imports(&format!("{main} check sat p(a); check sat q(a);"), &lacking));
        assert_eq!(
            (codes(&snapshot, Severity::Error), verdicts(&snapshot)),
            (vec!["import"], vec!["unknown", "sat"])
        );
    }
}

#[test]
fn harrsh_files_mean_what_harrsh_reads() {
    let claim = |info: &str| {
        read("main.hrs", &format!("query {{ emp |= emp }} info {{ {info} }}"))
            .checks()
            .next()
            .unwrap()
            .claims_model()
    };
    assert_eq!(
        ["status = TRUE", "Status = False", "status = Maybe"].map(claim),
        [Some(false), Some(true), None]
    );
    let snapshot = read("main.hrs", "p() <= emp; p() <= x1 -> x3; q() <= exists x1. x1 -> nil;");
    assert_eq!(errors(&snapshot), "");
    assert_eq!(snapshot.predicates().map(|predicate| predicate.arity()).collect::<Vec<_>>(), [3, 0]);
    assert_eq!(codes(&read("main.sid", "p() <= emp; p(x) <= emp;"), Severity::Error), ["arity"]);
}

#[test]
fn null_is_a_variable_where_a_cyclist_head_binds_it() {
    let library = [("lib.defs", "Bound { x -> null => Bound(x, null) }; Free { x -> null => Free(x) }")];
    let main = "import \"lib.defs\"; check a -> b |= Bound(a, b); check Free(a) |= a -> nil;";
    assert_eq!(verdicts(&solve(with_imports(main, &library))), ["valid", "valid"]);
}

#[test]
fn no_slip_among_integers_changes_a_problem() {
    assert_slips_change_no_problem(INTEGERS, Format::Sid, |text| with_imports(text, &[]));
}

/// With `<=` in bodies, these are the slips that could make a rule pass for a comparison, or the reverse.
#[test]
fn no_lost_or_stray_semicolon_among_integers_changes_a_problem() {
    let meant = problems(&with_imports(INTEGERS, &[]));
    assert_eq!(meant.len(), 4);
    for (offset, sign) in INTEGERS.match_indices([';', '*']) {
        for typed in if sign == ";" { &["", " *", " +", " <=", ","][..] } else { &[";", ";\n", "* ;", ""] } {
            let slip = format!("{}{typed}{}", &INTEGERS[..offset], &INTEGERS[offset + 1..]);
            let found = problems(&with_imports(&slip, &[]));
            assert!(found.iter().all(|(name, problem)| meant[name] == *problem), "{slip}");
        }
    }
}
