mod in_hovers;

use expect_test::expect;
use proptest::prelude::*;
use sid_analysis::ide::{Mark, Picture, Subject, report};
use sid_solver::api::Location;
use sid_solver::{Cell, Model, Record, Value};

use crate::fixture::Fixture;

/// The cells have the addresses 1, 2 and so on.
fn picture(stack: &[(&str, u32)], cells: &[impl AsRef<[u32]>]) -> Picture {
    let cell = |(address, fields): (u32, &[u32])| Cell {
        address: Value(address),
        fields: fields.iter().copied().map(Value).collect(),
        record: Record::default(),
    };
    let heap = (1..).zip(cells.iter().map(AsRef::as_ref)).map(cell).collect();
    let names: Vec<&str> = stack.iter().map(|&(name, _)| name).collect();
    Picture::new(&Model { stack: stack.iter().map(|&(_, value)| Value(value)).collect(), heap }, &names)
}

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap().to_owned())
        .collect()
}

#[test]
fn drawings_in_text() {
    expect!["[x] ──▶ [y = z] ──▶ [@3] ──▶ ↩ y = z"]
        .assert_eq(&picture(&[("x", 1), ("y", 2), ("z", 2)], &[[2], [3], [2]]).to_text());
    expect![[r#"
        [head] ─┬─▶ [@2] ─┬─▶ end (not allocated)
                │         └─▶ ↩ head
                └─▶ nil
        e = nil"#]]
    .assert_eq(&picture(&[("head", 1), ("end", 3), ("e", 0)], &[[2, 0], [3, 1]]).to_text());
    expect!["the heap is empty"].assert_eq(&picture(&[], &[[0]; 0]).to_text());
}

#[test]
fn a_long_list_wraps_and_is_cut_off_except_in_dot() {
    let list = picture(&[("x", 1)], &(2..=9_999).chain([0]).map(|next| [next]).collect::<Vec<_>>());
    expect![[r#"
        [x] ──▶ [@2] ──▶ [@3] ──▶ [@4] ──▶ [@5] ──▶ [@6] ──▶ [@7] ──▶ @8 (below)
        [@8] ──▶ [@9] ──▶ [@10] ──▶ [@11] ──▶ [@12] ──▶ [@13] ──▶ @14 (below)
        [@14] ──▶ [@15] ──▶ [@16] ──▶ [@17] ──▶ [@18] ──▶ [@19] ──▶ @20 (below)
        [@20] ──▶ [@21] ──▶ [@22] ──▶ [@23] ──▶ [@24] ──▶ [@25] ──▶ @26 (below)
        [@26] ──▶ [@27] ──▶ [@28] ──▶ [@29] ──▶ [@30] ──▶ [@31] ──▶ @32 (below)
        [@32] ──▶ [@33] ──▶ [@34] ──▶ [@35] ──▶ [@36] ──▶ [@37] ──▶ @38 (below)
        [@38] ──▶ [@39] ──▶ [@40] ──▶ @41 …
        and 9959 more cells"#]]
    .assert_eq(&list.to_text());
    assert_eq!(texts(&list.to_svg())[40..], ["…", "and 9959 more cells"]);
    assert_eq!(list.to_dot().matches(" -> ").count(), 9_998);
}

#[test]
fn names_stay_text() {
    let name = "</text><script>&\"{a|b}\\\n";
    let picture = picture(&[(name, 1), (name, 2), (name, 0)], &[[2, 0]]);
    let shown = name.replace('\n', "\u{fffd}");
    assert_eq!(texts(&picture.to_svg()), [&shown, "nil", &shown, &format!("{shown} = nil")]);
    expect![[r##"
        digraph heap {
          rankdir=LR;
          node [shape=Mrecord, fontname="Helvetica", style=filled, fillcolor="#dbeafe"];
          label="</text><script>&amp;\"{a|b}\\� = nil";
          l1 [label="{\</text\>\<script\>&amp;\"\{a\|b\}\\�|{<f0> •|nil}}"];
          l1:f0 -> l2;
          l2 [shape=ellipse, style=dashed, label="</text><script>&amp;\"{a|b}\\�"];
        }
    "##]]
    .assert_eq(&picture.to_dot());
}

const RECORDS: &str = "record tree { left, right, parent, data } record item { next, data }
    record chain { prev, next } record level { skip, next } record row { items, next } record linked { left, right, next }";

/// The model of a formula over [`RECORDS`].
fn model_of(formula: &str) -> Picture {
    let fixture = Fixture::new(&format!("{RECORDS}\n$0check sat {formula};"));
    let (subject, _) = Subject::at(&fixture.snapshot, fixture.offset).unwrap();
    report(&fixture.snapshot, subject, &fixture.effort).picture.unwrap()
}

/// Where a label stands: `x` and `y`.
fn place_of(svg: &str, label: &str) -> (f64, f64) {
    let document = roxmltree::Document::parse(svg).unwrap();
    let text = document.descendants().find(|node| node.has_tag_name("text") && node.text() == Some(label));
    let number = |name| text.unwrap().attribute(name).unwrap().parse().unwrap();
    (number("x"), number("y"))
}

/// Points along each arrow that is dashed, or along each that is not.
fn arrows(svg: &str, dashed: bool) -> Vec<Vec<(f64, f64)>> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let paths = document.descendants().filter(|node| node.has_attribute("stroke-dasharray") == dashed);
    let curves = paths.filter_map(|node| node.attribute("d")).filter(|path| path.contains('C'));
    let points = |path: &str| {
        let numbers: Vec<f64> = path.split(['M', 'C', ' ', ',']).filter_map(|it| it.parse().ok()).collect();
        let at = |axis: usize, t: f64| {
            let weights =
                [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
            weights.iter().enumerate().map(|(index, weight)| weight * numbers[2 * index + axis]).sum()
        };
        (0..=200).map(|step| f64::from(step) / 200.0).map(|t| (at(0, t), at(1, t))).collect()
    };
    curves.map(points).collect()
}

#[test]
fn fields_have_their_names_and_free_ones_are_left_out() {
    let list = model_of("x -> item { next: y } * y -> item { next: nil, data: x }");
    expect![[r#"
        [x] ─next─▶ [y] ─┬─next─▶ nil
                         └─data─▶ ↩ x"#]]
    .assert_eq(&list.to_text());
    assert_eq!(texts(&list.to_svg()), ["x", "item", "next", "y", "item", "next", "nil", "data"]);
    expect![[r##"
        digraph heap {
          rankdir=LR;
          node [shape=Mrecord, fontname="Helvetica", style=filled, fillcolor="#dbeafe"];
          l1 [label="{x:\ item|{<f0> next •}}"];
          l1:f0 -> l2;
          l2 [label="{y:\ item|{next nil|<f1> data •}}"];
          l1 -> l2:f1 [dir=back, style=dashed, color="#7c3aed"];
        }
    "##]]
    .assert_eq(&list.to_dot());
    expect![[r#"
        [x: row] ─items─▶ [y: item]
        [z] ─┬─▶ _
             └─▶ nil"#]]
    .assert_eq(&model_of("x -> row { items: y } * y -> item {} * z -> (_, nil)").to_text());
}

#[test]
fn marks_stand_out_in_every_format() {
    let heap = picture(&[("x", 1), ("y", 1)], &[[2, 3], [4, 0]]);
    let cases = [
        Mark::LeftOver(Location(2)),
        Mark::Record(Location(1)),
        Mark::Missing(Location(4)),
        Mark::Missing(Location(1)),
        Mark::Missing(Location::NIL),
        Mark::Field(Location(1), 1),
    ];
    assert!(!(heap.to_svg() + &heap.to_dot()).contains("#dc2626"));
    let drawings = cases.map(|mark| {
        let marked = heap.clone().with_mark(mark);
        let text = marked.to_text();
        let note = text.lines().last().unwrap();
        assert!(texts(&marked.to_svg()).iter().any(|it| it == note) && marked.to_dot().contains(note));
        let has_place = mark != Mark::Missing(Location::NIL);
        assert_eq!(marked.to_svg().contains("stroke=\"#dc2626\""), has_place);
        assert_eq!(marked.to_dot().contains("#dc2626"), has_place);
        text
    });
    expect![[r#"
        [x = y] ─┬─▶ [@2] ✗ ─┬─▶ _
                 │           └─▶ nil
                 └─▶ _
        ✗ @2 is left over

        [x = y] ✗ ─┬─▶ [@2] ─┬─▶ _
                   │         └─▶ nil
                   └─▶ _
        ✗ x is the wrong kind of cell

        [x = y] ─┬─▶ [@2] ─┬─▶ @4 ✗ (not allocated)
                 │         └─▶ nil
                 └─▶ _
        ✗ a cell is missing at @4

        [x = y] ✗ ─┬─▶ [@2] ─┬─▶ _
                   │         └─▶ nil
                   └─▶ _
        ✗ x is needed twice

        [x = y] ─┬─▶ [@2] ─┬─▶ _
                 │         └─▶ nil
                 └─▶ _
        ✗ a cell is missing at nil

        [x = y] ─┬───▶ [@2] ─┬─▶ _
                 │           └─▶ nil
                 └─✗─▶ @3 (not allocated)
        ✗ the marked field of x is wrong"#]]
    .assert_eq(&drawings.join("\n\n"));
    assert_eq!([0, 1, 2].map(|address| heap.name_of(Location(address))), ["nil", "x", "@2"]);
}

#[test]
fn a_marked_cell_is_not_cut_off() {
    let list = picture(&[("x", 1)], &(2..=99).chain([0]).map(|next| [next]).collect::<Vec<_>>());
    assert!(list.with_mark(Mark::LeftOver(Location(99))).to_text().contains("[@99] ✗ ──▶ nil"));
}

#[test]
fn an_only_child_stands_below_its_parent_on_its_own_side() {
    for formula in [
        "c -> tree(nil, nil, b, _) * b -> tree(nil, c, a, _) * a -> tree(b, nil, nil, _)",
        "a -> (b, nil) * b -> (nil, c) * c -> (nil, nil)",
    ] {
        let svg = model_of(formula).to_svg();
        let [a, b, c] = ["a", "b", "c"].map(|label| place_of(&svg, label));
        assert!(a.1 < b.1 && b.1 < c.1 && b.0 < a.0 && b.0 < c.0, "{formula}");
    }
}

#[test]
fn links_between_leaves_and_higher_levels_do_not_shape_the_picture() {
    let svg =
        model_of("r -> linked(a, b, nil) * a -> linked(nil, nil, b) * b -> linked(nil, nil, nil)").to_svg();
    assert_eq!(place_of(&svg, "a").1, place_of(&svg, "b").1);
    let svg = model_of("a -> level(c, b) * b -> level(nil, c) * c -> level(nil, nil)").to_svg();
    let [a, b, c] = ["a", "b", "c"].map(|label| place_of(&svg, label));
    assert!(a.0 < b.0 && b.0 < c.0 && a.1 == b.1 && b.1 == c.1);
}

#[test]
fn inner_lists_hang_below_the_outer_one() {
    let svg =
        model_of("x -> row(a, y) * y -> row(b, nil) * a -> item { next: nil } * b -> item { next: nil }")
            .to_svg();
    let [x, y, a, b] = ["x", "y", "a", "b"].map(|label| place_of(&svg, label));
    assert!(x.1 == y.1 && a.1 == b.1 && x.1 < a.1 && a.0 < y.0 && y.0 < b.0);
    let svg = model_of("x -> row(a, nil) * a -> item { next: nil }").to_svg();
    assert!(place_of(&svg, "x").1 + 50.0 < place_of(&svg, "a").1);
}

#[test]
fn back_pointers_are_dashed_and_cross_no_other() {
    for (formula, count) in [
        (
            "x -> tree(a, b, y, _) * y -> tree(c, x, p, _) * a -> tree(nil, nil, x, _) * b -> tree(nil, nil, y, _) * c -> tree(nil, nil, y, _)",
            5,
        ),
        ("b -> (nil, nil, a) * a -> (b, c, nil) * c -> (nil, nil, a)", 2),
        ("a -> chain(p, b) * b -> chain(a, c) * c -> chain(b, n)", 3),
    ] {
        let picture = model_of(formula);
        let (back, forward) = (arrows(&picture.to_svg(), true), arrows(&picture.to_svg(), false));
        assert_eq!((back.len(), picture.to_dot().matches("dir=back").count()), (count, count));
        let meets =
            |one: &(f64, f64)| forward.iter().flatten().any(|it| (it.0 - one.0).hypot(it.1 - one.1) < 3.0);
        assert!(!forward.is_empty() && !back.iter().flatten().any(meets), "{formula}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: proptest::test_runner::RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn every_cell_and_pointer_is_drawn_once(cells in prop::collection::vec(prop::collection::vec(0..12u32, 1..4), 0..10)) {
        let picture = picture(&[], &cells);
        let (svg, text) = (picture.to_svg(), picture.to_text());
        prop_assert!(!svg.contains("NaN"));
        let pointers = cells.iter().flatten().filter(|&&field| field != 0).count();
        prop_assert_eq!(svg.matches("<circle").count() + svg.matches(">_<").count(), pointers);
        prop_assert_eq!(svg.matches(">_<").count(), text.matches('_').count());
        let labels: Vec<_> = (1..=cells.len()).map(|address| place_of(&svg, &format!("@{address}"))).collect();
        for (index, one) in labels.iter().enumerate() {
            let is_apart = |other: &(f64, f64)| (one.0 - other.0).abs() >= 38.0 || (one.1 - other.1).abs() >= 32.0;
            prop_assert!(labels[..index].iter().all(is_apart), "{labels:?}");
        }
        prop_assert_eq!(text.matches('▶').count(), cells.iter().flatten().count());
        for address in 1..=cells.len() {
            prop_assert_eq!(texts(&svg).iter().filter(|label| **label == format!("@{address}")).count(), 1);
            prop_assert_eq!(text.matches(&format!("[@{address}]")).count(), 1);
        }
    }
}
