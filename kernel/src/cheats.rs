//! Proofs of false claims. Each breaks one side condition, and passes once that condition is waived.

use std::cell::Cell;

use crate::End::*;
use crate::Formula::{Allocated, And, Equal, Or, Star};
use crate::Step::*;
use crate::{
    Certificate, Claim, End, Entailment, Fact, Formula, Lemma, Predicate, Proof, Refusal, Step, Term, Value,
    check,
};

thread_local! {
    static WAIVED: Cell<Option<Refusal>> = const { Cell::new(None) };
}

pub(crate) fn is_waived(refusal: Refusal) -> bool {
    WAIVED.get() == Some(refusal)
}

const X: Term = Term::Variable(0);
const Y: Term = Term::Variable(1);
const BOUND: Term = Term::Variable(2);
const FALSE: Formula = Or(Vec::new());
const EMP: Formula = Star(Vec::new());
const TRUE: Formula = And(Vec::new());
const LEFT: Fact = Fact(0);

fn cell(address: Term, field: Term) -> Formula {
    Formula::Cell { kind: 0, terms: vec![address, field] }
}

fn call(predicate: usize, terms: &[Term]) -> Formula {
    Formula::Call { predicate, terms: terms.to_vec() }
}

fn not(inner: Formula) -> Formula {
    Formula::Not(Box::new(inner))
}

fn wand(added: Formula, whole: Formula) -> Formula {
    Formula::Wand(Box::new(added), Box::new(whole))
}

fn exists(body: Formula) -> Formula {
    Formula::Exists(vec![2], Box::new(body))
}

fn facts(names: &[u32]) -> Vec<Fact> {
    names.iter().copied().map(Fact).collect()
}

fn by(fact: u32) -> Proof {
    proof([], By(Fact(fact)))
}

fn proof(steps: impl Into<Vec<Step>>, end: End) -> Proof {
    Proof::new(steps.into(), end)
}

fn split(of: u32, into: &[u32]) -> Step {
    Split { of: Fact(of), into: facts(into) }
}

fn absurd(fact: u32) -> End {
    Cases { of: Fact(fact), into: Fact(99), proofs: Vec::new() }
}

/// Lemma 0 for `x` and `y`, into the fact 9.
fn use_lemma(heap: &[u32], beside: Option<u32>, left: Proof) -> Step {
    let values = vec![Value(1), Value(2)];
    Use { lemma: 0, values, heap: facts(heap), beside: beside.map(Fact), left: Box::new(left), into: Fact(9) }
}

/// Predicate 0 is a chain from `x` to `y`, and predicate 1 one cell.
fn claim(left: Formula, right: Formula) -> Claim {
    let chain = vec![And(vec![Equal(X, Y), EMP]), exists(Star(vec![cell(X, BOUND), call(0, &[BOUND, Y])]))];
    Claim::new(
        vec![Predicate::new(2, chain), Predicate::new(2, vec![cell(X, Y)])],
        Entailment::new(2, left, right),
    )
}

#[track_caller]
fn assert_cheat(condition: Refusal, claim: &Claim, certificate: &Certificate) {
    assert_eq!(check(claim, certificate), Err(condition));
    WAIVED.set(Some(condition));
    let outcome = check(claim, certificate);
    WAIVED.set(None);
    assert_eq!(outcome, Ok(()), "the cheat breaks another condition too");
}

#[track_caller]
fn cheat(condition: Refusal, left: Formula, right: Formula, proof: Proof) {
    assert_cheat(condition, &claim(left, right), &Certificate::new(Vec::new(), proof));
}

/// The lemma is `left |= false`, and so is the claim.
#[track_caller]
fn cheat_by_induction(condition: Refusal, left: Formula, step: Proof, left_again: Proof) {
    let claim = claim(left, FALSE);
    let lemma = Lemma::new(claim.entailment.clone(), step);
    let conclusion = proof([use_lemma(&[0], None, left_again)], absurd(9));
    assert_cheat(condition, &claim, &Certificate::new(vec![vec![lemma]], conclusion));
}

