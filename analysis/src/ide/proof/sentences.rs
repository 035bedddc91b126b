//! Puts the outline of a proof into sentences.

use itertools::Itertools;
use sid_solver::api::{
    Absurdity, Formula, Outline, OutlinedLemma, PredicateId, Proof, ProofCase, ProofStep, SideCondition,
    SideProof, Term, Variable, Warrant,
};
use sid_syntax::SyntaxKind::{Entails, EqualSign, UnequalSign};
use sid_syntax::TextRange;

use super::gist::subject;
use super::names::Names;
use super::told::{ProofLine, ToldLemma, ToldProof};
use crate::basics::file_id::FileId;
use crate::basics::stack::with_stack;
use crate::solving::snapshot::Check;

/// A lemma by its position, or the check itself.
type Proposition = Option<usize>;

struct Teller<'a> {
    check: Check<'a>,
    outline: &'a Outline,
    names: Names<'a>,
    /// Among the lemmas of all directions, the position of this outline's first.
    first_lemma: usize,
    /// What is being proved.
    current: Proposition,
}

/// `proofs` has one for the check, or one for each direction of an equivalence.
pub(super) fn tell(check: Check, proofs: &[Proof]) -> Option<ToldProof> {
    let question = check.problem()?;
    let mut told = ToldProof { lemmas: Vec::new(), lines: Vec::new() };
    for (Proof { outline, .. }, direction) in
        proofs.iter().zip(["From left to right:", "From right to left:"])
    {
        let names = Names::new(check, &question.vocabulary, &outline.origins);
        let mut teller = Teller { check, outline, names, first_lemma: told.lemmas.len(), current: None };
        told.lemmas
            .extend(outline.lemmas.iter().enumerate().map(|(position, lemma)| teller.lemma(position, lemma)));
        teller.current = None;
        (0..question.problem.free_variables).for_each(|number| teller.names.name(Variable(number)));
        let lines = teller.proof(&outline.steps);
        if proofs.len() == 1 {
            told.lines = lines;
        } else {
            told.lines.push(ProofLine { lines, ..ProofLine::new(direction.to_owned()) });
        }
    }
    Some(told)
}

