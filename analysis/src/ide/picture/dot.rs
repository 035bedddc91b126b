//! A heap in the language of Graphviz.

use super::Picture;

pub(super) fn draw(picture: &Picture) -> String {
    let mut lines = vec![
        "digraph heap {".to_owned(),
        "  rankdir=LR;".to_owned(),
        "  node [shape=Mrecord, fontname=\"Helvetica\", style=filled, fillcolor=\"#dbeafe\"];".to_owned(),
    ];
    let notes = picture.notes();
    if !notes.is_empty() {
        lines.push(format!("  label=\"{}\";", escape(&notes.join("; "), "")));
    }
    for location in &picture.locations {
        let address = location.address;
        if location.fields().is_empty() {
            let label = escape(&location.label(), "");
            lines.push(format!("  l{address} [shape=ellipse, style=dashed, label=\"{label}\"];"));
            continue;
        }
        let slot = |(field, target): (usize, &Option<usize>)| match target {
            Some(_) => format!("<f{field}> •"),
            None => "nil".to_owned(),
        };
        let slots: Vec<String> = location.fields().iter().enumerate().map(slot).collect();
        let label = escape(&location.label(), "{}|<> ");
        lines.push(format!("  l{address} [label=\"{{{label}|{{{}}}}}\"];", slots.join("|")));
        for (field, target) in location.pointers() {
            lines.push(format!("  l{address}:f{field} -> l{};", picture.locations[target].address));
        }
    }
    lines.push("}\n".to_owned());
    lines.join("\n")
}

/// Records give a meaning to more characters than other labels do; those are `special`.
fn escape(text: &str, special: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        if matches!(letter, '"' | '\\') || special.contains(letter) {
            escaped.push('\\');
        }
        escaped.push(letter);
        if letter == '&' {
            escaped.push_str("amp;");
        }
    }
    escaped
}
