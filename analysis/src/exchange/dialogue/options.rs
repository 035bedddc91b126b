//! The options that change anything. Verifiers set many that are meant for other solvers, and those are passed over.

use std::time::Duration;

use sid_syntax::sexpr::Sexpr;

use super::reply::{Outcome, Rejection, Reply};
use crate::items::lower::ModelForm;

#[derive(Clone, Copy, Default)]
pub(super) struct Options {
    pub prints_success: bool,
    pub has_global_declarations: bool,
    pub model_form: ModelForm,
    /// For one query, in place of the dialogue's own.
    pub timeout: Option<Duration>,
}

impl Options {
    pub(super) fn set(&mut self, operands: &[Sexpr]) -> Outcome {
        let option = operands.first().and_then(|option| option.atom()).filter(|name| name.starts_with(':'));
        let option = option.ok_or_else(|| Rejection::expected("(set-option :name value)"))?;
        let value = if let [_, value] = operands { value.source() } else { "" };
        let truth = || value.parse().map_err(|_| Rejection::new(format!("`{option}` is `true` or `false`")));
        match option {
            ":print-success" => self.prints_success = truth()?,
            ":global-declarations" | ":global-decls" => self.has_global_declarations = truth()?,
            ":standard-models" => {
                self.model_form = if truth()? { ModelForm::Standard } else { ModelForm::WithHeap }
            }
            ":timeout" | ":tlimit-per" => {
                let milliseconds: u32 = value
                    .parse()
                    .map_err(|_| Rejection::new(format!("`{option}` is a number of milliseconds")))?;
                self.timeout = (milliseconds > 0).then(|| Duration::from_millis(milliseconds.into()));
            }
            _ => {}
        }
        Ok(Reply::Success)
    }

    pub(super) fn get(&self, option: &str) -> Reply {
        Reply::Text(match option {
            ":print-success" => self.prints_success.to_string(),
            ":global-declarations" | ":global-decls" => self.has_global_declarations.to_string(),
            ":standard-models" => (self.model_form == ModelForm::Standard).to_string(),
            ":produce-models" => true.to_string(),
            _ => return Reply::Unsupported,
        })
    }
}