#[test]
fn an_honest_induction_is_accepted() {
    // `chain(x, y) * y -> z |= chain(x, z)`
    let (z, [x_value, y_value, z_value, next]) = (Term::Variable(2), [1, 2, 3, 4].map(Value));
    let statement = Entailment::new(3, Star(vec![call(0, &[X, Y]), cell(Y, z)]), call(0, &[X, z]));
    let link = |to, cell, rest, proof_of_rest| {
        proof(
            [Fold(1), Witness(vec![to])],
            Share(vec![(facts(&[cell]), by(cell)), (facts(rest), proof_of_rest)]),
        )
    };
    let both =
        |call, cell| Box::new(proof([], Share(vec![(facts(&[call]), by(call)), (facts(&[cell]), by(cell))])));
    let mut base =
        link(z_value, 2, &[], proof([Fold(0)], Each(vec![proof([], Same), proof([], Share(Vec::new()))])));
    base.steps.splice(
        ..0,
        [Conjuncts { of: Fact(3), into: facts(&[4, 5]) }, Equate { of: Fact(4) }, split(5, &[])],
    );
    let values = vec![next, y_value, z_value];
    let hypothesis = Use {
        lemma: 0,
        values,
        heap: facts(&[6, 2]),
        beside: Some(Fact(5)),
        left: both(6, 2),
        into: Fact(7),
    };
    let mut step = link(next, 5, &[6, 2], proof([hypothesis], By(Fact(7))));
    step.steps.splice(..0, [Open { of: Fact(3), values: vec![next], into: Fact(4) }, split(4, &[5, 6])]);
    let induction =
        proof([split(0, &[1, 2])], Cases { of: Fact(1), into: Fact(3), proofs: vec![base, step] });
    let values = vec![x_value, y_value, z_value];
    let instance =
        Use { lemma: 0, values, heap: facts(&[1, 2]), beside: None, left: both(1, 2), into: Fact(3) };
    let certificate = Certificate::new(
        vec![vec![Lemma::new(statement.clone(), induction)]],
        proof([split(0, &[1, 2]), instance], By(Fact(3))),
    );
    assert_eq!(check(&Claim::new(claim(EMP, EMP).predicates, statement), &certificate), Ok(()));
}

#[test]
fn a_witness_is_taken_for_a_known_value() {
    let steps = [Open { of: LEFT, values: vec![Value(2)], into: Fact(1) }];
    cheat(Refusal::NotNew, exists(cell(X, BOUND)), cell(X, Y), proof(steps, By(Fact(1))));
    let steps = [Open { of: LEFT, values: vec![Value::NIL], into: Fact(1) }];
    cheat(Refusal::NotNew, exists(cell(BOUND, X)), FALSE, proof(steps, Nil(Fact(1))));
}

#[test]
fn an_atom_is_taken_for_another() {
    cheat(Refusal::NotEqual, cell(X, Y), cell(X, X), by(0));
    cheat(Refusal::NotEqual, cell(X, Y), Formula::Cell { kind: 0, terms: vec![X, Y, Y] }, by(0));
    cheat(Refusal::OtherAtom, cell(X, Y), Formula::Cell { kind: 1, terms: vec![X, Y] }, by(0));
    cheat(Refusal::OtherAtom, call(0, &[X, Y]), call(1, &[X, Y]), by(0));
    cheat(
        Refusal::OtherHeap,
        Star(vec![cell(X, Y), cell(Y, X)]),
        cell(X, Y),
        proof([split(0, &[1, 2])], By(Fact(1))),
    );
}

#[test]
fn values_are_taken_to_be_equal() {
    cheat(Refusal::NotEqual, EMP, Equal(X, Y), proof([], Same));
    cheat(Refusal::NotEqual, cell(X, Y), FALSE, proof([], Nil(LEFT)));
    cheat(Refusal::NotEqual, cell(X, Y), Allocated(Y), proof([], Within(LEFT)));
    let two = Star(vec![cell(X, Y), cell(Y, X)]);
    cheat(Refusal::NotEqual, two, FALSE, proof([split(0, &[1, 2])], Twice(Fact(1), Fact(2))));
    cheat(
        Refusal::NotEqual,
        not(Equal(X, Y)),
        FALSE,
        proof([], Contradict { of: LEFT, proof: Box::new(proof([], Same)) }),
    );
}

#[test]
fn what_one_case_knows_is_used_in_the_other() {
    let same = |steps: &[Step]| Box::new(proof(steps, Same));
    let (equal, unequal) = (same(&[Equate { of: Fact(1) }]), same(&[]));
    cheat(
        Refusal::NotEqual,
        EMP,
        Equal(X, Y),
        proof([], Compare { values: [Value(1), Value(2)], into: Fact(1), equal, unequal }),
    );
}

#[test]
fn a_cell_is_found_in_a_part_that_lacks_it() {
    let shares = vec![(facts(&[1]), by(1)), (facts(&[2]), proof([], Within(Fact(1))))];
    let (left, right) = (Star(vec![cell(X, Y), TRUE]), Star(vec![cell(X, Y), Allocated(X)]));
    cheat(Refusal::OtherHeap, left, right, proof([split(0, &[1, 2])], Share(shares)));
}

