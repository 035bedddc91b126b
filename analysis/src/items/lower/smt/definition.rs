//! The functions that a command defines.

use sid_syntax::sexpr::Sexpr;
use sid_syntax::{TextRange, TextSize};

use super::forms::{Fallible, arguments, exactly, fault, malformed, pairs};
use crate::basics::diagnostic::Code;

pub(super) struct Definition<'a> {
    pub range: TextRange,
    pub name: Sexpr<'a>,
    pub parameter_list: Option<TextRange>,
    /// Each name with its sort.
    pub parameters: Vec<[Sexpr<'a>; 2]>,
    /// `None` for a label.
    pub result: Option<Sexpr<'a>>,
    pub body: Sexpr<'a>,
    /// Whether its command says that it may call itself.
    pub is_declared_recursive: bool,
    /// For a label, from where it names a second term too.
    pub renamed_at: Option<TextSize>,
}

impl<'a> Definition<'a> {
    /// `None` for a command that defines no function.
    pub(super) fn all_of(command: Sexpr<'a>) -> Option<Fallible<Vec<Definition<'a>>>> {
        let only = |definition: Fallible<Definition<'a>>| Some(definition.map(|only| vec![only]));
        match command.head()? {
            "define-const" => only(Definition::of_constant(command)),
            "define-fun" => only(Definition::of_function(command, false)),
            "define-fun-rec" => only(Definition::of_function(command, true)),
            "define-funs-rec" => Some(Definition::of_group(command)),
            _ => None,
        }
    }

    /// What `annotated`, which is `(! body :named name)`, defines.
    pub(super) fn of_label(annotated: Sexpr<'a>, name: Sexpr<'a>, body: Sexpr<'a>) -> Definition<'a> {
        Definition::without_parameters(annotated.range(), name, None, body)
    }

    fn without_parameters(
        range: TextRange,
        name: Sexpr<'a>,
        result: Option<Sexpr<'a>>,
        body: Sexpr<'a>,
    ) -> Definition<'a> {
        let parameters = Vec::new();
        Definition {
            range,
            name,
            parameter_list: None,
            parameters,
            result,
            body,
            is_declared_recursive: false,
            renamed_at: None,
        }
    }

    fn of_constant(command: Sexpr<'a>) -> Fallible<Definition<'a>> {
        let [name, result, body] = arguments(command, "(define-const name sort term)")?;
        Ok(Definition::without_parameters(command.range(), name, Some(result), body))
    }

    fn of_function(command: Sexpr<'a>, is_declared_recursive: bool) -> Fallible<Definition<'a>> {
        let form = format!("({} name (parameters) sort term)", command.head().unwrap_or_default());
        let [name, parameters, result, body] = arguments(command, &form)?;
        let definition = Definition::of_head([name, parameters, result], body)?;
        Ok(Definition { range: command.range(), is_declared_recursive, ..definition })
    }

    fn of_group(command: Sexpr<'a>) -> Fallible<Vec<Definition<'a>>> {
        let [heads, bodies] = arguments(command, "(define-funs-rec (heads) (formulas))")?;
        if heads.elements().count() != bodies.elements().count() {
            return Err(fault(Code::Syntax, bodies, "expected one formula for each function"));
        }
        let definitions = heads.elements().zip(bodies.elements()).map(|(head, body)| {
            let parts = exactly(head.elements()).ok_or_else(|| malformed(head, "`(name (parameters) Bool)`"));
            Definition::of_head(parts?, body)
        });
        definitions.collect()
    }

    fn of_head([name, parameters, result]: [Sexpr<'a>; 3], body: Sexpr<'a>) -> Fallible<Definition<'a>> {
        Ok(Definition {
            range: body.range(),
            name,
            parameter_list: Some(parameters.range()),
            parameters: pairs(parameters, "(name sort)")?,
            result: Some(result),
            body,
            is_declared_recursive: true,
            renamed_at: None,
        })
    }
}
