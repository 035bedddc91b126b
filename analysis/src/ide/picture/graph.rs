//! What a picture shows: locations, cells and pointers in the user's names, and the marks on them.

use indexmap::IndexSet;
use itertools::Itertools;
use sid_solver::api::{self, Model, Record, Variable};

use crate::names::vocabulary::Vocabulary;

/// Stands beside what is marked, and before the note that says why.
pub(super) const MARK_SIGN: &str = "✗";

/// A place in a picture where something is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// A cell that should not be there.
    LeftOver(api::Location),
    /// A location that should be a cell, or one more cell than it is.
    Missing(api::Location),
    /// A cell of the wrong record or width.
    Record(api::Location),
    /// A cell's field, by its position from 0, that holds the wrong value.
    Field(api::Location, usize),
    /// A cell from which fields lead back to it.
    Cycle(api::Location),
    /// A cell that no variable reaches.
    Garbage(api::Location),
    /// A location that a chain of fields should lead to.
    Unreached(api::Location),
    /// A cell at which a comparison of integers fails.
    Comparison(api::Location),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Graph {
    /// Those that variables name come first.
    pub locations: Vec<Location>,
    pub nil_variables: Vec<String>,
    /// Such as `n = 3`.
    pub integer_variables: Vec<String>,
    marks: Vec<Mark>,
    /// Cells that [`Graph::with_only`] left out.
    omitted_cells: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Location {
    pub address: api::Location,
    pub variables: Vec<String>,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Cell(Cell),
    Unallocated,
    Omitted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub record: Record,
    pub record_name: Option<String>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Field {
    pub name: Option<String>,
    pub target: Target,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Nil,
    /// A position in `Graph::locations`.
    Location(usize),
    /// A value that occurs nowhere else in the state.
    Loose,
    /// As a numeral.
    Integer(String),
    /// A location to which no arrow is drawn.
    Named(String),
}

/// A field that holds a location. `source` and `target` are positions in `Graph::locations`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pointer {
    pub source: usize,
    pub field: usize,
    pub target: usize,
}

impl Graph {
    pub fn of(model: &Model, vocabulary: &Vocabulary) -> Graph {
        let mut addresses: IndexSet<api::Location> = IndexSet::new();
        let mut locate = |locations: &mut Vec<Location>, address: api::Location| -> Option<usize> {
            let (position, is_new) =
                (address != api::Location::NIL).then(|| addresses.insert_full(address))?;
            locations.extend(is_new.then(|| Location::unallocated(address)));
            Some(position)
        };
        let (mut locations, mut nil_variables, mut integer_variables) = (Vec::new(), Vec::new(), Vec::new());
        for (number, (value, name)) in (0..).zip(model.stack.iter().zip(&vocabulary.variables)) {
            let is_written = !vocabulary.wildcards.contains(&Variable(number));
            let integer = value.as_integer().filter(|_| is_written);
            integer_variables.extend(integer.map(|integer| format!("{} = {integer}", printable(name))));
            let Some(value) = value.as_location().filter(|_| is_written) else { continue };
            match locate(&mut locations, value) {
                Some(position) => locations[position].variables.push(printable(name)),
                None => nil_variables.push(printable(name)),
            }
        }
        for cell in &model.heap {
            let Some(position) = locate(&mut locations, cell.address) else { continue };
            let field = |(index, value): (usize, &api::Value)| Field {
                name: vocabulary.field(cell.record, index).map(printable),
                target: match value {
                    api::Value::Location(address) => {
                        locate(&mut locations, *address).map_or(Target::Nil, Target::Location)
                    }
                    api::Value::Integer(integer) => Target::Integer(integer.to_string()),
                    _ => Target::Loose,
                },
            };
            let fields = cell.fields.iter().enumerate().map(field).collect();
            let record_name = vocabulary.record(cell.record).map(printable);
            locations[position].content = Content::Cell(Cell { record: cell.record, record_name, fields });
        }
        Graph { locations, nil_variables, integer_variables, marks: Vec::new(), omitted_cells: 0 }
    }

    pub fn add_mark(&mut self, mark: Mark) {
        let address = mark.address();
        if address != api::Location::NIL && self.at(address).is_none() {
            self.locations.push(Location::unallocated(address));
        }
        self.marks.push(mark);
    }

    pub fn name_of(&self, address: api::Location) -> String {
        match self.at(address).and_then(|location| location.variables.first()) {
            Some(variable) => variable.clone(),
            None if address == api::Location::NIL => "nil".to_owned(),
            None => format!("@{}", address.0),
        }
    }

    /// Each with its position.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.locations.iter().enumerate().filter_map(|(position, it)| Some((position, it.cell()?)))
    }

    pub fn pointers(&self) -> impl Iterator<Item = Pointer> {
        (0..self.locations.len()).flat_map(|source| self.pointers_from(source))
    }

    pub fn pointers_from(&self, source: usize) -> impl Iterator<Item = Pointer> {
        self.locations[source].fields().iter().enumerate().filter_map(move |(field, it)| match it.target {
            Target::Location(target) => Some(Pointer { source, field, target }),
            Target::Nil | Target::Loose | Target::Integer(_) | Target::Named(_) => None,
        })
    }

    /// Whether the location or one of its fields is marked.
    pub fn has_mark_at(&self, location: &Location) -> bool {
        self.marks.iter().any(|mark| mark.address() == location.address)
    }

    /// Whether the location as a whole is marked.
    pub fn is_marked(&self, location: &Location) -> bool {
        self.marks.iter().any(|mark| mark.address() == location.address && !matches!(mark, Mark::Field(..)))
    }

    pub fn is_field_marked(&self, source: usize, field: usize) -> bool {
        self.marks.contains(&Mark::Field(self.locations[source].address, field))
    }

    /// Whether cells must say their records to be told apart.
    pub fn do_records_matter(&self) -> bool {
        !self.cells().map(|(_, cell)| cell.record).all_equal()
            || self.marks.iter().any(|mark| matches!(mark, Mark::Record(_)))
    }

    /// Without the locations that say nothing: those that only one field of a wider cell mentions.
    pub fn uncluttered(&self) -> Graph {
        let mut mentions = vec![0; self.locations.len()];
        self.pointers().for_each(|pointer| mentions[pointer.target] += 1);
        let mut is_loose = vec![false; self.locations.len()];
        for Pointer { source, field, target } in self.pointers() {
            let location = &self.locations[target];
            is_loose[target] = mentions[target] == 1
                && location.content == Content::Unallocated
                && location.variables.is_empty()
                && self.locations[source].fields().len() > 1
                && !self.has_mark_at(location)
                && !self.is_field_marked(source, field);
        }
        let kept: IndexSet<usize> = (0..is_loose.len()).filter(|&position| !is_loose[position]).collect();
        let retarget = |old: usize| kept.get_index_of(&old).map_or(Target::Loose, Target::Location);
        self.with_locations(kept.iter().map(|&old| self.locations[old].retargeted(retarget)).collect())
    }

    /// These cells, and the locations that they point to.
    pub fn with_only(&self, mut kept: IndexSet<usize>) -> Graph {
        let cells: Vec<usize> = kept.iter().copied().collect();
        let mut retarget = |old: usize| Target::Location(kept.insert_full(old).0);
        let mut locations: Vec<Location> =
            cells.iter().map(|&old| self.locations[old].retargeted(&mut retarget)).collect();
        locations.extend(kept.iter().skip(cells.len()).map(|&old| {
            let location = &self.locations[old];
            let content = if location.cell().is_some() { Content::Omitted } else { Content::Unallocated };
            Location { content, ..location.clone() }
        }));
        Graph { omitted_cells: self.cells().count() - cells.len(), ..self.with_locations(locations) }
    }

    /// What the boxes and arrows do not show.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.cells().next().is_none() {
            notes.push("the heap is empty".to_owned());
        }
        if !self.nil_variables.is_empty() {
            notes.push(format!("{} = nil", self.nil_variables.join(" = ")));
        }
        if !self.integer_variables.is_empty() {
            notes.push(self.integer_variables.join(", "));
        }
        match self.omitted_cells {
            0 => {}
            1 => notes.push("and 1 more cell".to_owned()),
            count => notes.push(format!("and {count} more cells")),
        }
        notes
    }

    /// What each mark means.
    pub fn mark_notes(&self) -> impl Iterator<Item = String> {
        self.marks.iter().map(|&mark| {
            let (name, cell) =
                (self.name_of(mark.address()), self.at(mark.address()).and_then(Location::cell));
            let meaning = match mark {
                Mark::LeftOver(_) => format!("{name} is left over"),
                Mark::Missing(_) if cell.is_some() => format!("{name} is needed twice"),
                Mark::Missing(_) => format!("a cell is missing at {name}"),
                Mark::Comparison(_) => format!("a comparison fails at {name}"),
                Mark::Record(_) => format!("{name} is the wrong kind of cell"),
                Mark::Cycle(_) => format!("{name} lies on a cycle"),
                Mark::Garbage(_) => format!("{name} is garbage"),
                Mark::Unreached(_) => format!("{name} is not reached"),
                Mark::Field(_, index) => match cell.and_then(|cell| cell.fields.get(index)?.name.as_ref()) {
                    Some(field) => format!("{name}.{field} is wrong"),
                    None => format!("the marked field of {name} is wrong"),
                },
            };
            format!("{MARK_SIGN} {meaning}")
        })
    }

    fn at(&self, address: api::Location) -> Option<&Location> {
        self.locations.iter().find(|location| location.address == address)
    }

    pub fn with_locations(&self, locations: Vec<Location>) -> Graph {
        Graph {
            locations,
            nil_variables: self.nil_variables.clone(),
            integer_variables: self.integer_variables.clone(),
            marks: self.marks.clone(),
            ..*self
        }
    }
}

