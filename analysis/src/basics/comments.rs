//! Comments, which start with `#` or `//` or stand between `/*` and `*/`; in SMT-LIB they start with `;`.

use sid_syntax::{Format, SyntaxKind, tokenize};

pub(crate) fn starts_with_line_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

pub(crate) fn has_comment(text: &str) -> bool {
    tokenize(text).iter().any(|token| token.kind == SyntaxKind::Comment)
}

/// The comments alone, each with the white space after it, so that they can stand before any token.
pub(crate) fn comments_with_gaps(text: &str) -> String {
    let tokens = tokenize(text);
    let comments = tokens.iter().enumerate().filter(|(_, token)| token.kind == SyntaxKind::Comment);
    let with_gap = comments.flat_map(|(position, comment)| {
        let gap = tokens.get(position + 1).filter(|next| next.kind == SyntaxKind::Whitespace);
        [&text[comment.range], gap.map_or(" ", |gap| &text[gap.range])]
    });
    with_gap.collect()
}

/// With a space for each.
pub(crate) fn without_comments(text: &str) -> String {
    let tokens = tokenize(text).into_iter();
    tokens.map(|token| if token.kind == SyntaxKind::Comment { " " } else { &text[token.range] }).collect()
}

/// What follows the comment that starts `text`, if one does.
pub(crate) fn after_comment(text: &str) -> Option<&str> {
    if starts_with_line_comment(text) {
        return Some(text.trim_start_matches(|next| !matches!(next, '\n' | '\r')));
    }
    Some(text.strip_prefix("/*")?.split_once("*/")?.1)
}

/// Whether a `/* */` comment holds another `/*`, as it does when its own `*/` was forgotten.
pub(crate) fn runs_into_another(comment: &str) -> bool {
    let inside = comment.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/"));
    inside.is_some_and(|inside| inside.contains("/*"))
}

/// The comments that fill the lines directly above the end of `before`, without their marks.
pub(crate) fn documentation(before: &str, format: Format) -> Option<String> {
    let (mut above, indent) = split_last_line(before);
    if !is_blank(indent) {
        return None;
    }
    let mut lines = Vec::new();
    while !above.is_empty() {
        let (rest, line) = split_last_line(above);
        if let Some(comment) = without_line_mark(line, format) {
            lines.push(comment.strip_prefix(' ').unwrap_or(comment).trim_end());
            above = rest;
        } else if format != Format::Smt
            && let Some(open) =
                line.trim_end().strip_suffix("*/").map(|last| &above[..above.len() - line.len() + last.len()])
            && let Some((outside, inside)) = open.rsplit_once("/*")
            && !inside.contains("*/")
            && let (rest, indent) = split_last_line(outside)
            && is_blank(indent)
        {
            lines.extend(inside.trim_matches('*').trim().lines().rev().map(without_margin));
            above = rest;
        } else {
            break;
        }
    }
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn is_blank(text: &str) -> bool {
    text.trim_start_matches('\u{feff}').trim().is_empty()
}

fn without_line_mark(line: &str, format: Format) -> Option<&str> {
    let line = line.trim_start_matches('\u{feff}').trim_start();
    let is_comment =
        if format == Format::Smt { line.starts_with(';') } else { starts_with_line_comment(line) };
    let mark = line.chars().next().filter(|_| is_comment)?;
    Some(line.trim_start_matches(mark))
}

/// A line of a `/* */` comment, without the `*` that may start it.
fn without_margin(line: &str) -> &str {
    let line = line.trim();
    if line == "*" { "" } else { line.strip_prefix("* ").unwrap_or(line) }
}

/// The text before the last line end, and the text after it.
fn split_last_line(text: &str) -> (&str, &str) {
    let Some(end) = text.rfind(['\n', '\r']) else { return ("", text) };
    let above = if text[..=end].ends_with("\r\n") { &text[..end - 1] } else { &text[..end] };
    (above, &text[end + 1..])
}
