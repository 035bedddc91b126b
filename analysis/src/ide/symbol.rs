//! What the name under the cursor stands for.

use sid_solver::api::Summary;
use sid_syntax::{Format, TextRange, TextSize};

use super::own_items;
use crate::items::hir::{ItemKind, Role, VariableIndex, VariableInfo};
use crate::items::source::Source;
use crate::solving::snapshot::{DeclaredRecord, PlacedItem, Predicate, Snapshot};

#[derive(Clone, Copy)]
pub(super) enum Symbol<'a> {
    Predicate(Predicate<'a>),
    Variable(PlacedItem<'a>, VariableIndex),
    CheckName(PlacedItem<'a>),
    Import(&'a Source),
    Record(RecordPart<'a>),
}

/// A record, or one of its fields.
#[derive(Clone, Copy)]
pub(super) struct RecordPart<'a> {
    pub record: DeclaredRecord<'a>,
    /// By position.
    pub field: Option<usize>,
}

impl<'a> RecordPart<'a> {
    /// Those that an item declares or that its cells name, each with the range of the name.
    pub(super) fn all_in(
        snapshot: &'a Snapshot,
        item: PlacedItem<'a>,
    ) -> impl Iterator<Item = (RecordPart<'a>, TextRange)> {
        let declared = item.item().record().and_then(|declaration| {
            Some((snapshot.record(&declaration.name.text)?, &declaration.name, &declaration.fields[..]))
        });
        let used = item.record_cells().map(|(record, used)| (record, &used.name, used.fields.names()));
        declared.into_iter().chain(used).flat_map(move |(record, name, fields)| {
            let fields =
                fields.iter().filter_map(move |field| Some((Some(record.position_of(&field.text)?), field)));
            let names = std::iter::once((None, name)).chain(fields);
            names.map(move |(field, name)| (RecordPart { record, field }, item.absolute(name.range)))
        })
    }

    /// In the declaration.
    pub(super) fn name_range(self) -> TextRange {
        self.field.map_or(self.record.name_range(), |position| self.record.field_range(position))
    }
}

impl<'a> Symbol<'a> {
    /// With the range of the name. A cursor just after a name is on it.
    pub(super) fn at(snapshot: &'a Snapshot, offset: TextSize) -> Option<(Symbol<'a>, TextRange)> {
        let is_here = |(_, range): &(Symbol, TextRange)| range.contains_inclusive(offset);
        let in_item = |item| Symbol::all_in(snapshot, item).into_iter().find(is_here);
        match snapshot.sources()[0].format() {
            Format::Sid => in_item(snapshot.item_at(offset)?),
            // Here an item's names may stand outside it, in a declaration or before a block.
            Format::Defs | Format::Smt => own_items(snapshot).find_map(in_item).or_else(|| {
                let range =
                    definition_headers(&snapshot.sources()[0]).find(|it| it.contains_inclusive(offset))?;
                Some((Symbol::Predicate(snapshot.predicate(&snapshot.sources()[0].text()[range])?), range))
            }),
        }
    }

    pub(super) fn all_in(snapshot: &'a Snapshot, item: PlacedItem<'a>) -> Vec<(Symbol<'a>, TextRange)> {
        let own = match &item.kind {
            ItemKind::Rule(rule) => {
                item.predicate().map(|predicate| (Symbol::Predicate(predicate), rule.name_range))
            }
            ItemKind::Check(check) => check.name.as_ref().map(|&(_, range)| (Symbol::CheckName(item), range)),
            ItemKind::Import(import) => {
                let file = item.source().imported(&import.path);
                file.map(|file| (Symbol::Import(snapshot.source(file)), import.path_range))
            }
            _ => None,
        };
        let calls = item.calls.iter().enumerate();
        let calls =
            calls.filter_map(|(site, call)| Some((Symbol::Predicate(item.callee(site)?), call.name_range)));
        let variables = (0..).zip(&item.variables).flat_map(|(number, variable)| {
            ranges_of(variable).map(move |range| (Symbol::Variable(item, VariableIndex(number)), range))
        });
        own.into_iter()
            .chain(calls)
            .chain(variables)
            .map(|(symbol, range)| (symbol, item.absolute(range)))
            .chain(RecordPart::all_in(snapshot, item).map(|(part, range)| (Symbol::Record(part), range)))
            .collect()
    }
}

/// The item here. An SMT-LIB file's check is also wherever its assertions are.
pub(super) fn item_at(snapshot: &Snapshot, offset: TextSize) -> Option<PlacedItem<'_>> {
    snapshot.item_at(offset).or_else(|| {
        let is_script = snapshot.sources()[0].format() == Format::Smt;
        let check = snapshot.checks().next().filter(|_| is_script)?;
        let mut parts =
            check.syntax().right.iter().chain([&check.syntax().left]).flat_map(|side| side.descendants());
        parts.any(|part| check.item().absolute(part.range).contains_inclusive(offset)).then(|| check.item())
    })
}

/// Relative to its item, with the binder first.
pub(super) fn ranges_of(variable: &VariableInfo) -> impl Iterator<Item = TextRange> {
    variable.binder.into_iter().chain(variable.uses.iter().copied())
}

/// The names before the blocks of a `.defs` file.
pub(super) fn definition_headers(source: &Source) -> impl Iterator<Item = TextRange> + use<> {
    let tree = (source.format() == Format::Defs).then(|| source.syntax()).flatten();
    let blocks = tree.into_iter().flat_map(|tree| tree.children());
    let blocks = blocks.filter(|node| node.kind() == sid_syntax::SyntaxKind::Definition);
    blocks.filter_map(|block| Some(block.first_token()?.text_range()))
}

/// The named variables that are not established, each with its rule; one that dangles in several cases comes again.
pub(super) fn dangling_variables<'a>(
    predicate: Predicate<'a>,
    summary: &Summary,
) -> impl Iterator<Item = (PlacedItem<'a>, VariableIndex)> {
    let rules: Vec<_> = predicate.solver_rules().collect();
    summary.dangling().into_iter().filter_map(move |dangling| {
        let (rule, disjunct) = rules.get(dangling.rule)?;
        let variable =
            *disjunct.existentials.get(dangling.variable.0.checked_sub(predicate.arity())? as usize)?;
        (rule.variable(variable).role != Role::Wildcard).then_some((*rule, variable))
    })
}
