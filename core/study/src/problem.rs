//! Whether two resolved cases pose the same problem, so that what one expects holds for the other.
//!
//! Only what is known to be a matter of method or resolution may differ. A solver's own key might be either,
//! and counts as part of the problem: an error against the wrong reference is worse than none.

use indexmap::IndexSet;
use serde_json::Value;
use tenon_case::{names_in, patch_order};

const RESOLUTION: [&str; 5] = ["cells", "cell_size", "shape", "grading", "clustering"];

/// Whether the result `name` means the same in both.
pub fn is_same(a: &Value, b: &Value, name: &str) -> bool {
    // Its formula stays text, so the results and parameters that it names are followed by hand.
    let mut names = IndexSet::from([name]);
    for index in 0.. {
        let Some(&name) = names.get_index(index) else { break };
        if ["results", "parameters"].iter().any(|key| a[key][name] != b[key][name]) {
            return false;
        }
        names.extend(names_in(&a["results"][name]));
    }
    let mut fields = a["fields"].as_object().into_iter().flatten();
    fields.all(|(name, field)| patch_order(field) == patch_order(&b["fields"][name]))
        && agree(&mut Vec::new(), a, b)
}

fn agree<'a>(path: &mut Vec<&'a str>, a: &'a Value, b: &'a Value) -> bool {
    let is_component = |value: &Value| value["method"].is_string();
    match (&path[..], a, b) {
        (["title" | "parameters" | "output" | "results" | "units" | "expect"] | ["time", "step"], ..) => true,
        (["coupling", "scheme"] | ["coupling", "exchanges", "mapper"] | ["fields", _, "mover"], ..) => true,
        (["fields", _, "mesh", .., key], ..) if RESOLUTION.contains(key) => true,
        (["fields", _, "solver", "method"], ..) => true,
        (["fields", _, "solver", "parameters", _], ..) if is_component(a) || is_component(b) => true,
        (_, Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(path, a, b))
        }
        (_, Value::Object(first), Value::Object(second)) => {
            // Two solvers have different keys, and are judged by those that they share.
            let swapped = matches!(path[..], ["fields", _, "solver"]) && a["method"] != b["method"];
            first.keys().chain(second.keys().filter(|key| !first.contains_key(*key))).all(|key| {
                path.push(key);
                let same = match (&a[key], &b[key]) {
                    (Value::Object(a), Value::Object(b)) if swapped => a.iter().all(|(key, a)| {
                        path.push(key);
                        let same = b.get(key).is_none_or(|b| agree(path, a, b));
                        path.pop();
                        same
                    }),
                    (a, b) => agree(path, a, b),
                };
                path.pop();
                same
            })
        }
        // A default may be written 1 where a case's own value is 1.0.
        _ => a == b || a.as_f64().is_some_and(|a| Some(a) == b.as_f64()),
    }
}
