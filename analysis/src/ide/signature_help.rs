//! The parameters of the call, or the fields of the cell, that is being written. It reads tokens, so it works
//! in broken text.

use sid_syntax::{Format, SyntaxKind, TextSize, tokenize};
use smol_str::SmolStr;

use crate::items::whole_heap::Shape;
use crate::solving::snapshot::{DeclaredRecord, Predicate, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// Such as `ls(x, y)`.
    pub label: String,
    pub parameters: Vec<SmolStr>,
    pub active_parameter: usize,
    pub documentation: Option<String>,
}

pub fn signature_help(snapshot: &Snapshot, offset: TextSize) -> Option<Signature> {
    use SyntaxKind::{
        Arrow, Colon, Comma, LeftParen, MinusSign, Name, NilKeyword, Numeral, PlusSign, RightParen,
    };
    let source = Some(&snapshot.sources()[0]).filter(|source| source.format() != Format::Smt)?;
    let before = source.text().get(..offset.into())?;
    let tokens = tokenize(before);
    tokens.last().filter(|last| last.kind != SyntaxKind::Comment)?;
    let mut backwards =
        tokens.iter().rev().filter(|token| !token.kind.is_trivia() && token.kind != SyntaxKind::Tag);
    let (mut active_parameter, mut closed, mut follower) = (0, 0_usize, None);
    // Parentheses that follow no name belong to a sum.
    let name = loop {
        let token = backwards.next()?;
        match (token.kind, follower.replace(token.kind)) {
            (Name, Some(LeftParen)) if closed == 0 => break &before[token.range],
            (Name | Arrow, Some(LeftParen)) => return None,
            (_, Some(LeftParen)) => closed = closed.saturating_sub(1),
            _ => {}
        }
        match token.kind {
            Comma => active_parameter += 1,
            RightParen => closed += 1,
            Name | NilKeyword | Numeral | PlusSign | MinusSign | LeftParen | Colon => {}
            _ => return None,
        }
    };
    if backwards.next().is_some_and(|token| token.kind == Arrow) {
        let record = snapshot.record(name)?;
        let (parameters, documentation) = (record.sorted_fields(), record.documentation());
        let label = format!("{name}({})", parameters.join(", "));
        return Some(Signature { label, parameters, active_parameter, documentation });
    }
    let Some(predicate) = snapshot.predicate(name) else {
        let shape = Shape::named(name).filter(|_| source.format() == Format::Sid)?;
        let parameters = shape.parameters().iter().map(|&name| name.into()).collect();
        let documentation = Some(shape.meaning().to_owned());
        return Some(Signature { label: shape.head(), parameters, active_parameter, documentation });
    };
    let (parameters, documentation) = (predicate.sorted_parameters(), predicate.documentation());
    Some(Signature { label: head(predicate), parameters, active_parameter, documentation })
}

pub(super) fn head(predicate: Predicate) -> String {
    format!("{}({})", predicate.name(), predicate.sorted_parameters().join(", "))
}

pub(super) fn declaration_text(record: DeclaredRecord) -> String {
    format!("record {} {{ {} }}", record.name(), record.sorted_fields().join(", "))
}
