//! The diagnostics that need no solver.

pub(crate) mod breaches;
mod integer_slips;
mod names;
mod records;
mod sorts;
pub(crate) mod unbinding;
mod variables;

use std::sync::Arc;

use self::breaches::PlacedBreach;
use crate::Diagnostic;
use crate::component::Component;
use crate::program::Program;
use crate::resolution::Resolution;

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
