//! Short commands that introduce the same names as a definition, with the same sorts, and rest on no other definition.

use itertools::Itertools;
use sid_syntax::sexpr::Script;

use super::addresses;
use super::definition::Definition;
use super::signature::{Signature, SortKind};
use super::translator::Items;

/// For the last command of a script. `None` where a sort cannot be told.
pub(crate) fn stand_in(text: &str) -> Option<String> {
    let script = Script::parse(text);
    let last = script.commands().last()?;
    let mut signature = Signature::of(script.commands());
    if last.head() == Some("define-sort") {
        let [_, name, parameters, sort] = last.elements().collect_array()?;
        let kind = signature.sort_kind(sort).ok().filter(|_| parameters.elements().next().is_none())?;
        return Some(format!("(define-sort {} () {})", name.source(), signature.sort_text(kind)?));
    }
    addresses::tell_from_numbers(&mut signature, &[], text);
    let items = Items::new(&signature);
    let own = signature.definitions.iter().filter(|each| last.range().contains_range(each.range));
    own.map(|definition| {
        let (kind, sort) = match definition.result {
            Some(sort) => (signature.sort_kind(sort).ok(), sort.source().to_owned()),
            None => {
                let kind = items.sort_of_closed(definition.body)?;
                (Some(kind), signature.sort_text(kind)?)
            }
        };
        Some(with_any_value(definition, &sort, kind == Some(SortKind::Bool)))
    })
    .collect()
}

fn with_any_value(definition: &Definition, sort: &str, is_formula: bool) -> String {
    let name = definition.name.source();
    let parameters = definition.parameters.iter();
    let parameters = parameters.map(|[name, sort]| format!("({} {})", name.source(), sort.source())).join("");
    // A rule may mention no constant.
    if is_formula {
        return format!("(define-fun {name} ({parameters}) {sort} false)");
    }
    let value = format!("|value of {}|", definition.name.atom().unwrap_or_default());
    format!("(declare-const {value} {sort})(define-fun {name} ({parameters}) {sort} {value})")
}
