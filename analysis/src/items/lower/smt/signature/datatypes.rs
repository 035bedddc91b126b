//! Datatypes, with their constructors and selectors. One with parameters gives a datatype for each use of it.

use std::ops::Range;

use sid_syntax::sexpr::Sexpr;
use smallvec::SmallVec;

use super::sorts::{Arguments, Template, TemplateBody};
use super::{Constructor, Declaration, Field, Signature, SortKind};
use crate::basics::diagnostic::Code;
use crate::items::lower::smt::forms::{
    Fallible, arguments, exactly, fault, malformed, new_name, pairs, written_symbol,
};

pub(in crate::items::lower::smt) struct Datatype {
    /// As a sort is written.
    pub name: String,
    pub has_arguments: bool,
    /// Positions in `Signature::constructors`.
    pub constructors: Range<usize>,
}

/// The constructors of one name.
pub(super) struct Namesakes<'a> {
    pub first: Declaration<'a>,
    /// The name of a datatype with parameters that has one.
    pub template: Option<&'a str>,
    /// In `Signature::constructors`.
    positions: SmallVec<[usize; 1]>,
}

impl<'a> Signature<'a> {
    /// Positions in `constructors`. Only datatypes with parameters make for none, or for several.
    pub(in crate::items::lower::smt) fn constructors_named(&self, name: &str) -> &[usize] {
        self.constructor_names.get(name).map_or(&[], |namesakes| &namesakes.positions)
    }

    pub(in crate::items::lower::smt) fn is_constructor(&self, name: &str) -> bool {
        self.constructor_names.contains_key(name)
    }

    pub(super) fn add_datatypes(&mut self, command: Sexpr<'a>) -> Fallible<()> {
        let [names, bodies] = arguments(command, "(declare-datatypes ((name 0)) ((constructors)))")?;
        // Before version 2.6 the first list has the parameters, and each body starts with its name.
        if names.elements().all(|name| !name.is_list()) {
            return bodies.elements().try_for_each(|body| {
                let name = body.elements().next().ok_or_else(|| malformed(body, "a datatype"))?;
                self.add_constructors(name, names.elements().collect(), body.elements().skip(1).collect())
            });
        }
        if names.elements().count() != bodies.elements().count() {
            return Err(malformed(bodies, "one list of constructors for each datatype"));
        }
        pairs(names, "(name arity)")?
            .into_iter()
            .zip(bodies.elements())
            .try_for_each(|([name, _], body)| self.add_datatype(name, body))
    }

    pub(super) fn add_datatype(&mut self, name: Sexpr<'a>, body: Sexpr<'a>) -> Fallible<()> {
        if body.head() != Some("par") {
            return self.add_constructors(name, Vec::new(), body.elements().collect());
        }
        let [parameters, constructors] = arguments(body, "(par (parameters) (constructors))")?;
        self.add_constructors(name, parameters.elements().collect(), constructors.elements().collect())
    }

    fn add_constructors(
        &mut self,
        name: Sexpr<'a>,
        parameters: Vec<Sexpr<'a>>,
        written: Vec<Sexpr<'a>>,
    ) -> Fallible<()> {
        if written.is_empty() {
            return Err(malformed(name, "a constructor for this datatype"));
        }
        if !parameters.is_empty() {
            let constructors = written.into_iter().map(|each| self.read_constructor(each));
            let constructors: Vec<Constructor> = constructors.collect::<Fallible<_>>()?;
            for constructor in &constructors {
                self.constructor_names
                    .entry(constructor.name)
                    .and_modify(|named| named.template = name.atom());
            }
            let body = TemplateBody::Datatype(constructors);
            return self.add_template(name, name.range().start(), Template { parameters, body });
        }
        self.add_sort(name, SortKind::Datatype(self.datatypes.len()))?;
        let datatype = self.open_datatype(written_symbol(new_name(name)?), false);
        for each in written {
            let constructor = self.read_constructor(each)?;
            let mut namesakes = self.constructors_named(constructor.name).iter();
            if namesakes.any(|&other| !self.datatypes[self.constructors[other].datatype].has_arguments) {
                let message = format!("the constructor `{}` is declared twice", constructor.name);
                return Err(fault(Code::Duplicate, each, message));
            }
            self.push_constructor(Constructor { datatype, ..constructor });
        }
        Ok(())
    }

    /// Declares its name and its selectors. It belongs to no datatype yet.
    fn read_constructor(&mut self, written: Sexpr<'a>) -> Fallible<Constructor<'a>> {
        let word = written.elements().next().unwrap_or(written);
        let (name, mut fields) = (new_name(word)?, Vec::new());
        for field in written.elements().skip(1) {
            let [word, sort] = exactly(field.elements()).ok_or_else(|| malformed(field, "`(field sort)`"))?;
            let selector = new_name(word)?;
            self.selectors.entry(selector).or_insert(Declaration::at(word, 1));
            fields.push(Field { selector, sort: sort.into() });
        }
        let first = Declaration::at(word, fields.len());
        self.constructor_names.entry(name).or_insert(Namesakes {
            first,
            template: None,
            positions: SmallVec::new(),
        });
        Ok(Constructor { name, datatype: 0, fields })
    }

    fn open_datatype(&mut self, name: String, has_arguments: bool) -> usize {
        let first = self.constructors.len();
        self.datatypes.push(Datatype { name, has_arguments, constructors: first..first });
        self.datatypes.len() - 1
    }

    fn push_constructor(&mut self, constructor: Constructor<'a>) {
        let position = self.constructors.len();
        self.constructor_names.entry(constructor.name).and_modify(|named| named.positions.push(position));
        self.datatypes[constructor.datatype].constructors.end += 1;
        self.constructors.push(constructor);
    }

    /// Adds the next datatype, with these constructors under the arguments.
    pub(super) fn add_instance(
        &mut self,
        name: String,
        constructors: &[Constructor<'a>],
        arguments: &Arguments<'a>,
    ) {
        let datatype = self.open_datatype(name, true);
        for constructor in constructors {
            self.push_constructor(Constructor { datatype, ..constructor.clone() });
        }
        // A field may need further datatypes, whose constructors must not come between these.
        for position in self.datatypes[datatype].constructors.clone() {
            for field in 0..self.constructors[position].fields.len() {
                let kind = self.instantiate(self.constructors[position].fields[field].sort.text, arguments);
                self.constructors[position].fields[field].sort.with_arguments = Some(kind);
            }
        }
    }
}
