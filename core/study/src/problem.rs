//! Whether two resolved cases pose the same problem, so that what one expects holds for the other.
//!
//! Only what is known to be a matter of method or resolution may differ. A solver's own key might be either,
//! and counts as part of the problem: an error against the wrong reference is worse than none.

use serde_json::Value;

const RESOLUTION: [&str; 5] = ["cells", "cell_size", "shape", "grading", "clustering"];

pub fn is_same(a: &Value, b: &Value) -> bool {
    let changed = |name: &str| a["parameters"][name] != b["parameters"][name];
    // The formulas of results stay text, so they do not show that a parameter of theirs has changed.
    let formulas = a["results"].as_object().into_iter().flatten().filter_map(|(_, result)| {
        let contents = result.as_object()?.values().next()?;
        contents.as_str().or(contents["of"].as_str())
    });
    let mut names = formulas.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    !names.any(changed) && agree(&mut Vec::new(), a, b)
}

fn agree<'a>(path: &mut Vec<&'a str>, a: &'a Value, b: &'a Value) -> bool {
    let is_component = |value: &Value| value["method"].is_string();
    match (&path[..], a, b) {
        (["title" | "parameters" | "output" | "units" | "expect"] | ["time", "step"], ..) => true,
        (["coupling", "scheme"] | ["coupling", "exchanges", "mapper"] | ["fields", _, "mover"], ..) => true,
        (["fields", _, "mesh", .., key], ..) if RESOLUTION.contains(key) => true,
        (["fields", _, "solver", "method"], ..) => true,
        (["fields", _, "solver", "parameters", _], ..) if is_component(a) || is_component(b) => true,
        (_, Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(path, a, b))
        }
        (_, Value::Object(first), Value::Object(second)) => {
            // A new result changes no other. Two solvers have different keys, and are judged by those that they share.
            let swapped = matches!(path[..], ["fields", _, "solver"]) && a["method"] != b["method"];
            let is_results = path[..] == ["results"];
            first.keys().chain(second.keys().filter(|key| !first.contains_key(*key) && !is_results)).all(
                |key| {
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
                },
            )
        }
        // A default may be written 1 where a case's own value is 1.0.
        _ => a == b || a.as_f64().is_some_and(|a| Some(a) == b.as_f64()),
    }
}
