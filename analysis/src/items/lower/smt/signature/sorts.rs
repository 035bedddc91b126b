//! What a sort stands for. Those with arguments are worked out as their commands come.

use std::rc::Rc;

use itertools::Itertools;
use sid_solver::api::Sort;
use sid_syntax::TextSize;
use sid_syntax::sexpr::Sexpr;

use super::{Constructor, FLAGS, INT_ADDRESSES, Signature};
use crate::basics::diagnostic::Code;
use crate::basics::stack::with_stack;
use crate::items::hir::INTEGER;
use crate::items::lower::smt::forms::{Fallible, arguments, fault, symbol, unsupported, written_symbol};

/// A few definitions can make a sort of any size, or one without end. Past these, it is not supported.
const NAME_LENGTH_LIMIT: usize = 1_000;
const CONSTRUCTOR_LIMIT: usize = 20_000;
/// How many instances of one datatype are made in case that a constructor needs them.
const SPARE_INSTANCE_LIMIT: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::items::lower::smt) enum SortKind {
    Bool,
    /// Locations, or numbers.
    Atomic(Sort),
    /// A position in `Signature::datatypes`.
    Datatype(usize),
    /// Reals, arrays and so on.
    Other,
}

/// A sort at one place of the text.
#[derive(Clone, Copy)]
pub(in crate::items::lower::smt) struct WrittenSort<'a> {
    pub text: Sexpr<'a>,
    /// What it comes to, where the text may mention parameters.
    pub with_arguments: Option<SortKind>,
}

pub(super) struct DeclaredSort<'a> {
    /// From where it hides a built-in sort.
    start: TextSize,
    kind: SortKind,
    template: Option<Rc<Template<'a>>>,
}

/// A sort with parameters.
pub(super) struct Template<'a> {
    pub parameters: Vec<Sexpr<'a>>,
    pub body: TemplateBody<'a>,
}

pub(super) enum TemplateBody<'a> {
    Alias(Sexpr<'a>),
    Datatype(Vec<Constructor<'a>>),
}

/// Each parameter with what it stands for.
pub(super) type Arguments<'a> = [(Sexpr<'a>, SortKind)];

impl<'a> From<Sexpr<'a>> for WrittenSort<'a> {
    fn from(text: Sexpr<'a>) -> WrittenSort<'a> {
        WrittenSort { text, with_arguments: None }
    }
}

impl<'a> Signature<'a> {
    pub(in crate::items::lower::smt) fn is_sort(&self, name: &str) -> bool {
        self.sorts.contains_key(name)
    }

    /// Those that are declared.
    pub(in crate::items::lower::smt) fn location_sorts(&self) -> impl Iterator<Item = Sort> {
        (0..self.location_names.len() as u32).map(Sort)
    }

    pub(in crate::items::lower::smt) fn sort_name(&self, sort: SortKind) -> &str {
        match sort {
            SortKind::Bool | SortKind::Atomic(FLAGS) => "Bool",
            SortKind::Atomic(INT_ADDRESSES | INTEGER) => "Int",
            SortKind::Atomic(sort) => self.location_names[sort.0 as usize],
            SortKind::Datatype(datatype) => &self.datatypes[datatype].name,
            SortKind::Other => "a sort of another theory",
        }
    }

    /// As a script would write it; `None` for a sort of another theory.
    pub(in crate::items::lower::smt) fn sort_text(&self, sort: SortKind) -> Option<String> {
        match sort {
            SortKind::Other => None,
            SortKind::Datatype(_) => Some(self.sort_name(sort).to_owned()),
            SortKind::Bool | SortKind::Atomic(_) => Some(written_symbol(self.sort_name(sort))),
        }
    }

    /// The sort of locations or numbers that `sort` names; a fault is reported at `place`.
    pub(in crate::items::lower::smt) fn atomic_sort(&self, sort: Sexpr, place: Sexpr) -> Fallible<Sort> {
        match self.sort_kind(sort)? {
            SortKind::Atomic(atomic) => Ok(atomic),
            _ => Err(unsupported(
                place,
                format!("only locations and integers are supported here, and `{}` is neither", sort.source()),
            )),
        }
    }

