//! Completion. It reads tokens and not the tree, since the text at the cursor is nearly always broken.

use itertools::Itertools;
use sid_syntax::SyntaxKind::*;
use sid_syntax::{Format, TextRange, TextSize, Token, tokenize};
use smol_str::SmolStr;

use super::signature_help::head;
use crate::Snapshot;

const CONTEXTUAL_KEYWORDS: [&str; 8] = ["check", "import", "sat", "unsat", "exists", "sid", "query", "info"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Completions {
    /// Each replaces `range`. The likelier ones come first.
    Words { range: TextRange, words: Vec<Completion> },
    /// In an import: the entries of `folder`, which is relative to the file, replace `range`.
    Paths { range: TextRange, folder: std::string::String },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: SmolStr,
    pub kind: CompletionKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Keyword,
    Variable,
    Predicate {
        head: std::string::String,
        /// `None` where the text has the parentheses already.
        arguments: Option<Vec<SmolStr>>,
        documentation: Option<std::string::String>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// The start of an item of the file.
    Item,
    /// The start of a rule in a `sid` block, or what follows `=>` in `.defs`.
    Head,
    /// After `check` and its name.
    Claim,
    Formula,
    Term,
    /// A parameter, or a variable of an `exists`.
    Binder,
    /// Where a sign must follow, or a word that we cannot know.
    Other,
}

/// What the tokens of an item do not tell.
#[derive(Clone, Copy)]
struct Surroundings<'a> {
    format: Format,
    /// The word before the `{` of the block that the cursor is in.
    block: Option<&'a str>,
    starts_line: bool,
}

pub fn completions(snapshot: &Snapshot, offset: TextSize) -> Option<Completions> {
    let source = Some(&snapshot.sources()[0]).filter(|source| source.format() != Format::Smt)?;
    let (text, mut tokens) = (source.text(), tokenize(source.text()));
    let touched = tokens.iter().find(|token| token.range.start() < offset && offset <= token.range.end());
    let range = match touched.map(|token| (token.kind, token.range)) {
        Some((Comment, _)) => return None,
        Some((String, range)) if offset == range.end() => return None,
        Some((String | Unknown, range)) if text[range].starts_with('"') => {
            return Some(paths(text, range, offset));
        }
        Some((Name | NilKeyword | EmpKeyword, range)) => range,
        _ => TextRange::empty(offset),
    };
    tokens.retain(|token| !token.kind.is_trivia() && token.range != range);
    let (before, after) =
        tokens.split_at(tokens.partition_point(|token| token.range.start() < range.start()));
    let block = open_block(text, before);
    let before = before.rsplit(|token| token.kind == Semicolon).next().unwrap_or_default();
    let after = after.split(|token| token.kind == Semicolon).next().unwrap_or_default();

    let starts_line =
        text[..range.start().into()].rsplit(['\n', '\r']).next().is_some_and(|line| line.trim().is_empty());
    let place = place(text, before, Surroundings { format: source.format(), block, starts_line });
    let keywords: &[&str] = match place {
        Place::Item => &["check", "import"],
        Place::Claim => &["sat", "unsat", "exists", "emp"],
        Place::Formula => &["exists", "emp"],
        Place::Term => &["nil"],
        Place::Head | Place::Binder | Place::Other => &[],
    };
    let mut words: Vec<Completion> = Vec::new();
    if matches!(place, Place::Claim | Place::Formula | Place::Term | Place::Binder) {
        let names = variables(text, before).chain(variables(text, after)).unique();
        words.extend(names.map(|name| Completion { label: name.into(), kind: CompletionKind::Variable }));
    }
    if matches!(place, Place::Item | Place::Head | Place::Claim | Place::Formula) {
        let has_arguments = text[range.end().into()..].starts_with('(');
        // What is being typed at the start of an item parses as the first rule of a predicate.
        let defined =
            snapshot.predicates().filter(|it| it.file() != snapshot.file() || it.name_range() != range);
        words.extend(defined.map(|predicate| {
            let arguments = (!has_arguments).then(|| predicate.parameter_names());
            let kind = CompletionKind::Predicate {
                head: head(predicate),
                arguments,
                documentation: predicate.documentation(),
            };
            Completion { label: predicate.name().into(), kind }
        }));
    }
    words.extend(
        keywords.iter().map(|&word| Completion { label: word.into(), kind: CompletionKind::Keyword }),
    );
    Some(Completions::Words { range, words })
}

fn paths(text: &str, string: TextRange, offset: TextSize) -> Completions {
    let written = &text[TextRange::new(string.start() + TextSize::of('"'), offset)];
    let (folder, name) = written.split_at(written.rfind('/').map_or(0, |slash| slash + 1));
    Completions::Paths {
        range: TextRange::new(offset - TextSize::of(name), offset),
        folder: folder.to_owned(),
    }
}

fn open_block<'a>(text: &'a str, before: &[Token]) -> Option<&'a str> {
    let mut openers = Vec::new();
    for (previous, token) in before.iter().tuple_windows() {
        match token.kind {
            // Blocks do not nest, so one that was left open ends here.
            LeftBrace if previous.kind == Name => openers = vec![previous],
            LeftBrace => openers.push(previous),
            RightBrace => drop(openers.pop()),
            _ => {}
        }
    }
    openers.first().filter(|opener| opener.kind == Name).map(|opener| &text[opener.range])
}

