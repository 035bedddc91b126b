//! A list of aliasing constraints as one formula.
//!
//! What all of them share is said once. The rest is a disjunction of the cases that are listed, or a denial of
//! each case that is not, whichever is shorter. A case starts as one constraint, and loses every comparison
//! that it can do without.

use super::Literal;
use crate::logic::erased_model::{Aliasing, Value};
use crate::logic::heap::variables;
use crate::logic::partition::{ALIASING_VARIABLE_LIMIT, partitions};
use crate::logic::stated::{self, Formula};
use crate::logic::{Term, Variable};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// More cases are no easier to read than the list.
const MOST_CASES: usize = 24;

/// A set of the pairs of terms, one bit for each.
type Pairs = u64;

/// Says of the `compared` pairs that exactly those in `equal` are equal.
#[derive(Clone, Copy)]
struct Conjunction {
    compared: Pairs,
    equal: Pairs,
}

/// Comparisons under `*` and `\/` that hold under exactly these aliasing constraints of so many variables, as
/// [`aliasings`](super::aliasings()) lists them. `Formula::Emp` if those are all that there are.
/// `None` for an empty list, past 8 variables, or if it would take more than 24 cases.
pub fn aliasing_formula(aliasings: &[stated::Aliasing], free_variables: u32) -> Option<Formula> {
    among(aliasings, None, free_variables)
}

/// As [`aliasing_formula`], but it need only tell these constraints from the other `possible` ones. With those that
/// a formula allows, it leaves out what that formula says itself.
pub fn aliasing_condition(
    aliasings: &[stated::Aliasing],
    possible: &[stated::Aliasing],
    free_variables: u32,
) -> Option<Formula> {
    among(aliasings, Some(possible), free_variables)
}

fn among(
    aliasings: &[stated::Aliasing],
    possible: Option<&[stated::Aliasing]>,
    free_variables: u32,
) -> Option<Formula> {
    let named = aliasings.first()?.classes.iter().flatten().filter_map(stated::Term::as_variable);
    let named = named.sorted_unstable().collect_vec();
    if named.iter().map(|variable| variable.0).eq(0..free_variables) {
        return of_all_variables(aliasings, possible, free_variables);
    }
    // The others are integers.
    let rank = |variable| Variable(named.partition_point(|&other| other < variable) as u32);
    let class = |class: &Vec<stated::Term>| class.iter().map(|term| term.renamed(rank)).collect();
    let ranked = |all: &[stated::Aliasing]| {
        all.iter().map(|it| stated::Aliasing::new(it.classes.iter().map(class).collect())).collect_vec()
    };
    let mut formula =
        of_all_variables(&ranked(aliasings), possible.map(ranked).as_deref(), named.len() as u32)?;
    rename(&mut formula, &named);
    Some(formula)
}

fn rename(formula: &mut Formula, names: &[Variable]) {
    if let Formula::Equal(left, right) | Formula::Unequal(left, right) = formula {
        [left, right].into_iter().for_each(|term| *term = term.renamed(|it| names[it.0 as usize]));
    }
    formula.operands_mut().for_each(|operand| rename(operand, names));
}

