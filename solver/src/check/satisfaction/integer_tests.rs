//! The checker where integers are open, endless or many.

use super::{Truth, check};
use crate::api::*;
use crate::tests::{build::ample, read};

const RULES: &str = "
    down(x, y, n) <= x = y * n = 0;
    down(x, y, n) <= exists z, k. x -> (z, k) * down(z, y, n - 1);
    up(x, y, n) <= x = y * n = 0;
    up(x, y, n) <= exists z, k, m. x -> (z, k) * up(z, y, m) * n = m + 1;
    sorted(x, y, low, high) <= x = y * low <= high;
    sorted(x, y, low, high) <= exists z, k, next. x -> (z, k) * low <= k * k < next * sorted(z, y, next, high);
    even(n) <= n = 0;
    even(n) <= n >= 2 * even(n - 2);
    endless(n) <= n = 0;
    endless(n) <= endless(n - 2);";

/// On a list from `a` with the keys 1, 2 and so on, whose last cell points to `end`. `None` if the steps run out.
fn on_list(formula: &str, length: u32, end: Location, steps: u64) -> Option<Truth> {
    let problem = read::stated_problem(RULES, &format!("sat a = a * ({formula})"));
    problem.validate().unwrap();
    let cell = |number: u32| {
        let next = if number == length { end } else { Location(number + 1) };
        Cell::new(
            Location(number),
            [Value::Location(next), Value::Integer(i64::from(number).into())],
            Record(0),
        )
    };
    let (model, budget) =
        (Model::new(vec![Value::Location(Location(1))], (1..=length).map(cell).collect()), ample());
    budget.attempt(steps, || check(&problem, &model, &budget)).unwrap()
}

fn assert_truths(length: u32, end: Location, steps: u64, expected: &[(&str, Truth)]) {
    for &(formula, truth) in expected {
        assert_eq!(on_list(formula, length, end, steps), Some(truth), "{formula}");
    }
}

#[test]
fn a_long_list_takes_steps_in_proportion() {
    assert_truths(
        1000,
        Location::NIL,
        400_000,
        &[
            ("down(a, nil, 1000)", Truth::True),
            ("down(a, nil, 999)", Truth::False),
            ("up(a, nil, 1000)", Truth::True),
            ("exists n. up(a, nil, 2n + 1)", Truth::False),
            ("sorted(a, nil, 1, 1001)", Truth::True),
            ("exists low, high. sorted(a, nil, low, high) * high < low + 1000", Truth::False),
            ("exists b. down(a, b, 200) * down(b, nil, 800)", Truth::True),
            ("exists b. up(a, b, 200) * up(b, nil, 800)", Truth::True),
            ("exists b. up(a, b, 200) * up(b, nil, 801)", Truth::False),
            ("exists b, n. up(a, b, n) * b -> (nil, n + 1)", Truth::True),
        ],
    );
}

#[test]
fn counting_round_a_cycle_comes_to_an_end() {
    assert_truths(3, Location(1), 20_000, &[("down(a, a, 3)", Truth::True), ("down(a, a, 6)", Truth::False)]);
}

#[test]
fn rules_that_count_without_end_leave_it_unsettled() {
    assert_truths(
        0,
        Location::NIL,
        400_000,
        &[
            ("even(100)", Truth::True),
            ("even(101)", Truth::False),
            ("endless(4)", Truth::True),
            ("endless(5)", Truth::Unsettled),
            ("~endless(5)", Truth::Unsettled),
            ("exists n. even(n) * n > 5", Truth::True),
            ("exists n. even(n) * n > 5000", Truth::Unsettled),
            ("exists n. ~even(n) * n > 5000", Truth::Unsettled),
        ],
    );
}

#[test]
fn open_integers_are_solved_for_under_any_connective() {
    assert_truths(
        1,
        Location::NIL,
        20_000,
        &[
            (r"exists k. a -> (nil, k) /\ ~(k > 0 * true)", Truth::False),
            (r"exists k. ~(k <= 99999999999999999999999 * true) /\ ~(a -> (nil, k))", Truth::True),
            (r"exists k. ~(exists j. k = 2j * true) /\ ~(exists j. k = 2j + 1 * true)", Truth::False),
            ("exists k. k != 0 * k != 1 * 0 <= k * k <= 1 * true", Truth::False),
            ("exists k. a -> (nil, 3k)", Truth::False),
        ],
    );
}

#[test]
fn a_wand_over_integers_is_settled_only_where_a_few_stand_for_all() {
    assert_truths(
        0,
        Location::NIL,
        100_000,
        &[
            ("a -> (nil, 7) -* down(a, nil, 1)", Truth::True),
            (r"a -> (nil, _) -* (a -> (nil, 7) \/ ~(a -> (nil, 7)))", Truth::True),
            ("a -> (nil, _) -* ~(a -> (nil, 700))", Truth::False),
            ("a -> (nil, _) -o sorted(a, nil, 5, 6)", Truth::True),
            ("a -> (nil, _) -* down(a, nil, 1)", Truth::Unsettled),
        ],
    );
}

#[test]
fn a_value_of_the_wrong_sort_makes_no_state() {
    let problem = read::stated_problem("", "sat ~(a -> n) * n > 0");
    let (place, one) = (Value::Location(Location(1)), Value::Integer(1.into()));
    let truth = |number: &Value, field: &Value| {
        let cell = Cell::new(Location(2), [field.clone()], Record(0));
        check(&problem, &Model::new(vec![place.clone(), number.clone()], vec![cell]), &ample()).unwrap()
    };
    assert_eq!(
        [truth(&one, &one), truth(&place, &one), truth(&one, &place)],
        [Truth::True, Truth::False, Truth::False]
    );
}
