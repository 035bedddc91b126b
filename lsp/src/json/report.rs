//! What is known of one check or predicate.

use serde_json::{Value, json};
use sid_analysis::ide::{Example, Report, Subject};
use sid_analysis::{Settings, Vocabulary};

use crate::lines::LineIndex;

pub fn parts(subject: Subject, report: &Report, settings: &Settings, lines: &LineIndex) -> Value {
    let (mut object, names) = match subject {
        Subject::Check(check) => (super::check(check, settings, lines), check.vocabulary()),
        Subject::Predicate(predicate) => {
            let names = predicate.vocabulary();
            let mut object = super::predicate(predicate);
            let model = predicate.conditions().and_then(|summary| summary.smallest_model());
            let group = |(aliasing, types): &(_, Vec<String>)| json!({"aliasing": super::aliasing(aliasing, &names), "types": types});
            object["parameters"] = names.variables.iter().map(|name| name.as_str()).collect();
            object["model"] = model.map(|model| super::model(&model, &names)).into();
            object["types"] =
                report.types.as_ref().map(|groups| groups.iter().map(group).collect::<Value>()).into();
            (object, names)
        }
    };
    let aliasings = report
        .aliasings
        .as_ref()
        .map(|all| all.iter().map(|each| super::aliasing(each, &names)).collect::<Value>());
    object["aliasings"] = aliasings.into();
    if object["verdict"] == "invalid" {
        object["mismatch"] = report.mismatch.as_ref().map(super::mismatch).into();
        object["frame"] = report.frame.as_deref().into();
        object["missing"] = report.missing.as_deref().into();
    }
    object
}

pub fn examples(report: &Report, names: &Vocabulary) -> Value {
    let models = |all: &Vec<Example>| all.iter().map(|it| super::model(&it.model, names)).collect::<Value>();
    report.examples.as_ref().map(models).into()
}
