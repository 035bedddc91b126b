//! What an SMT-LIB file declares: sorts, constructors, the heap, constants and functions.
//!
//! A declaration that we cannot translate is an error only where it is used.

mod datatypes;
mod labels;
mod meaning;
mod sorts;

use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::Sort;
use sid_syntax::sexpr::Sexpr;
use sid_syntax::{TextRange, TextSize};

use self::datatypes::{Datatype, Namesakes};
pub(super) use self::meaning::Meaning;
use self::sorts::DeclaredSort;
pub(super) use self::sorts::{SortKind, WrittenSort};
use super::definition::Definition;
use super::forms::{Fallible, arguments, exactly, fault, malformed, new_name, pairs, symbol, unsupported};
use crate::basics::diagnostic::Code;
use crate::basics::file_id::FileId;
use crate::basics::wording::near_name;
use crate::items::hir::INTEGER;

/// `Int` as a sort of locations. While integers are only compared for equality, they are an infinite sort like any other.
pub(super) const INT_ADDRESSES: Sort = Sort(u32::MAX);
/// The sort of the variables that stand for a truth value, which is false if they are `nil`.
pub(super) const FLAGS: Sort = Sort(u32::MAX - 1);

#[derive(Default)]
pub(super) struct Signature<'a> {
    sorts: FxHashMap<&'a str, DeclaredSort<'a>>,
    /// Whether a sort has parameters.
    has_templates: bool,
    /// What each such sort comes to with some arguments.
    instances: FxHashMap<(&'a str, Vec<SortKind>), SortKind>,
    /// The same, by where a sort with arguments is written.
    applied_sorts: FxHashMap<TextSize, SortKind>,
    /// By `Sort`.
    location_names: Vec<&'a str>,
    pub datatypes: Vec<Datatype>,
    pub constructors: Vec<Constructor<'a>>,
    constructor_names: FxHashMap<&'a str, Namesakes<'a>>,
    selectors: FxHashMap<&'a str, Declaration<'a>>,
    /// Each sort of addresses, with what its cells hold.
    pub heap: Vec<(Sort, SortKind)>,
    symbols: FxHashMap<&'a str, (Declaration<'a>, Symbol<'a>)>,
    pub definitions: Vec<Definition<'a>>,
    /// Where the sorts and numerals start that stand for addresses; `None` if all of `Int` does.
    address_places: Option<FxHashSet<TextSize>>,
}

#[derive(Clone)]
pub(super) struct Constructor<'a> {
    pub name: &'a str,
    /// A position in `Signature::datatypes`.
    pub datatype: usize,
    pub fields: Vec<Field<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub selector: &'a str,
    pub sort: WrittenSort<'a>,
}

/// Where the name of a constant or a function is introduced.
#[derive(Clone, Copy)]
struct Declaration<'a> {
    name: Sexpr<'a>,
    arity: usize,
    /// From where it hides a built-in name.
    start: TextSize,
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub(super) enum Symbol<'a> {
    /// With its sort as it is written.
    Constant(Sexpr<'a>),
    /// A position in `Signature::definitions`.
    Defined(usize),
    /// Declared with arguments, but not defined.
    Uninterpreted,
    /// The label of a term that mentions a bound name.
    OpenLabel,
}

