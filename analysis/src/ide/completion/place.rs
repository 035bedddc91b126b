//! What can stand at the cursor, judged by the tokens around it.

use sid_syntax::SyntaxKind::*;
use sid_syntax::{Format, Token};

const CONTEXTUAL_KEYWORDS: [&str; 8] = ["check", "import", "sat", "unsat", "exists", "sid", "query", "info"];
/// Each is a formula by itself, unless it stands where only a variable can.
const LONE_WORDS: [&str; 4] = ["true", "false", "acyclic", "garbage_free"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place<'a> {
    /// The start of an item of the file.
    Item,
    /// The start of a rule in a `sid` block, or what follows `=>` in `.defs`.
    Head,
    /// After `check` and its name.
    Claim,
    Formula,
    Term,
    /// After `->`: a term or a record.
    Contents,
    /// The name of a field, between the braces of a cell.
    Field {
        record: &'a str,
    },
    /// A parameter, or a variable of an `exists`.
    Binder,
    /// After the `:` of a binder, or of a field in a declaration.
    Sort,
    /// Where a sign must follow, or a word that we cannot know.
    Other,
}

/// What the tokens of an item do not tell.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub format: Format,
    /// The word before the `{` of the block that the cursor is in.
    pub block: Option<&'a str>,
    pub starts_line: bool,
}

pub(super) fn open_block<'a>(text: &'a str, before: &[Token]) -> Option<&'a str> {
    let (mut block, mut inner_braces) = (None, 0);
    for (index, token) in before.iter().enumerate() {
        let back = |steps: usize| index.checked_sub(steps).map(|index| &before[index]);
        let follows_record = || back(2).is_some_and(|it| it.kind == Arrow || &text[it.range] == "record");
        match (token.kind, back(1)) {
            // Blocks do not nest, so one that was left open ends here.
            (LeftBrace, Some(name)) if name.kind == Name && !follows_record() => {
                (block, inner_braces) = (Some(&text[name.range]), 0)
            }
            (LeftBrace, _) => inner_braces += 1,
            (RightBrace, _) if inner_braces > 0 => inner_braces -= 1,
            (RightBrace, _) => block = None,
            (Semicolon, _) => inner_braces = 0,
            _ => {}
        }
    }
    block
}

/// The tokens of the item at the cursor, from all those before it. The declaration of a record needs no `;`.
pub(super) fn item_before<'t>(text: &str, tokens: &'t [Token]) -> &'t [Token] {
    let tokens = tokens.rsplit(|token| token.kind == Semicolon).next().unwrap_or_default();
    let Some(start) = tokens.windows(3).rposition(|it| starts_record(text, it)) else { return tokens };
    let tokens = &tokens[start..];
    tokens.iter().position(|token| token.kind == RightBrace).map_or(tokens, |end| &tokens[end + 1..])
}

/// The tokens of the item at the cursor, from all those after it.
pub(super) fn item_after<'t>(text: &str, tokens: &'t [Token]) -> &'t [Token] {
    let tokens = tokens.split(|token| token.kind == Semicolon).next().unwrap_or_default();
    &tokens[..tokens.windows(3).position(|it| starts_record(text, it)).unwrap_or(tokens.len())]
}

/// From the tokens of the item so far. A rule may be named `check`.
pub(super) fn is_in_check(text: &str, before: &[Token], block: Option<&str>) -> bool {
    let head_sign =
        (0..before.len()).rfind(|&sign| before[sign].kind == IsDefinedBy && follows_head(&before[..=sign]));
    let mut since_head = before[head_sign.unwrap_or(0)..].iter();
    block.map_or_else(|| since_head.any(|token| &text[token.range] == "check"), |block| block == "query")
}

/// Whether the last token, a `<=`, may be the sign of a rule. Until its term is typed, the lexer says so of any.
fn follows_head(tokens: &[Token]) -> bool {
    match tokens {
        [.., last, _] if last.kind == Numeral => false,
        [.., earlier, last, _] if last.kind == Name => matches!(earlier.kind, LeftBrace | RightBrace),
        _ => true,
    }
}

fn starts_record(text: &str, tokens: &[Token]) -> bool {
    matches!(tokens, [keyword, name, brace, ..]
        if &text[keyword.range] == "record" && (name.kind, brace.kind) == (Name, LeftBrace))
}

fn is_among_fields(token: &Token) -> bool {
    matches!(token.kind, Name | NilKeyword | Colon | Comma | Numeral | PlusSign | MinusSign)
}

/// The `Node` of a `-> Node {` that is still open.
fn open_cell<'a>(text: &'a str, before: &[Token]) -> Option<&'a str> {
    let opening = before.iter().rposition(|token| !is_among_fields(token))?;
    let [.., arrow, name, brace] = &before[..=opening] else { return None };
    ((arrow.kind, name.kind, brace.kind) == (Arrow, Name, LeftBrace)).then(|| &text[name.range])
}

/// The fields that the braces around the cursor name.
pub(super) fn given_fields<'a>(text: &'a str, before: &[Token], after: &[Token]) -> Vec<&'a str> {
    let before = before.rsplit(|token| !is_among_fields(token)).next();
    let after = after.split(|token| !is_among_fields(token)).next();
    let pairs = before.into_iter().chain(after).flat_map(|tokens| tokens.windows(2));
    pairs.filter(|pair| pair[1].kind == Colon).map(|pair| &text[pair[0].range]).collect()
}

