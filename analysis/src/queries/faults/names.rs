//! Diagnostics on the names of predicates and checks, and on imports.

use rustc_hash::FxHashMap;
use sid_syntax::TextRange;

use super::{records, sorts};
use crate::basics::diagnostic::{Code, Diagnostic, Severity};
use crate::basics::file_id::FileId;
use crate::basics::wording::{counted, near_name};
use crate::items::hir::Role;
use crate::names::program::Program;
use crate::names::resolution::{DefinitionIndex, Fault, ItemIndex, Remark};

/// Each search for a near name reads the names of all predicates.
const NEAR_NAME_SEARCHES: usize = 20;

pub(super) fn report(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let resolution = &program.resolution;
    let mut reporter = Reporter { program, near_names: FxHashMap::default() };
    // The first error of each imported file.
    let mut imported_errors: Vec<Option<Diagnostic>> = (program.sources.iter().enumerate())
        .map(|(index, source)| {
            (index > 0).then(|| source.faults().find(|fault| fault.severity == Severity::Error))?
        })
        .collect();
    for &(item, fault) in &resolution.faults {
        match resolution.entries[item].source {
            0 => diagnostics.extend(reporter.describe(item, fault)),
            source if imported_errors[source].is_none() => {
                imported_errors[source] = reporter.describe(item, fault)
            }
            _ => {}
        }
    }
    diagnostics.extend(resolution.remarks.iter().filter_map(|&remark| reporter.remark(remark)));
    for (import, range) in program.sources[0].document.placed_imports() {
        diagnostics.extend(reporter.import(&import.path, range, &imported_errors));
    }
}

struct Reporter<'a> {
    program: &'a Program,
    near_names: FxHashMap<&'a str, Option<DefinitionIndex>>,
}

impl<'a> Reporter<'a> {
    fn describe(&mut self, item: ItemIndex, fault: Fault) -> Option<Diagnostic> {
        let resolution = &self.program.resolution;
        Some(match fault {
            Fault::UnknownRecord { site } => records::unknown_record(self.program, item, site),
            Fault::UnknownField { site, position } => {
                records::unknown_field(self.program, item, site, position)?
            }
            Fault::FieldCount { site } => records::field_count(self.program, item, site)?,
            Fault::OmittedFields { site } => records::omitted_fields(self.program, item, site),
            Fault::RecordDeclaredTwice { other } => records::declared_twice(self.program, item, other)?,
            Fault::UnknownPredicate { site } => {
                let call = &self.program.item(item).calls[site];
                self.unknown_predicate(&call.name, self.program.absolute(item, call.name_range))
            }
            Fault::CallArity { site, callee } => {
                let (call, definition) =
                    (&self.program.item(item).calls[site], &resolution.definitions[callee]);
                let message = format!(
                    "`{}` takes {}, but this call has {}",
                    definition.name,
                    counted(definition.arity as usize, "argument"),
                    call.arity
                );
                self.with_arity_rule(
                    Diagnostic::new(Code::Arity, self.program.absolute(item, call.range), message),
                    callee,
                )
            }
            Fault::ShapeArity { site, shape } => {
                let call = &self.program.item(item).calls[site];
                let message = format!(
                    "the shape `{}` speaks of the whole heap and takes {}, but this call has {}",
                    shape.name(),
                    counted(shape.parameters().len(), "argument"),
                    call.arity
                );
                Diagnostic::new(Code::Arity, self.program.absolute(item, call.range), message)
            }
            Fault::ShapeInRule { site } => {
                let call = &self.program.item(item).calls[site];
                let message = format!(
                    "there is no predicate `{}`, and the shape of that name speaks of the whole heap, so only a check can use it",
                    call.name
                );
                Diagnostic::new(Code::UnknownPredicate, self.program.absolute(item, call.name_range), message)
            }
            Fault::Sort { conflict } => sorts::conflict(self.program, &resolution.conflicts[conflict]),
            Fault::RuleArity => self.rule_arity(item),
            Fault::DefinedInTwoFiles { other } => {
                let name = self.program.item(item).rule().map_or("", |rule| &rule.name);
                let other_file = self.program.source_of(other).short_name();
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
        })
    }

    fn remark(&self, remark: Remark) -> Option<Diagnostic> {
        let program = self.program;
        Some(match remark {
            Remark::RepeatedCheckName { check, first } => {
                let name_of = |check| program.item(check).check()?.name.as_ref();
                let (name, range) = name_of(check)?;
                let message = format!("there is already a check named `{name}`; rename one");
                Diagnostic::new(Code::Duplicate, program.absolute(check, *range), message).related(
                    program.sources[0].id,
                    program.absolute(first, name_of(first)?.1),
                    "the first check of this name",
                )
            }
            Remark::MisspeltHead { rule, meant } => {
                let (name, range) = (&program.item(rule).rule()?.name, self.name_of_rule(rule).1);
                let meant = &program.resolution.definitions[meant].name;
                let message = format!("nothing uses `{name}`; did you mean this as a rule of `{meant}`?");
                Diagnostic::new(Code::Suspicious, range, message).fix(
                    format!("Change to `{meant}`"),
                    range,
                    meant,
                )
            }
        })
    }

    fn unknown_predicate(&mut self, name: &'a str, range: TextRange) -> Diagnostic {
        let definitions = &self.program.resolution.definitions;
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
        let entry = &self.program.resolution.entries[item];
        let index = entry.definition.unwrap_or_default();
        let definition = &self.program.resolution.definitions[index];
        let (list, arity) =
            self.program.item(item).rule().map_or((None, 0), |rule| (rule.parameters, rule.arity));
        let highest = self
            .program
            .item(item)
            .variables
            .iter()
            .find(|variable| arity > 0 && variable.role == Role::Parameter(arity - 1));
        let range = list
            .or(highest.map(|variable| variable.first_range()))
            .map_or(self.name_of_rule(item).1, |range| self.program.absolute(item, range));
        let message = format!(
            "`{}` has {}, but this rule has {arity}; all its rules need the same number",
            definition.name,
            counted(definition.arity as usize, "parameter")
        );
        self.with_arity_rule(Diagnostic::new(Code::Arity, range, message), index)
    }

    fn with_arity_rule(&self, diagnostic: Diagnostic, definition: DefinitionIndex) -> Diagnostic {
        let definition = &self.program.resolution.definitions[definition];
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

    fn name_of_rule(&self, index: ItemIndex) -> (FileId, TextRange) {
        let item = self.program.item(index);
        let range = item.rule().map_or(item.range, |rule| rule.name_range);
        (self.program.source_of(index).id, self.program.absolute(index, range))
    }

    /// An import that failed, or that leads to a file with an error.
    fn import(&self, path: &str, range: TextRange, errors: &[Option<Diagnostic>]) -> Option<Diagnostic> {
        let sources = &self.program.sources;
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
