//! Sees whether a lemma only says the goal again, so that its proof can be told as the goal's.

use itertools::Itertools;
use sid_kernel::Value;

use crate::rules::prover::body::{Body, Head};
use crate::rules::prover::derivation::{Derivation, Reading, Support, Usage};
use crate::rules::prover::lemmas::{Lemmas, Proved};

/// The use of that lemma, which is all that the proof does.
pub(super) fn restating_use<'p>(proved: &'p Proved, lemmas: &Lemmas) -> Option<&'p Usage> {
    let (usage, goal) = match &proved.derivation {
        Derivation::Read(reading) => match &reading.supports[..] {
            [Support::Lemma(usage)] => (usage, &reading.body),
            _ => return None,
        },
        Derivation::Use { usage, then } => (usage, &only_matches(&then.derivation)?.body),
        _ => return None,
    };
    let (lemma, values) = (&lemmas[usage.lemma], usage.left.arguments());
    let is_renaming = values.iter().all_unique() && !values.contains(&Value::NIL);
    let is_all_there_is = usage.left.supports.iter().all(|support| matches!(support, Support::Piece(_)))
        && outward_form(&lemma.left) == outward_form(&proved.left.body)
        && outward_form(&lemma.right) == outward_form(goal);
    (is_renaming && is_all_there_is).then_some(usage)
}

/// A reading of the goal, if each case of the derivation is one that only picks operands and matches pieces.
fn only_matches(derivation: &Derivation) -> Option<&Reading> {
    match derivation {
        Derivation::Read(reading) => matches(reading).then_some(reading),
        Derivation::Cases { piece, cases } if piece.head == Head::Or => {
            cases.iter().map(|case| only_matches(&case.derivation)).collect::<Option<Vec<_>>>()?.pop()
        }
        _ => None,
    }
}

fn matches(reading: &Reading) -> bool {
    reading.supports.iter().zip(&reading.body.atoms).all(|(support, atom)| match support {
        Support::Fold { reading, .. } => atom.head == Head::Or && matches(reading),
        other => matches!(other, Support::Piece(_) | Support::True(_)),
    })
}

/// How many atoms, operands, existentials and conditions of each kind it has.
fn outward_form(body: &Body) -> [usize; 6] {
    let operands = body.atoms.iter().map(|atom| atom.operands.len()).sum();
    let absences = body.atoms.iter().map(|atom| atom.absences.len()).sum();
    [
        body.atoms.len(),
        operands,
        body.existentials.len(),
        body.equalities.len(),
        body.disequalities.len(),
        absences,
    ]
}
