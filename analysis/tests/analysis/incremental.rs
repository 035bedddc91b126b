use proptest::prelude::*;
use sid_analysis::Work;

use crate::*;

const TEXT: &str = r"
# Trees with linked leaves.
tll(r, l, n) <= r -> (nil, nil, n) * r = l;
tll(r, l, n) <= r -> (a, b, nil) * tll(a, l, m) * tll(b, m, n);
odd(x, y) <= x -> y;
odd(x, y) <= x -> z * even(z, y);
even(x, y) <= x -> z * odd(z, y);
unrelated(x) <= x -> nil;
check join: x -> (y, z, nil) * tll(y, l, m) * tll(z, m, nil) |= tll(x, l, nil);
check parity: odd(x, y) * odd(y, z) |= even(x, z);
check never_both: unsat odd(x, y) /\ even(x, y);
";

/// The solver's runs for each text after the first.
fn work_after(texts: &[&str]) -> Vec<Work> {
    let mut host = host();
    solve(edit(&mut host, "main.sid", TEXT));
    let cold = host.work();
    assert!(cold.summaries == 3 && cold.types > 0 && cold.verdicts >= 3, "{cold:?}");
    let work = texts.iter().map(|text| {
        let before = host.work();
        assert!(!verdicts(&solve(edit(&mut host, "main.sid", text))).contains(&"pending"));
        let after = host.work();
        Work {
            summaries: after.summaries - before.summaries,
            types: after.types - before.types,
            verdicts: after.verdicts - before.verdicts,
        }
    });
    work.collect()
}

#[test]
fn comments_layout_order_and_variable_names_leave_nothing_pending() {
    let reversed =
        TEXT.replace("unrelated(x) <= x -> nil;", "").replace("# Trees", "unrelated(x) <= x -> nil; # Trees");
    for text in [
        TEXT.replace("linked", "LINKED"),
        TEXT.replace(' ', "  "),
        TEXT.replace("* ", "* # why\n"),
        TEXT.replace('z', "next"),
        reversed,
    ] {
        let mut host = host();
        solve(edit(&mut host, "main.sid", TEXT));
        let before = host.work();
        let edited = edit(&mut host, "main.sid", &text);
        assert_eq!(edited.pending_jobs(&SETTINGS), [], "{text}");
        assert_eq!(verdicts(&edited), ["valid", "valid", "unsat"]);
        assert_eq!(host.work(), before);
    }
}

#[test]
fn an_unrelated_rule_runs_no_type_query_and_no_verdict_query() {
    let texts = [
        TEXT.replace("x -> nil", "x -> x"),
        format!("new(x) <= x -> (x, x);{TEXT}"),
        TEXT.replace("x -> nil", "x ->"),
    ];
    let only_summary = Work { summaries: 1, types: 0, verdicts: 0 };
    assert_eq!(
        work_after(&texts.each_ref().map(String::as_str)),
        [only_summary, only_summary, Work::default()]
    );
}

#[test]
fn a_new_name_or_claim_is_answered_from_the_memo() {
    assert_eq!(
        work_after(&[&TEXT.replace("tll", "leaves"), &TEXT.replace("|=", "|/=")]),
        [Work::default(); 2]
    );
}

#[test]
fn a_changed_rule_is_solved_again_for_the_checks_that_reach_it() {
    let mut host = host();
    solve(edit(&mut host, "main.sid", TEXT));
    let edited = edit(
        &mut host,
        "main.sid",
        &TEXT.replace("even(x, y) <= x -> z * odd(z, y);", "even(x, y) <= x -> y;"),
    );
    assert_eq!(verdicts(&edited), ["valid", "pending", "pending"]);
    assert_eq!(verdicts(&solve(edited)), ["valid", "invalid", "sat"]);
}

#[test]
fn types_are_kept_when_a_check_is_edited() {
    let [work] = work_after(&[
        &TEXT.replace("unsat odd(x, y) /\\ even(x, y)", "unsat odd(x, y) /\\ even(x, y) /\\ even(x, y)")
    ])[..] else {
        panic!()
    };
    assert_eq!((work.verdicts, work.types), (1, 0));
}

#[test]
fn nothing_is_solved_until_a_job_is_run() {
    let mut host = host();
    let snapshot = edit(&mut host, "main.sid", TEXT);
    snapshot.diagnostics(&SETTINGS);
    assert_eq!(verdicts(&snapshot), ["pending"; 3]);
    assert_eq!(host.work(), Work::default());
}

#[test]
fn a_job_from_before_an_edit_answers_for_the_text_after_it() {
    let mut host = host();
    let jobs = edit(&mut host, "main.sid", TEXT).pending_jobs(&SETTINGS);
    let edited = edit(&mut host, "main.sid", &format!("# A new line.\n{TEXT}"));
    assert_eq!(edited.pending_jobs(&SETTINGS), jobs);
    std::thread::spawn(move || jobs.iter().for_each(|job| job.run(SETTINGS.timeout, &Arc::default())))
        .join()
        .unwrap();
    assert_eq!(verdicts(&edited), ["valid", "valid", "unsat"]);
}

#[test]
fn long_editing_drops_old_results_and_keeps_those_of_idle_files() {
    let mut host = host();
    let idle = solve(edit(&mut host, "idle.sid", TEXT)).file();
    let text = |length: usize| format!("check sat x -> ({});", vec!["x"; length].join(", "));
    for length in 1..400 {
        solve(edit(&mut host, "main.sid", &text(length)));
    }
    assert_eq!(verdicts(&edit(&mut host, "main.sid", &text(1))), ["pending"]);
    assert_eq!(host.snapshot(idle).pending_jobs(&SETTINGS), []);
}

#[test]
fn a_what_if_leaves_the_host_alone() {
    let mut host = host();
    let snapshot = solve(edit(&mut host, "main.sid", TEXT));
    let other = snapshot.with_texts(&[(snapshot.file(), TEXT.replace("|= even", "|= odd"))]);
    assert_eq!(verdicts(&other), ["valid", "pending", "unsat"]);
    assert_eq!(verdicts(&solve(other)), ["valid", "invalid", "unsat"]);
    assert_eq!(verdicts(&host.snapshot(snapshot.file())), ["valid", "valid", "unsat"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_series_of_edits_gives_what_a_fresh_host_gives(
        edits in prop::collection::vec((0.0..1.0, 0..4usize, prop::sample::select(&["", ";", "x", "y", "#", "\n", "{", "}", " * x != y"][..])), 1..8),
    ) {
        let (mut host, mut text) = (host(), format!("{LS}p(x) <= x -> y * ls(y, x);\ncheck p(x) |= ls(x, x);\ncheck sat p(x) * x -> y;\n"));
        let first = solved(&text);
        for (place, length, replacement) in edits {
            let start = (place * text.len() as f64) as usize;
            text.replace_range(start..text.len().min(start + length), replacement);
            let (edited, fresh) = (solve(edit(&mut host, "main.sid", &text)), solved(&text));
            prop_assert_eq!(edited.diagnostics(&SETTINGS), fresh.diagnostics(&SETTINGS));
            prop_assert_eq!(verdicts(&edited), verdicts(&fresh));
            let what_if = solve(first.with_texts(&[(first.file(), text.clone())]));
            prop_assert_eq!(what_if.diagnostics(&SETTINGS), fresh.diagnostics(&SETTINGS));
        }
    }
}
