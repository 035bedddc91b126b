//! Diagnostics on the names of predicates and checks, and on imports.

use rustc_hash::FxHashMap;
use sid_syntax::TextRange;

use super::lowering_faults;
use crate::hir::Role;
use crate::outline::OutlineKind;
use crate::program::{DefinitionIndex, Fault, ItemIndex, Resolution};
use crate::{Code, Diagnostic, FileId, Severity};

/// Each search for a near name reads the names of all predicates.
const NEAR_NAME_SEARCHES: usize = 20;
/// Longer names are not compared, since a comparison takes quadratic time.
const LONGEST_NEAR_NAME: usize = 64;

pub(super) fn report(resolution: &Resolution, diagnostics: &mut Vec<Diagnostic>) {
    let mut reporter = Reporter { resolution, near_names: FxHashMap::default() };
    // The first error of each imported file.
    let mut imported_errors: Vec<Option<Diagnostic>> = (resolution.sources.iter().enumerate())
        .map(|(index, source)| {
            (index > 0).then(|| lowering_faults(source).find(|fault| fault.severity == Severity::Error))?
        })
        .collect();
    for &(item, fault) in &resolution.faults {
        match resolution.entries[item].source {
            0 => diagnostics.push(reporter.describe(item, fault)),
            source => drop(imported_errors[source].get_or_insert_with(|| reporter.describe(item, fault))),
        }
    }
    let mut check_names: FxHashMap<&str, TextRange> = FxHashMap::default();
    for (entry, outline) in resolution.entries.iter().zip(&resolution.sources[0].document.outlines) {
        match &outline.kind {
            OutlineKind::Check { name: Some((name, range)), .. } => {
                let range = entry.absolute(*range);
                let first = *check_names.entry(name).or_insert(range);
                if first != range {
                    let message = format!("there is already a check named `{name}`; rename one");
                    diagnostics.push(Diagnostic::new(Code::Duplicate, range, message).related(
                        resolution.sources[0].id,
                        first,
                        "the first check of this name",
                    ));
                }
            }
            OutlineKind::Import { path, path_range } => {
                diagnostics.extend(reporter.import(path, entry.absolute(*path_range), &imported_errors));
            }
            _ => {}
        }
    }
}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn near_name<T>(
    name: &str,
    candidates: impl Iterator<Item = T>,
    name_of: impl Fn(&T) -> &str,
) -> Option<T> {
    if name.len() > LONGEST_NEAR_NAME {
        return None;
    }
    let allowed = (name.chars().count() / 3).max(1);
    let distance =
        |other: &str| if other.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, other) };
    // Two names of one letter have nothing in common.
    let is_comparable = |other: &str| {
        other != name
            && other.len().abs_diff(name.len()) <= allowed
            && (name.len() + other.len() > 2 || other.eq_ignore_ascii_case(name))
    };
    let scored = candidates
        .filter(|candidate| is_comparable(name_of(candidate)))
        .map(|candidate| (distance(name_of(&candidate)), candidate));
    let near = scored.filter(|(distance, _)| *distance <= allowed);
    near.min_by(|left, right| (left.0, name_of(&left.1)).cmp(&(right.0, name_of(&right.1))))
        .map(|(_, candidate)| candidate)
}

struct Reporter<'a> {
    resolution: &'a Resolution,
    near_names: FxHashMap<&'a str, Option<DefinitionIndex>>,
}

impl<'a> Reporter<'a> {
    fn describe(&mut self, item: ItemIndex, fault: Fault) -> Diagnostic {
        let resolution = self.resolution;
        let entry = &resolution.entries[item];
        match fault {
            Fault::UnknownPredicate { site } => {
                let call = &self.resolution.item(item).calls[site];
                self.unknown_predicate(&call.name, entry.absolute(call.name_range))
            }
            Fault::CallArity { site, callee } => {
                let (call, definition) =
                    (&self.resolution.item(item).calls[site], &resolution.definitions[callee]);
                let message = format!(
                    "`{}` takes {}, but this call has {}",
                    definition.name,
                    counted(definition.arity as usize, "argument"),
                    call.arity
                );
                self.with_arity_rule(
                    Diagnostic::new(Code::Arity, entry.absolute(call.range), message),
                    callee,
                )
            }
            Fault::RuleArity => self.rule_arity(item),
            Fault::DefinedInTwoFiles { other } => {
                let name = self.resolution.item(item).rule().map_or("", |rule| &rule.name);
                let other_file = resolution.sources[resolution.entries[other].source].short_name();
                let message = format!(
                    "`{name}` is also defined in `{other_file}`; rename one, or keep all its rules in one file"
                );
                let (file, range) = self.name_of_rule(other);
                Diagnostic::new(Code::Duplicate, self.name_of_rule(item).1, message).related(
                    file,
                    range,
                    "the other definition",
                )
            }
        }
    }

