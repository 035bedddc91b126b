//! Writes the certificate's lemmas and the theorem `claim`, with each step as the use of a lemma of `replay.v`.

use std::rc::Rc;

use itertools::Itertools;
use sid_solver::api::kernel::{
    Certificate, Claim, End, Entailment, Fact, Formula, Predicate, Proof, Step, Term, Value,
};

use super::context::{Context, Height, Hypothesis, Judgement, union};
use super::formula::{Place, Printer};
use super::globals::Globals;
use crate::basics::stack::with_stack;

static FALSE: Formula = Formula::Or(Vec::new());
static EQUAL: Formula = Formula::Equal(Term::Variable(0), Term::Variable(1));
static UNEQUAL: std::sync::LazyLock<Formula> =
    std::sync::LazyLock::new(|| Formula::Not(Box::new(EQUAL.clone())));

/// Deeper proofs are indented no further, so that the file grows in step with the certificate.
const DEEPEST_INDENT: usize = 20;

pub(super) fn write(claim: &Claim, certificate: &Certificate, globals: &Globals) -> Option<String> {
    let text = "(** * The proof *)\n\nLocal Open Scope formula_scope.".into();
    let mut script =
        Script { predicates: &claim.predicates, lemmas: Vec::new(), group: 0, text, depth: 0, names: 0 };
    for lemmas in certificate.groups.iter().filter(|lemmas| !lemmas.is_empty()) {
        let group = script.group;
        script.line(&format!("\nInductive group_{group} : assertion -> assertion -> Prop :="));
        for (position, lemma) in lemmas.iter().enumerate() {
            let (number, statement) = (script.lemmas.len(), &lemma.statement);
            let mut printer = Printer::new(globals, Place::Lemma);
            let parameters = printer.parameters(statement.variables);
            let (left, right) = (printer.argument(&statement.left)?, printer.argument(&statement.right)?);
            let stop = if position + 1 == lemmas.len() { "." } else { "" };
            script.line(&format!(
                "| lemma_{number}{parameters} : group_{group}\n    {left}\n    {right}{stop}"
            ));
            script.lemmas.push(Member { statement, group });
        }
        script.line(&format!("\nLemma group_{group}_proved : proved group_{group}.\nProof."));
        let holes = " _".repeat(lemmas.len());
        script.line(&format!("refine (by_induction (group_{group}_ind (inductive group_{group}){holes}))."));
        for lemma in lemmas {
            script.block(|script| {
                script.line(&format!("intros{} h0 height whole induction f0.", variables(&lemma.statement)));
                script.entailment(&lemma.statement, Height::Leading, &lemma.proof)
            })?;
        }
        script.line("Qed.");
        script.group += 1;
    }
    script.line("\nTheorem claim : Check.statement.\nProof.");
    script.line(&format!("intros{}.", variables(&claim.entailment)));
    script.refine("entails_intro (fun h0 whole f0 => _)");
    script.entailment(&claim.entailment, Height::Unknown, &certificate.proof)?;
    script.line("Qed.");
    Some(script.text)
}

/// Each with a space before it.
fn variables(entailment: &Entailment) -> String {
    (1..=entailment.variables).map(|number| format!(" v{number}")).join("")
}

/// A lemma of the certificate.
#[derive(Clone, Copy)]
struct Member<'a> {
    statement: &'a Entailment,
    group: usize,
}

/// What is to be shown of a formula.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    Holds,
    /// Also that its leading call is lower than that of the lemma being proved.
    Lower,
}

struct Script<'a> {
    predicates: &'a [Predicate],
    lemmas: Vec<Member<'a>>,
    /// The one that is being proved. All before it are.
    group: usize,
    text: String,
    depth: usize,
    /// How many names were given in this proof.
    names: usize,
}