    /// Any kind but `Other`, for which a fault is reported at `place`.
    pub(in crate::items::lower::smt) fn supported_sort<'s>(
        &self,
        sort: impl Into<WrittenSort<'s>>,
        place: Sexpr,
    ) -> Fallible<SortKind> {
        let sort = sort.into();
        match self.sort_kind(sort)? {
            SortKind::Other => {
                Err(unsupported(place, format!("the sort `{}` is not supported", sort.text.source())))
            }
            kind => Ok(kind),
        }
    }

    pub(in crate::items::lower::smt) fn sort_kind<'s>(
        &self,
        sort: impl Into<WrittenSort<'s>>,
    ) -> Fallible<SortKind> {
        let WrittenSort { text, with_arguments } = sort.into();
        let kind = match (with_arguments, text.atom()) {
            (Some(kind), _) => kind,
            (None, Some(name)) => self.named_sort(text, name)?,
            (None, None) => self.applied_sorts.get(&text.range().start()).copied().unwrap_or(SortKind::Other),
        };
        Ok(if kind == SortKind::Atomic(INT_ADDRESSES) { SortKind::Atomic(self.int_at(text)) } else { kind })
    }

    fn named_sort(&self, word: Sexpr, name: &str) -> Fallible<SortKind> {
        let built_in = match name {
            "Int" => Some(SortKind::Atomic(INT_ADDRESSES)),
            "Bool" => Some(SortKind::Bool),
            "Real" | "String" | "RegLan" | "RoundingMode" => Some(SortKind::Other),
            "Float16" | "Float32" | "Float64" | "Float128" => Some(SortKind::Other),
            _ => None,
        };
        let declared =
            self.sorts.get(name).filter(|it| built_in.is_none() || it.start <= word.range().start());
        declared.map(|declared| declared.kind).or(built_in).ok_or_else(|| {
            fault(Code::Syntax, word, format!("the sort `{name}` is not declared; use `declare-sort`"))
        })
    }

    pub(super) fn define_sort(&mut self, command: Sexpr<'a>) -> Fallible<()> {
        let [name, parameters, sort] = arguments(command, "(define-sort name () sort)")?;
        let (parameters, start) = (parameters.elements().collect_vec(), command.range().end());
        if !parameters.is_empty() {
            return self.add_template(name, start, Template { parameters, body: TemplateBody::Alias(sort) });
        }
        self.apply_sorts_in(sort);
        self.insert_sort(name, DeclaredSort { start, kind: self.sort_kind(sort)?, template: None })
    }

    pub(super) fn add_sort(&mut self, name: Sexpr<'a>, kind: SortKind) -> Fallible<()> {
        self.insert_sort(name, DeclaredSort { start: name.range().start(), kind, template: None })
    }

    pub(super) fn add_template(
        &mut self,
        name: Sexpr<'a>,
        start: TextSize,
        template: Template<'a>,
    ) -> Fallible<()> {
        self.has_templates = true;
        self.insert_sort(name, DeclaredSort { start, kind: SortKind::Other, template: Some(template.into()) })
    }

    fn insert_sort(&mut self, name: Sexpr<'a>, sort: DeclaredSort<'a>) -> Fallible<()> {
        match self.sorts.insert(symbol(name)?, sort) {
            Some(_) => {
                Err(fault(Code::Duplicate, name, format!("the sort `{}` is declared twice", name.source())))
            }
            None => Ok(()),
        }
    }

    /// Works out each list that could be a sort with arguments. One that is a term is never looked up.
    pub(super) fn apply_sorts_in(&mut self, text: Sexpr<'a>) {
        if !self.has_templates {
            return;
        }
        for list in text.descendants() {
            if list.head().is_some_and(|name| self.is_sort(name)) {
                let kind = self.instantiate(list, &[]);
                self.applied_sorts.insert(list.range().start(), kind);
            }
        }
    }

    /// `Other` for all that is wrong or not supported.
    pub(super) fn instantiate(&mut self, sort: Sexpr<'a>, arguments: &Arguments<'a>) -> SortKind {
        if let Some(name) = sort.atom() {
            let argument = arguments.iter().find(|(parameter, _)| parameter.atom() == Some(name));
            return argument
                .map_or_else(|| self.named_sort(sort, name).unwrap_or(SortKind::Other), |it| it.1);
        }
        let name = sort.head().unwrap_or_default();
        if self.template(name).is_none() {
            return SortKind::Other;
        }
        let kinds = sort.elements().skip(1).map(|each| with_stack(|| self.instantiate(each, arguments)));
        let kinds = kinds.collect_vec();
        self.instance(name, kinds)
    }

    /// `(box 1)` has a sort that need be written nowhere. So the datatype of each constructor that is applied in
    /// `command` gets its instances over the sorts that have no arguments.
    pub(super) fn add_spare_instances(&mut self, command: Sexpr<'a>) {
        if !self.has_templates {
            return;
        }
        let heads = command.descendants().filter_map(Sexpr::head);
        for name in heads.filter_map(|head| self.constructor_names.get(head)?.template).unique().collect_vec()
        {
            let datatypes = self.datatypes.iter().positions(|datatype| !datatype.has_arguments);
            let plain = (self.location_sorts().chain([INT_ADDRESSES]).map(SortKind::Atomic))
                .chain([SortKind::Bool])
                .chain(datatypes.map(SortKind::Datatype));
            let arity = self.template(name).map_or(0, |template| template.parameters.len());
            let choices = itertools::repeat_n(plain.collect_vec(), arity).multi_cartesian_product();
            for kinds in choices.take(SPARE_INSTANCE_LIMIT) {
                self.instance(name, kinds);
            }
        }
    }

    fn template(&self, name: &str) -> Option<Rc<Template<'a>>> {
        self.sorts.get(name)?.template.clone()
    }

    fn instance(&mut self, name: &'a str, kinds: Vec<SortKind>) -> SortKind {
        let Some(template) = self.template(name) else { return SortKind::Other };
        let key = (name, kinds);
        if let Some(&known) = self.instances.get(&key) {
            return known;
        }
        let texts: Option<Vec<String>> = key.1.iter().map(|&kind| self.sort_text(kind)).collect();
        let text = texts.map(|texts| format!("({} {})", written_symbol(name), texts.join(" ")));
        let fits = key.1.len() == template.parameters.len() && self.constructors.len() < CONSTRUCTOR_LIMIT;
        let Some(text) = text.filter(|text| fits && text.len() <= NAME_LENGTH_LIMIT) else {
            return SortKind::Other;
        };
        let arguments = template.parameters.iter().copied().zip(key.1.iter().copied()).collect_vec();
        // It is entered first, since its body may lead back to it.
        match &template.body {
            TemplateBody::Alias(body) => {
                self.instances.insert(key.clone(), SortKind::Other);
                let kind = with_stack(|| self.instantiate(*body, &arguments));
                self.instances.insert(key, kind);
                kind
            }
            TemplateBody::Datatype(constructors) => {
                let kind = SortKind::Datatype(self.datatypes.len());
                self.instances.insert(key, kind);
                with_stack(|| self.add_instance(text, constructors, &arguments));
                kind
            }
        }
    }
}