impl Teller<'_> {
    fn lemma(&mut self, position: usize, lemma: &OutlinedLemma) -> ToldLemma {
        let mark = self.names.mark();
        self.current = Some(position);
        let sides = [&lemma.left, &lemma.right].map(|side| self.names.formula(side));
        let (premise, statement) = (sides[0].clone(), self.names.vocabulary().joined(sides, Entails));
        let absent = lemma
            .absences
            .iter()
            .map(|(call, address)| self.condition(&SideCondition::Absent(call.clone(), address.clone())));
        let conditions = absent.collect_vec().join(" and ");
        let told = ToldLemma {
            name: self.name(self.current),
            text: if conditions.is_empty() {
                format!("`{statement}`")
            } else {
                format!("`{statement}`, if {conditions}")
            },
            statement: conditions.is_empty().then_some(statement),
            premise,
            induction_on: lemma.group.and(subject(&lemma.steps)).map(|predicate| self.predicate(predicate)),
            lines: self.proof(&lemma.steps),
        };
        self.names.forget_since(mark);
        told
    }

    fn name(&self, proposition: Proposition) -> String {
        proposition
            .map_or("the check".to_owned(), |position| format!("Lemma {}", self.first_lemma + position + 1))
    }

    fn group(&self, proposition: Proposition) -> Option<usize> {
        proposition.map_or(self.outline.group, |position| self.outline.lemmas[position].group)
    }

    /// Of the current proposition. An induction lists all its cases, also one that is the only one.
    fn proof(&mut self, steps: &[ProofStep]) -> Vec<ProofLine> {
        let (Some(group), [ProofStep::Cases { subject: Some(subject), cases }]) =
            (self.group(self.current), steps)
        else {
            return self.lines(steps);
        };
        let others = (0..self.outline.lemmas.len()).map(Some).chain([None]);
        let others = others.filter(|&other| other != self.current && self.group(other) == Some(group));
        let others = others.map(|other| self.name(other)).collect_vec();
        let together =
            if others.is_empty() { String::new() } else { format!(", together with {}", listed(&others)) };
        let heading = format!("By induction on `{}`{together}.", self.names.formula(subject));
        std::iter::once(ProofLine::new(heading)).chain(cases.iter().map(|case| self.case(case))).collect()
    }

    fn lines(&mut self, steps: &[ProofStep]) -> Vec<ProofLine> {
        let mut lines = Vec::new();
        steps.iter().for_each(|step| with_stack(|| self.step(step, &mut lines)));
        lines
    }

    fn step(&mut self, step: &ProofStep, lines: &mut Vec<ProofLine>) {
        let line = match step {
            ProofStep::Cases { subject, cases } => return self.cases(subject.as_ref(), cases, lines),
            ProofStep::Infer { by, from, to, sides } => {
                let (from, to) = (self.names.formula(from), self.names.formula(to));
                let reasons = self.reasons(sides, lines);
                let rule = if let Warrant::Rule(predicate, position) = *by {
                    self.rule(predicate, position)
                } else {
                    None
                };
                ProofLine {
                    rule,
                    ..ProofLine::new(format!("By {}, `{from}` gives `{to}`{reasons}.", self.warrant(*by)))
                }
            }
            ProofStep::Conclude { goal, witnesses, sides } => {
                let goal = self.names.formula(goal);
                let choice = |(variable, value): &(Variable, Term)| {
                    let (name, value) = (self.names.in_check(*variable)?, self.names.term(value));
                    (name != value).then(|| format!("`{value}` for `{name}`"))
                };
                let chosen = witnesses.iter().filter_map(choice).collect_vec();
                let chosen =
                    if chosen.is_empty() { String::new() } else { format!(", with {}", listed(&chosen)) };
                ProofLine::new(format!(
                    "So `{goal}` holds, which is the right side{chosen}{}.",
                    self.reasons(sides, lines)
                ))
            }
            ProofStep::Absurd(absurdity) => {
                ProofLine::new(format!("That is impossible, since {}.", self.absurdity(absurdity)))
            }
            ProofStep::Keep(operand) => {
                ProofLine::new(format!("Of the conjunction, `{}` is enough.", self.names.formula(operand)))
            }
            ProofStep::Show { goal, added, steps } => {
                let (goal, mark) = (self.names.formula(goal), self.names.mark());
                let adding = added.as_ref().map(|added| format!(", add `{}`", self.names.formula(added)));
                let line = ProofLine {
                    lines: self.lines(steps),
                    ..ProofLine::new(format!("To show `{goal}`{}:", adding.unwrap_or_default()))
                };
                self.names.forget_since(mark);
                line
            }
            _ => return,
        };
        lines.push(line);
    }

    /// Where one case alone is possible, the proof goes on from it, and is not nested.
    fn cases(&mut self, subject: Option<&Formula>, cases: &[ProofCase], lines: &mut Vec<ProofLine>) {
        let subject = subject.map(|subject| self.names.formula(subject));
        let possible =
            cases.iter().filter(|case| !matches!(case.steps[..], [ProofStep::Absurd(_)])).collect_vec();
        match (subject, &possible[..]) {
            (Some(subject), _) if cases.is_empty() => {
                lines.push(ProofLine::new(format!("That is impossible, since `{subject}` has no model.")))
            }
            (Some(subject), [only]) => {
                let mark = self.names.mark();
                let excluded = cases.iter().filter_map(|case| match &case.steps[..] {
                    [ProofStep::Absurd(absurdity)] => Some(self.absurdity(absurdity)),
                    _ => None,
                });
                let excluded = excluded.unique().collect_vec().join(", or ");
                self.names.forget_since(mark);
                let reason =
                    if excluded.is_empty() { String::new() } else { format!(", since otherwise {excluded}") };
                let text = format!("`{subject}` is `{}`{reason}.", self.names.formula(&only.assumption));
                lines.push(ProofLine {
                    rule: only.rule.and_then(|(predicate, position)| self.rule(predicate, position)),
                    ..ProofLine::new(text)
                });
                lines.extend(self.lines(&only.steps));
            }
            (subject, _) => {
                lines.push(ProofLine::new(
                    subject.map_or("There are two cases.".to_owned(), |it| format!("By cases on `{it}`.")),
                ));
                lines.extend(cases.iter().map(|case| self.case(case)));
            }
        }
    }

    fn case(&mut self, case: &ProofCase) -> ProofLine {
        let mark = self.names.mark();
        let assumption = self.names.formula(&case.assumption);
        let line = ProofLine {
            text: format!("Case `{assumption}`:"),
            case: Some(assumption),
            rule: case.rule.and_then(|(predicate, position)| self.rule(predicate, position)),
            lines: self.lines(&case.steps),
        };
        self.names.forget_since(mark);
        line
    }

    /// A clause on each condition that one cell settles. Any other gets lines of its own, before the step that needs it.
    fn reasons(&mut self, sides: &[SideProof], lines: &mut Vec<ProofLine>) -> String {
        let mut clauses = String::new();
        for SideProof { condition, steps, .. } in sides {
            let claim = self.condition(condition);
            let reason = match (&steps[..], condition) {
                ([ProofStep::Absurd(Absurdity::Nil(cell))], _) => {
                    format!("`{}` is a cell", self.names.term(cell))
                }
                ([ProofStep::Absurd(Absurdity::Twice(..))], SideCondition::Absent(_, cell)) => {
                    format!("the cell `{}` lies beside it", self.names.term(cell))
                }
                ([ProofStep::Absurd(Absurdity::Twice(..))], _) => "they are separate cells".to_owned(),
                ([ProofStep::Absurd(Absurdity::Absent(cell, absent))], _) => {
                    format!(
                        "`{}` is a cell of a part that has none at `{}`",
                        self.names.term(cell),
                        self.names.term(absent)
                    )
                }
                _ => {
                    let mark = self.names.mark();
                    lines.push(ProofLine {
                        lines: self.lines(steps),
                        ..ProofLine::new(format!("To show that {claim}, suppose not:"))
                    });
                    self.names.forget_since(mark);
                    continue;
                }
            };
            clauses += &format!("; {claim}, since {reason}");
        }
        clauses
    }

    fn condition(&mut self, condition: &SideCondition) -> String {
        match condition {
            SideCondition::Unequal(one, other) => self.comparison(one, UnequalSign, other),
            SideCondition::Absent(call, address) => {
                let call = self.names.formula(&Formula::Call(call.clone()));
                format!("`{call}` has no cell at `{}`", self.names.term(address))
            }
            _ => "a condition holds".to_owned(),
        }
    }

    fn absurdity(&mut self, absurdity: &Absurdity) -> String {
        match absurdity {
            Absurdity::Unequal(one, other) => {
                format!("{} would be false", self.comparison(one, UnequalSign, other))
            }
            Absurdity::Nil(Term::Nil) => format!("`{}` would be a cell", self.names.term(&Term::Nil)),
            Absurdity::Nil(cell) => {
                format!("the cell `{}` would be `{}`", self.names.term(cell), self.names.term(&Term::Nil))
            }
            Absurdity::Twice(one, other) if one == other => {
                format!("two cells would be at `{}`", self.names.term(one))
            }
            Absurdity::Twice(one, other) => {
                format!("two cells would be at {}", self.comparison(one, EqualSign, other))
            }
            Absurdity::Absent(_, absent) => {
                format!("a part that has no cell at `{}` would have one", self.names.term(absent))
            }
            _ => "it has no model".to_owned(),
        }
    }

    fn comparison(&mut self, one: &Term, sign: sid_syntax::SyntaxKind, other: &Term) -> String {
        let sides = if *one == Term::Nil { [other, one] } else { [one, other] };
        let sides = sides.map(|term| self.names.term(term).to_string());
        format!("`{}`", self.names.vocabulary().joined(sides, sign))
    }

    fn warrant(&self, warrant: Warrant) -> String {
        let used = match warrant {
            Warrant::Rule(predicate, position) => {
                let rules = self.check.reached_predicate(predicate).map_or(0, |it| it.solver_rules().count());
                let which = if rules == 1 { "the rule".to_owned() } else { format!("rule {}", position + 1) };
                return format!("{which} of `{}`", self.predicate(predicate));
            }
            Warrant::Lemma(position) => Some(position),
            Warrant::Goal => None,
            _ => return "the wand".to_owned(),
        };
        match self.group(used) {
            _ if used == self.current => "the induction hypothesis".to_owned(),
            Some(group) if self.group(self.current) == Some(group) => {
                format!("the induction hypothesis of {}", self.name(used))
            }
            _ => self.name(used),
        }
    }

    fn predicate(&self, predicate: PredicateId) -> String {
        self.names.vocabulary().predicates[predicate.0 as usize].to_string()
    }

    fn rule(&self, predicate: PredicateId, position: usize) -> Option<(FileId, TextRange)> {
        let (item, disjunct) = self.check.reached_predicate(predicate)?.solver_rules().nth(position)?;
        Some((item.file(), item.absolute(item.range_of(disjunct))))
    }
}

/// `a`, `a and b`, or `a, b and c`.
fn listed(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