/// From the tokens of the item so far.
pub(super) fn place<'a>(text: &'a str, before: &[Token], surroundings: Surroundings) -> Place<'a> {
    let word = |back: usize| before.len().checked_sub(back).map_or("", |index| &text[before[index].range]);
    let kind = |back: usize| before.len().checked_sub(back).map(|index| before[index].kind);
    let item_start = match (surroundings.format, surroundings.block) {
        (Format::Defs, _) | (_, Some("query")) => Place::Other,
        (_, Some("info")) => return Place::Other,
        (_, Some(_)) => Place::Head,
        (_, None) => Place::Item,
    };
    if starts_record(text, before) {
        return if kind(1) == Some(Colon) { Place::Sort } else { Place::Other };
    }
    if let Some(record) = open_cell(text, before) {
        return match kind(1) {
            Some(Colon | PlusSign | MinusSign) => Place::Term,
            Some(LeftBrace | Comma) => Place::Field { record },
            // The comma after the field before may be missing.
            _ if surroundings.starts_line => Place::Field { record },
            _ => Place::Other,
        };
    }
    // How far back the token is that a list of names, each with its sort and its comma, follows.
    let is_at_sort = surroundings.format == Format::Sid && (kind(2), kind(1)) == (Some(Name), Some(Colon));
    let mut list_opener = if is_at_sort { 3 } else { 1 };
    while (kind(list_opener + 1), kind(list_opener)) == (Some(Name), Some(Comma)) {
        list_opener +=
            if word(list_opener + 1) == "int" && kind(list_opener + 2) == Some(Colon) { 4 } else { 2 };
    }
    let is_in_head = kind(list_opener) == Some(LeftParen)
        && kind(list_opener + 1) == Some(Name)
        && word(list_opener + 1) != "check"
        && (kind(list_opener + 2).is_none()
            || (kind(list_opener + 2), word(list_opener + 3)) == (Some(LeftBrace), "sid"));
    let closes_constraints = || {
        let opening = (2..=before.len()).find(|&back| matches!(kind(back), Some(LeftBrace | RightBrace)));
        opening.is_some_and(|back| kind(back + 1) == Some(Colon) && kind(back) == Some(LeftBrace))
    };
    let closes_cell = || open_cell(text, &before[..before.len() - 1]).is_some();
    let closes_tuple = || {
        let opener = (2..).find(|&back| !matches!(kind(back), Some(Name | NilKeyword | Comma)));
        opener.is_some_and(|back| kind(back) == Some(LeftAngle))
    };
    match (kind(2), kind(1)) {
        (_, None) => item_start,
        (_, Some(LeftBrace)) if word(2) == "sid" => item_start,
        (_, Some(RightBrace)) if !closes_constraints() && !closes_cell() => item_start,
        (_, Some(Defines)) => Place::Head,
        _ if is_in_head || matches!(word(list_opener), "exists" | "∃") => {
            if is_at_sort {
                Place::Sort
            } else {
                Place::Binder
            }
        }
        _ if word(1) == "check" || (word(3) == "check" && kind(1) == Some(Colon)) => Place::Claim,
        _ if matches!(word(1), "sat" | "unsat") && (word(2) == "check" || kind(2) == Some(Colon)) => {
            Place::Formula
        }
        (_, Some(Arrow)) if surroundings.format == Format::Sid => Place::Contents,
        (_, Some(Arrow | Comma | LeftAngle | EqualSign | UnequalSign)) | (Some(Colon), Some(LeftBrace)) => {
            Place::Term
        }
        (_, Some(RightAngle)) if word(1) == ">" && !closes_tuple() => Place::Term,
        (_, Some(AtMostSign | AtLeastSign | PlusSign | MinusSign)) => Place::Term,
        (Some(Name | Numeral), Some(IsDefinedBy)) if word(1) == "<=" && !follows_head(before) => Place::Term,
        (Some(Arrow | Name | Tag), Some(LeftParen)) if !CONTEXTUAL_KEYWORDS.contains(&word(2)) => Place::Term,
        // The `;` of the item before may be missing.
        (
            _,
            Some(Name | Numeral | NilKeyword | EmpKeyword | String | RightParen | RightAngle | RightBrace),
        ) => {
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

pub(super) fn variables<'a>(text: &'a str, tokens: &[Token]) -> impl Iterator<Item = &'a str> {
    let is_variable = move |&(index, token): &(usize, &Token)| {
        let next = tokens.get(index + 1).map(|next| next.kind);
        // That of a check or a field. Constraints in braces may follow a variable and a colon.
        let is_sort = |at: usize| {
            tokens.get(at).is_some_and(|it| &text[it.range] == "int")
                && at > 0
                && tokens[at - 1].kind == Colon
        };
        let is_label = next == Some(Colon)
            && !is_sort(index + 2)
            && tokens.get(index + 2).is_none_or(|it| it.kind != LeftBrace);
        let is_head = next == Some(IsDefinedBy) && follows_head(&tokens[..index + 2]);
        let is_formula = LONE_WORDS.contains(&&text[token.range])
            && !matches!(next, Some(Arrow | EqualSign | UnequalSign | Comma));
        token.kind == Name
            && !is_label
            && !is_sort(index)
            && !is_head
            && !is_formula
            && &text[token.range] != "_"
            && !matches!(next, Some(LeftParen | LeftBrace | Tag))
            && !CONTEXTUAL_KEYWORDS.contains(&&text[token.range])
    };
    tokens.iter().enumerate().filter(is_variable).map(|(_, token)| &text[token.range])
}
