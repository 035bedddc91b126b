use crate::*;

const SAMPLES: [(&str, &str); 4] = [
    (
        "a.sid",
        "# Größe.\np(x) <= x -> (x, ä);\ncheck é: p(a) |/= a -> a;\ncheck sat p(a) /\\ (a -> a -* emp);\n",
    ),
    ("a.hrs", "# Größe.\nquery { p(x1) |= x1 -> x1 }\nsid {\n p <= x1 -> ä\n}\ninfo { status = false }\n"),
    ("a.defs", "# Größe.\nP {\n x -> ä => P(x)\n};\nQ {\n P_1(x) => Q(x)\n};\n"),
    ("a.smt2", "; Größe.\n(declare-sort L 0)\n(declare-const ä L)\n(assert (pto ä ä))\n(check-sat)\n"),
];

fn result(name: &str, contents: impl AsRef<[u8]>) -> (i32, Value) {
    let run = Project::with(name, contents).run("check --format json .");
    let mut file = run.json()["files"][0].take();
    file["path"].take();
    (run.status, file)
}

#[test]
fn files_as_people_save_them_give_the_clean_files_result() {
    for (name, text) in SAMPLES {
        let clean = result(name, text);
        assert_eq!(clean.0, 0);
        assert_ne!(clean, result(name, ""));
        let marked = format!("\u{feff}{text}");
        let pasted = text.replace('-', "\u{2212}");
        let variants: [(&str, Vec<u8>); 11] = [
            ("mark", marked.clone().into()),
            ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
            ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
            ("UTF-16 LE without a mark", utf16(text, u16::to_le_bytes)),
            ("UTF-16 BE without a mark", utf16(text, u16::to_be_bytes)),
            ("Windows-1252", windows_1252(text)),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("tabs", text.replace(' ', "\t").into()),
            ("pasted", pasted.replace(' ', "\u{a0}").into()),
            ("no last `;`", text.trim_end().trim_end_matches(';').into()),
        ];
        for (variant, bytes) in variants {
            assert_eq!(result(name, bytes), clean, "{name}, {variant}");
        }
        assert_eq!(result(&name.to_uppercase(), text), clean);
    }
}

#[test]
fn a_stray_byte_in_utf_8_is_read_and_kept() {
    let bytes = [b"# Caf\xe9.\n", "p(x)⇐x↦nil;".as_bytes()].concat();
    assert_eq!(result("a.sid", &bytes), result("a.sid", "\np(x)⇐x↦nil;"));
    let project = Project::with("a.sid", &bytes);
    assert_eq!(project.run("fmt a.sid").status, 0);
    assert_eq!(project.read("a.sid"), [b"# Caf\xe9.\n", "p(x) ⇐ x ↦ nil;\n".as_bytes()].concat());
}

#[test]
fn an_empty_file_is_clean() {
    for (name, _) in SAMPLES {
        let (status, file) = result(name, "");
        assert_eq!((status, file["diagnostics"].as_array().unwrap().len()), (0, 0));
    }
}

#[test]
fn an_unreadable_file_is_named_with_the_cause_and_the_others_are_checked() {
    let project = Project::with("good.sid", "check sat emp;");
    project.write("image.sid", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    project.write("wide.sid", b"\xff\xfe\0\0#\0\0\0");
    project.write("empty/notes.txt", "");
    let run = project.run("check --format json missing.sid image.sid wide.sid good.sid empty");
    assert_eq!((run.status, run.json()["files"].as_array().unwrap().len()), (2, 1));
    assert_eq!(
        run.stderr.lines().collect::<Vec<_>>(),
        [
            "sid: there is no .sid, .hrs, .defs or .smt2 file in empty",
            "sid: cannot read missing.sid: there is no such file",
            "sid: cannot read image.sid: it is a binary file, not text: line 3 has the control character 0x00",
            "sid: cannot read wide.sid: it is in UTF-32; save it as UTF-8",
        ]
    );
}

#[test]
fn imports_are_read_from_the_importing_files_folder_in_any_encoding() {
    let project = Project::with(
        "my specs/main.sid",
        "import \"../lib/lists.sid\"; import \"../lib\"; check ls(a, a) |= emp;",
    );
    project.write(
        "lib/lists.sid",
        utf16(&format!("\u{feff}import \"../my specs/main.sid\";{LS}"), u16::to_le_bytes),
    );
    let run = project.command("check --format json").arg("my specs/main.sid").output().unwrap();
    let file = &serde_json::from_slice::<Value>(&run.stdout).unwrap()["files"][0];
    assert_eq!(file["checks"][0]["verdict"], "valid");
    assert_eq!(file["diagnostics"].as_array().unwrap().len(), 1);
    assert_eq!(file["diagnostics"][0]["message"], "cannot import `../lib`: it is a folder");
}

#[cfg(unix)]
#[test]
fn symbolic_links_neither_loop_nor_double_a_file() {
    use std::os::unix::fs::symlink;
    let project = Project::with("specs/lists.sid", LS);
    project.write(
        "specs/main.sid",
        "import \"lists.sid\"; import \"again/again/other.sid\"; check ls(a, a) |= emp;",
    );
    symlink(".", project.path("specs/again")).unwrap();
    symlink("lists.sid", project.path("specs/other.sid")).unwrap();
    let run = project.run("check --format json specs");
    assert_eq!((run.status, run.json()["files"].as_array().unwrap().len()), (0, 2));

    symlink("self.sid", project.path("specs/self.sid")).unwrap();
    for path in ["specs", "specs/self.sid"] {
        let run = project.run(&format!("check {path}"));
        assert_eq!(
            (run.status, &run.stderr[..]),
            (2, "sid: cannot read specs/self.sid: too many levels of symbolic links\n")
        );
    }
}

#[cfg(unix)]
#[test]
fn a_device_is_not_imported() {
    let run = Project::with("a.sid", "import \"/dev/zero\";").run("check --format short a.sid");
    assert!(
        run.stdout.contains("error[import]: cannot import `/dev/zero`: it is not a regular file"),
        "{}",
        run.stdout
    );
}
