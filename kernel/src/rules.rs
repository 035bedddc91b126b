//! The rules. Above each stands why the goal holds wherever the [context](crate::context) is true, if what the rule
//! leaves to prove does.

use std::borrow::Cow;

use crate::context::{Context, Height, Judgement, Parts};
use crate::refusal::require;
use crate::{End, Entailment, Fact, Formula, Predicate, Proof, Refusal, Step, Term, Value, deeper};

static FALSE: Formula = Formula::Or(Vec::new());
static EQUAL: Formula = Formula::Equal(Term::Variable(0), Term::Variable(1));
static UNEQUAL: std::sync::LazyLock<Formula> =
    std::sync::LazyLock::new(|| Formula::Not(Box::new(EQUAL.clone())));

pub(crate) struct Rules<'a> {
    pub predicates: &'a [Predicate],
    /// Those that are proved, and then those of the induction that is under way.
    pub lemmas: &'a [&'a Entailment],
    pub proved: usize,
}

impl<'a> Rules<'a> {
    /// The context is true of any values and any heap on which the left side holds.
    pub(crate) fn entails(&self, entailment: &'a Entailment, proof: &Proof) -> Result<(), Refusal> {
        let (mut context, values) = Context::new(entailment.variables);
        let left =
            Judgement::new(context.subject().clone(), &entailment.left, entailment.variables, &values)?;
        let goal = left.of(&entailment.right);
        context.add(Fact(0), left.with(Height::Leading));
        self.prove(&context, goal, proof)
    }

    fn prove(&self, context: &Context<'a>, mut goal: Judgement<'a>, proof: &Proof) -> Result<(), Refusal> {
        let mut context = Cow::Borrowed(context);
        deeper(|| {
            for step in &proof.steps {
                self.take(step, &mut context, &mut goal)?;
            }
            self.close(&proof.end, &context, &goal)
        })
    }

    fn take(
        &self,
        step: &Step,
        context: &mut Cow<Context<'a>>,
        goal: &mut Judgement<'a>,
    ) -> Result<(), Refusal> {
        match step {
            // The meaning of `And`.
            Step::Conjuncts { of, into } => {
                let fact = context.fact(*of)?;
                let Formula::And(parts) = fact.formula else { return Err(Refusal::WrongForm) };
                for (position, (part, &name)) in paired(parts, into)?.enumerate() {
                    context.to_mut().add(name, fact.operand(part, position));
                }
            }
            // Nothing else speaks of the new names, so they can be those of the witnesses.
            Step::Open { of, values, into } => {
                let body = context.fact(*of)?.instance(values)?;
                values.iter().try_for_each(|&value| context.to_mut().name(value))?;
                context.to_mut().add(*into, body);
            }
            // The new parts are those into which the heap splits. Their union is that heap, so it can take its place.
            Step::Split { of, into } => {
                let fact = context.fact(*of)?;
                let Formula::Star(operands) = fact.formula else { return Err(Refusal::WrongForm) };
                let parts = context.to_mut().divide(&fact.heap, operands.len(), &mut goal.heap);
                for (position, ((operand, &name), part)) in paired(operands, into)?.zip(parts).enumerate() {
                    context.to_mut().add(name, fact.operand(operand, position).on(Parts::from([part])));
                }
            }
            // The meaning of `Equal`.
            Step::Equate { of } => {
                let fact = context.fact(*of)?;
                let Formula::Equal(one, other) = *fact.formula else { return Err(Refusal::WrongForm) };
                let (one, other) = (context.value(&fact, one)?, context.value(&fact, other)?);
                context.to_mut().equate(one, other);
            }
            // A lemma holds for all values and on every heap, or in its own induction as `descends` says.
            Step::Use { lemma, values, heap, beside, left, into } => {
                let statement = *self.lemmas.get(*lemma).ok_or(Refusal::Unknown)?;
                if *lemma >= self.proved {
                    self.descends(statement, heap, *beside, left, context)?;
                }
                let given = Judgement::new(
                    context.heap(heap)?,
                    &statement.left,
                    statement.variables,
                    &context.classes(values)?,
                )?;
                self.prove(context, given.clone(), left)?;
                context.to_mut().add(*into, given.of(&statement.right));
            }
            // The meaning of `Wand`, since the two heaps are disjoint.
            Step::Apply { of, heap, given, into } => {
                let fact = context.fact(*of)?;
                let Formula::Wand(added, whole) = fact.formula else { return Err(Refusal::WrongForm) };
                let both = context.heap(heap.iter().chain([of]))?;
                self.prove(context, fact.of(added).on(context.heap(heap)?), given)?;
                context.to_mut().add(*into, fact.of(whole).on(both));
            }
            // The meaning of `Or`.
            Step::Pick(position) => {
                let Formula::Or(operands) = goal.formula else { return Err(Refusal::WrongForm) };
                *goal = goal.of(operands.get(*position).ok_or(Refusal::Unknown)?);
            }
            // A predicate holds wherever one of its rules does.
            Step::Fold(rule) => {
                *goal = self.unfolded(context, goal)?.into_iter().nth(*rule).ok_or(Refusal::Unknown)?
            }
            // The meaning of `Exists`.
            Step::Witness(values) => *goal = goal.instance(&context.classes(values)?)?,
            // The meaning of `Not`.
            Step::Assume { into } => {
                let Formula::Not(inner) = goal.formula else { return Err(Refusal::WrongForm) };
                context.to_mut().add(*into, goal.of(inner));
                *goal = goal.of(&FALSE);
            }
            // The meaning of `Wand`: the new part stands for any heap that is disjoint from the goal's.
            Step::Extend { into } => {
                let Formula::Wand(added, whole) = goal.formula else { return Err(Refusal::WrongForm) };
                let part = context.to_mut().extend(&mut goal.heap);
                context.to_mut().add(*into, goal.of(added).on(part));
                *goal = goal.of(whole);
            }
        }
        Ok(())
    }

