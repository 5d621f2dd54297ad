//! The quantities that a component passes on from those that are nested in it.

use serde::Deserialize;
use serde_json::Value;
use tenon_sdk::boundary::Chosen;
use tenon_sdk::prelude::*;

/// The outermost components in some parameters.
fn nested(value: &Value) -> Vec<Chosen> {
    match value {
        Value::Object(keys) if keys.contains_key("method") && keys.contains_key("parameters") => {
            Chosen::deserialize(value).into_iter().collect()
        }
        Value::Object(keys) => keys.values().flat_map(nested).collect(),
        Value::Array(items) => items.iter().flat_map(nested).collect(),
        _ => Vec::new(),
    }
}

/// Adds them to its declaration. `declare` gives that of a component of some kind, if it is one.
pub fn complete(
    declaration: &mut Declaration,
    chosen: &Chosen,
    declare: impl Fn(&str, &Chosen) -> Option<Declaration>,
) {
    for kind in declaration.relays.clone() {
        let inner = chosen.parameters.values().flat_map(nested).filter_map(|each| declare(&kind, &each));
        for quantity in inner.flat_map(|inner| inner.gives) {
            let value =
                |name: String| Quantity::scalar(&name.replace('.', "_"), &quantity.unit, &quantity.about);
            let (list, added) = match declaration.can(Ability::Meshless) {
                true => (&mut declaration.values, quantity.variables().into_iter().map(value).collect()),
                false => (&mut declaration.gives, vec![quantity]),
            };
            for quantity in added {
                if list.iter().all(|own| own.name != quantity.name) {
                    list.push(quantity);
                }
            }
        }
    }
}