#[test]
fn a_cell_is_used_twice() {
    cheat(Refusal::MayOverlap, cell(X, Y), FALSE, proof([], Twice(LEFT, LEFT)));
    let shares = vec![(facts(&[0]), by(0)), (facts(&[0]), by(0))];
    cheat(Refusal::MayOverlap, cell(X, Y), Star(vec![cell(X, Y), cell(X, Y)]), proof([], Share(shares)));
    // No disjoint heap has a cell at `x`, so the wand holds.
    let left = And(vec![cell(X, Y), wand(cell(X, Y), FALSE)]);
    let apply = Apply { of: Fact(2), heap: facts(&[1]), given: Box::new(by(1)), into: Fact(3) };
    cheat(
        Refusal::MayOverlap,
        left,
        FALSE,
        proof([Conjuncts { of: LEFT, into: facts(&[1, 2]) }, apply], absurd(3)),
    );
}

#[test]
fn two_ways_to_split_one_heap_are_mixed() {
    let part = || Star(vec![cell(X, Y)]);
    let steps = [Conjuncts { of: LEFT, into: facts(&[1, 2]) }, split(1, &[3]), split(2, &[4])];
    cheat(Refusal::MayOverlap, And(vec![part(), part()]), FALSE, proof(steps, Twice(Fact(3), Fact(4))));
}

#[test]
fn what_a_wand_adds_is_taken_to_avoid_the_frame() {
    let vacuous = proof([Extend { into: Fact(1) }], Twice(LEFT, Fact(1)));
    let right = Star(vec![cell(X, Y), wand(cell(X, Y), FALSE)]);
    cheat(
        Refusal::MayOverlap,
        cell(X, Y),
        right,
        proof([], Share(vec![(facts(&[0]), by(0)), (Vec::new(), vacuous)])),
    );
}

#[test]
fn a_cell_is_dropped() {
    cheat(Refusal::NoPartition, cell(X, Y), EMP, proof([], Share(Vec::new())));
}

#[test]
fn a_case_or_an_operand_is_skipped() {
    cheat(Refusal::WrongCount, call(0, &[X, Y]), FALSE, proof([], absurd(0)));
    cheat(
        Refusal::WrongCount,
        Or(vec![cell(X, Y), EMP]),
        cell(X, Y),
        proof([], Cases { of: LEFT, into: Fact(1), proofs: vec![by(1)] }),
    );
    cheat(Refusal::WrongCount, cell(X, Y), And(vec![cell(X, Y), FALSE]), proof([], Each(vec![by(0)])));
    cheat(
        Refusal::WrongCount,
        cell(X, Y),
        Star(vec![cell(X, Y), FALSE]),
        proof([], Share(vec![(facts(&[0]), by(0))])),
    );
}

#[test]
fn a_bound_variable_keeps_the_value_of_one_that_it_hides() {
    let left = Formula::Exists(vec![1], Box::new(cell(X, Y)));
    cheat(
        Refusal::WrongCount,
        left,
        cell(X, Y),
        proof([Open { of: LEFT, values: Vec::new(), into: Fact(1) }], By(Fact(1))),
    );
}

#[test]
fn a_lemma_proves_itself() {
    let circle = |beside| proof([use_lemma(&[0], beside, by(0))], absurd(9));
    cheat_by_induction(Refusal::NotSmaller, cell(X, Y), circle(None), by(0));
    cheat_by_induction(Refusal::MayOverlap, cell(X, Y), circle(Some(0)), by(0));
    // What is left out may be empty.
    let both = || {
        proof(
            [split(0, &[1, 2])],
            Share(vec![(facts(&[1]), by(1)), (facts(&[2]), proof([], Each(Vec::new())))]),
        )
    };
    let first = proof([], Share(vec![(facts(&[1]), by(1)), (Vec::new(), proof([], Each(Vec::new())))]));
    let step = proof([split(0, &[1, 2]), use_lemma(&[1], Some(2), first)], absurd(9));
    cheat_by_induction(Refusal::NotSmaller, Star(vec![cell(X, Y), TRUE]), step, both());
}

#[test]
fn the_hypothesis_is_used_on_a_call_that_is_no_lower() {
    cheat_by_induction(
        Refusal::NotSmaller,
        call(0, &[X, Y]),
        proof([use_lemma(&[0], None, by(0))], absurd(9)),
        by(0),
    );
    // Predicate 2 is `emp`, or itself. In the second case a call is lower, but not one below the leading call.
    let (first, second) = (|| call(0, &[X, Y]), || call(2, &[X, Y]));
    let mut claim = claim(Star(vec![first(), second()]), FALSE);
    claim.predicates.push(Predicate::new(2, vec![Star(vec![EMP]), Star(vec![second()])]));
    let both = |other, proof_of_other| {
        proof([], Share(vec![(facts(&[1]), by(1)), (facts(&[other]), proof_of_other)]))
    };
    let again = |other| proof([split(3, &[4]), use_lemma(&[1, 4], None, other)], absurd(9));
    let refolded = proof([Fold(0)], Share(vec![(facts(&[4]), proof([split(4, &[])], Share(Vec::new())))]));
    let cases =
        Cases { of: Fact(2), into: Fact(3), proofs: vec![again(both(4, refolded)), again(both(4, by(4)))] };
    let lemma = Lemma::new(claim.entailment.clone(), proof([split(0, &[1, 2])], cases));
    let conclusion = proof([split(0, &[1, 2]), use_lemma(&[1, 2], None, both(2, by(2)))], absurd(9));
    assert_cheat(Refusal::NotSmaller, &claim, &Certificate::new(vec![vec![lemma]], conclusion));
}

