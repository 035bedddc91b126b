//! A *room* is a module whose header has a line such as ``May import: `limits`, `logic`.`` or `May import: nothing.`
//! The line names all the siblings from which the room, and all below it, may import.

use std::collections::BTreeMap;

use crate::modules::{Crate, ModulePath};
use crate::{ANALYSIS, SOLVER};

const SOLVER_ROOMS: [&str; 8] =
    ["limits", "logic", "check", "summaries", "models", "rules", "decide", "explain"];
/// The modules at the solver's root that are no rooms.
const PUBLIC_FACES: [&str; 2] = ["api", "released"];
/// The forms that the search works on. A checker that shared them could share their faults.
const FORMS_OF_THE_SEARCH: [&str; 3] = ["constraint", "formula", "partition"];

/// What each room may import.
fn rooms(library: &Crate) -> BTreeMap<&ModulePath, Vec<&str>> {
    let lists = library.headers().filter_map(|(path, header)| {
        Some((path, header.iter().find_map(|line| line.strip_prefix("May import:"))?))
    });
    let names = lists.map(|(path, list)| match list.trim().trim_end_matches('.') {
        "nothing" => (path, Vec::new()),
        list => (path, list.split(", ").map(|name| name.trim_matches('`')).collect()),
    });
    names.collect()
}

/// The imports that a header does not allow, and the names in a header that are no sibling's.
fn faults_of_headers(library: &Crate) -> Vec<String> {
    let mut faults = Vec::new();
    for (room, allowed) in rooms(library) {
        let parent = &room[..room.len() - 1];
        for &name in &allowed {
            if !library
                .headers()
                .any(|(path, _)| path.strip_prefix(parent).is_some_and(|rest| rest == [name]))
            {
                faults.push(format!("{} may import {name}, which does not exist", room.join("::")));
            }
        }
        for import in
            library.imports.iter().filter(|it| it.user.starts_with(room) && !it.definer.starts_with(room))
        {
            if let Some([sibling, ..]) = import.definer.strip_prefix(parent)
                && !allowed.contains(&sibling.as_str())
            {
                faults.push(format!(
                    "{} may not import {sibling} ({})",
                    import.user.join("::"),
                    import.written
                ));
            }
        }
    }
    faults
}

/// Each of `order` must be a room that may import only those before it, and the root must have no other room.
fn faults_of_order(library: &Crate, order: &[&str]) -> Vec<String> {
    let (mut faults, rooms) = (Vec::new(), rooms(library));
    for (position, &room) in order.iter().enumerate() {
        let Some(allowed) = rooms.get(&vec![room.to_owned()]) else {
            faults.push(format!("{room} does not say what it may import"));
            continue;
        };
        let later = allowed.iter().filter(|name| !order[..position].contains(name));
        faults.extend(later.map(|name| format!("{name} does not come before {room}")));
    }
    for (path, _) in library.headers() {
        if let [name] = &path[..]
            && !order.iter().chain(&PUBLIC_FACES).any(|known| known == name)
        {
            faults.push(format!("{name} is in no room"));
        }
    }
    faults
}

/// Whatever its header says.
fn searching_imports_of_check(library: &Crate) -> Vec<String> {
    let searches = |definer: &ModulePath| match &definer[..] {
        [room, module, ..] if room == "logic" => FORMS_OF_THE_SEARCH.contains(&module.as_str()),
        [room, ..] => !["limits", "logic", "check"].contains(&room.as_str()),
        [] => false,
    };
    let of_check = library.imports.iter().filter(|it| it.user.first().is_some_and(|room| room == "check"));
    of_check.filter(|import| searches(&import.definer)).map(|import| import.written.clone()).collect()
}

const NONE: [&str; 0] = [];

#[test]
fn each_room_imports_only_what_its_header_says() {
    for library in [&SOLVER, &ANALYSIS] {
        assert!(!rooms(library).is_empty());
        assert_eq!(faults_of_headers(library), NONE);
    }
}

#[test]
fn the_rooms_of_the_solver_are_in_order() {
    assert_eq!(faults_of_order(&SOLVER, &SOLVER_ROOMS), NONE);
}

#[test]
fn the_checkers_import_nothing_that_searches() {
    assert_eq!(searching_imports_of_check(&SOLVER), NONE);
}

/// A crate with the rooms `logic`, `check` and `decide`, of which `check` has this text.
fn with_check(check: &str) -> Crate {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("lib.rs", "mod api; mod check; mod decide; mod logic;"),
        ("api.rs", "pub use crate::decide::search;"),
        ("logic.rs", "//! May import: nothing.\npub struct Term; pub mod formula { pub struct Node; }"),
        ("decide.rs", "//! May import: `logic`, `check`.\npub fn search(_: crate::logic::Term) {}"),
        ("check.rs", check),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    Crate::read(folder.path())
}

#[test]
fn a_planted_breach_of_a_header_is_found() {
    let faults = |check: &str| faults_of_headers(&with_check(check));
    assert_eq!(faults("//! May import: `logic`.\nuse crate::logic::Term;"), NONE);
    assert_eq!(
        faults("//! May import: nothing.\nmod inner { use crate::logic::Term; }"),
        ["check::inner may not import logic (crate::logic::Term)"]
    );
    assert_eq!(
        faults("//! May import: `logic`.\nuse crate::api::search;"),
        ["check may not import decide (crate::api::search)"]
    );
    assert_eq!(faults("//! May import: `logik`."), ["check may import logik, which does not exist"]);
    assert_eq!(
        faults("mod one {\n//! May import: nothing.\nuse super::two::Two; } mod two { pub struct Two; }"),
        ["check::one may not import two (super::two::Two)"]
    );
}

#[test]
fn a_planted_fault_of_order_is_found() {
    let faults = |check: &str| faults_of_order(&with_check(check), &["logic", "check", "decide"]);
    assert_eq!(faults("//! May import: `logic`."), NONE);
    assert_eq!(faults("//! May import: `logic`, `decide`."), ["decide does not come before check"]);
    assert_eq!(faults("//! Checks."), ["check does not say what it may import"]);
    assert_eq!(
        faults_of_order(&with_check("//! May import: nothing."), &["logic", "check"]),
        ["decide is in no room"]
    );
}

#[test]
fn a_planted_use_of_the_search_by_a_checker_is_found() {
    let found = |check: &str| searching_imports_of_check(&with_check(check));
    assert_eq!(found("use crate::logic::Term;"), NONE);
    assert_eq!(found("//! May import: `decide`.\nuse crate::decide::search;"), ["crate::decide::search"]);
    assert_eq!(found("fn holds(_: crate::logic::formula::Node) {}"), ["crate::logic::formula::Node"]);
}
