//! What an SMT-LIB file declares: sorts, constructors, the heap, constants and functions.
//!
//! A declaration that we cannot translate is an error only where it is used.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use sid_solver::api::Sort;
use sid_syntax::sexpr::Sexpr;
use sid_syntax::{TextRange, TextSize};

use super::definition::Definition;
use super::forms::{Fallible, arguments, exactly, fault, malformed, pairs, symbol, unsupported};
use crate::hir::INTEGER;
use crate::wording::near_name;
use crate::{Code, FileId};

/// `Int` as a sort of locations. While integers are only compared for equality, they are an infinite sort like any other.
pub(super) const INT_ADDRESSES: Sort = Sort(u32::MAX);
/// The sort of the variables that stand for a truth value, which is false if they are `nil`.
pub(super) const FLAGS: Sort = Sort(u32::MAX - 1);

#[derive(Default)]
pub(super) struct Signature<'a> {
    sorts: FxHashMap<&'a str, SortKind>,
    /// By `Sort`.
    location_names: Vec<&'a str>,
    pub datatypes: Vec<Datatype<'a>>,
    pub constructors: Vec<Constructor<'a>>,
    constructor_positions: FxHashMap<&'a str, usize>,
    selectors: FxHashSet<&'a str>,
    /// Each sort of addresses, with what its cells hold.
    pub heap: Vec<(Sort, SortKind)>,
    symbols: FxHashMap<&'a str, (TextRange, Symbol<'a>)>,
    pub definitions: Vec<Definition<'a>>,
    /// Where the sorts and numerals start that stand for addresses; `None` if all of `Int` does.
    address_places: Option<FxHashSet<TextSize>>,
}

pub(super) struct Datatype<'a> {
    pub name: &'a str,
    /// Positions in `Signature::constructors`.
    pub constructors: Range<usize>,
}

pub(super) struct Constructor<'a> {
    pub name: &'a str,
    /// A position in `Signature::datatypes`.
    pub datatype: usize,
    pub fields: Vec<Field<'a>>,
}

pub(super) struct Field<'a> {
    pub selector: &'a str,
    pub sort: Sexpr<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SortKind {
    Bool,
    /// Locations, or numbers.
    Atomic(Sort),
    /// A position in `Signature::datatypes`.
    Datatype(usize),
    /// Reals, arrays, datatypes with parameters and so on.
    Other,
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
}

impl<'a> Signature<'a> {
    /// For any command but an assertion.
    pub(super) fn declare(&mut self, command: Sexpr<'a>) -> Fallible<()> {
        if let Some(definitions) = Definition::all_of(command) {
            // The rest of a group is defined all the same, so that its calls are no further errors.
            let outcomes: Vec<_> = definitions?.into_iter().map(|each| self.define(each)).collect();
            return outcomes.into_iter().collect();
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
            Some("define-sort") => {
                let [name, parameters, sort] = arguments(command, "(define-sort name () sort)")?;
                let is_alias = parameters.elements().next().is_none();
                self.add_sort(name, if is_alias { self.sort_kind(sort)? } else { SortKind::Other })
            }
            Some("declare-datatype") => {
                let [name, constructors] = arguments(command, "(declare-datatype name (constructors))")?;
                self.add_datatype(name, constructors.elements())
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
                self.add_symbol(name, Symbol::Constant(sort))
            }
            Some("declare-fun") => {
                let [name, parameters, sort] = arguments(command, "(declare-fun name () sort)")?;
                let is_constant = parameters.elements().next().is_none();
                self.add_symbol(
                    name,
                    if is_constant { Symbol::Constant(sort) } else { Symbol::Uninterpreted },
                )
            }
            Some(other) => Err(unsupported(command, format!("the command `{other}` is not supported"))),
            None => Err(malformed(command, "a command")),
        }
    }

