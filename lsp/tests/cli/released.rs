//! The examples of each release, in a folder named by its commit, beside the JSON that they gave. They are never updated.

use std::path::Path;

use serde_json::Value;

use crate::Project;

/// Words may change, and another model is as good. So these need only keep their form.
const FREE_KEYS: [&str; 3] = ["message", "aliasing", "model"];

/// An object may gain keys.
fn assert_kept(old: &Value, new: &Value, is_free: bool, path: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let path = format!("{path}.{key}");
                let kept = new.get(key).unwrap_or_else(|| panic!("{path} is gone"));
                assert_kept(value, kept, is_free || FREE_KEYS.contains(&key.as_str()), &path);
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            assert!(old.len() == new.len() || (is_free && !new.is_empty()), "{path}: {new:?}");
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                assert_kept(old, new, is_free, &format!("{path}[{index}]"));
            }
        }
        _ if is_free => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}"),
        _ => assert_eq!(old, new, "{path}"),
    }
}

fn assert_examples_kept(release: &str, count: usize) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/released").join(release);
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| name.ends_with(".sid")).collect();
    assert_eq!(names.len(), count);
    // Some import others.
    let project = Project::new();
    for name in &names {
        project.write(name, std::fs::read(folder.join(name)).unwrap());
    }
    for name in &names {
        let run = project.run(&format!("check --format json --timeout 600 {name}"));
        assert_eq!(run.status, 0, "{}", run.stdout);
        let json = std::fs::read(folder.join(name).with_extension("json")).unwrap();
        assert_kept(&serde_json::from_slice(&json).unwrap(), &run.json(), false, name);
    }
}

#[test]
fn the_examples_of_the_first_release_keep_their_verdicts_and_keys() {
    assert_examples_kept("e1bf0f0", 3);
}

#[test]
fn the_examples_of_the_second_release_keep_their_verdicts_and_keys() {
    assert_examples_kept("f3c16a6", 13);
}
