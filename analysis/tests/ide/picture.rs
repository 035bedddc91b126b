use expect_test::expect;
use proptest::prelude::*;
use sid_analysis::ide::Picture;
use sid_solver::{Cell, Model, Record, Value};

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

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: proptest::test_runner::RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn every_cell_and_pointer_is_drawn_once(cells in prop::collection::vec(prop::collection::vec(0..12u32, 1..4), 0..10)) {
        let picture = picture(&[], &cells);
        let (svg, text) = (picture.to_svg(), picture.to_text());
        prop_assert!(!svg.contains("NaN"));
        prop_assert_eq!(svg.matches("<circle").count(), cells.iter().flatten().filter(|&&field| field != 0).count());
        prop_assert_eq!(text.matches('▶').count(), cells.iter().flatten().count());
        for address in 1..=cells.len() {
            prop_assert_eq!(texts(&svg).iter().filter(|label| **label == format!("@{address}")).count(), 1);
            prop_assert_eq!(text.matches(&format!("[@{address}]")).count(), 1);
        }
    }
}