impl<'a> Script<'a> {
    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(DEEPEST_INDENT)).chain([line, "\n"]));
    }

    fn refine(&mut self, term: &str) {
        self.line(&format!("refine ({term})."));
    }

    /// The proof of the first goal that is open.
    fn block(&mut self, body: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        self.line("{");
        self.depth += 1;
        body(self)?;
        self.depth -= 1;
        self.line("}");
        Some(())
    }

    fn fresh(&mut self, letter: char) -> Rc<str> {
        self.names += 1;
        format!("{letter}{}", self.names).into()
    }

    /// Of a goal `_ -> _`.
    fn introduce(&mut self) -> Rc<str> {
        let name = self.fresh('f');
        self.line(&format!("intro {name}."));
        name
    }

    fn entailment(&mut self, entailment: &'a Entailment, height: Height, proof: &Proof) -> Option<()> {
        self.names = 0;
        let left = Judgement::new(&entailment.left, "h0".into(), (1..=entailment.variables).map(Value));
        let (mut context, goal) = (Context::default(), left.of(&entailment.right));
        context.add(Fact(0), "f0".into(), left.with(height));
        self.prove(context, goal, Aim::Holds, proof)
    }

    fn prove(
        &mut self,
        mut context: Context<'a>,
        mut goal: Judgement<'a>,
        aim: Aim,
        proof: &Proof,
    ) -> Option<()> {
        with_stack(|| {
            for step in &proof.steps {
                self.take(step, &mut context, &mut goal)?;
            }
            self.close(&proof.end, context, goal, aim)
        })
    }

    fn subproof(
        &mut self,
        context: &Context<'a>,
        goal: Judgement<'a>,
        aim: Aim,
        proof: &Proof,
    ) -> Option<()> {
        self.block(|script| script.prove(context.clone(), goal, aim, proof))
    }

    fn take(&mut self, step: &Step, context: &mut Context<'a>, goal: &mut Judgement<'a>) -> Option<()> {
        match step {
            Step::Conjuncts { of, into } => {
                let Hypothesis { name: mut rest, says } = context.fact(*of)?;
                let Formula::And(operands) = says.formula else { return None };
                for (position, (operand, &fact)) in operands.iter().zip(into).enumerate() {
                    let mut name = rest.clone();
                    if position + 1 < operands.len() {
                        let both = rest;
                        (name, rest) = (self.fresh('f'), self.fresh('f'));
                        self.refine(&format!("and_elim {both} (fun {name} {rest} => _)"));
                    }
                    context.add(fact, name, says.operand(operand, position));
                }
            }
            Step::Open { of, values, into } => {
                let Hypothesis { mut name, says } = context.fact(*of)?;
                for &value in values {
                    let body = self.fresh('f');
                    self.refine(&format!("exists_elim {name} (fun {} {body} => _)", context.term(value)));
                    name = body;
                }
                context.add(*into, name, says.instance(values)?);
            }
            Step::Split { of, into } => self.split(context.fact(*of)?, into, context)?,
            Step::Equate { of } => {
                let Hypothesis { name, says } = context.fact(*of)?;
                let Formula::Equal(one, other) = says.formula else { return None };
                let (one, other) = (says.value(one)?, says.value(other)?);
                let equation = format!("{} {}", context.term(one), context.term(other));
                if let Some(variable) = context.equate(one, other) {
                    self.line(&format!(
                        "assert (equation : eq {equation}) by exact (equal_elim {name}). subst {variable}."
                    ));
                }
            }
            Step::Use { lemma, values, heap, beside, left, into } => {
                let Member { statement, group } = *self.lemmas.get(*lemma)?;
                let arguments = values.iter().map(|&value| format!(" {}", context.term(value))).join("");
                let (instance, heap) = (format!("(lemma_{lemma}{arguments})"), context.heap(heap)?);
                let cell = beside.and_then(|fact| context.fact(fact)?.allocation());
                let (rule, condition, aim) = match cell {
                    _ if group < self.group => {
                        (format!("use_lemma {heap} group_{group}_proved {instance}"), "disjoint", Aim::Holds)
                    }
                    Some(cell) => {
                        (format!("use_beside {heap} induction {instance} {cell}"), "weigh", Aim::Holds)
                    }
                    None => (format!("use_lower {heap} induction {instance}"), "weigh", Aim::Lower),
                };
                self.line(&format!("refine ({rule} _ _ _); [{condition}| |]."));
                let given = Judgement::new(&statement.left, heap, values.iter().copied());
                self.subproof(context, given.clone(), aim, left)?;
                context.add(*into, self.introduce(), given.of(&statement.right));
            }
            Step::Apply { of, heap, given, into } => {
                let (Hypothesis { name, says }, heap) = (context.fact(*of)?, context.heap(heap)?);
                let Formula::Wand(added, whole) = says.formula else { return None };
                self.line(&format!("refine (wand_elim {heap} {name} _ _ _); [disjoint| |]."));
                self.subproof(context, says.of(added).on(heap.clone()), Aim::Holds, given)?;
                context.add(*into, self.introduce(), says.of(whole).on(union(&[says.heap.clone(), heap])));
            }
            Step::Pick(position) => {
                let Formula::Or(operands) = goal.formula else { return None };
                *goal = goal.of(self.pick(operands, *position)?);
            }
            Step::Fold(position) => {
                let (rules, call) = self.unfolded(goal)?;
                self.refine("fold_call _");
                *goal = call.of(self.pick(rules, *position)?);
            }
            Step::Witness(values) => {
                values
                    .iter()
                    .for_each(|&value| self.refine(&format!("exists_intro {} _", context.term(value))));
                *goal = goal.instance(values)?;
            }
            Step::Assume { into } => {
                let (Formula::Not(inner), name) = (goal.formula, self.fresh('f')) else { return None };
                self.refine(&format!("not_intro (fun {name} => _)"));
                context.add(*into, name, goal.of(inner));
                *goal = goal.of(&FALSE);
            }
            Step::Extend { into } => {
                let Formula::Wand(added, whole) = goal.formula else { return None };
                let [heap, well_formed, name] = ['h', 'w', 'f'].map(|letter| self.fresh(letter));
                self.refine(&format!("wand_intro (fun {heap} {well_formed} {name} => _)"));
                context.add(*into, name, goal.of(added).on(heap.clone()));
                *goal = goal.of(whole).on(union(&[goal.heap.clone(), heap]));
            }
            _ => return None,
        }
        Some(())
    }

    fn split(&mut self, star: Hypothesis<'a>, into: &[Fact], context: &mut Context<'a>) -> Option<()> {
        let Hypothesis { name: mut rest, says } = star;
        let Formula::Star(operands) = says.formula else { return None };
        if operands.is_empty() {
            let equation = self.fresh('e');
            self.refine(&format!("emp_elim {rest} (fun {equation} => _)"));
        }
        let mut rest_heap = says.heap.clone();
        for (position, (operand, &fact)) in operands.iter().zip(into).enumerate() {
            let (mut name, mut heap) = (rest.clone(), rest_heap.clone());
            if position + 1 < operands.len() {
                let (both, equation) = (rest, self.fresh('e'));
                [heap, rest_heap, name, rest] = ['h', 'h', 'f', 'f'].map(|letter| self.fresh(letter));
                self.refine(&format!(
                    "star_elim {both} (fun {heap} {rest_heap} {equation} {name} {rest} => _)"
                ));
            }
            context.add(fact, name, says.operand(operand, position).on(heap));
        }
        Some(())
    }

    fn pick(&mut self, operands: &'a [Formula], position: usize) -> Option<&'a Formula> {
        let operand = operands.get(position)?;
        (0..position).for_each(|_| self.refine("or_later _"));
        if position + 1 < operands.len() {
            self.refine("or_first _");
        }
        Some(operand)
    }

    /// The rules of a call, and a judgement with its heap and with values for their parameters.
    fn unfolded(&self, call: &Judgement<'a>) -> Option<(&'a [Formula], Judgement<'a>)> {
        let Formula::Call { predicate, terms } = call.formula else { return None };
        let values: Vec<Value> = terms.iter().map(|term| call.value(term)).collect::<Option<_>>()?;
        let height = if call.height == Height::Unknown { Height::Unknown } else { Height::Lesser };
        let inside = Judgement::new(call.formula, call.heap.clone(), values).with(height);
        Some((&self.predicates.get(*predicate)?.rules, inside))
    }

    /// Moves the goal to another term for its heap.
    fn rearrange(&mut self, goal: &Judgement, aim: Aim, heap: &str) {
        if *goal.heap != *heap {
            let rule = if aim == Aim::Lower { "lower_rearrange" } else { "rearrange" };
            self.line(&format!("refine ({rule} {heap} _ _); [weigh|]."));
        }
    }

    fn close(&mut self, end: &End, context: Context<'a>, goal: Judgement<'a>, aim: Aim) -> Option<()> {
        match end {
            End::By(fact) => {
                let Hypothesis { name, says } = context.fact(*fact)?;
                self.rearrange(&goal, aim, &says.heap);
                let rule = match (aim, says.formula) {
                    (Aim::Lower, _) => "lower_call",
                    (Aim::Holds, Formula::Call { .. }) => "by_call",
                    (Aim::Holds, _) => "by_cell",
                };
                self.refine(&format!("{rule} {name}"));
            }
            End::Same => self.refine("equal_intro"),
            End::Within(fact) => {
                self.line(&format!(
                    "refine (allocated_intro {} _); weigh.",
                    context.fact(*fact)?.allocation()?
                ));
            }
            End::Each(proofs) => {
                let Formula::And(operands) = goal.formula else { return None };
                let goals = operands.iter().map(|operand| goal.of(operand)).zip(proofs).collect();
                self.operands(["top_intro", "and_intro", "lower_and"], goals, &context, aim)?;
            }
            End::Share(shares) => {
                let Formula::Star(operands) = goal.formula else { return None };
                let heaps: Vec<_> =
                    shares.iter().map(|(facts, _)| context.heap(facts)).collect::<Option<_>>()?;
                self.rearrange(&goal, aim, &union(&heaps));
                let goals = operands.iter().zip(heaps).map(|(operand, heap)| goal.of(operand).on(heap));
                let goals = goals.zip(shares.iter().map(|(_, proof)| proof)).collect();
                self.operands(["emp_intro", "star_intro", "lower_star"], goals, &context, aim)?;
            }
            End::Cases { of, into, proofs } => {
                self.cases(context.fact(*of)?, *into, proofs, &context, &goal)?
            }
            End::Compare { values, into, equal, unequal } => {
                self.refine(&format!("compare {} {} _ _", context.term(values[0]), context.term(values[1])));
                for (formula, proof) in [(&EQUAL, equal), (&*UNEQUAL, unequal)] {
                    self.block(|script| {
                        let mut context = context.clone();
                        context.add(*into, script.introduce(), Judgement::new(formula, union(&[]), *values));
                        script.prove(context, goal.clone(), Aim::Holds, proof)
                    })?;
                }
            }
            End::Contradict { of, proof } => {
                let Hypothesis { name, says } = context.fact(*of)?;
                let Formula::Not(inner) = says.formula else { return None };
                self.refine(&format!("not_elim {name} _"));
                self.prove(context, says.of(inner).with(Height::Unknown), Aim::Holds, proof)?;
            }
            End::Nil(fact) => {
                self.line(&format!("refine (at_nil {} _); disjoint.", context.fact(*fact)?.allocation()?));
            }
            End::Twice(one, other) => {
                let (one, other) = (context.fact(*one)?.allocation()?, context.fact(*other)?.allocation()?);
                self.line(&format!("refine (twice {one} {other} _); disjoint."));
            }
            _ => return None,
        }
        Some(())
    }

    /// Proves a `*` or a `/\` by its lemmas for no operand, for two, and for two of which the first is lower.
    fn operands(
        &mut self,
        [unit, pair, lower_pair]: [&str; 3],
        goals: Vec<(Judgement<'a>, &Proof)>,
        context: &Context<'a>,
        mut aim: Aim,
    ) -> Option<()> {
        let Some(((last, proof), others)) = goals.split_last() else {
            self.refine(unit);
            return Some(());
        };
        for (goal, proof) in others {
            self.refine(&format!("{} _ _", if aim == Aim::Lower { lower_pair } else { pair }));
            self.subproof(context, goal.clone(), aim, proof)?;
            aim = Aim::Holds;
        }
        self.prove(context.clone(), last.clone(), aim, proof)
    }

    fn cases(
        &mut self,
        of: Hypothesis<'a>,
        into: Fact,
        proofs: &[Proof],
        context: &Context<'a>,
        goal: &Judgement<'a>,
    ) -> Option<()> {
        let Hypothesis { name: mut rest, says } = of;
        let (cases, says) = if let Formula::Or(operands) = says.formula {
            (&operands[..], says)
        } else {
            let rule = match says.height {
                Height::Unknown => "unfold_call",
                Height::Leading => "unfold_leading",
                Height::Lesser => "unfold_lesser",
            };
            let call = std::mem::replace(&mut rest, self.fresh('f'));
            self.refine(&format!("{rule} {call} (fun {rest} => _)"));
            self.unfolded(&says)?
        };
        if cases.is_empty() {
            self.refine(&format!("bottom_elim {rest}"));
        }
        for (position, (case, proof)) in cases.iter().zip(proofs).enumerate() {
            let mut context = context.clone();
            if position + 1 < cases.len() {
                let (name, either) = (self.fresh('f'), std::mem::replace(&mut rest, self.fresh('f')));
                self.refine(&format!("or_elim {either} (fun {name} => _) (fun {rest} => _)"));
                context.add(into, name, says.of(case));
                self.block(|script| script.prove(context, goal.clone(), Aim::Holds, proof))?;
            } else {
                context.add(into, rest.clone(), says.of(case));
                self.prove(context, goal.clone(), Aim::Holds, proof)?;
            }
        }
        Some(())
    }
}
