//! The examples of version 0.1.0, each beside the JSON that it gave. They are never updated.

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

#[test]
fn the_released_examples_keep_their_verdicts_and_keys() {
    for (name, text, json) in [
        ("lists.sid", include_str!("released/lists.sid"), include_str!("released/lists.json")),
        ("trees.sid", include_str!("released/trees.sid"), include_str!("released/trees.json")),
        (
            "doubly_linked.sid",
            include_str!("released/doubly_linked.sid"),
            include_str!("released/doubly_linked.json"),
        ),
    ] {
        let run = Project::with(name, text).run(&format!("check --format json --timeout 600 {name}"));
        assert_eq!(run.status, 0, "{}", run.stdout);
        assert_kept(&serde_json::from_str(json).unwrap(), &run.json(), false, name);
    }
}