fn of_all_variables(
    aliasings: &[stated::Aliasing],
    possible: Option<&[stated::Aliasing]>,
    free_variables: u32,
) -> Option<Formula> {
    if free_variables > ALIASING_VARIABLE_LIMIT {
        return None;
    }
    let all_equal = Aliasing(vec![variables(free_variables).chain([Term::Nil]).collect()]);
    let pairs = Literal::all_true_in(&all_equal, free_variables);
    let equal_pairs =
        |holds: &dyn Fn(&Literal) -> bool| pairs.iter().positions(holds).map(|bit| 1 << bit).sum();
    let of_aliasing = |aliasing: Aliasing| equal_pairs(&|pair| pair.holds_in(&aliasing));
    let of_stack = |stack: &Vec<Value>| {
        equal_pairs(&|pair| Value::under(stack, pair.left) == Value::under(stack, pair.right))
    };
    let states = |all: &[stated::Aliasing]| {
        all.iter().map(|it| of_aliasing(it.erased())).collect::<FxHashSet<Pairs>>()
    };
    let listed = states(aliasings);
    let (inside, mut outside): (Vec<Pairs>, Vec<Pairs>) =
        partitions(free_variables).iter().map(of_stack).partition(|state| listed.contains(state));
    if let Some(possible) = possible.map(states) {
        outside.retain(|state| possible.contains(state));
    }

    let (first, every_pair) = (*inside.first()?, equal_pairs(&|_| true));
    let varying = inside.iter().fold(0, |varying, state| varying | (state ^ first));
    let shared = Conjunction { compared: every_pair & !varying, equal: first };
    let near = outside.iter().copied().filter(|&state| shared.holds(state)).collect_vec();
    let by_listed = cover(&inside, &near, varying).map(|cases| {
        let is_in_a_case = |state: &Pairs| cases.iter().any(|case| case.holds(*state));
        let excluded = outside.iter().copied().filter(is_in_a_case).collect_vec();
        let mut parts = shared.weakened(&excluded).comparisons(&pairs).map(Literal::formula).collect_vec();
        let case = |case: &Conjunction| case.comparisons(&pairs).map(Literal::formula).collect_vec();
        match &cases[..] {
            [only] => parts.extend(case(only)),
            _ => parts.push(Formula::Or(cases.iter().map(case).map(star).collect())),
        }
        star(parts)
    });
    let by_unlisted = cover(&near, &inside, varying).map(|cases| {
        let is_in_no_case = |state: &Pairs| !cases.iter().any(|case| case.holds(*state));
        let excluded = outside.iter().copied().filter(is_in_no_case).collect_vec();
        let denial = |case: &Conjunction| {
            Formula::Or(case.comparisons(&pairs).map(|literal| literal.negated().formula()).collect())
        };
        let always = shared.weakened(&excluded).comparisons(&pairs).map(Literal::formula);
        star(always.chain(cases.iter().map(denial)).collect())
    });
    by_listed.into_iter().chain(by_unlisted).min_by_key(|formula| formula.descendants().count())
}

/// Cases that speak only of the `compared` pairs. One holds in each of the `states`, and none in an `excluded` one.
fn cover(states: &[Pairs], excluded: &[Pairs], compared: Pairs) -> Option<Vec<Conjunction>> {
    let mut cases: Vec<Conjunction> = Vec::new();
    for &state in states.iter().sorted_by_key(|state| state.count_ones()) {
        if !cases.iter().any(|case| case.holds(state)) {
            (cases.len() < 4 * MOST_CASES).then_some(())?;
            cases.push(Conjunction { compared, equal: state }.weakened(excluded));
        }
    }
    for index in (0..cases.len()).rev() {
        let case = cases.remove(index);
        if !states.iter().all(|&state| cases.iter().any(|other| other.holds(state))) {
            cases.insert(index, case);
        }
    }
    cases.sort_by_key(|case| (case.compared.count_ones(), case.compared));
    (cases.len() <= MOST_CASES).then_some(cases)
}

impl Conjunction {
    fn holds(self, state: Pairs) -> bool {
        (state ^ self.equal) & self.compared == 0
    }

    /// Drops comparisons as long as it holds in none of the `excluded` states. Disequalities go first, and
    /// comparisons with `nil`, which have the highest bits, last.
    fn weakened(mut self, excluded: &[Pairs]) -> Conjunction {
        let Conjunction { compared, equal } = self;
        for bit in bits(compared & !equal).chain(bits(compared & equal)) {
            let weaker = Conjunction { compared: self.compared & !(1 << bit), equal };
            if !excluded.iter().any(|&state| weaker.holds(state)) {
                self = weaker;
            }
        }
        self
    }

    fn comparisons(self, pairs: &[Literal]) -> impl Iterator<Item = Literal> {
        let equalities = bits(self.compared & self.equal).map(|bit| pairs[bit]);
        let disequalities = bits(self.compared & !self.equal).map(|bit| pairs[bit].negated());
        equalities.chain(disequalities)
    }
}

fn bits(pairs: Pairs) -> impl Iterator<Item = usize> {
    (0..Pairs::BITS as usize).filter(move |bit| pairs >> bit & 1 == 1)
}

fn star(parts: Vec<Formula>) -> Formula {
    Formula::joined(parts, Formula::Star).unwrap_or(Formula::Emp)
}
