use expect_test::expect;

use crate::*;

fn project(files: &[(&str, &str)]) -> (Host, Snapshot) {
    let mut host = Host::new(Arc::new(MemoryLoader::new(files.iter().copied())));
    let file = host.load(Path::new(files[0].0)).unwrap();
    let snapshot = solve(host.snapshot(file));
    (host, snapshot)
}

#[test]
fn imports_are_relative_and_transitive_and_a_diamond_or_cycle_counts_each_file_once() {
    let (_, snapshot) = project(&[
        (
            "main.sid",
            "import \"lib/a.sid\"; import \"./lib/b.sid\"; import \"main.sid\"; check a(x) |= b(x);",
        ),
        (
            "lib/a.sid",
            "import \"../base.defs\"; import \"b.sid\"; a(x) <= x -> y * End(y); check sat nil -> x;",
        ),
        ("lib/b.sid", "import \"../base.defs\"; import \"../main.sid\"; b(x) <= x -> y * End(y);"),
        ("base.defs", "End { x->nil => End(x) }"),
    ]);
    assert_eq!((snapshot.sources().len(), verdicts(&snapshot)), (4, vec!["valid"]));
    assert_eq!(snapshot.diagnostics(&SETTINGS), []);
}

#[test]
fn what_goes_wrong_is_reported_on_the_import() {
    let main = "import \"missing.sid\"; import \"broken.sid\"; import \"via.sid\"; import \"a.smt2\"; import \"same.sid\";
                own(x) <= x -> nil; check sat fine(x); check sat broken(x); check sat own(x);";
    let (_, snapshot) = project(&[
        ("main.sid", main),
        ("broken.sid", "broken(x) <= x -> ; fine(x) <= x -> x;"),
        ("via.sid", "import \"gone.sid\";"),
        ("a.smt2", ""),
        ("same.sid", "own(x) <= x -> x;"),
    ]);
    expect![[r#"
        error import ["missing.sid"] cannot import `missing.sid`: there is no such file
        error import ["broken.sid"] `broken.sid` has an error: expected a variable, `nil` or `(`, found `;`
          see [;] the error is here
        error import ["via.sid"] `via.sid` cannot import `gone.sid`: there is no such file
        error import ["a.smt2"] cannot import `a.smt2`: SMT-LIB cannot be imported; translate it with `sid convert`
        error duplicate [own] `own` is also defined in `same.sid`; rename one, or keep all its rules in one file
          see [own] the other definition
    "#]].assert_eq(&errors(&snapshot));
    assert_eq!(verdicts(&snapshot), ["sat", "unknown", "unknown"]);
}

#[test]
fn two_imports_may_not_define_one_predicate() {
    let files = [
        ("main.sid", "import \"a.sid\"; import \"b.sid\"; check sat p(x);"),
        ("a.sid", "p(x) <= emp;"),
        ("b.sid", "p(x) <= emp;"),
    ];
    let (_, snapshot) = project(&files);
    assert_eq!(
        (codes(&snapshot, Severity::Error), verdicts(&snapshot)),
        (vec!["duplicate"], vec!["unknown"])
    );
}

#[test]
fn a_buffer_takes_the_place_of_a_file_until_it_is_closed() {
    let (mut host, snapshot) =
        project(&[("main.sid", "import \"lib.sid\"; check sat p(x);"), ("lib.sid", "p(x) <= x -> x;")]);
    let buffer = edit(&mut host, "lib.sid", "p(x) <= nil -> x;").file();
    assert_eq!(verdicts(&solve(host.snapshot(snapshot.file()))), ["unsat"]);
    host.close(buffer);
    assert_eq!(verdicts(&solve(host.snapshot(snapshot.file()))), ["sat"]);
}

#[test]
fn a_new_buffer_mends_a_failed_import() {
    let (mut host, snapshot) = project(&[("main.sid", "import \"lib.sid\";")]);
    assert_eq!(codes(&snapshot, Severity::Error), ["import"]);
    let buffer = edit(&mut host, "lib.sid", "").file();
    assert_eq!(errors(&host.snapshot(snapshot.file())), "");
    host.close(buffer);
    assert_eq!(codes(&host.snapshot(snapshot.file()), Severity::Error), ["import"]);
    assert_eq!(host.files(), [snapshot.file()]);
}
