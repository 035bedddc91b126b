//! The prover and the kernel: on claims with known verdicts, and beside the solver on random problems.

mod mutation;

use super::build::ample;
use super::oracle::Family;
use super::random::{Random, with_records, with_wildcards};
use super::tally::{Seen, Tally};
use super::{print, read, seeds};
use crate::api::*;
use crate::check::claim::claim;
use crate::limits::Budgeted;

const STEPS: u64 = 1_000_000;
/// The prover can find nothing for a false claim, however long it runs.
const STEPS_IF_FALSE: u64 = 100_000;

fn within<T>(steps: u64, work: impl FnOnce(&Budget) -> Result<T, Error>) -> Option<T> {
    let budget = ample();
    let budgeted = || -> Budgeted<T> {
        work(&budget)
            .map_err(|error| if let Error::Interrupted(reason) = error { reason } else { panic!("{error}") })
    };
    budget.attempt(steps, budgeted).unwrap()
}

fn has_witness(problem: &Problem) -> Option<bool> {
    within(STEPS, |budget| decide(problem, &Uncached, budget))?.has_witness()
}

fn proof(problem: &Problem, steps: u64) -> Option<Proof> {
    let outcome = within(steps, |budget| prove(problem, budget))?;
    assert!(!matches!(outcome, Err(Unchecked::Refused(_))), "{outcome:?} for {}", print::stated(problem));
    outcome.ok()
}