impl Field {
    /// Whether it holds `nil` or a location that is not loose.
    pub fn is_link(&self) -> bool {
        matches!(self.target, Target::Nil | Target::Location(_) | Target::Named(_))
    }

    pub fn numeral(&self) -> Option<&str> {
        if let Target::Integer(numeral) = &self.target { Some(numeral) } else { None }
    }
}

impl Target {
    /// What stands in its slot, unless an arrow starts there.
    pub fn text(&self) -> Option<&str> {
        match self {
            Target::Nil => Some("nil"),
            Target::Loose => Some("_"),
            Target::Integer(text) | Target::Named(text) => Some(text),
            Target::Location(_) => None,
        }
    }
}

impl Mark {
    fn address(self) -> api::Location {
        let (Mark::LeftOver(address)
        | Mark::Missing(address)
        | Mark::Record(address)
        | Mark::Comparison(address)
        | Mark::Cycle(address)
        | Mark::Garbage(address)
        | Mark::Unreached(address)
        | Mark::Field(address, _)) = self;
        address
    }
}

impl Location {
    fn unallocated(address: api::Location) -> Location {
        Location { address, variables: Vec::new(), content: Content::Unallocated }
    }

    pub fn label(&self) -> String {
        if self.variables.is_empty() { format!("@{}", self.address.0) } else { self.variables.join(" = ") }
    }

