//! Turns derivations into the steps of an outline.

use itertools::Itertools;
use sid_kernel::Value;

use super::formulas::{Names, Scope, origin_by_use, star};
use super::restating::restating_use;
use super::{
    Absurdity, Origin, Outline, OutlinedLemma, ProofCase, ProofStep, SideCondition, SideProof, Warrant,
};
use crate::limits::deeper;
use crate::logic::stated::{Formula, Term};
use crate::logic::{PredicateId, Variable};
use crate::rules::prover::body::Head;
use crate::rules::prover::context::{Clash, Piece};
use crate::rules::prover::derivation::{Case, Derivation, LemmaId, Reading, Refutation, Support, Usage};
use crate::rules::prover::lemmas::{Lemmas, Proved};
use crate::rules::prover::order::usages;

struct Teller<'a> {
    lemmas: &'a Lemmas,
    names: Names,
    /// In the order of the outline.
    told: Vec<LemmaId>,
}

/// `groups` have all the lemmas that the proof needs, which must be proved.
pub(in crate::rules::prover) fn outline(
    proved: &Proved,
    groups: &[Vec<LemmaId>],
    lemmas: &Lemmas,
) -> Outline {
    let free = (0..proved.left.body.parameters as u32).map(Variable);
    let restating = restating_use(proved, lemmas);
    let is_told = |id: &LemmaId| restating.is_none_or(|usage| usage.lemma != *id);
    let told = groups.iter().flatten().copied().filter(is_told).collect_vec();
    let mut teller =
        Teller { lemmas, names: Names { origins: free.clone().map(Origin::Goal).collect() }, told };
    let group_of = |id: LemmaId| {
        let position = groups.iter().position(|group| group.contains(&id))?;
        let used = usages(&lemmas.proof(id)?.derivation);
        used.iter().any(|usage| groups[position].contains(&usage.lemma)).then_some(position)
    };
    let mut scope = Scope::new(free.map(Term::Variable));
    teller.names.open(&mut scope, &proved.left);
    let steps = match restating {
        Some(usage) => teller.proof_of(usage.lemma, scope.terms(usage.left.arguments())),
        None => teller.steps(&mut scope, &proved.derivation),
    };
    let outlined = teller.told.clone().into_iter().map(|id| teller.lemma(id, group_of(id))).collect();
    Outline {
        lemmas: outlined,
        steps,
        group: restating.and_then(|usage| group_of(usage.lemma)),
        origins: teller.names.origins,
    }
}