#[test]
fn known_claims_are_certified_and_false_ones_are_not() {
    let checks = read::stated_checks(include_str!("certificates/claims.sid"));
    let is_wrong = |check: &&read::Check<Problem>| {
        assert_ne!(has_witness(&check.problem), Some(!check.claims_model), "{}", check.text);
        proof(&check.problem, if check.claims_model { STEPS_IF_FALSE } else { u64::MAX }).is_some()
            == check.claims_model
    };
    assert_eq!(checks.iter().filter(is_wrong).map(|check| check.text.as_str()).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_kernel_says_what_it_has_no_words_for() {
    let outcome = |claim| prove(&read::stated_problem(read::LS, claim), &ample()).unwrap().map(drop);
    assert_eq!(outcome("emp * m < n |= emp * m <= n"), Err(Unchecked::Arithmetic));
    assert_eq!(outcome("ls(a, nil) |= acyclic"), Err(Unchecked::Unstatable));
    assert_eq!(outcome("ls(a, b) |= ls(b, a)"), Err(Unchecked::NotFound));
    let sorts = Sorts::new(vec![Sort(0); 2], vec![RecordSorts::new(Sort(0), vec![Sort(0)])]);
    let with_wand = read::stated_problem("", "emp |= a -> b -* a -> b").with_sorts(sorts);
    assert_eq!(prove(&with_wand, &ample()).unwrap().map(drop), Err(Unchecked::Unstatable));
}

#[test]
fn a_long_chain_has_one_lemma_and_a_step_for_each_link() {
    let links = (0..200).map(|link| format!("ls(a{link}, a{})", link + 1)).collect::<Vec<_>>().join(" * ");
    let problem = read::stated_problem(read::LS, &format!("{links} * a200 = nil |= ls(a0, nil)"));
    let outline = proof(&problem, u64::MAX).unwrap().outline;
    assert_eq!((outline.lemmas.len(), outline.steps.len()), (1, 199));
}

#[test]
fn like_parts_share_their_proof() {
    let side = |part: &dyn Fn(usize) -> String| (0..12).map(part).collect::<Vec<_>>().join(" * ");
    let left = side(&|n| format!("ls(a{n}, b{n}) * a{n} != b{n}"));
    let right = side(&|n| format!("(exists c{n}. a{n} -> c{n} * ls(c{n}, b{n}))"));
    let outline =
        proof(&read::stated_problem(read::LS, &format!("{left} |= {right}")), u64::MAX).unwrap().outline;
    assert!(outline.lemmas.len() == 1 && outline.steps.len() <= 13, "{outline:?}");
}

/// At least `floor` percent of the problems with no model are certified, and none that has one.
fn certify(cases: u64, floor: u64, generate: impl Fn(u64) -> Problem) {
    let mut valid = Tally::default();
    for problem in seeds(cases).map(generate) {
        match has_witness(&problem) {
            Some(true) => assert!(
                proof(&problem, STEPS_IF_FALSE).is_none(),
                "a false claim: {}",
                print::stated(&problem)
            ),
            Some(false) => {
                valid.next_problem();
                match proof(&problem, 10 * STEPS) {
                    Some(_) => valid.note(Seen::Confirmed),
                    None => println!("not certified: {}", print::stated(&problem)),
                }
            }
            None => {}
        }
    }
    assert!(valid.count(Seen::Confirmed) >= cases / 20, "too few are valid");
    valid.assert_floors(&[(Seen::Confirmed, floor)]);
}

fn lists(seed: u64) -> Problem {
    (&Random::new(seed).with_lists().entailment(1 + seed as u32 % 4)).into()
}

fn bounded_treewidth(seed: u64) -> Problem {
    (&Random::new(seed).with_bounded_treewidth().entailment(1 + seed as u32 % 3)).into()
}

#[test]
fn lists_are_certified() {
    certify(300, 95, lists);
    certify(40, 90, |seed| (&Random::new(seed).with_lists().rows_of_segments()).into());
}

#[test]
fn predicates_of_bounded_treewidth_are_certified() {
    certify(300, 95, bounded_treewidth);
}

#[test]
fn any_definitions_are_certified() {
    certify(200, 90, |seed| {
        (&Random::new(seed).with_any_definitions().entailment(1 + seed as u32 % 2)).into()
    });
}

#[test]
fn records_and_wildcards_are_certified() {
    certify(200, 90, |seed| {
        (&with_wildcards(with_records(Random::new(seed).with_lists().entailment(2), seed), 40, seed)).into()
    });
}

#[test]
fn wands_and_true_are_certified() {
    certify(200, 60, |seed| Family::Wands.problem(seed));
}

/// Most of these have a negation or a septraction, which the prover does not look into.
#[test]
fn no_other_formula_gets_a_wrong_proof() {
    for family in [Family::NoPredicates, Family::Quantifiers, Family::Recursive] {
        certify(200, 10, |seed| family.problem(seed));
    }
}

#[test]
fn a_certificate_is_refused_for_a_falsified_claim_however_it_is_changed() {
    let (mut falsified, mut changed, mut refused) = (0, 0, 0);
    for seed in seeds(300) {
        let problem = if seed % 2 == 0 { lists(seed) } else { bounded_treewidth(seed) };
        let Some(proof) = (has_witness(&problem) == Some(false)).then(|| proof(&problem, STEPS)).flatten()
        else {
            continue;
        };
        let mut source = fastrand::Rng::with_seed(seed);
        let mutants: Vec<kernel::Certificate> =
            (0..20).filter_map(|_| mutation::of_certificate(&proof.certificate, &mut source)).collect();
        changed += mutants.len();
        refused += mutants.iter().filter(|mutant| kernel::check(&proof.claim, mutant).is_err()).count();
        for _ in 0..5 {
            let other = mutation::of_problem(&problem, &mut source);
            if other.validate().is_ok() && has_witness(&other) == Some(true) {
                falsified += 1;
                let false_claim = claim(&other).unwrap();
                let mut certificates = mutants.iter().chain([&proof.certificate]);
                assert!(
                    certificates.all(|it| kernel::check(&false_claim, it).is_err()),
                    "{}",
                    print::stated(&other)
                );
            }
        }
    }
    println!(
        "{falsified} false claims; {refused} of {changed} changed certificates are refused for the true one"
    );
    assert!(falsified >= 30 && changed >= 500 && refused * 10 >= changed * 7);
}
