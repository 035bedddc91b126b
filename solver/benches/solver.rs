//! Times `decide` on generated problems, with no cache. Each run also checks the verdict.

// The tests use the rest of these two.
#[allow(dead_code)]
#[path = "../src/tests/build.rs"]
mod build;
#[path = "../src/tests/families.rs"]
mod families;

use divan::Bencher;
use sid_solver::{Formula, Outcome, Predicate, Problem};

fn main() {
    divan::main();
}

fn time(bencher: Bencher, problem: Problem, has_model: bool) {
    bencher.bench_local(|| match build::outcome(&problem) {
        Outcome::Model(_) => assert!(has_model),
        Outcome::NoModel => assert!(!has_model),
        other => panic!("{other:?}"),
    });
}

#[divan::bench_group(max_time = 1)]
mod lists {
    use super::*;

    #[divan::bench(args = [2, 20, 300])]
    fn segments_to_nil(bencher: Bencher, count: u32) {
        time(bencher, families::joined_segments(count, true), false);
    }

    #[divan::bench(args = [2, 20, 300])]
    fn lasso(bencher: Bencher, count: u32) {
        time(bencher, families::joined_segments(count, false), true);
    }

    #[divan::bench(args = [2, 40])]
    fn ring_of_pairs(bencher: Bencher, pairs: u32) {
        time(bencher, families::paired_segments(pairs), false);
    }

    #[divan::bench(args = [300, 3000])]
    fn cells(bencher: Bencher, count: u32) {
        time(bencher, families::joined_cells(count), false);
    }

    #[divan::bench(args = [2, 20])]
    fn doubly_linked_reversed(bencher: Bencher, count: u32) {
        time(bencher, families::reversed_segments(count), false);
    }

    #[divan::bench(args = [500, 5000])]
    fn chain_of_predicates(bencher: Bencher, length: u32) {
        let predicates: Vec<Predicate> = families::chain(length);
        let [chain, any]: [Formula; 2] = [0, length].map(|predicate| build::call(predicate, &[1, 2]));
        time(bencher, build::entailment(&predicates, 2, chain, any), false);
    }
}

#[divan::bench(args = [1, 3, 6], max_time = 1)]
fn trees_with_linked_leaves(bencher: Bencher, depth: u32) {
    time(bencher, families::joined_trees(depth), false);
}

#[divan::bench_group(max_time = 1)]
mod wands {
    use super::*;

    #[divan::bench(args = [1, 8])]
    fn nested(bencher: Bencher, depth: u32) {
        time(bencher, families::nested_wands(depth), false);
    }

    #[divan::bench]
    fn last_cell(bencher: Bencher) {
        time(bencher, families::last_cell_by_septraction(), false);
    }
}

#[divan::bench(args = [8, 12, 16, 18], max_time = 2)]
fn counters(bencher: Bencher, bits: u32) {
    time(bencher, families::counter(bits, false), true);
}
