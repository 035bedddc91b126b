//! Actions that change how a rule is written, and not what it means.

use itertools::Itertools;
use sid_syntax::ast::RuleItem;

use super::{Effect, Offers, node_of};
use crate::ide::Edit;
use crate::ide::edit::preview_in_place;
use crate::items::hir::Role;
use crate::solving::snapshot::{PlacedItem, Predicate};

pub(super) fn offer(offers: &mut Offers, rule: PlacedItem, predicate: Predicate) {
    let candidates = [
        (format!("Name the parameters of `{}`", predicate.name()), name_parameters(rule, predicate)),
        ("Make `exists` explicit".to_owned(), quantifier(rule).map(|edit| vec![edit])),
    ];
    for (title, edits) in candidates {
        if let Some(edits) = edits.filter(|edits| preview_in_place(offers.snapshot, edits).is_some()) {
            offers.add(title, Effect::Edits(edits), None);
        }
    }
}

fn name_parameters(rule: PlacedItem, predicate: Predicate) -> Option<Vec<Edit>> {
    let is_numbered = |rule: &PlacedItem| rule.rule().is_some_and(|rule| rule.parameters.is_none());
    if !is_numbered(&rule) || predicate.arity() == 0 {
        return None;
    }
    let rules = predicate.rules().filter(is_numbered).collect_vec();
    let is_free =
        |name: &String| !rules.iter().flat_map(|rule| &rule.variables).any(|other| other.name == name);
    let names_from = |letters: &'static str, stem: char| {
        let numbered = (1u32..).map(move |number| format!("{stem}{number}"));
        letters.chars().map(String::from).chain(numbered).filter(is_free)
    };
    let (mut locations, mut integers) = (names_from("xyzuvw", 'p'), names_from("nmkij", 'n'));
    let name = |position| if predicate.is_integer(position) { integers.next() } else { locations.next() };
    let names = (0..predicate.arity()).filter_map(name).collect_vec();

    let mut edits = Vec::new();
    for &rule in &rules {
        let (source, head) = (rule.source(), rule.absolute(rule.rule()?.name_range));
        // Harrsh's `p()` has the parentheses already.
        edits.push(match RuleItem::cast(node_of(rule)?)?.parameters() {
            Some(empty) => {
                Edit::insert(source, empty.syntax().first_token()?.text_range().end(), names.join(", "))
            }
            None => Edit::insert(source, head.end(), format!("({})", names.join(", "))),
        });
        // With a list, a rule that says `exists` must say it of every existential.
        if rule.variables.iter().any(|variable| variable.role == Role::Bound) {
            edits.extend(quantifier(rule));
        }
        for variable in &rule.variables {
            if let Role::Parameter(position) = variable.role {
                let name = names.get(position as usize)?;
                edits.extend(
                    variable.uses.iter().map(|&range| Edit::replace(source, rule.absolute(range), name)),
                );
            }
        }
    }
    Some(edits)
}

fn quantifier(rule: PlacedItem) -> Option<Edit> {
    let implicit = rule.variables.iter().filter(|variable| variable.role == Role::Implicit);
    let names = Some(implicit.map(|variable| &variable.name).join(", ")).filter(|names| !names.is_empty())?;
    let body = RuleItem::cast(node_of(rule)?)?.body()?;
    let quantifier = rule.source().notation().quantifier(&names);
    Some(Edit::insert(rule.source(), body.syntax().text_range().start(), quantifier + " "))
}
