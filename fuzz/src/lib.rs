//! What must hold of any text, beyond not panicking. No solver job is run.

use std::path::Path;
use std::sync::Arc;

use sid_analysis::{Code, Host, MemoryLoader, Settings, Severity, Snapshot, Target};
use sid_syntax::{Format, SyntaxKind, parse, tokenize};

/// The tree is lossless, ranges are in the text, an edit gives what a fresh start gives, and a
/// translation has no errors.
pub fn analyse(text: &str, format: Format) {
    let fresh = snapshot(&[text], format);
    if let Some(tree) = fresh.source(fresh.file()).syntax() {
        assert_eq!(tree.text(), text);
    }
    let diagnostics = fresh.diagnostics(&Settings::default());
    for diagnostic in &diagnostics {
        let ranges = diagnostic
            .fixes
            .iter()
            .map(|fix| fix.range)
            .chain(diagnostic.related.iter().map(|other| other.range));
        for range in ranges.chain([diagnostic.range]) {
            assert!(text.get(std::ops::Range::<usize>::from(range)).is_some(), "{diagnostic:?}");
        }
    }
    let (start, end) = (text.floor_char_boundary(text.len() / 3), text.floor_char_boundary(text.len() / 2));
    let edited = snapshot(&[&[&text[..start], &text[end..]].concat(), text], format);
    assert_eq!(edited.diagnostics(&Settings::default()), diagnostics);

    for predicate in fresh.predicates() {
        predicate.documentation();
        assert_eq!(predicate.shape().is_some(), predicate.definitions().is_some());
    }
    for check in fresh.checks() {
        assert_eq!(check.job().is_some(), check.problem().is_some());
    }
    if diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        return;
    }
    for (target, format) in [(Target::Sid, Format::Sid), (Target::Smt, Format::Smt)] {
        let checks = fresh.checks().filter(|check| check.obstacle_to(target).is_none());
        let converted = fresh.convert(checks, target).expect("a file without errors converts");
        let again = snapshot(&[&converted], format).diagnostics(&Settings::default());
        let error = again
            .iter()
            .find(|diagnostic| diagnostic.severity == Severity::Error && diagnostic.code != Code::Limit);
        assert_eq!(error, None, "{converted}");
    }
}

/// Formatting keeps every token and comment, and a second run changes nothing.
pub fn format(text: &str, format: Format) {
    let Ok(formatted) = sid_syntax::format(text, format) else { return };
    assert_eq!(sid_syntax::format(&formatted, format).as_ref(), Ok(&formatted));
    assert_eq!(words(&formatted), words(text));
    let nodes = |text| parse(text, format).syntax().descendants().map(|node| node.kind()).collect::<Vec<_>>();
    assert_eq!(nodes(&formatted), nodes(text));
}

fn words(text: &str) -> Vec<&str> {
    let tokens = tokenize(text)
        .into_iter()
        .filter(|token| !matches!(token.kind, SyntaxKind::Whitespace | SyntaxKind::Semicolon));
    tokens.map(|token| text[token.range].trim_end()).collect()
}

/// After setting each of `texts` in turn.
fn snapshot(texts: &[&str], format: Format) -> Snapshot {
    let mut host = Host::new(Arc::new(MemoryLoader::default()));
    let snapshots = texts.iter().map(|text| {
        let file = host.set_text(Path::new("fuzzed"), format, text);
        host.snapshot(file)
    });
    snapshots.last().expect("there is a text")
}