impl Teller<'_> {
    fn lemma(&mut self, id: LemmaId, group: Option<usize>) -> OutlinedLemma {
        let (left, right) = (&*self.lemmas[id].left, &*self.lemmas[id].right);
        let variable = |local| Term::Variable(self.names.variable(origin_by_use([left, right], local)));
        let arguments = (1..=left.parameters).map(variable).collect_vec();
        let terms = [&[Term::Nil], &arguments[..]].concat();
        let mut absences = Vec::new();
        for (atom, formula) in left.atoms.iter().zip(self.names.atoms(left, &terms)) {
            let Formula::Call(call) = formula else { continue };
            absences
                .extend(atom.absences.iter().map(|absence| (call.clone(), terms[absence.address].clone())));
        }
        let [left, right] = [left, right].map(|side| self.names.closed(side, &arguments));
        OutlinedLemma { left, absences, right, steps: self.proof_of(id, arguments), group }
    }

    fn proof_of(&mut self, id: LemmaId, arguments: Vec<Term>) -> Vec<ProofStep> {
        let Some(proved) = self.lemmas.proof(id) else { return Vec::new() };
        let mut scope = Scope::new(arguments);
        self.names.open(&mut scope, &proved.left);
        self.steps(&mut scope, &proved.derivation)
    }

    fn steps(&mut self, scope: &mut Scope, derivation: &Derivation) -> Vec<ProofStep> {
        let mut steps = Vec::new();
        deeper(|| match derivation {
            Derivation::Clash(clash) => steps.push(ProofStep::Absurd(absurdity(scope, clash))),
            Derivation::Read(reading) => self.conclusion(scope, reading, &mut steps),
            Derivation::Cases { piece, cases } => steps.push(self.cases(scope, piece, cases)),
            Derivation::Conjunct { then, .. } => {
                steps.push(ProofStep::Keep(self.names.open(scope, &then.opening)));
                steps.extend(self.steps(scope, &then.derivation));
            }
            Derivation::Compare { values, equal, unequal, .. } => {
                let ([one, other], mut merged) = (values.map(|value| scope.term(value)), scope.settled());
                merged.equate(*values);
                let case = |assumption, steps| ProofCase { assumption, rule: None, steps };
                let cases = vec![
                    case(Formula::Equal(one.clone(), other.clone()), self.steps(&mut merged, equal)),
                    case(Formula::Unequal(one, other), self.steps(scope, unequal)),
                ];
                steps.push(ProofStep::Cases { subject: None, cases });
            }
            Derivation::Use { usage, then } => {
                let (from, sides) = self.reading(scope, &usage.left, &mut steps);
                self.go_on(scope, (self.warrant(usage), star(from), sides), then, &mut steps);
            }
            Derivation::Apply { wand, given, then } => {
                let (mut from, sides) = self.reading(scope, given, &mut steps);
                from.push(self.names.piece(scope, wand));
                self.go_on(scope, (Warrant::Wand, star(from), sides), then, &mut steps);
            }
        });
        steps
    }

    /// An inference whose result takes the place of what it is from.
    fn go_on(
        &mut self,
        scope: &mut Scope,
        (by, from, sides): (Warrant, Formula, Vec<SideProof>),
        then: &Case,
        steps: &mut Vec<ProofStep>,
    ) {
        let to = self.names.open(scope, &then.opening);
        let is_impossible = to == Formula::False;
        steps.push(ProofStep::Infer { by, from, to, sides });
        if !is_impossible {
            steps.extend(self.steps(scope, &then.derivation));
        }
    }

    fn cases(&mut self, scope: &Scope, piece: &Piece, cases: &[Case]) -> ProofStep {
        let subject = Some(self.names.piece(scope, piece));
        let case = |(position, case): (usize, &Case)| {
            let mut scope = scope.clone();
            let rule = if let Head::Call(predicate) = piece.head {
                Some((PredicateId(predicate as u32), position))
            } else {
                None
            };
            let assumption = self.names.open(&mut scope, &case.opening);
            ProofCase { assumption, rule, steps: self.steps(&mut scope, &case.derivation) }
        };
        ProofStep::Cases { subject, cases: cases.iter().enumerate().map(case).collect() }
    }

    /// It needs a last step of its own unless the last inference gave the goal as it stands.
    fn conclusion(&mut self, scope: &Scope, reading: &Reading, steps: &mut Vec<ProofStep>) {
        let (mut reading, mut witnesses) = (reading, Vec::new());
        let mut sides = Vec::new();
        loop {
            let values = &reading.values[reading.body.parameters + 1..];
            witnesses.extend(self.names.existentials(&reading.body).into_iter().zip(scope.terms(values)));
            match &reading.supports[..] {
                [Support::Fold { reading: operand, .. }] if reading.body.atoms[0].head == Head::Or => {
                    sides.extend(self.disequalities(scope, reading));
                    reading = operand;
                }
                _ => break,
            }
        }
        let (atoms, own) = self.reading(scope, reading, steps);
        sides.extend(own);
        let is_inferred = matches!(
            reading.supports[..],
            [Support::Fold { .. } | Support::Lemma(_) | Support::Wand { .. } | Support::And { .. }]
        );
        if !is_inferred || !witnesses.is_empty() || !sides.is_empty() {
            steps.push(ProofStep::Conclude { goal: star(atoms), witnesses, sides });
        }
    }

    /// Adds the steps that give the atoms of a body, and returns those atoms and what shows its conditions.
    fn reading(
        &mut self,
        scope: &Scope,
        reading: &Reading,
        steps: &mut Vec<ProofStep>,
    ) -> (Vec<Formula>, Vec<SideProof>) {
        let (mut atoms, mut sides) = (Vec::new(), self.disequalities(scope, reading));
        let terms = scope.terms(&reading.values);
        for (position, formula) in self.names.atoms(&reading.body, &terms).into_iter().enumerate() {
            let atom = &reading.body.atoms[position];
            for (absence, refutation) in atom.absences.iter().zip(&reading.absences[position]) {
                let (Formula::Call(call), address) = (&formula, &terms[absence.address]) else { continue };
                sides.extend(self.side(
                    scope.settled(),
                    SideCondition::Absent(call.clone(), address.clone()),
                    refutation,
                ));
            }
            let mut infer = |teller: &mut Self, by, premises: &Reading| {
                let (from, sides) = deeper(|| teller.reading(scope, premises, steps));
                steps.push(ProofStep::Infer { by, from: star(from), to: formula.clone(), sides });
            };
            match (&reading.supports[position], atom.head) {
                (Support::Fold { position, reading }, Head::Call(predicate)) => {
                    infer(self, Warrant::Rule(PredicateId(predicate as u32), *position), reading);
                }
                (Support::Lemma(usage), _) => infer(self, self.warrant(usage), &usage.left),
                (Support::Fold { reading, .. }, _) => {
                    let (operand, own) = deeper(|| self.reading(scope, reading, steps));
                    atoms.extend(operand);
                    sides.extend(own);
                    continue;
                }
                (Support::Wand { then, .. }, _) => {
                    let mut scope = scope.clone();
                    let added = Some(self.names.open(&mut scope, &then.opening));
                    steps.push(ProofStep::Show {
                        goal: formula.clone(),
                        added,
                        steps: self.steps(&mut scope, &then.derivation),
                    });
                }
                (Support::And { operands, .. }, _) => {
                    for (goal, operand) in formula.operands().zip(operands) {
                        steps.push(ProofStep::Show {
                            goal: goal.clone(),
                            added: None,
                            steps: self.steps(&mut scope.clone(), operand),
                        });
                    }
                }
                (Support::Piece(_) | Support::True(_), _) => {}
            }
            atoms.push(formula);
        }
        (atoms, sides)
    }

    fn disequalities(&mut self, scope: &Scope, reading: &Reading) -> Vec<SideProof> {
        let side = |(values, refutation): ([Value; 2], &std::rc::Rc<Refutation>)| {
            let [one, other] = values.map(|value| scope.term(value));
            let condition = if one == Term::Nil {
                SideCondition::Unequal(other, one)
            } else {
                SideCondition::Unequal(one, other)
            };
            // The two keep their names, so that the reason can name the cell of each.
            self.side(scope.settled(), condition, refutation)
        };
        let pairs = reading.body.disequalities.iter().map(|it| it.terms.map(|local| reading.values[local]));
        pairs.zip(&reading.disequalities).filter_map(side).collect()
    }

    /// `None` for a condition that is given, or that nobody would doubt.
    fn side(
        &mut self,
        mut scope: Scope,
        condition: SideCondition,
        refutation: &Refutation,
    ) -> Option<SideProof> {
        let is_plain = match &refutation.derivation {
            Derivation::Clash(Clash::Unequal(_)) => true,
            Derivation::Clash(Clash::Nil(_) | Clash::Absent { .. }) => {
                matches!(condition, SideCondition::Absent(..))
            }
            _ => false,
        };
        (!is_plain).then(|| SideProof { steps: self.steps(&mut scope, &refutation.derivation), condition })
    }

    fn warrant(&self, usage: &Usage) -> Warrant {
        self.told.iter().position(|&id| id == usage.lemma).map_or(Warrant::Goal, Warrant::Lemma)
    }
}

fn absurdity(scope: &Scope, clash: &Clash) -> Absurdity {
    let address = |piece: &Piece| scope.written(piece.terms[0]);
    match clash {
        Clash::Unequal(unequal) => {
            Absurdity::Unequal(scope.written(unequal.values[0]), scope.written(unequal.values[1]))
        }
        Clash::Nil(piece) => Absurdity::Nil(address(piece)),
        Clash::Twice(one, other) => Absurdity::Twice(address(one), address(other)),
        Clash::Absent { piece, address: absent, .. } => {
            Absurdity::Absent(address(piece), scope.written(*absent))
        }
    }
}
