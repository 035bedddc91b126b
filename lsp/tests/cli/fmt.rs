use crate::*;

const UNTIDY: &str = "# Größe.\np(x)<=x->nil";
const TIDY: &str = "# Größe.\np(x) <= x -> nil;\n";

#[test]
fn encodings_and_line_ends_are_kept() {
    let savers: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        windows_1252,
    ];
    for save in savers {
        let project = Project::with("a.sid", save(UNTIDY));
        assert_eq!(project.run("fmt .").status, 0);
        assert_eq!(project.read("a.sid"), save(TIDY));
        assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 1);
    }
}

#[test]
fn comments_and_paths_keep_their_bytes_in_any_encoding() {
    use encoding_rs::{BIG5, EUC_KR, GBK, IBM866, ISO_2022_JP, SHIFT_JIS};
    let encoded = [
        (IBM866, "куча"),
        (SHIFT_JIS, "表あ"),
        (GBK, "堆燶聽"),
        (GBK, "一些状态"),
        (BIG5, "功"),
        (EUC_KR, "힙"),
        (ISO_2022_JP, "表"),
    ];
    let words = encoded.map(|(encoding, word)| encoding.encode(word).0.into_owned());
    let every_last_byte = (0x80..=0xff)
        .flat_map(|last| [vec![last], vec![0xc2, last], ["größer".as_bytes(), &[last]].concat()]);
    let words: Vec<Vec<u8>> = words.into_iter().chain(every_last_byte).collect();
    let project = Project::new();
    let filled = |text: &str, word: &[u8]| text.split('@').map(str::as_bytes).collect::<Vec<_>>().join(word);
    for (number, word) in words.iter().enumerate() {
        project.write(&format!("{number}.sid"), filled("import  \"@\";#@\np<=emp # @ \n# @", word));
    }
    let run = project.run("fmt .");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    for (number, word) in words.iter().enumerate() {
        assert_eq!(
            project.read(&format!("{number}.sid")),
            filled("import \"@\"; #@\np <= emp; # @\n# @\n", word)
        );
    }
}

#[test]
fn stray_bytes_in_utf8_stay_as_they_are() {
    let project = Project::with("a.sid", b"\xef\xbb\xbfp\xc2\xa0<=emp #\xa0\xc2\xa0\xe9\xc3\xa9");
    assert_eq!(project.run("fmt a.sid").status, 0);
    assert_eq!(project.read("a.sid"), b"\xef\xbb\xbfp <= emp; #\xa0\xc2\xa0\xe9\xc3\xa9\n");
}

#[test]
fn a_name_in_another_encoding_is_not_cut() {
    let text = encoding_rs::IBM866.encode("p(ра)<=emp").0;
    let project = Project::with("a.sid", &text);
    let run = project.run("fmt a.sid");
    assert_eq!((run.status, run.stderr.contains("save it as UTF-8")), (2, true));
    assert_eq!(project.read("a.sid"), &text[..]);
}

#[test]
fn check_only_reports() {
    let project = Project::with("untidy.sid", UNTIDY);
    project.write("tidy.sid", TIDY);
    project.write("other.smt2", "( check-sat )");
    let run = project.run("fmt --check .");
    assert_eq!((run.status, run.stdout.lines().count(), run.stdout.contains("untidy.sid")), (1, 1, true));
    assert_eq!(project.read("untidy.sid"), UNTIDY.as_bytes());
    assert_eq!(project.run("fmt --check tidy.sid").status, 0);
}

#[test]
fn a_file_with_a_syntax_error_is_left_as_it_is() {
    let project = Project::with("broken.sid", "p<=emp;\nq<=;");
    project.write("untidy.sid", UNTIDY);
    let run = project.run("fmt broken.sid untidy.sid");
    assert_eq!((run.status, run.stderr.starts_with("broken.sid:2:4: error[syntax]")), (1, true));
    assert_eq!(
        (project.read("broken.sid"), project.read("untidy.sid")),
        (b"p<=emp;\nq<=;".into(), TIDY.into())
    );
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(Project::new().run_on("fmt -", UNTIDY).stdout, TIDY);
}

#[cfg(unix)]
#[test]
fn the_file_is_replaced_whole_with_its_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::with("real.sid", UNTIDY);
    std::fs::set_permissions(project.path("real.sid"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.sid", project.path("link.sid")).unwrap();
    let opened_before = std::fs::File::open(project.path("real.sid")).unwrap();
    assert_eq!(project.run("fmt link.sid").status, 0);
    assert_eq!(std::io::read_to_string(opened_before).unwrap(), UNTIDY);
    assert_eq!(project.read("real.sid"), TIDY.as_bytes());
    assert!(project.path("link.sid").is_symlink());
    assert_eq!(project.path("real.sid").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
