use crate::{LS, Project, Run};

fn run_with_log(setting: &str, arguments: &str) -> Run {
    let project = Project::with("a.sid", format!("{LS}check joined: ls(a, b) * ls(b, nil) |= ls(a, nil);\n"));
    project.write("a.smt2", project.run("convert a.sid --to smt2").stdout);
    Run::of(project.command(arguments).env("SID_LOG", setting).output().unwrap())
}

#[test]
fn the_log_goes_to_standard_error_and_changes_no_result() {
    for arguments in ["check --format json a.sid", "explain a.sid joined", "solve a.smt2"] {
        let (quiet, logged) = (run_with_log("", arguments), run_with_log("info", arguments));
        assert_eq!((quiet.status, quiet.stdout, quiet.stderr.as_str()), (0, logged.stdout, ""));
        assert!(
            logged.stderr.contains("sid_solver") && logged.stderr.contains("answered_by=["),
            "{}",
            logged.stderr
        );
        assert!(!logged.stderr.contains('\x1b') && !logged.stderr.contains("salsa"), "{}", logged.stderr);
    }
}

#[test]
fn the_log_names_who_answered_a_check_and_its_steps() {
    let log = run_with_log("info", "check a.sid").stderr;
    let line = log.lines().find(|line| line.contains("answered_by=[Guarded, Types]")).expect(&log);
    let steps = line.split(' ').find_map(|field| field.strip_prefix("steps=")).expect(line);
    assert!(line.contains("result=\"no model\"") && steps.parse::<u64>().unwrap() > 0, "{line}");
}

#[test]
fn the_setting_chooses_levels_and_crates() {
    let log = |setting| run_with_log(setting, "check a.sid").stderr;
    assert!(log("info").contains("INFO") && !log("info").contains("DEBUG"));
    assert!(log("warn, sid_solver=debug").contains("DEBUG"));
    assert!(!log("debug,sid_solver=off").contains("sid_solver"));
    assert_eq!(log("off"), "");
}

#[test]
fn a_bad_setting_is_reported_and_the_work_is_done() {
    for setting in ["loud", "sid_solver=loud", "sid_solver="] {
        let run = run_with_log(setting, "solve a.smt2");
        assert_eq!((run.status, run.stdout.as_str()), (0, "unsat\n"));
        assert!(
            run.stderr.starts_with(&format!("warning: SID_LOG is ignored: `{setting}`")),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_log_that_nobody_reads_stops_nothing() {
    let project = Project::with("a.sid", format!("{LS}check ls(a, b) * ls(b, nil) |= ls(a, nil);\n"));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = project.command("check a.sid").env("SID_LOG", "debug").stderr(writer).output().unwrap();
    assert_eq!(output.status.code(), Some(0));
}
