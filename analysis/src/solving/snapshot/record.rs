//! A declared record.

use sid_solver::api::Record;
use sid_syntax::TextRange;
use smol_str::SmolStr;

use super::PlacedItem;
use crate::basics::wording::with_sort;
use crate::items::hir::RecordUse;
use crate::names::resolution::RecordDefinition;
use crate::solving::snapshot::Snapshot;

#[derive(Clone, Copy)]
pub(crate) struct DeclaredRecord<'a> {
    snapshot: &'a Snapshot,
    pub number: Record,
    definition: &'a RecordDefinition,
}

impl<'a> DeclaredRecord<'a> {
    pub(crate) fn name(self) -> &'a SmolStr {
        &self.definition.name
    }

    pub(crate) fn fields(self) -> &'a [SmolStr] {
        &self.definition.fields
    }

    /// Each field as it is declared, such as `key: int`.
    pub(crate) fn sorted_fields(self) -> Vec<SmolStr> {
        let fields = self.fields().iter().zip(&self.definition.integers);
        fields.map(|(name, &is_integer)| with_sort(name, is_integer)).collect()
    }

    pub(crate) fn position_of(self, field: &str) -> Option<usize> {
        self.fields().iter().position(|name| name == field)
    }

    /// More than one is an error.
    pub(crate) fn declarations(self) -> impl Iterator<Item = PlacedItem<'a>> {
        self.definition.declarations.iter().map(move |&index| self.snapshot.item(index))
    }

    /// The one that gives it its fields.
    pub(crate) fn declaration(self) -> PlacedItem<'a> {
        self.snapshot.item(self.definition.declarations[0])
    }

    pub(crate) fn name_range(self) -> TextRange {
        let item = self.declaration();
        item.record().map_or(item.range(), |record| item.absolute(record.name.range))
    }

    pub(crate) fn field_range(self, position: usize) -> TextRange {
        let item = self.declaration();
        item.record().map_or(item.range(), |record| item.absolute(record.fields[position].range))
    }

    /// The comment directly above its declaration.
    pub(crate) fn documentation(self) -> Option<String> {
        self.comment_above(self.declaration().range())
    }

    /// The comment directly above a field that starts its line.
    pub(crate) fn field_documentation(self, position: usize) -> Option<String> {
        self.comment_above(self.field_range(position))
    }

    fn comment_above(self, range: TextRange) -> Option<String> {
        let source = self.declaration().source();
        crate::basics::comments::documentation(&source.text()[..range.start().into()], source.format())
    }
}

impl Snapshot {
    /// Those of all sources, in the order of their numbers.
    pub(crate) fn records(&self) -> impl Iterator<Item = DeclaredRecord<'_>> {
        self.resolution().records.keys().filter_map(|name| self.record(name))
    }

    pub(crate) fn record(&self, name: &str) -> Option<DeclaredRecord<'_>> {
        let number = self.resolution().record_named(name)?;
        Some(DeclaredRecord { snapshot: self, number, definition: self.resolution().record(number)? })
    }
}

impl<'a> PlacedItem<'a> {
    /// Its cells that name a known record.
    pub(crate) fn record_cells(self) -> impl Iterator<Item = (DeclaredRecord<'a>, &'a RecordUse)> {
        let uses = self.item().record_uses.iter().zip(self.snapshot.resolution().record_uses(self.index));
        uses.filter(|(_, resolved)| resolved.record.is_some())
            .filter_map(move |(used, _)| Some((self.snapshot.record(&used.name.text)?, used)))
    }
}