impl<'a> Declaration<'a> {
    fn at(name: Sexpr<'a>, arity: usize) -> Declaration<'a> {
        Declaration { name, arity, start: name.range().start() }
    }
}

impl<'a> Signature<'a> {
    /// Of a script whose commands were checked when they came.
    pub(super) fn of(commands: impl Iterator<Item = Sexpr<'a>>) -> Signature<'a> {
        let mut signature = Signature::default();
        for command in commands {
            let _ = signature.declare(command);
        }
        signature
    }

    /// Takes in the names that a command introduces, and the sorts that it writes.
    pub(super) fn declare(&mut self, command: Sexpr<'a>) -> Fallible<()> {
        let outcome = self.add_names(command).and_then(|()| self.add_labels(command));
        self.apply_sorts_in(command);
        if !command.head().is_some_and(|head| head.starts_with("declare-")) {
            self.add_spare_instances(command);
        }
        outcome
    }

    fn add_names(&mut self, command: Sexpr<'a>) -> Fallible<()> {
        if let Some(definitions) = Definition::all_of(command) {
            // The rest of a group is defined all the same, so that its calls are no further errors.
            let outcomes = definitions?.into_iter().map(|each| {
                let range = command.range();
                let start = if each.is_declared_recursive { range.start() } else { range.end() };
                self.define(each, start)
            });
            return Vec::from_iter(outcomes).into_iter().collect();
        }
        match command.head() {
            Some("declare-sort") => {
                let name =
                    command.elements().nth(1).ok_or_else(|| malformed(command, "`(declare-sort name 0)`"))?;
                if command.elements().nth(2).is_some_and(|arity| arity.atom() != Some("0")) {
                    return self.add_sort(name, SortKind::Other);
                }
                self.add_sort(name, SortKind::Atomic(Sort(self.location_names.len() as u32)))?;
                self.location_names.push(symbol(name)?);
                Ok(())
            }
            Some("assert" | "check-sat" | "check-sat-assuming" | "get-value") => Ok(()),
            Some("define-sort") => self.define_sort(command),
            Some("declare-datatype") => {
                let [name, constructors] = arguments(command, "(declare-datatype name (constructors))")?;
                self.add_datatype(name, constructors)
            }
            Some("declare-datatypes") => self.add_datatypes(command),
            Some("declare-codatatypes") => {
                let [names, _] = arguments(command, "(declare-codatatypes ((name 0)) ((constructors)))")?;
                let mut names = pairs(names, "(name arity)")?.into_iter();
                names.try_for_each(|[name, _]| self.add_sort(name, SortKind::Other))
            }
            Some("declare-heap") => command.elements().skip(1).try_for_each(|pair| self.add_heap(pair)),
            Some("declare-const") => {
                let [name, sort] = arguments(command, "(declare-const name sort)")?;
                self.add_symbol(Declaration::at(name, 0), Symbol::Constant(sort))
            }
            Some("declare-fun") => {
                let [name, parameters, sort] = arguments(command, "(declare-fun name () sort)")?;
                let arity = parameters.elements().count();
                let meaning = if arity == 0 { Symbol::Constant(sort) } else { Symbol::Uninterpreted };
                self.add_symbol(Declaration::at(name, arity), meaning)
            }
            Some(other) => Err(unsupported(command, format!("the command `{other}` is not supported"))),
            None => Err(malformed(command, "a command")),
        }
    }

    fn define(&mut self, definition: Definition<'a>, start: TextSize) -> Fallible<()> {
        let declaration = Declaration { name: definition.name, arity: definition.parameters.len(), start };
        self.add_symbol(declaration, Symbol::Defined(self.definitions.len()))?;
        self.definitions.push(definition);
        Ok(())
    }

    /// From now on, `Int` is the sort of numbers at all other places.
    pub(super) fn keep_as_addresses(&mut self, places: FxHashSet<TextSize>, cells_hold_addresses: bool) {
        self.address_places = Some(places);
        for (_, contents) in &mut self.heap {
            if *contents == SortKind::Atomic(INT_ADDRESSES) && !cells_hold_addresses {
                *contents = SortKind::Atomic(INTEGER);
            }
        }
    }

    /// What `Int` means in this declaration's sort, or for this numeral.
    pub(super) fn int_at(&self, place: Sexpr) -> Sort {
        let places = self.address_places.as_ref();
        if places.is_none_or(|places| places.contains(&place.range().start())) {
            INT_ADDRESSES
        } else {
            INTEGER
        }
    }

    /// Each name with its sort, in no order.
    pub(super) fn constants(&self) -> impl Iterator<Item = [Sexpr<'a>; 2]> {
        self.symbols.values().filter_map(|(declaration, symbol)| match symbol {
            Symbol::Constant(sort) => Some([declaration.name, *sort]),
            _ => None,
        })
    }

    /// The declared constant that `name` is most likely a slip for.
    pub(super) fn near_constant(&self, name: &str) -> Option<(&'a str, TextRange)> {
        let constants = self.symbols.iter().filter(|(_, (_, symbol))| matches!(symbol, Symbol::Constant(_)));
        near_name(name, constants, |(name, _)| name).map(|(name, (first, _))| (*name, first.name.range()))
    }

    /// The sort of addresses where nothing else tells it.
    pub(super) fn usual_address(&self) -> Sort {
        let first_declared = if self.location_names.is_empty() { INT_ADDRESSES } else { Sort(0) };
        self.heap.first().map_or(first_declared, |&(address, _)| address)
    }

    pub(super) fn contents_at(&self, address: Sort) -> Option<SortKind> {
        self.heap.iter().find(|(sort, _)| *sort == address).map(|&(_, contents)| contents)
    }

    fn add_heap(&mut self, pair: Sexpr<'a>) -> Fallible<()> {
        let [location, contents] =
            exactly(pair.elements()).ok_or_else(|| malformed(pair, "`(location-sort cell-sort)`"))?;
        self.apply_sorts_in(pair);
        let (address, contents) = (self.atomic_sort(location, location)?, self.sort_kind(contents)?);
        self.heap.retain(|(other, _)| *other != address);
        self.heap.push((address, contents));
        Ok(())
    }

    fn add_symbol(&mut self, declaration: Declaration<'a>, meaning: Symbol<'a>) -> Fallible<()> {
        let name = new_name(declaration.name)?;
        if let Some((first, _)) = self.symbols.get(name) {
            let message = format!("`{name}` is declared twice; rename one");
            let fault = fault(Code::Duplicate, declaration.name, message);
            return Err(Box::new(fault.related(
                FileId::default(),
                first.name.range(),
                "first declared here",
            )));
        }
        self.symbols.insert(name, (declaration, meaning));
        Ok(())
    }
}
