//! What is wrong with a program as it is written: the diagnostics that need no search.

pub(crate) mod breaches;
mod integer_slips;
mod names;
mod records;
mod sorts;
mod unlisted;
mod variables;

use std::sync::Arc;

use self::breaches::PlacedBreach;
use crate::basics::diagnostic::Diagnostic;
use crate::names::program::Program;
use crate::names::resolution::Resolution;
use crate::queries::component::Component;

/// Those of the first file, in source order.
pub(crate) fn of_items_and_names(program: &Program) -> Vec<Diagnostic> {
    let mut diagnostics: Vec<Diagnostic> = program.sources[0].faults().collect();
    names::report(program, &mut diagnostics);
    variables::report(program, &mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| diagnostic.range.start());
    diagnostics
}

/// The breaches of the first file, by passage. Passages past the last rule may be left out.
pub(crate) fn breaches_by_passage(
    resolution: &Resolution,
    components: &[Arc<Component>],
) -> Vec<Vec<PlacedBreach>> {
    let mut by_passage = vec![Vec::new(); resolution.own_entries().last().map_or(0, |last| last.passage + 1)];
    for (outline, component) in resolution.components.iter().zip(components) {
        for &(origin, breach) in &component.breaches {
            let entry = &resolution.entries
                [resolution.definitions[outline.members[origin.member]].rules[origin.rule]];
            if entry.source == 0 {
                by_passage[entry.passage].push(PlacedBreach {
                    position: entry.position,
                    disjunct: origin.disjunct,
                    breach,
                });
            }
        }
    }
    by_passage
}
