//! A picture in a hover can be read, whatever the heap.

use base64::Engine;
use itertools::Itertools;
use proptest::prelude::*;
use sid_analysis::ide::hover;

use super::{model_of, texts};
use crate::fixture::Fixture;

/// VS Code's narrowest hover leaves an image this width, and scales a wider one down.
const HOVER_WIDTH: f64 = 484.0;
const HOVER_HEIGHT: f64 = 250.0;

const TREES: &str = "record Knot { left, right, parent }
    knots(k, above) <= k = nil | exists l, r. k -> Knot(l, r, above) * knots(l, k) * knots(r, k);\n";

fn small_hover(text: &str) -> String {
    let Fixture { snapshot, offset, effort, .. } = &Fixture::new(text);
    hover(snapshot, *offset, effort).unwrap().into_small_markdown(snapshot, *offset, &effort.settings)
}

fn image_in(markdown: &str) -> String {
    let (_, data) = markdown.split_once(";base64,").unwrap_or_else(|| panic!("no image in {markdown}"));
    let bytes = base64::engine::general_purpose::STANDARD.decode(data.split(')').next().unwrap());
    String::from_utf8(bytes.unwrap()).unwrap()
}

fn number(node: roxmltree::Node, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

/// Every letter is inside the image, and has 9 pixels or more once the image is fitted into this height.
fn assert_legible(svg: &str, room: f64) {
    let document = roxmltree::Document::parse(svg).unwrap();
    let image = document.root_element();
    let view = image.attribute("viewBox").unwrap().split(' ').map(|it| it.parse::<f64>().unwrap());
    let (left, top, width, height) = view.collect_tuple().unwrap();
    let scale =
        (number(image, "width").min(HOVER_WIDTH) / width).min(number(image, "height").min(room) / height);
    assert!(number(image, "height") <= room && !svg.contains("transform"), "{svg}");
    for text in image.descendants().filter(|node| node.has_tag_name("text")) {
        let (size, x, y) = (number(text, "font-size"), number(text, "x"), number(text, "y"));
        let reach = text.text().unwrap().chars().count() as f64 * size * 0.3;
        assert!(size * scale >= 9.0, "{svg}");
        assert!(
            left <= x - reach && x + reach <= left + width && top <= y - size && y <= top + height,
            "{svg}"
        );
    }
}

#[test]
fn a_small_tree_is_shown_whole() {
    let cells = "t -> Knot(l, r, nil) * l -> Knot(nil, nil, t) * r -> Knot(nil, nil, l)";
    let svg = image_in(&small_hover(&format!("{TREES}$0check {cells} |= knots(t, nil);")));
    assert_legible(&svg, 110.0);
    assert_eq!(texts(&svg).iter().filter(|it| *it == "parent").count(), 3);
    assert!(svg.contains("r.parent is wrong") && !svg.contains("not shown"), "{svg}");
}

#[test]
fn of_a_long_list_the_cells_at_the_fault_are_shown_and_the_others_counted() {
    let back = |cell: usize| if cell == 20 { "nil".to_owned() } else { format!("c{}", cell - 1) };
    let cells = (1..30).map(|it| format!("c{it} -> Pair(c{}, {})", it + 1, back(it))).join(" * ");
    let svg = image_in(&small_hover(&format!(
        "record Pair {{ next, prev }} pairs(a, b) <= a = nil | exists n. a -> Pair(n, b) * pairs(n, a);
         $0check {cells} * c30 -> Pair(nil, c29) |= pairs(c1, c0);"
    )));
    assert_legible(&svg, 110.0);
    assert!(
        ["c19", "c20", "c21"].iter().all(|label| svg.contains(&format!("\"12\" fill=\"#1e293b\">{label}<"))),
        "{svg}"
    );
    let shown = texts(&svg).iter().filter(|it| *it == "next").count();
    assert!(
        texts(&svg).iter().any(|it| it.starts_with(&format!("not shown: {} cells", 30 - shown))),
        "{svg}"
    );
}

#[test]
fn a_subformula_has_no_panel_so_its_whole_model_follows_in_text() {
    let cells = (1..25).map(|it| format!("c{it} -> c{}", it + 1)).join(" * ");
    let markdown = small_hover(&format!("check sat c0 -> c1 $0* {cells};"));
    assert!(image_in(&markdown).contains("not shown") && markdown.contains("[c24]"), "{markdown}");
    assert!(!markdown.contains("![the heap]"));
}

#[test]
fn the_slot_of_a_back_pointer_is_inside_its_own_cell() {
    for (formula, field) in [
        ("a -> chain(nil, b) * b -> chain(a, c) * c -> chain(b, nil)", "prev"),
        ("a -> tree(b, c, nil, _) * b -> tree(nil, nil, a, _) * c -> tree(nil, nil, a, _)", "parent"),
    ] {
        let in_hover = small_hover(&format!("{}\n$0check {formula} |= emp;", super::RECORDS));
        for svg in [model_of(formula).to_svg(), image_in(&in_hover)] {
            let document = roxmltree::Document::parse(&svg).unwrap();
            let outlines = document.descendants().filter(|node| node.attribute("rx") == Some("2"));
            let slots_in = |outline: roxmltree::Node| {
                let is_within = |text: roxmltree::Node, axis: &str, size: &str| {
                    (0.0..number(outline, size)).contains(&(number(text, axis) - number(outline, axis)))
                };
                let captions =
                    document.descendants().filter(|it| it.is_element() && it.text() == Some(field));
                captions.filter(|&it| is_within(it, "x", "width") && is_within(it, "y", "height")).count()
            };
            assert_eq!(outlines.map(slots_in).collect_vec(), [1, 1, 1], "{svg}");
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Field {
    /// One of the branches of a complete tree, or the link of a list.
    Child,
    Parent,
    Anywhere,
    Integer,
}

/// A heap of one record, and the ways to name its parts.
#[derive(Clone, Debug)]
struct Heap {
    cells: usize,
    fields: Vec<Field>,
    is_record: bool,
    name_suffix: String,
    digits: usize,
    aliases: usize,
}

impl Heap {
    fn name(&self, stem: &str, number: usize) -> String {
        format!("{stem}{}{number}", self.name_suffix)
    }

    fn declaration(&self) -> String {
        let field = |(position, field): (usize, &Field)| match field {
            Field::Parent if position == 1 => "parent".to_owned(),
            Field::Integer => self.name("f", position) + ": int",
            _ => self.name("f", position),
        };
        format!("record {} {{ {} }}", self.name("R", 0), self.fields.iter().enumerate().map(field).join(", "))
    }

    fn formula(&self) -> String {
        let branches = self.fields.iter().filter(|it| matches!(it, Field::Child)).count().max(1);
        let cell = |number: usize| {
            let mut children = number * branches + 1..;
            let value = |(position, field): (usize, &Field)| {
                let target = match field {
                    Field::Child => children.next().filter(|&child| child < self.cells),
                    Field::Integer if self.is_record => return "7".repeat(self.digits),
                    Field::Parent => number.checked_sub(1).map(|it| it / branches),
                    _ => Some((number * 5 + position * 3) % (self.cells + 2)),
                };
                target.map_or("nil".to_owned(), |target| self.name("c", target))
            };
            let record = if self.is_record { self.name("R", 0) } else { String::new() };
            format!(
                "{} -> {record}({})",
                self.name("c", number),
                self.fields.iter().enumerate().map(value).join(", ")
            )
        };
        let equalities = (0..self.aliases).map(|it| {
            let [alias, null, integer] = ["a", "z", "n"].map(|stem| self.name(stem, it));
            format!(
                "{alias} = {} * {null} = nil * {integer} = {}",
                self.name("c", 0),
                "3".repeat(self.digits)
            )
        });
        (0..self.cells).map(cell).chain(equalities).join(" * ")
    }
}

fn heaps() -> impl Strategy<Value = Heap> {
    let field = prop::sample::select(&[Field::Child, Field::Parent, Field::Anywhere, Field::Integer][..]);
    let fields = prop_oneof![3 => prop::collection::vec(field.clone(), 1..5), 1 => prop::collection::vec(field, 5..20)];
    let suffix = prop_oneof![3 => "", 1 => "[a-z_]{4,70}", 1 => "[木林森]{3,30}"];
    let (digits, aliases) = (prop_oneof![1..3usize, 15..90usize], prop_oneof![Just(0), 1..8usize]);
    (1..14usize, fields, any::<bool>(), suffix, digits, aliases).prop_map(
        |(cells, fields, is_record, name_suffix, digits, aliases)| Heap {
            cells,
            fields,
            is_record,
            name_suffix,
            digits,
            aliases,
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: proptest::test_runner::RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn no_letter_is_under_nine_pixels(heap in heaps()) {
        let (record, formula, root) = (heap.declaration(), heap.formula(), heap.name("c", 0));
        for item in [
            format!("$0check {formula} |= {root} -> nil * other -> nil;"),
            format!("$0check sat {formula};"),
            format!("check sat emp $0* {formula};"),
            format!("$0whole({root}) <= {formula};"),
        ] {
            let Fixture { snapshot, offset, effort, .. } = &Fixture::new(&format!("{record}\n{item}"));
            let hover = hover(snapshot, *offset, effort).unwrap();
            assert_legible(&image_in(&hover.markup.to_markdown(true)), 400.0);
            let small = hover.into_small_markdown(snapshot, *offset, &effort.settings);
            assert_legible(&image_in(&small), HOVER_HEIGHT);
        }
    }
}