    /// Lets later formulas mention an assertion by its name, unless that means something already.
    pub(super) fn name_assertion(&mut self, assertion: Sexpr<'a>) {
        if let Some(definition) = Definition::of_named(assertion) {
            let _ = self.define(definition);
        }
    }

    fn define(&mut self, definition: Definition<'a>) -> Fallible<()> {
        self.add_symbol(definition.name, Symbol::Defined(self.definitions.len()))?;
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

    /// With the place of its declaration.
    pub(super) fn symbol(&self, name: &str) -> Option<(TextRange, Symbol<'a>)> {
        self.symbols.get(name).copied()
    }

    /// A position in `constructors`.
    pub(super) fn constructor(&self, name: &str) -> Option<usize> {
        self.constructor_positions.get(name).copied()
    }

    pub(super) fn is_selector(&self, name: &str) -> bool {
        self.selectors.contains(name)
    }

    pub(super) fn is_sort(&self, name: &str) -> bool {
        self.sorts.contains_key(name)
    }

    /// The declared constant that `name` is most likely a slip for.
    pub(super) fn near_constant(&self, name: &str) -> Option<(&'a str, TextRange)> {
        let constants = self.symbols.iter().filter(|(_, (_, symbol))| matches!(symbol, Symbol::Constant(_)));
        near_name(name, constants, |(name, _)| name).map(|(name, (range, _))| (*name, *range))
    }

    /// The sort of addresses where nothing else tells it.
    pub(super) fn usual_address(&self) -> Sort {
        let first_declared = if self.location_names.is_empty() { INT_ADDRESSES } else { Sort(0) };
        self.heap.first().map_or(first_declared, |&(address, _)| address)
    }

    pub(super) fn contents_at(&self, address: Sort) -> Option<SortKind> {
        self.heap.iter().find(|(sort, _)| *sort == address).map(|&(_, contents)| contents)
    }

    pub(super) fn sort_name(&self, sort: SortKind) -> &'a str {
        match sort {
            SortKind::Bool | SortKind::Atomic(FLAGS) => "Bool",
            SortKind::Atomic(INT_ADDRESSES | INTEGER) => "Int",
            SortKind::Atomic(sort) => self.location_names[sort.0 as usize],
            SortKind::Datatype(datatype) => self.datatypes[datatype].name,
            SortKind::Other => "a sort of another theory",
        }
    }

    /// The sort of locations or numbers that `sort` names; a fault is reported at `place`.
    pub(super) fn atomic_sort(&self, sort: Sexpr, place: Sexpr) -> Fallible<Sort> {
        match self.sort_kind(sort)? {
            SortKind::Atomic(atomic) => Ok(atomic),
            _ => Err(unsupported(
                place,
                format!("only locations and integers are supported here, and `{}` is neither", sort.source()),
            )),
        }
    }

    /// Any kind but `Other`, for which a fault is reported at `place`.
    pub(super) fn supported_sort(&self, sort: Sexpr, place: Sexpr) -> Fallible<SortKind> {
        match self.sort_kind(sort)? {
            SortKind::Other => {
                Err(unsupported(place, format!("the sort `{}` is not supported", sort.source())))
            }
            kind => Ok(kind),
        }
    }

    pub(super) fn sort_kind(&self, sort: Sexpr) -> Fallible<SortKind> {
        let Some(name) = sort.atom() else { return Ok(SortKind::Other) };
        match (self.sorts.get(name), name) {
            (Some(SortKind::Atomic(INT_ADDRESSES)), _) | (None, "Int") => {
                Ok(SortKind::Atomic(self.int_at(sort)))
            }
            (Some(&kind), _) => Ok(kind),
            (None, "Bool") => Ok(SortKind::Bool),
            (None, "Real" | "String" | "RegLan" | "RoundingMode") => Ok(SortKind::Other),
            (None, "Float16" | "Float32" | "Float64" | "Float128") => Ok(SortKind::Other),
            (None, _) => Err(fault(
                Code::Syntax,
                sort,
                format!("the sort `{name}` is not declared; use `declare-sort`"),
            )),
        }
    }

