//! What is known of one check or predicate.

use serde_json::{Value, json};
use sid_analysis::ide::{Example, ProofLine, Report, Subject, ToldLemma, ToldProof};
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
    if matches!(subject, Subject::Check(_)) {
        object["certified"] = report.certified.into();
        object["proof"] = report.proof.as_ref().map(proof).into();
    }
    if object["verdict"] == "invalid" {
        object["mismatch"] = report.mismatch.as_ref().map(super::mismatch).into();
        object["frame"] = report.frame.as_deref().into();
        object["missing"] = report.missing.as_deref().into();
    }
    object
}

fn proof(proof: &ToldProof) -> Value {
    let steps = |lines: &[ProofLine]| {
        ProofLine::flattened(lines).map(|(_, line)| line.text.as_str()).collect::<Value>()
    };
    let lemma = |lemma: &ToldLemma| {
        let case = |line: &ProofLine| Some(json!({"case": line.case.as_ref()?, "steps": steps(&line.lines)}));
        let cases: Vec<Value> = match lemma.induction_on {
            Some(_) => lemma.lines.iter().filter_map(case).collect(),
            None => vec![json!({"case": lemma.premise, "steps": steps(&lemma.lines)})],
        };
        json!({"name": lemma.name, "statement": lemma.statement, "text": lemma.text, "induction_on": lemma.induction_on, "cases": cases})
    };
    json!({"lemmas": proof.lemmas.iter().map(lemma).collect::<Value>(), "steps": steps(&proof.lines)})
}

pub fn examples(report: &Report, names: &Vocabulary) -> Value {
    let models = |all: &Vec<Example>| all.iter().map(|it| super::model(&it.model, names)).collect::<Value>();
    report.examples.as_ref().map(models).into()
}