    fn close(&self, end: &End, context: &Context<'a>, goal: &Judgement<'a>) -> Result<(), Refusal> {
        match end {
            // The same atom, of equal values and on the same heap.
            End::By(fact) => {
                let fact = context.fact(*fact)?;
                let (is_alike, known, wanted) = match (fact.formula, goal.formula) {
                    (Formula::Cell { kind, terms }, Formula::Cell { kind: other, terms: wanted }) => {
                        (kind == other, terms, wanted)
                    }
                    (
                        Formula::Call { predicate, terms },
                        Formula::Call { predicate: other, terms: wanted },
                    ) => (predicate == other, terms, wanted),
                    _ => return Err(Refusal::WrongForm),
                };
                require(is_alike, Refusal::OtherAtom)?;
                require(fact.heap == goal.heap, Refusal::OtherHeap)?;
                require(context.values(&fact, known)? == context.values(goal, wanted)?, Refusal::NotEqual)
            }
            // The values of one class are equal.
            End::Same => {
                let Formula::Equal(one, other) = *goal.formula else { return Err(Refusal::WrongForm) };
                require(context.value(goal, one)? == context.value(goal, other)?, Refusal::NotEqual)
            }
            // A heap has the cells of its parts.
            End::Within(fact) => {
                let (fact, Formula::Allocated(address)) = (context.fact(*fact)?, goal.formula) else {
                    return Err(Refusal::WrongForm);
                };
                require(fact.heap.is_subset(&goal.heap), Refusal::OtherHeap)?;
                require(context.address(&fact)? == context.value(goal, *address)?, Refusal::NotEqual)
            }
            // The meaning of `And`.
            End::Each(proofs) => {
                let Formula::And(operands) = goal.formula else { return Err(Refusal::WrongForm) };
                paired(operands, proofs)?
                    .try_for_each(|(operand, proof)| self.prove(context, goal.of(operand), proof))
            }
            // The meaning of `Star`, since the heaps are disjoint and their union is the goal's.
            End::Share(shares) => {
                let Formula::Star(operands) = goal.formula else { return Err(Refusal::WrongForm) };
                require(
                    context.heap(shares.iter().flat_map(|(heap, _)| heap))? == goal.heap,
                    Refusal::NoPartition,
                )?;
                paired(operands, shares)?.try_for_each(|(operand, (heap, proof))| {
                    self.prove(context, goal.of(operand).on(context.heap(heap)?), proof)
                })
            }
            // The meaning of `Or`. A least fixed point holds only where one of its rules does.
            End::Cases { of, into, proofs } => {
                let fact = context.fact(*of)?;
                let cases = match fact.formula {
                    Formula::Or(operands) => operands.iter().map(|operand| fact.of(operand)).collect(),
                    _ => self.unfolded(context, &fact)?,
                };
                paired(&cases, proofs)?
                    .try_for_each(|(case, proof)| self.assuming(*into, case.clone(), context, goal, proof))
            }
            // Two values are equal, or they are not.
            End::Compare { values, into, equal, unequal } => {
                let case = Judgement::new(Parts::new(), &EQUAL, 2, &context.classes(values)?)?;
                self.assuming(*into, case.of(&UNEQUAL), context, goal, unequal)?;
                self.assuming(*into, case, context, goal, equal)
            }
            // In this rule and the next two, the context is true of nothing. Here a formula holds, and does not.
            End::Contradict { of, proof } => {
                let fact = context.fact(*of)?;
                let Formula::Not(inner) = fact.formula else { return Err(Refusal::WrongForm) };
                self.prove(context, fact.of(inner), proof)
            }
            // No cell has the address `nil`.
            End::Nil(fact) => {
                require(context.address(&*context.fact(*fact)?)? == Value::NIL, Refusal::NotEqual)
            }
            // Disjoint heaps share no address.
            End::Twice(one, other) => {
                context.heap([one, other])?;
                let (one, other) = (context.fact(*one)?, context.fact(*other)?);
                require(context.address(&one)? == context.address(&other)?, Refusal::NotEqual)
            }
        }
    }

