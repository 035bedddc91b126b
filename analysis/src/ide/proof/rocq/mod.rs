//! Writes a checked proof as one file for Rocq, which replays it step by step.
//!
//! | Part of the file | Source |
//! |---|---|
//! | What formulas mean | `semantics.v` |
//! | The rules and the claim, in the user's names | `statement.rs` |
//! | A lemma for each rule of the kernel | `replay.v` |
//! | The certificate's lemmas, and the theorem `claim` | `proof.rs` |

mod context;
mod formula;
mod globals;
mod identifiers;
mod names;
mod proof;
mod statement;

use sid_solver::api::Proof;

use crate::solving::snapshot::Check;
use names::Names;

/// `proofs` has one for the check, or one for each direction of an equivalence. This is `None` only if a proof has a
/// form that is unknown here.
pub(super) fn export(check: Check, proofs: &[Proof]) -> Option<String> {
    let names = Names::of(check)?;
    let body = match proofs {
        [only] => stated_and_proved(only, &names)?,
        [forth, back] => format!(
            "Module Forth.\n\n{}\nEnd Forth.\n\nModule Back.\n\n{}\nEnd Back.\n\n\
             Theorem claim : Forth.Check.statement /\\ Back.Check.statement.\n\
             Proof. exact (conj Forth.claim Back.claim). Qed.\n",
            stated_and_proved(forth, &names)?,
            stated_and_proved(back, &names)?
        ),
        _ => return None,
    };
    let heading =
        format!("(* The theorem [claim] at the end of this file proves\n\n{}\n*)\n", commented(&names.check));
    Some([&heading, include_str!("semantics.v"), &body].join("\n"))
}

fn stated_and_proved(Proof { claim, certificate, .. }: &Proof, names: &Names) -> Option<String> {
    let globals = globals::Globals::new(claim, names);
    let (statement, steps) =
        (statement::write(claim, names, &globals)?, proof::write(claim, certificate, &globals)?);
    Some([&statement, include_str!("replay.v"), &steps].join("\n"))
}

/// Comments nest, and a quote in one starts a string.
fn commented(text: &str) -> String {
    let text = text.replace("(*", "( *").replace("*)", "* )").replace('"', "\"\"");
    let lines: Vec<String> =
        text.lines().map(|line| format!("   {}", line.replace(char::is_control, " "))).collect();
    lines.join("\n")
}
