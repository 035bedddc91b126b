//! What an SMT-LIB file declares: sorts, constructors, the heap, constants and predicates.
//!
//! A declaration that we cannot translate is an error only where it is used.

use rustc_hash::FxHashMap;
use sid_solver::api::{Record, Sort};
use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;

use super::{Definition, Fallible, arguments, exactly, fault, malformed, pairs, symbol};
use crate::hir::RecordInfo;
use crate::wording::{counted, near_name};
use crate::{Code, FileId};

#[derive(Default)]
pub(super) struct Signature<'a> {
    sorts: FxHashMap<&'a str, SortKind>,
    /// By `Sort`.
    location_names: Vec<&'a str>,
    constructors: FxHashMap<&'a str, Vec<Selector<'a>>>,
    /// What the cells at each sort of location hold.
    heap: FxHashMap<Sort, SortKind>,
    symbols: FxHashMap<&'a str, (TextRange, Symbol<'a>)>,
    records: std::cell::RefCell<indexmap::IndexSet<RecordInfo>>,
}

/// A field of a constructor.
struct Selector<'a> {
    name: &'a str,
    sort: Sexpr<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SortKind {
    Location(Sort),
    /// Datatypes, integers, Booleans, arrays and so on.
    Other,
}

/// What a name stands for, with its sorts as they are written.
pub(super) enum Symbol<'a> {
    Constant(Sexpr<'a>),
    Predicate(Vec<Sexpr<'a>>),
    /// Declared with arguments, but not defined.
    Uninterpreted,
}

impl<'a> Signature<'a> {
    pub(super) fn declare(&mut self, command: Sexpr<'a>) -> Fallible<()> {
        match command.head() {
            Some("declare-sort") => {
                let name =
                    command.elements().nth(1).ok_or_else(|| malformed(command, "`(declare-sort name 0)`"))?;
                if command.elements().nth(2).is_some_and(|arity| arity.atom() != Some("0")) {
                    return self.add_sort(name, SortKind::Other);
                }
                self.add_sort(name, SortKind::Location(Sort(self.location_names.len() as u32)))?;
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
            Some(other) => {
                Err(fault(Code::Unsupported, command, format!("the command `{other}` is not supported")))
            }
            None => Err(malformed(command, "a command")),
        }
    }

    pub(super) fn define(&mut self, definition: &Definition<'a>) -> Fallible<()> {
        let sorts = pairs(definition.parameters)?.into_iter().map(|[_, sort]| sort).collect();
        self.add_symbol(definition.name, Symbol::Predicate(sorts))
    }

    pub(super) fn is_many_sorted(&self) -> bool {
        self.location_names.len() > 1
    }

    pub(super) fn into_records(self) -> Vec<RecordInfo> {
        self.records.into_inner().into_iter().collect()
    }

    pub(super) fn symbol(&self, name: &str) -> Option<&(TextRange, Symbol<'a>)> {
        self.symbols.get(name)
    }

    /// The declared constant that `name` is most likely a slip for.
    pub(super) fn near_constant(&self, name: &str) -> Option<(&'a str, TextRange)> {
        let constants = self.symbols.iter().filter(|(_, (_, symbol))| matches!(symbol, Symbol::Constant(_)));
        near_name(name, constants, |(name, _)| name).map(|(name, (range, _))| (*name, *range))
    }

    pub(super) fn sort_name(&self, sort: Sort) -> &'a str {
        self.location_names[sort.0 as usize]
    }

    /// The sort of locations that `sort` names; a fault is reported at `place`.
    pub(super) fn location_sort(&self, sort: Sexpr, place: Sexpr) -> Fallible<Sort> {
        match self.sort_kind(sort)? {
            SortKind::Location(location) => Ok(location),
            SortKind::Other => {
                let message = format!(
                    "only locations are supported, and `{}` is not a sort of locations",
                    sort.source()
                );
                Err(fault(Code::Unsupported, place, message))
            }
        }
    }

    /// The record of a cell that holds `contents`, with the terms of its fields and their sorts.
    /// `address` is `None` for `nil`, which is of every sort.
    pub(super) fn record(
        &self,
        address: Option<Sort>,
        contents: Sexpr<'a>,
    ) -> Fallible<(Record, Vec<(Sexpr<'a>, Sort)>)> {
        let name = contents.head().or(contents.atom()).unwrap_or_default();
        let address = address.unwrap_or(Sort(0));
        let (constructor, fields) = match (self.constructors.get(name), self.heap.get(&address)) {
            (Some(selectors), _) => (Some(name.into()), self.fields(name, selectors, contents)?),
            (None, Some(&SortKind::Location(sort))) => (None, vec![(contents, sort)]),
            (None, None) if !contents.is_list() && self.location_names.len() == 1 => {
                (None, vec![(contents, address)])
            }
            (None, _) => {
                let message =
                    "expected a constructor applied to locations; other contents of cells are not supported";
                return Err(fault(Code::Unsupported, contents, message));
            }
        };
        let selectors = self.constructors.get(name).into_iter().flatten().map(|it| it.name.into()).collect();
        let info = RecordInfo {
            constructor,
            address,
            selectors,
            fields: fields.iter().map(|(_, sort)| *sort).collect(),
        };
        Ok((Record(self.records.borrow_mut().insert_full(info).0 as u32), fields))
    }

    fn fields(
        &self,
        name: &str,
        selectors: &[Selector],
        contents: Sexpr<'a>,
    ) -> Fallible<Vec<(Sexpr<'a>, Sort)>> {
        let given = contents.elements().skip(1).count();
        if given != selectors.len() {
            return Err(fault(
                Code::Arity,
                contents,
                format!("`{name}` has {}, not {given}", counted(selectors.len(), "field")),
            ));
        }
        if selectors.is_empty() {
            return Err(fault(Code::Unsupported, contents, "a cell with no field is not supported"));
        }
        contents
            .elements()
            .skip(1)
            .zip(selectors)
            .map(|(term, selector)| Ok((term, self.location_sort(selector.sort, term)?)))
            .collect()
    }

    fn sort_kind(&self, sort: Sexpr) -> Fallible<SortKind> {
        let Some(name) = sort.atom() else { return Ok(SortKind::Other) };
        match self.sorts.get(name) {
            Some(&kind) => Ok(kind),
            None if matches!(name, "Bool" | "Int" | "Real" | "String") => Ok(SortKind::Other),
            None => Err(fault(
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
        // Before version 2.6 the first list is empty, and each body starts with its name.
        if names.elements().next().is_none() {
            return bodies.elements().try_for_each(|body| {
                let mut elements = body.elements();
                self.add_datatype(elements.next().ok_or_else(|| malformed(body, "a datatype"))?, elements)
            });
        }
        if names.elements().count() != bodies.elements().count() {
            return Err(malformed(bodies, "one list of constructors for each datatype"));
        }
        pairs(names)?
            .into_iter()
            .zip(bodies.elements())
            .try_for_each(|([name, _], body)| self.add_datatype(name, body.elements()))
    }

    fn add_datatype(
        &mut self,
        name: Sexpr<'a>,
        constructors: impl Iterator<Item = Sexpr<'a>>,
    ) -> Fallible<()> {
        self.add_sort(name, SortKind::Other)?;
        for constructor in constructors {
            let name = symbol(constructor.elements().next().unwrap_or(constructor))?;
            let selectors = constructor.elements().skip(1).map(|field| {
                exactly(field.elements())
                    .map(|[name, sort]| Selector { name: name.atom().unwrap_or_default(), sort })
                    .ok_or_else(|| malformed(field, "`(field sort)`"))
            });
            if self.constructors.insert(name, selectors.collect::<Fallible<_>>()?).is_some() {
                return Err(fault(
                    Code::Duplicate,
                    constructor,
                    format!("the constructor `{name}` is declared twice"),
                ));
            }
        }
        Ok(())
    }

    fn add_heap(&mut self, pair: Sexpr<'a>) -> Fallible<()> {
        let [location, contents] =
            exactly(pair.elements()).ok_or_else(|| malformed(pair, "`(location-sort cell-sort)`"))?;
        self.heap.insert(self.location_sort(location, location)?, self.sort_kind(contents)?);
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
