//! No modules of `solver`, `analysis` or `lsp` import each other in a circle, but for a parent and its children.
//! Each keeps to what its header says that it may import.

mod modules;
mod rooms;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use modules::{Crate, ModulePath};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

/// Each circle as its imports, with an example of each. A module counts together with all that is below it.
fn circles(library: &Crate) -> Vec<Vec<String>> {
    let mut examples: BTreeMap<(ModulePath, ModulePath), String> = BTreeMap::new();
    for import in &library.imports {
        let Some(fork) = import.user.iter().zip(&import.definer).position(|(one, other)| one != other) else {
            continue;
        };
        let siblings = (import.user[..=fork].to_vec(), import.definer[..=fork].to_vec());
        examples.entry(siblings).or_insert(format!("{} names {}", import.user.join("::"), import.written));
    }
    let (mut graph, mut nodes) = (DiGraph::<&ModulePath, ()>::new(), BTreeMap::new());
    for (from, to) in examples.keys() {
        let [from, to] = [from, to].map(|path| *nodes.entry(path).or_insert_with(|| graph.add_node(path)));
        graph.add_edge(from, to, ());
    }
    let describe = |circle: Vec<_>| {
        examples
            .iter()
            .filter(|((from, to), _)| circle.contains(&nodes[from]) && circle.contains(&nodes[to]))
            .map(|((from, to), example)| format!("{} -> {} ({example})", from.join("::"), to.join("::")))
            .collect()
    };
    tarjan_scc(&graph).into_iter().filter(|circle| circle.len() > 1).map(describe).collect()
}

static SOLVER: LazyLock<Crate> = LazyLock::new(|| package("solver"));
static ANALYSIS: LazyLock<Crate> = LazyLock::new(|| package("analysis"));

fn package(package: &str) -> Crate {
    let library = Crate::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src"));
    assert!(library.imports.len() > 100, "the imports of {package} were not understood");
    library
}

fn assert_no_circle(library: &Crate) {
    let circles: Vec<String> = circles(library).iter().map(|circle| circle.join("\n")).collect();
    assert!(circles.is_empty(), "circles:\n\n{}\n", circles.join("\n\n"));
}

#[test]
fn the_solver_has_no_circle() {
    assert_no_circle(&SOLVER);
}

#[test]
fn analysis_has_no_circle() {
    assert_no_circle(&ANALYSIS);
}

#[test]
fn the_server_has_no_circle() {
    assert_no_circle(&package("lsp"));
}

/// The circles of a crate in which `hen` imports `egg`, and `egg` has this text.
fn circles_with(egg: &str) -> Vec<Vec<String>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("hen")).unwrap();
    for (name, text) in [
        ("lib.rs", "mod egg; mod hen; pub use hen::{Beak as Bill, lay}; pub struct Farm(hen::Beak);"),
        ("hen/mod.rs", "mod head; pub use head::*; use crate::egg::Egg; pub fn lay() -> Egg { Egg }"),
        ("hen/head.rs", "use super::lay; pub struct Beak;"),
        ("egg.rs", &format!("pub struct Egg; {egg}")),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    circles(&Crate::read(folder.path()))
}

#[test]
fn a_planted_circle_is_found_however_it_is_written() {
    assert_eq!(
        circles_with("use crate::hen::lay;"),
        [["egg -> hen (egg names crate::hen::lay)", "hen -> egg (hen names Egg)"]]
    );
    for egg in [
        "use crate::{Farm, hen::{self}};",
        "use super::hen::*;",
        "use crate::Bill;",
        "use crate::*; fn peck(_: Bill) {}",
        "fn hatch() { super::lay(); }",
        "fn hatch() { use crate::lay; }",
        "fn hatch() { assert!(matches!(crate::hen::lay(), Egg)); }",
        "mod yolk { struct Chick(super::super::Bill); }",
        "mod yolk { use super::white::White; pub struct Yolk; } mod white { pub struct White(super::Yolk); } use yolk::Yolk;",
    ] {
        assert_eq!(circles_with(egg).len(), 1, "{egg}");
    }
}

#[test]
fn parents_and_tests_make_no_circle() {
    for egg in [
        "use crate::Farm;",
        "use crate::*; fn sell(_: Farm) {}",
        "mod yolk { pub struct Yolk(super::Egg); } use yolk::Yolk;",
        "#[cfg(test)] use crate::hen::lay;",
        "#[cfg(test)] mod tests;",
        "impl Egg { #[cfg(test)] fn new() -> Egg { crate::lay() } }",
    ] {
        assert_eq!(circles_with(egg), [[""; 0]; 0], "{egg}");
    }
}
