//! Variables, constants, numerals and `nil`.

use rustc_hash::FxHashMap;
use sid_solver::api::{Integer, Sort};
use sid_syntax::TextRange;
use sid_syntax::sexpr::Sexpr;
use smol_str::{SmolStr, format_smolstr};

use super::terms::foreign;
use super::{Translator, Value};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::file_id::FileId;
use crate::basics::stack::with_stack;
use crate::items::hir::{INTEGER, Role, Term};
use crate::items::lower::smt::forms::{
    Fallible, arguments, fault, is_emp, is_nil, is_numeral, malformed, negative_numeral, new_name, symbol,
    unsupported,
};
use crate::items::lower::smt::graph::{Connective, Literal};
use crate::items::lower::smt::signature::{FLAGS, INT_ADDRESSES, Meaning, SortKind, Symbol, WrittenSort};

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
    pub(super) fn literal(&mut self, sexpr: Sexpr<'a>) -> Fallible<Value> {
        if !is_numeral(sexpr) {
            return Err(unsupported(sexpr, "of all literals, only the numerals of `Int` are supported"));
        }
        self.numeral(sexpr, "", sexpr.source())
    }

    pub(super) fn symbol(
        &mut self,
        sexpr: Sexpr<'a>,
        name: &str,
        declaration: TextRange,
        symbol: Symbol<'a>,
    ) -> Fallible<Value> {
        let refusal = |why| Err(unsupported(sexpr, format!("`{name}` {why}, which is not supported")));
        match symbol {
            Symbol::Constant(_) if sexpr.is_list() => Err(self.applied_variable(sexpr, name)),
            Symbol::Constant(sort) => {
                let value = self.constant(sexpr, sort, declaration)?;
                self.variable_use(sexpr, name, value)
            }
            Symbol::Defined(definition) => self.call(sexpr, definition),
            Symbol::Uninterpreted => refusal("is an uninterpreted function"),
            Symbol::OpenLabel => refusal("names a term that mentions a bound name"),
        }
    }

    fn applied_variable(&self, sexpr: Sexpr, name: &str) -> Box<Diagnostic> {
        let is_built_in = self.signature.is_built_in(name);
        let reason = if is_built_in {
            ", since a constant or a variable hides the built-in one; rename it"
        } else {
            ""
        };
        fault(Code::Arity, sexpr, format!("`{name}` takes no arguments{reason}"))
    }

    /// Of a constant or a bound name, which stands for `value`.
    pub(super) fn variable_use(&mut self, sexpr: Sexpr<'a>, name: &str, value: Value) -> Fallible<Value> {
        if sexpr.is_list() {
            return Err(self.applied_variable(sexpr, name));
        }
        if let Value::Term(Term::Variable(variable)) = value
            && self.builder.variables[variable.0 as usize].name == name
        {
            self.builder.use_variable(variable, sexpr.range());
        }
        Ok(value)
    }

    pub(super) fn undeclared_atom(
        &mut self,
        sexpr: Sexpr<'a>,
        name: &'a str,
        expected: Option<SortKind>,
    ) -> Fallible<Value> {
        if is_nil(name) {
            Ok(Value::Term(Term::Nil))
        } else if let Some(digits) = negative_numeral(name) {
            self.numeral(sexpr, "-", digits)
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
        let is_built_in = |term, sort| matches!(self.meaning(term, sort), Meaning::Undeclared);
        let mut operands = sexpr.elements().skip(1);
        // With two sorts it is the name of no constant.
        if operands.next().is_some_and(|term| {
            term.atom().is_some_and(is_emp) && (operands.count() > 1 || is_built_in(term, None))
        }) {
            return Ok(Value::Formula(self.graph.add(Connective::Emp, sexpr.range())));
        }
        let [term, sort] = arguments(sexpr, "(as name sort)")?;
        let name = term.atom().ok_or_else(|| foreign(sexpr, "as"))?;
        let kind = self.signature.sort_kind(sort).ok();
        match kind {
            Some(SortKind::Atomic(sort)) if is_nil(name) && is_built_in(term, kind) => self.null(sort, sexpr),
            None if is_nil(name) && is_built_in(term, kind) => Ok(Value::Term(Term::Nil)),
            _ => self.value(term, Some(self.signature.supported_sort(sort, sexpr)?)),
        }
    }

    /// `whole` is written as `sign` and `digits`.
    pub(super) fn numeral(&mut self, whole: Sexpr<'a>, sign: &str, digits: &str) -> Fallible<Value> {
        let place = whole.elements().last().unwrap_or(whole);
        let name = match digits.trim_start_matches('0') {
            "" => SmolStr::new_static("0"),
            digits => format_smolstr!("{sign}{digits}"),
        };
        if self.signature.int_at(whole) == INTEGER {
            let number: Integer = name.parse().map_err(|_| malformed(place, "a numeral"))?;
            return self.number(number.into(), whole).map(Value::Term);
        } else if self.definition.is_some() {
            let message = format!(
                "a recursive definition cannot use the numeral `{name}` as an address; make it a parameter"
            );
            return Err(unsupported(place, message));
        }
        let add = || Term::Variable(self.builder.add_variable(name.clone(), Role::Free, None, INT_ADDRESSES));
        let term = *self.numerals.entry(name.clone()).or_insert_with(add);
        if let Term::Variable(variable) = term {
            self.builder.use_variable(variable, place.range());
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
        self.unknown_part(name.into(), sort.into(), &mut Source { role, binder, place, around: Vec::new() })
    }

    fn unknown_part(
        &mut self,
        name: SmolStr,
        sort: WrittenSort<'a>,
        source: &mut Source<'a>,
    ) -> Fallible<Value> {
        let (signature, place) = (self.signature, source.place);
        self.spend(1 + source.around.len(), place)?;
        let datatype = match signature.supported_sort(sort, place)? {
            SortKind::Atomic(sort) => return Ok(Value::Term(self.variable(name, sort, source))),
            SortKind::Datatype(datatype) if source.around.contains(&datatype) => {
                let message =
                    format!("a value of the recursive datatype `{}` is not supported", sort.text.source());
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
        let names: Vec<&str> = bound.iter().map(|&(name, _)| new_name(name)).collect::<Fallible<_>>()?;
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
