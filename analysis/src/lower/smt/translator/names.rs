//! Variables, constants, numerals and `nil`.

use rustc_hash::FxHashMap;
use sid_solver::api::{Integer, Sort};
use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;
use smol_str::{SmolStr, format_smolstr};

use super::terms::{foreign, uninterpreted};
use super::{Translator, Value};
use crate::hir::{INTEGER, Role, Term};
use crate::lower::smt::forms::{
    Fallible, arguments, fault, is_nil, is_numeral, malformed, symbol, unsupported,
};
use crate::lower::smt::graph::{Connective, Literal};
use crate::lower::smt::signature::{FLAGS, INT_ADDRESSES, SortKind, Symbol};
use crate::{Code, Diagnostic, FileId, with_stack};

/// Each search for a near name reads all the constants.
const NEAR_NAME_SEARCHES: usize = 20;

/// Where the variables for a constant or a bound name come from.
struct Source<'a> {
    role: Role,
    binder: TextRange,
    /// For faults.
    place: Sexpr<'a>,
    /// The datatypes that the part at hand lies in.
    around: Vec<usize>,
}

impl<'a> Translator<'a> {
    pub(super) fn atom(
        &mut self,
        sexpr: Sexpr<'a>,
        name: &'a str,
        expected: Option<SortKind>,
    ) -> Fallible<Value> {
        if is_numeral(sexpr) {
            return self.numeral(sexpr, sexpr);
        } else if sexpr.source().starts_with(|first: char| first.is_ascii_digit() || "#\"".contains(first)) {
            return Err(unsupported(sexpr, "of all literals, only the numerals of `Int` are supported"));
        }
        let value = match (self.scope.get(name), self.signature.symbol(name)) {
            (Some(&value), _) => value,
            (None, Some((declaration, Symbol::Constant(sort)))) => self.constant(sexpr, sort, declaration)?,
            (None, Some((_, Symbol::Defined(definition)))) => return self.call(sexpr, definition),
            (None, Some((_, Symbol::Uninterpreted))) => return Err(uninterpreted(sexpr, name)),
            (None, None) => return self.undeclared_atom(sexpr, name, expected),
        };
        if let Value::Term(Term::Variable(variable)) = value
            && self.builder.variables[variable.0 as usize].name == name
        {
            self.builder.use_variable(variable, sexpr.range());
        }
        Ok(value)
    }

    fn undeclared_atom(
        &mut self,
        sexpr: Sexpr<'a>,
        name: &'a str,
        expected: Option<SortKind>,
    ) -> Fallible<Value> {
        let constructor = self.signature.constructor(name);
        if is_nil(name) && (constructor.is_none() || matches!(expected, Some(SortKind::Atomic(_)))) {
            Ok(Value::Term(Term::Nil))
        } else if let Some(constructor) = constructor {
            self.construction(sexpr, constructor)
        } else if let Some(formula) = self.connective(sexpr, name)? {
            Ok(Value::Formula(formula))
        } else if expected == Some(SortKind::Bool) {
            self.faulty_call(sexpr, name)
        } else {
            Err(self.undeclared(sexpr, name))
        }
    }

    /// `(as nil Loc)`, or another name with its sort.
    pub(super) fn cast(&mut self, sexpr: Sexpr<'a>) -> Fallible<Value> {
        let [term, sort] = arguments(sexpr, "(as name sort)")?;
        let name = term.atom().ok_or_else(|| foreign(sexpr, "as"))?;
        let is_null = is_nil(name) && !self.scope.contains_key(name);
        match self.signature.sort_kind(sort) {
            Ok(SortKind::Atomic(_)) | Err(_) if is_null => Ok(Value::Term(Term::Nil)),
            _ => self.value(term, Some(self.signature.supported_sort(sort, sexpr)?)),
        }
    }

    /// `whole` is `digits`, or their negation.
    pub(super) fn numeral(&mut self, whole: Sexpr<'a>, digits: Sexpr<'a>) -> Fallible<Value> {
        let sign = if whole.is_list() { "-" } else { "" };
        let name = match digits.source().trim_start_matches('0') {
            "" => SmolStr::new_static("0"),
            digits => format_smolstr!("{sign}{digits}"),
        };
        if self.signature.int_at(whole) == INTEGER {
            let number: Integer = name.parse().map_err(|_| malformed(digits, "a numeral"))?;
            return self.number(number.into(), whole).map(Value::Term);
        } else if self.definition.is_some() {
            let message = format!(
                "a recursive definition cannot use the numeral `{name}` as an address; make it a parameter"
            );
            return Err(unsupported(digits, message));
        }
        let add = || Term::Variable(self.builder.add_variable(name.clone(), Role::Free, None, INT_ADDRESSES));
        let term = *self.numerals.entry(name.clone()).or_insert_with(add);
        if let Term::Variable(variable) = term {
            self.builder.use_variable(variable, digits.range());
        }
        Ok(Value::Term(term))
    }