    pub fn name(&self) -> String {
        self.variables.first().cloned().unwrap_or_else(|| self.label())
    }

    pub fn cell(&self) -> Option<&Cell> {
        if let Content::Cell(cell) = &self.content { Some(cell) } else { None }
    }

    pub fn fields(&self) -> &[Field] {
        self.cell().map_or(&[], |cell| &cell.fields)
    }

    /// Each with its position. A loose field is left out where the others can be told by their names.
    pub fn shown_fields(&self) -> impl Iterator<Item = (usize, &Field)> {
        self.fields().iter().enumerate().filter(|(_, it)| it.name.is_none() || it.target != Target::Loose)
    }

    pub fn retargeted(&self, mut retarget: impl FnMut(usize) -> Target) -> Location {
        let mut location = self.clone();
        if let Content::Cell(cell) = &mut location.content {
            for field in &mut cell.fields {
                if let Target::Location(old) = field.target {
                    field.target = retarget(old);
                }
            }
        }
        location
    }
}

/// A quoted SMT-LIB symbol may hold characters that XML forbids, or that would break a drawing's line.
fn printable(name: &str) -> String {
    let is_unfit = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    name.chars().map(|letter| if is_unfit(letter) { char::REPLACEMENT_CHARACTER } else { letter }).collect()
}