    /// Whether an induction may assume one of its own lemmas on this heap, given this proof of its left side.
    ///
    /// A part of the subject has no more cells than the subject, and fewer if it leaves out one that is allocated.
    fn descends(
        &self,
        lemma: &Entailment,
        heap: &[Fact],
        beside: Option<Fact>,
        left: &Proof,
        context: &Context,
    ) -> Result<(), Refusal> {
        require(
            context.heap(heap.iter().chain(&beside))?.is_subset(context.subject()),
            Refusal::MayBeLarger,
        )?;
        let known = |fact: Option<Fact>| context.fact(fact?).ok();
        let has_fewer_cells = known(beside).is_some_and(|cell| context.address(&cell).is_ok());
        let is_lower =
            known(leading_fact(&lemma.left, left)).is_some_and(|call| call.height == Height::Lesser);
        require(has_fewer_cells || is_lower, Refusal::NotSmaller)
    }

    /// The rules of a call, on its heap. Its lowest derivation ends in one of them, whose calls have lower ones.
    fn unfolded(&self, context: &Context<'a>, call: &Judgement<'a>) -> Result<Vec<Judgement<'a>>, Refusal> {
        let Formula::Call { predicate, terms } = call.formula else { return Err(Refusal::WrongForm) };
        let (predicate, values) =
            (self.predicates.get(*predicate).ok_or(Refusal::Unknown)?, context.values(call, terms)?);
        let height = if call.height == Height::Unknown { Height::Unknown } else { Height::Lesser };
        let unfolded =
            |rule| Ok(Judgement::new(call.heap.clone(), rule, predicate.arity, &values)?.with(height));
        predicate.rules.iter().map(unfolded).collect()
    }

    fn assuming(
        &self,
        name: Fact,
        case: Judgement<'a>,
        context: &Context<'a>,
        goal: &Judgement<'a>,
        proof: &Proof,
    ) -> Result<(), Refusal> {
        let mut context = context.clone();
        context.add(name, case);
        self.prove(&context, goal.clone(), proof)
    }
}

/// The fact that a proof gives, as it stands, for the leading call of a formula.
fn leading_fact(mut formula: &Formula, mut proof: &Proof) -> Option<Fact> {
    while proof.steps.is_empty() {
        (formula, proof) = match (formula, &proof.end) {
            (Formula::Call { .. }, End::By(fact)) => return Some(*fact),
            (Formula::And(operands), End::Each(proofs)) => (operands.first()?, proofs.first()?),
            (Formula::Star(operands), End::Share(shares)) => (operands.first()?, &shares.first()?.1),
            _ => return None,
        };
    }
    None
}

/// One of the second for each of the first.
fn paired<'x, 'y, X, Y>(
    first: &'x [X],
    second: &'y [Y],
) -> Result<impl Iterator<Item = (&'x X, &'y Y)>, Refusal> {
    require(first.len() == second.len(), Refusal::WrongCount)?;
    Ok(first.iter().zip(second))
}