/// From the tokens of the item so far.
fn place(text: &str, before: &[Token], surroundings: Surroundings) -> Place {
    let word = |back: usize| before.len().checked_sub(back).map_or("", |index| &text[before[index].range]);
    let kind = |back: usize| before.len().checked_sub(back).map(|index| before[index].kind);
    let item_start = match (surroundings.format, surroundings.block) {
        (Format::Defs, _) | (_, Some("query")) => Place::Other,
        (_, Some("info")) => return Place::Other,
        (_, Some(_)) => Place::Head,
        (_, None) => Place::Item,
    };
    // How far back the token is that a list of names, each with its comma, follows.
    let list_opener =
        (1..).step_by(2).find(|&back| (kind(back + 1), kind(back)) != (Some(Name), Some(Comma)));
    let list_opener = list_opener.unwrap_or(1);
    let is_in_head = kind(list_opener) == Some(LeftParen)
        && kind(list_opener + 1) == Some(Name)
        && word(list_opener + 1) != "check"
        && (kind(list_opener + 2).is_none()
            || (kind(list_opener + 2), word(list_opener + 3)) == (Some(LeftBrace), "sid"));
    let closes_constraints = || {
        let opening = (2..=before.len()).find(|&back| matches!(kind(back), Some(LeftBrace | RightBrace)));
        opening.is_some_and(|back| kind(back + 1) == Some(Colon) && kind(back) == Some(LeftBrace))
    };
    match (kind(2), kind(1)) {
        (_, None) => item_start,
        (_, Some(LeftBrace)) if word(2) == "sid" => item_start,
        (_, Some(RightBrace)) if !closes_constraints() => item_start,
        (_, Some(Defines)) => Place::Head,
        _ if is_in_head || matches!(word(list_opener), "exists" | "∃") => Place::Binder,
        _ if word(1) == "check" || (word(3) == "check" && kind(1) == Some(Colon)) => Place::Claim,
        _ if matches!(word(1), "sat" | "unsat") && (word(2) == "check" || kind(2) == Some(Colon)) => {
            Place::Formula
        }
        (_, Some(Arrow | Comma | LeftAngle | EqualSign | UnequalSign)) | (Some(Colon), Some(LeftBrace)) => {
            Place::Term
        }
        (Some(Arrow | Name | Tag), Some(LeftParen)) if !CONTEXTUAL_KEYWORDS.contains(&word(2)) => Place::Term,
        // The `;` of the item before may be missing.
        (_, Some(Name | NilKeyword | EmpKeyword | String | RightParen | RightAngle | RightBrace)) => {
            if surroundings.starts_line {
                item_start
            } else {
                Place::Other
            }
        }
        (_, Some(Colon | Tag)) => Place::Other,
        _ => Place::Formula,
    }
}

fn variables<'a>(text: &'a str, tokens: &[Token]) -> impl Iterator<Item = &'a str> {
    let is_variable = move |&(index, token): &(usize, &Token)| {
        let next = tokens.get(index + 1).map(|next| next.kind);
        let is_check_name = next == Some(Colon) && index > 0 && &text[tokens[index - 1].range] == "check";
        token.kind == Name
            && !is_check_name
            && !matches!(next, Some(LeftParen | LeftBrace | Tag | IsDefinedBy))
            && !CONTEXTUAL_KEYWORDS.contains(&&text[token.range])
    };
    tokens.iter().enumerate().filter(is_variable).map(|(_, token)| &text[token.range])
}