    fn add_sort(&mut self, name: Sexpr<'a>, kind: SortKind) -> Fallible<()> {
        match self.sorts.insert(symbol(name)?, kind) {
            Some(_) => {
                Err(fault(Code::Duplicate, name, format!("the sort `{}` is declared twice", name.source())))
            }
            None => Ok(()),
        }
    }

    fn add_datatypes(&mut self, command: Sexpr<'a>) -> Fallible<()> {
        let [names, bodies] = arguments(command, "(declare-datatypes ((name 0)) ((constructors)))")?;
        // Before version 2.6 the first list has the parameters, and each body starts with its name.
        if names.elements().all(|name| !name.is_list()) {
            let has_parameters = names.elements().next().is_some();
            return bodies.elements().try_for_each(|body| {
                let mut elements = body.elements();
                let name = elements.next().ok_or_else(|| malformed(body, "a datatype"))?;
                if has_parameters {
                    self.add_sort(name, SortKind::Other)
                } else {
                    self.add_datatype(name, elements)
                }
            });
        }
        if names.elements().count() != bodies.elements().count() {
            return Err(malformed(bodies, "one list of constructors for each datatype"));
        }
        pairs(names, "(name arity)")?
            .into_iter()
            .zip(bodies.elements())
            .try_for_each(|([name, _], body)| self.add_datatype(name, body.elements()))
    }

    fn add_datatype(
        &mut self,
        name: Sexpr<'a>,
        constructors: impl Iterator<Item = Sexpr<'a>> + Clone,
    ) -> Fallible<()> {
        match constructors.clone().next() {
            None => return Err(malformed(name, "a constructor for this datatype")),
            Some(first) if first.atom() == Some("par") => return self.add_sort(name, SortKind::Other),
            Some(_) => {}
        }
        let (datatype, first) = (self.datatypes.len(), self.constructors.len());
        self.add_sort(name, SortKind::Datatype(datatype))?;
        self.datatypes.push(Datatype { name: symbol(name)?, constructors: first..first });
        for constructor in constructors {
            let name = symbol(constructor.elements().next().unwrap_or(constructor))?;
            let fields = constructor.elements().skip(1).map(|field| {
                exactly(field.elements())
                    .map(|[name, sort]| Field { selector: name.atom().unwrap_or_default(), sort })
                    .ok_or_else(|| malformed(field, "`(field sort)`"))
            });
            let fields: Vec<Field> = fields.collect::<Fallible<_>>()?;
            if self.constructor_positions.contains_key(name) {
                let message = format!("the constructor `{name}` is declared twice");
                return Err(fault(Code::Duplicate, constructor, message));
            }
            self.selectors.extend(fields.iter().map(|field| field.selector));
            self.constructor_positions.insert(name, self.constructors.len());
            self.constructors.push(Constructor { name, datatype, fields });
            self.datatypes[datatype].constructors.end += 1;
        }
        Ok(())
    }

    fn add_heap(&mut self, pair: Sexpr<'a>) -> Fallible<()> {
        let [location, contents] =
            exactly(pair.elements()).ok_or_else(|| malformed(pair, "`(location-sort cell-sort)`"))?;
        let (address, contents) = (self.atomic_sort(location, location)?, self.sort_kind(contents)?);
        self.heap.retain(|(other, _)| *other != address);
        self.heap.push((address, contents));
        Ok(())
    }

    fn add_symbol(&mut self, name: Sexpr<'a>, meaning: Symbol<'a>) -> Fallible<()> {
        let text = symbol(name)?;
        if let Some((first, _)) = self.symbols.get(text) {
            let fault = fault(Code::Duplicate, name, format!("`{text}` is declared twice; rename one"));
            return Err(Box::new(fault.related(FileId::default(), *first, "first declared here")));
        }
        self.symbols.insert(text, (name.range(), meaning));
        Ok(())
    }
}
