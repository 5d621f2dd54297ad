//! Keys for a component that no case uses.

use serde_json::Value;
use tenon_case::schema::{Form, Schema};
use tenon_sdk::Description;
use tenon_sdk::boundary::Chosen;

/// The defaults, and a plain number for each required key. None if one needs more than that.
pub fn made_up(description: &Description) -> Option<Chosen> {
    let Form::Struct(keys) = Schema::new(&description.schema).form() else { return None };
    let required = keys.iter().filter(|key| key.required).map(|key| {
        let number =
            [1.0, 0.3, 2.0, 0.01, 10.0, 0.0].into_iter().find(|&number| key.schema.range().holds(number))?;
        match key.schema.form() {
            Form::Number { whole: true } => Some((key.name.into(), Value::from(number as i64))),
            Form::Number { .. } | Form::Formula(_) => Some((key.name.into(), number.into())),
            _ => None,
        }
    });
    Some(Chosen {
        method: description.name.clone(),
        parameters: required.collect::<Option<_>>()?,
        key: Vec::new(),
    })
}
