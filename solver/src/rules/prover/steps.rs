//! Writes derivations as the kernel's steps.

use itertools::Itertools;
use sid_kernel::{Certificate, End, Fact, Lemma, Proof, Step};

use super::body::{Form, Head, Node};
use super::context::{Clash, Opening};
use super::derivation::{Case, Derivation, LemmaId, Reading, Refutation, Support, Usage};
use super::lemmas::{Lemmas, Proved};
use crate::limits::deeper;

/// The name of a fact that is used at once or never, and so can be given again.
const PASSING: Fact = Fact(u32::MAX);

/// `groups` have all the lemmas that the proof needs.
pub(super) fn certificate(proved: &Proved, groups: &[Vec<LemmaId>], lemmas: &Lemmas) -> Certificate {
    let writer = Writer { lemmas: &groups.concat() };
    let lemma =
        |&id: &LemmaId| Some(Lemma::new(lemmas.statement(id).clone(), writer.proof(lemmas.proof(id)?)));
    Certificate::new(
        groups.iter().map(|group| group.iter().filter_map(lemma).collect()).collect(),
        writer.proof(proved),
    )
}

struct Writer<'a> {
    /// The lemmas of the certificate, in its order.
    lemmas: &'a [LemmaId],
}

impl Writer<'_> {
    fn proof(&self, proved: &Proved) -> Proof {
        self.after_opening(&proved.left, &proved.derivation)
    }

    fn after_opening(&self, opening: &Opening, derivation: &Derivation) -> Proof {
        let mut steps = Vec::new();
        open(&opening.body.skeleton, opening, &mut steps);
        after(steps, self.derivation(derivation))
    }

    fn case(&self, case: &Case) -> Proof {
        self.after_opening(&case.opening, &case.derivation)
    }

    fn derivation(&self, derivation: &Derivation) -> Proof {
        deeper(|| match derivation {
            Derivation::Clash(clash) => only(match clash {
                Clash::Unequal(unequal) => {
                    End::Contradict { of: unequal.fact, proof: Box::new(only(End::Same)) }
                }
                Clash::Nil(piece) => End::Nil(piece.fact),
                Clash::Twice(one, other) => End::Twice(one.fact, other.fact),
                Clash::Absent { piece, fact, .. } => {
                    End::Contradict { of: *fact, proof: Box::new(only(End::Within(piece.fact))) }
                }
            }),
            Derivation::Read(reading) => self.reading(reading),
            Derivation::Cases { piece, cases } => {
                let into = cases.first().map_or(PASSING, |case| case.opening.fact(0));
                only(End::Cases {
                    of: piece.fact,
                    into,
                    proofs: cases.iter().map(|case| self.case(case)).collect(),
                })
            }
            Derivation::Conjunct { piece, position, then } => {
                let name = |operand| if operand == *position { then.opening.fact(0) } else { PASSING };
                after(
                    [Step::Conjuncts { of: piece.fact, into: (0..piece.operands.len()).map(name).collect() }],
                    self.case(then),
                )
            }
            Derivation::Compare { values, fact, equal, unequal } => only(End::Compare {
                values: *values,
                into: *fact,
                equal: Box::new(after([Step::Equate { of: *fact }], self.derivation(equal))),
                unequal: Box::new(self.derivation(unequal)),
            }),
            Derivation::Use { usage, then } => {
                after([self.usage(usage, then.opening.fact(0))], self.case(then))
            }
            Derivation::Apply { wand, given, then } => {
                let into = then.opening.fact(0);
                after(
                    [Step::Apply {
                        of: wand.fact,
                        heap: given.heap(),
                        given: Box::new(self.reading(given)),
                        into,
                    }],
                    self.case(then),
                )
            }
        })
    }

    fn usage(&self, Usage { lemma, left, beside }: &Usage, into: Fact) -> Step {
        Step::Use {
            lemma: self.lemmas.iter().position(|it| it == lemma).unwrap_or(usize::MAX),
            values: left.arguments().to_vec(),
            heap: left.heap(),
            beside: *beside,
            left: Box::new(self.reading(left)),
            into,
        }
    }

    fn reading(&self, reading: &Reading) -> Proof {
        self.node(&reading.body.skeleton, reading)
    }

    fn node(&self, node: &Node, reading: &Reading) -> Proof {
        deeper(|| match &node.form {
            Form::Exists(locals, inner) => {
                after([Step::Witness(reading.values[locals.clone()].to_vec())], self.node(inner, reading))
            }
            Form::And(parts) => only(End::Each(parts.iter().map(|part| self.node(part, reading)).collect())),
            Form::Star(parts) => only(End::Share(
                parts.iter().map(|part| (heap(part, reading), self.node(part, reading))).collect(),
            )),
            Form::Equality => only(End::Same),
            Form::Disequality(position) => {
                let Refutation { assumption, derivation } = &*reading.disequalities[*position];
                after(
                    [Step::Assume { into: *assumption }, Step::Equate { of: *assumption }],
                    self.derivation(derivation),
                )
            }
            Form::Absence { atom, position } => {
                let Refutation { assumption, derivation } = &*reading.absences[*atom][*position];
                after([Step::Assume { into: *assumption }], self.derivation(derivation))
            }
            Form::Atom(atom) => self.support(&reading.supports[*atom], reading.body.atoms[*atom].head),
        })
    }

    fn support(&self, support: &Support, head: Head) -> Proof {
        match support {
            Support::Piece(piece) => only(End::By(piece.fact)),
            Support::Fold { position, reading } if head == Head::Or => {
                after([Step::Pick(*position)], self.reading(reading))
            }
            Support::Fold { position, reading } => after([Step::Fold(*position)], self.reading(reading)),
            Support::Lemma(usage) => Proof::new(vec![self.usage(usage, PASSING)], End::By(PASSING)),
            Support::True(_) => only(End::Each(Vec::new())),
            Support::Wand { then, .. } => {
                after([Step::Extend { into: then.opening.fact(0) }], self.case(then))
            }
            Support::And { operands, .. } => {
                only(End::Each(operands.iter().map(|it| self.derivation(it)).collect()))
            }
        }
    }
}

