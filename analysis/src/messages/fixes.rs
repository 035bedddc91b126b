//! What holds for every quick fix, whoever made it: it loses no comment, and is spelt as its file is.

use sid_syntax::SyntaxKind::{self, Ampersand, Arrow, Entails, IsDefinedBy, NilKeyword, StarSign};
use sid_syntax::{Format, tokenize};

use crate::basics::comments::{comments_with_gaps, has_comment};
use crate::basics::diagnostic::{Diagnostic, Fix};
use crate::basics::notation::Notation;
use crate::items::source::Source;

/// Those that fixes write, and that have several spellings.
const SIGNS: [SyntaxKind; 6] = [Ampersand, Arrow, Entails, IsDefinedBy, NilKeyword, StarSign];

pub(super) fn finish(source: &Source, diagnostics: &mut [Diagnostic]) {
    if source.format() == Format::Smt {
        return;
    }
    for fix in diagnostics.iter_mut().flat_map(|diagnostic| &mut diagnostic.fixes) {
        let replaced = &source.text()[fix.range];
        if source.format() == Format::Sid {
            respell(fix, replaced, source.notation());
        }
        if !has_comment(&fix.replacement) {
            fix.replacement.insert_str(0, &comments_with_gaps(replaced));
        }
    }
}

/// A sign that the fix has copied from the replaced text stays as the user wrote it.
fn respell(fix: &mut Fix, replaced: &str, notation: Notation) {
    let copied = tokenize(replaced);
    let respelt = |text: &str| -> String {
        let tokens = tokenize(text).into_iter().map(|token| {
            let word = &text[token.range];
            let is_copied =
                || copied.iter().any(|old| old.kind == token.kind && replaced[old.range] == *word);
            if SIGNS.contains(&token.kind) && !is_copied() { notation.sign(token.kind) } else { word }
        });
        tokens.collect()
    };
    fix.replacement = respelt(&fix.replacement);
    // A title may end with what the fix writes.
    if let Some((start, written)) = fix.title.strip_suffix('`').and_then(|title| title.rsplit_once('`')) {
        fix.title = format!("{start}`{}`", respelt(written));
    }
}