    fn constant(&mut self, sexpr: Sexpr<'a>, sort: Sexpr<'a>, declaration: TextRange) -> Fallible<Value> {
        let name = symbol(sexpr)?;
        if self.definition.is_some() {
            let message =
                format!("a recursive definition cannot use the constant `{name}`; make it a parameter");
            return Err(unsupported(sexpr, message));
        }
        if let Some(&value) = self.constants.get(name) {
            return Ok(value);
        }
        let value = self.unknown(name, sort, Role::Free, declaration, sexpr)?;
        self.constants.insert(name, value);
        Ok(value)
    }

    /// Any value of a sort, in new variables that all have this binder.
    ///
    /// A datatype takes a flag for each constructor but the last, and the first that is set chooses. Each flag
    /// comes just before the variables of its constructor's fields.
    pub(super) fn unknown(
        &mut self,
        name: &str,
        sort: Sexpr<'a>,
        role: Role,
        binder: TextRange,
        place: Sexpr<'a>,
    ) -> Fallible<Value> {
        self.unknown_part(name.into(), sort, &mut Source { role, binder, place, around: Vec::new() })
    }

    fn unknown_part(&mut self, name: SmolStr, sort: Sexpr<'a>, source: &mut Source<'a>) -> Fallible<Value> {
        let (signature, place) = (self.signature, source.place);
        self.spend(1 + source.around.len(), place)?;
        let datatype = match signature.supported_sort(sort, place)? {
            SortKind::Atomic(sort) => return Ok(Value::Term(self.variable(name, sort, source))),
            SortKind::Datatype(datatype) if source.around.contains(&datatype) => {
                let message =
                    format!("a value of the recursive datatype `{}` is not supported", sort.source());
                return Err(unsupported(place, message));
            }
            SortKind::Datatype(datatype) => datatype,
            SortKind::Bool | SortKind::Other => return Ok(Value::Formula(self.flag(name, source))),
        };
        source.around.push(datatype);
        let constructors = signature.datatypes[datatype].constructors.clone();
        let mut cases = Vec::new();
        for position in constructors.clone() {
            let constructor = &signature.constructors[position];
            let flag = (position + 1 < constructors.end)
                .then(|| self.flag(format_smolstr!("{name}.is-{}", constructor.name), source));
            let fields = constructor.fields.iter().map(|field| {
                with_stack(|| {
                    self.unknown_part(format_smolstr!("{name}.{}", field.selector), field.sort, source)
                })
            });
            let fields = fields.collect::<Fallible<_>>()?;
            cases.push((flag, self.record(position, fields)));
        }
        source.around.pop();
        let (_, mut value) =
            cases.pop().ok_or_else(|| unsupported(place, "this datatype has no constructor"))?;
        for (flag, case) in cases.into_iter().rev() {
            value = flag.map_or(case, |flag| self.choice(flag, case, value, place));
        }
        Ok(value)
    }

    fn variable(&mut self, name: SmolStr, sort: Sort, source: &Source) -> Term {
        Term::Variable(self.builder.add_variable(name, source.role, Some(source.binder), sort))
    }

    fn flag(&mut self, name: SmolStr, source: &Source) -> Literal {
        let variable = self.variable(name, FLAGS, source);
        !self.graph.add(Connective::Equal(variable, Term::Nil), source.place.range())
    }

    /// Runs `work` with these names in scope.
    pub(super) fn with_bound<T>(
        &mut self,
        bound: Vec<(Sexpr<'a>, Value)>,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        let names: Vec<&str> = bound.iter().map(|&(name, _)| symbol(name)).collect::<Fallible<_>>()?;
        let mut first_places = FxHashMap::default();
        let mut hidden = Vec::new();
        for (name, (written, value)) in names.into_iter().zip(bound) {
            let first = *first_places.entry(name).or_insert(written.range());
            if first != written.range() {
                let message =
                    format!("`{name}` is listed twice; rename one, and use `=` if they are to be equal");
                let fault = fault(Code::Duplicate, written, message);
                self.report(fault.related(FileId::default(), first, "first listed here"));
            }
            hidden.push((name, self.scope.insert(name, value)));
        }
        let outcome = work(self);
        for (name, value) in hidden.into_iter().rev() {
            match value {
                Some(value) => self.scope.insert(name, value),
                None => self.scope.remove(name),
            };
        }
        outcome
    }

    fn undeclared(&self, word: Sexpr, name: &str) -> Box<Diagnostic> {
        let message = format!("`{name}` is not declared; bind it, or use `declare-const`");
        let fault = fault(Code::UnboundVariable, word, message);
        let searches = self.definition.is_none()
            && self.builder.faults.len() < NEAR_NAME_SEARCHES
            && !self.reported.contains(&(fault.range, fault.code));
        match searches.then(|| self.signature.near_constant(name)).flatten() {
            Some((near, range)) => {
                Box::new(fault.related(FileId::default(), range, format!("did you mean `{near}`?")))
            }
            None => fault,
        }
    }
}
