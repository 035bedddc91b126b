//! What a document states, as formulas in sid's language.

use itertools::Itertools;
use sid_solver::api::{Goal, Variable};
use sid_syntax::Format;

use crate::basics::comments::without_comments;
use crate::ide::Subject;
use crate::names::vocabulary::Vocabulary;
use crate::solving::snapshot::{Check, Predicate, Snapshot};

/// There are none where the subject has an error.
#[derive(Default)]
pub(super) struct Definitions {
    pub records: Vec<String>,
    pub rules: Vec<Rule>,
}

/// One rule as a proof counts them: each alternative of a `\/` is its own.
pub(super) struct Rule {
    /// Among those of its predicate, from 1.
    pub number: usize,
    pub head: String,
    pub body: String,
    names: Vocabulary,
}

impl Definitions {
    pub fn reached_by(snapshot: &Snapshot, subject: Subject) -> Definitions {
        let closure = match subject {
            Subject::Check(check) => {
                check.problem().map(|named| (named.problem.predicates, named.vocabulary))
            }
            Subject::Predicate(predicate) => predicate.closure(),
        };
        let Some((stated, vocabulary)) = closure else { return Definitions::default() };
        let predicates = vocabulary.predicates.iter().map(|name| snapshot.predicate(name));
        let predicates: Vec<Predicate> = predicates.collect::<Option<_>>().unwrap_or_default();
        let mut rules = Vec::new();
        for (predicate, stated) in predicates.iter().zip(&stated) {
            for (number, (rule, (item, disjunct))) in
                (1..).zip(stated.rules.iter().zip(predicate.solver_rules()))
            {
                let mut names = predicate.rule_names(item, disjunct);
                names.predicates.clone_from(&vocabulary.predicates);
                let list = |numbers: std::ops::Range<u32>| {
                    let variables = numbers.map(Variable);
                    variables
                        .filter(|it| it.0 < stated.arity || !names.wildcards.contains(it))
                        .map(|it| names.variable(it))
                        .join(", ")
                };
                let head = format!("{}({})", predicate.name(), list(0..stated.arity));
                let (bound, heap) =
                    (list(stated.arity..stated.arity + rule.existentials), names.heap(&rule.body));
                let body = if bound.is_empty() { heap } else { format!("∃ {bound}. {heap}") };
                rules.push(Rule { number, head, body, names });
            }
        }
        let own_item = if let Subject::Check(check) = subject { Some(check.item()) } else { None };
        let items = predicates.iter().flat_map(|predicate| predicate.rules()).chain(own_item);
        let records =
            items.flat_map(|item| item.record_cells()).map(|(record, _)| record).unique_by(|it| it.name());
        let records =
            records.map(|record| format!("{} {{ {} }}", record.name(), record.sorted_fields().join(", ")));
        Definitions { records: records.collect(), rules }
    }

    pub fn vocabularies(&self) -> impl Iterator<Item = &Vocabulary> {
        self.rules.iter().map(|rule| &rule.names)
    }
}

/// As the user wrote it, if that is in our language. `None` where it reaches an error.
pub(super) fn claim(check: Check) -> Option<String> {
    let (named, item) = (check.problem()?, check.item());
    if item.source().format() == Format::Sid && !check.syntax().is_query {
        let text = &item.source().text()[check.range()];
        let start = item.absolute(check.syntax().left.range).start() - check.range().start();
        let [head, claim] = <[&str; 2]>::from(text.split_at(start.into())).map(without_comments);
        // The range of a formula leaves out the parentheses around it.
        let parentheses = &head[head.find('(').unwrap_or(head.len())..];
        return Some(format!("{parentheses}{}", claim.trim_end().trim_end_matches(';')));
    }
    Some(match &named.problem.goal {
        Goal::Satisfiability(formula) => named.vocabulary.formula(formula),
        Goal::Entailment(left, right) => named.vocabulary.entailment(left, right),
        _ => return None,
    })
}