/// Takes a fact apart, down to its atoms and comparisons.
fn open(node: &Node, opening: &Opening, steps: &mut Vec<Step>) {
    let of = opening.fact(node.fact);
    let names = |parts: &[Node]| parts.iter().map(|part| opening.fact(part.fact)).collect();
    steps.extend(match &node.form {
        Form::Exists(locals, inner) => Some(Step::Open {
            of,
            values: opening.values[locals.clone()].to_vec(),
            into: opening.fact(inner.fact),
        }),
        Form::And(parts) if !parts.is_empty() => Some(Step::Conjuncts { of, into: names(parts) }),
        Form::Star(parts) => Some(Step::Split { of, into: names(parts) }),
        Form::Equality => Some(Step::Equate { of }),
        _ => None,
    });
    operands(node).iter().for_each(|operand| deeper(|| open(operand, opening, steps)));
}

fn operands(node: &Node) -> &[Node] {
    match &node.form {
        Form::Exists(_, inner) => std::slice::from_ref(inner),
        Form::And(parts) | Form::Star(parts) => parts,
        _ => &[],
    }
}

/// The facts of the pieces that the atoms below a node take.
fn heap(node: &Node, reading: &Reading) -> Vec<Fact> {
    match node.form {
        Form::Atom(atom) => reading.supports[atom].heap(),
        _ => operands(node).iter().flat_map(|operand| deeper(|| heap(operand, reading))).collect_vec(),
    }
}

fn only(end: End) -> Proof {
    Proof::new(Vec::new(), end)
}

fn after(steps: impl IntoIterator<Item = Step>, mut proof: Proof) -> Proof {
    proof.steps.splice(..0, steps);
    proof
}
