//! What may and what may not have changed since a checkpoint was taken.

use super::Checkpoint;
use indexmap::IndexMap;
use serde_json::Value;
use tenon_case::{patch_order, short};
use tenon_sdk::Error;

/// The most changes that are named. One parameter can make many.
const MOST: usize = 5;

/// The keys that lead to a value in the case file, and the value then and now.
type Change<'a> = (Vec<&'a str>, [&'a Value; 2]);

fn differences<'a>(path: &[&'a str], [old, new]: [&'a Value; 2], found: &mut Vec<Change<'a>>) {
    match (old, new) {
        _ if old == new => {}
        (Value::Object(before), Value::Object(now))
            if old["method"] == new["method"] && old.get("formula").or(new.get("formula")).is_none() =>
        {
            for key in before.keys().chain(now.keys().filter(|key| !before.contains_key(*key))) {
                // A component's keys lie one level down in the data, but not in the file.
                let step = Some(&**key).filter(|&key| key != "parameters" || old["method"].is_null());
                differences(&[path, step.as_slice()].concat(), [&old[key], &new[key]], found);
            }
        }
        (Value::Array(before), Value::Array(now))
            if before.len() == now.len() && before.iter().any(Value::is_object) =>
        {
            before.iter().zip(now).for_each(|(old, new)| differences(path, [old, new], found));
        }
        _ => found.push((path.to_vec(), [old, new])),
    }
}

fn describe(value: &Value) -> String {
    let text = match value {
        Value::Null => "not given".into(),
        Value::Number(number) => number
            .as_f64()
            .map(
                |number| {
                    if short(number).parse() == Ok(number) { short(number) } else { format!("{number:?}") }
                },
            )
            .unwrap_or_default(),
        _ if let Some(method) = value["method"].as_str() => method.into(),
        _ if let Some(formula) = value["formula"].as_str() => {
            format!("{formula:?} with {}", value["constants"])
        }
        other => other.to_string(),
    };
    if text.chars().count() > 120 { text.chars().take(117).chain("...".chars()).collect() } else { text }
}

/// Gives an earlier case the keys that it did not know of, where they now have their defaults.
fn complete(earlier: &mut Value, now: &Value, essentials: &Value) {
    match (earlier, now) {
        (Value::Object(earlier), Value::Object(now)) => {
            for (key, value) in now {
                match (earlier.get_mut(key), essentials.get(key)) {
                    (Some(earlier), Some(essentials)) => complete(earlier, value, essentials),
                    (None, None) => drop(earlier.insert(key.clone(), value.clone())),
                    _ => {}
                }
            }
        }
        (Value::Array(earlier), Value::Array(now)) => {
            for (index, (earlier, now)) in earlier.iter_mut().zip(now).enumerate() {
                complete(earlier, now, &essentials[index]);
            }
        }
        _ => {}
    }
}

/// What keeps the `case` from going on from a checkpoint. `recorded` are the results that it takes at every
/// step, and `inputs` its files with their sums.
pub fn refuse_changes<'a>(
    checkpoint: &Checkpoint,
    [case, essentials]: [&Value; 2],
    recorded: impl Iterator<Item = &'a String>,
    inputs: &IndexMap<String, String>,
) -> Vec<Error> {
    let mut earlier: Value = serde_json::from_str(&checkpoint.case).unwrap_or_default();
    complete(&mut earlier, case, essentials);
    let (both, mut changes) = (|key: &str| [&earlier[key], &case[key]], Vec::new());
    let (was_recorded, recorded): (_, Vec<String>) =
        (&checkpoint.results.history.columns, recorded.cloned().collect());
    let results: Vec<&String> =
        was_recorded.keys().chain(recorded.iter().filter(|name| !was_recorded.contains_key(*name))).collect();
    for name in &results {
        differences(&["results", name], both("results").map(|all| &all[name]), &mut changes);
        for parameter in tenon_case::names_in(&case["results"][name]) {
            differences(
                &["parameters", parameter],
                both("parameters").map(|all| &all[parameter]),
                &mut changes,
            );
        }
    }
    match both("time") {
        [old, new] if old.is_null() || new.is_null() => differences(&["time"], [old, new], &mut changes),
        times => differences(&["time", "step"], times.map(|time| &time["step"]), &mut changes),
    }
    ["fields", "coupling"].into_iter().for_each(|key| differences(&[key], both(key), &mut changes));
    let fields = case["fields"].as_object().into_iter().flatten();
    let reordered = fields.filter(|(name, field)| {
        changes.is_empty() && patch_order(field) != patch_order(&earlier["fields"][name])
    });
    let reordered: Vec<Error> = reordered
        .map(|(name, _)| {
            Error::input("cannot resume: the order of the patches has changed")
                .under(&["fields", name, "patches"])
        })
        .collect();
    let mut parameters = Vec::new();
    differences(&[], both("parameters"), &mut parameters);
    let parameters: Vec<String> =
        parameters.iter().take(2 * MOST).map(|(name, _)| format!("`{}`", name.concat())).collect();
    let cause = if parameters.is_empty() {
        String::new()
    } else {
        format!("these parameters differ: {}. ", parameters.join(", "))
    };
    let help = format!(
        "{cause}Only `time.end`, `output`, `expect` and results of a history may change; `--from` starts another case from a run that has ended"
    );
    let changed = changes.into_iter().map(|(path, values)| {
        let [old, new] = values.map(describe);
        // In the data, the keys of a choice such as `Block(...)` lie under its name.
        let keys: Vec<&str> = path
            .iter()
            .enumerate()
            .filter(|(at, key)| *at < 2 || !key.starts_with(char::is_uppercase))
            .map(|each| *each.1)
            .collect();
        Error::input(format!("cannot resume: `{}` was {old}, and is now {new}", keys.join("."))).under(&keys)
    });
    let files = inputs.iter().enumerate().filter(|&(at, (_, sum))| checkpoint.inputs.get(at) != Some(sum));
    let files = files.map(|(_, (file, _))| {
        Error::input(format!("cannot resume: {file} has changed since the checkpoint"))
    });
    changed.chain(reordered).chain(files).take(MOST).map(|error| error.help(&*help)).collect()
}