    fn unknown_predicate(&mut self, name: &'a str, range: TextRange) -> Diagnostic {
        let definitions = &self.resolution.definitions;
        if self.near_names.len() < NEAR_NAME_SEARCHES {
            let search = || {
                near_name(name, definitions.iter().enumerate(), |(_, definition)| &definition.name)
                    .map(|(index, _)| index)
            };
            self.near_names.entry(name).or_insert_with(search);
        }
        let message = |advice: &str| format!("there is no predicate `{name}`; {advice}");
        let Some(near) = self.near_names.get(name).copied().flatten().map(|near| &definitions[near]) else {
            return Diagnostic::new(
                Code::UnknownPredicate,
                range,
                message("define it, or import a file that does"),
            );
        };
        let (file, definition) = self.name_of_rule(near.rules[0]);
        Diagnostic::new(Code::UnknownPredicate, range, message(&format!("did you mean `{}`?", near.name)))
            .related(file, definition, format!("`{}` is defined here", near.name))
            .fix(format!("Change to `{}`", near.name), range, &near.name)
    }

    fn rule_arity(&self, item: ItemIndex) -> Diagnostic {
        let entry = &self.resolution.entries[item];
        let index = entry.definition.unwrap_or_default();
        let definition = &self.resolution.definitions[index];
        let (list, arity) =
            self.resolution.item(item).rule().map_or((None, 0), |rule| (rule.parameters, rule.arity));
        let highest = self
            .resolution
            .item(item)
            .variables
            .iter()
            .find(|variable| arity > 0 && variable.role == Role::Parameter(arity - 1));
        let range = list
            .or(highest.map(|variable| variable.first_range()))
            .map_or(self.name_of_rule(item).1, |range| entry.absolute(range));
        let message = format!(
            "`{}` has {}, but this rule has {arity}; all its rules need the same number",
            definition.name,
            counted(definition.arity as usize, "parameter")
        );
        self.with_arity_rule(Diagnostic::new(Code::Arity, range, message), index)
    }

    fn with_arity_rule(&self, diagnostic: Diagnostic, definition: DefinitionIndex) -> Diagnostic {
        let definition = &self.resolution.definitions[definition];
        let (file, range) = self.name_of_rule(definition.arity_rule.unwrap_or(definition.rules[0]));
        diagnostic.related(
            file,
            range,
            format!(
                "`{}` is defined here, with {}",
                definition.name,
                counted(definition.arity as usize, "parameter")
            ),
        )
    }

    fn name_of_rule(&self, item: ItemIndex) -> (FileId, TextRange) {
        let entry = &self.resolution.entries[item];
        (
            self.resolution.sources[entry.source].id,
            entry.absolute(
                self.resolution
                    .item(item)
                    .rule()
                    .map_or(self.resolution.item(item).range, |rule| rule.name_range),
            ),
        )
    }

    /// An import that failed, or that leads to a file with an error.
    fn import(&self, path: &str, range: TextRange, errors: &[Option<Diagnostic>]) -> Option<Diagnostic> {
        let sources = &self.resolution.sources;
        let fault = |message| Diagnostic::new(Code::Import, range, message);
        let target = match sources[0].imports.get(path)? {
            Ok(target) => *target,
            Err(cause) => return Some(fault(format!("cannot import `{path}`: {cause}"))),
        };
        let positions: FxHashMap<FileId, usize> =
            sources.iter().enumerate().map(|(index, source)| (source.id, index)).collect();
        let mut reached = indexmap::IndexSet::from([0, *positions.get(&target)?]);
        let mut next = 1;
        while let Some(&index) = reached.get_index(next) {
            let source = &sources[index];
            if let Some(error) = &errors[index] {
                let code = if error.code == Code::Duplicate
                    && error.related.iter().any(|other| other.file != source.id)
                {
                    Code::Duplicate
                } else {
                    Code::Import
                };
                let message = format!("`{}` has an error: {}", source.short_name(), error.message);
                return Some(Diagnostic::new(code, range, message).related(
                    source.id,
                    error.range,
                    "the error is here",
                ));
            }
            for path in source.document.imports() {
                match source.imports.get(path) {
                    Some(Ok(file)) => reached.extend(positions.get(file)),
                    Some(Err(cause)) => {
                        return Some(fault(format!(
                            "`{}` cannot import `{}`: {cause}",
                            source.short_name(),
                            path
                        )));
                    }
                    None => {}
                }
            }
            next += 1;
        }
        None
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