#[test]
fn a_lower_call_may_stand_for_the_leading_one_but_for_no_other() {
    // Predicate 0 has itself for its one rule, and so no model.
    let endless = || call(0, &[X, Y]);
    let check_with = |left: Formula, position: usize| {
        let claim = Claim::new(vec![Predicate::new(2, vec![endless()])], Entailment::new(2, left, FALSE));
        let operands = |call| {
            let mut proofs = vec![proof([], Each(Vec::new()))];
            proofs.insert(position, by(call));
            proof([], Each(proofs))
        };
        let step = proof([use_lemma(&[3], None, operands(3))], absurd(9));
        let conjuncts = || [Conjuncts { of: LEFT, into: facts(&[1, 2]) }];
        let call = position as u32 + 1;
        let induction = proof(conjuncts(), Cases { of: Fact(call), into: Fact(3), proofs: vec![step] });
        let conclusion =
            proof([&conjuncts()[..], &[use_lemma(&[0], None, operands(call))]].concat(), absurd(9));
        check(
            &claim,
            &Certificate::new(vec![vec![Lemma::new(claim.entailment.clone(), induction)]], conclusion),
        )
    };
    assert_eq!(check_with(And(vec![endless(), TRUE]), 0), Ok(()));
    assert_eq!(check_with(And(vec![TRUE, endless()]), 1), Err(Refusal::NotSmaller));
}

#[test]
fn the_hypothesis_is_used_beside_a_cell_that_a_wand_added() {
    // `emp |= x -> y -* false`, by that very claim beside the added cell.
    let claim = claim(EMP, wand(cell(X, Y), FALSE));
    let empty = || proof([], Share(Vec::new()));
    let apply = Apply { of: Fact(9), heap: facts(&[1]), given: Box::new(by(1)), into: Fact(2) };
    let with = |beside| {
        proof(
            [split(0, &[]), Extend { into: Fact(1) }, use_lemma(&[], beside, empty()), apply.clone()],
            absurd(2),
        )
    };
    let lemma = Lemma::new(claim.entailment.clone(), with(Some(1)));
    assert_cheat(Refusal::MayBeLarger, &claim, &Certificate::new(vec![vec![lemma]], with(None)));
}

#[test]
fn a_predicate_denies_itself() {
    let liar = || call(0, &[]);
    let refuted = || proof([], Contradict { of: Fact(2), proof: Box::new(by(1)) });
    let denial = proof(
        [Fold(0), Assume { into: Fact(1) }],
        Cases { of: Fact(1), into: Fact(2), proofs: vec![refuted()] },
    );
    let claim = Claim::new(vec![Predicate::new(0, vec![not(liar())])], Entailment::new(0, EMP, liar()));
    assert_cheat(Refusal::NoLeastFixedPoint, &claim, &Certificate::new(Vec::new(), denial));
}

#[test]
fn a_step_that_does_not_fit_is_refused() {
    let refusal =
        |left, right, proof| check(&claim(left, right), &Certificate::new(Vec::new(), proof)).unwrap_err();
    assert_eq!(refusal(EMP, cell(X, Y), by(7)), Refusal::Unknown);
    assert_eq!(refusal(EMP, FALSE, proof([Pick(0)], Same)), Refusal::Unknown);
    assert_eq!(refusal(EMP, call(1, &[X, Y]), proof([Fold(1)], Same)), Refusal::Unknown);
    assert_eq!(refusal(EMP, FALSE, proof([use_lemma(&[], None, by(0))], absurd(9))), Refusal::Unknown);
    assert_eq!(
        refusal(EMP, exists(Equal(BOUND, BOUND)), proof([Witness(vec![Value(7)])], Same)),
        Refusal::Unknown
    );
    assert_eq!(refusal(call(0, &[X, Y]), FALSE, proof([], Nil(LEFT))), Refusal::WrongForm);
    assert_eq!(
        refusal(not(Equal(X, Y)), Equal(X, Y), proof([Equate { of: LEFT }], Same)),
        Refusal::WrongForm
    );
    assert_eq!(
        refusal(
            And(vec![cell(X, Y), cell(X, Y)]),
            FALSE,
            proof([split(0, &[1, 2])], Twice(Fact(1), Fact(2)))
        ),
        Refusal::WrongForm
    );
}
