//! A plugin's keys: as the schema that the host checks a case by, and as the values that it reads.

use crate::call::bug;
use serde_json::{Value, json};
use std::ffi::CString;
use tenon_sdk::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Integer,
    Numbers,
    Text,
    Formula,
}

pub struct Key {
    pub name: String,
    pub schema: Value,
    holds: Type,
}

pub enum Given {
    Numbers(Vec<f64>),
    Text(CString),
    Formula(Formula),
}

impl Key {
    pub fn new(name: String, code: i32, unit: &str, about: &str, fallback: Option<String>) -> Result<Self> {
        let (holds, mut schema) = match code {
            0 => (Type::Number, json!({ "type": "number" })),
            1 => (Type::Integer, json!({ "type": "integer" })),
            2 => (Type::Numbers, json!({ "type": "array", "items": { "type": "number" } })),
            3 => (Type::Text, json!({ "type": "string" })),
            4 => (Type::Formula, tenon_sdk::schemars::schema_for!(Formula).to_value()),
            _ => return Err(bug(format!("the key `{name}` has the unknown type {code}"))),
        };
        (schema["description"], schema["unit"]) = (about.into(), unit.into());
        let mut key = Self { name, schema, holds };
        if let Some(text) = fallback {
            let number = text.trim().parse::<f64>().ok().map(Value::from);
            let value = match holds {
                Type::Text => text.as_str().into(),
                _ => serde_json::from_str(&text).ok().or(number).unwrap_or_default(),
            };
            key.read(&value)
                .map_err(|_| bug(format!("the default `{text}` does not suit the key `{}`", key.name)))?;
            key.schema["default"] = value;
        }
        Ok(key)
    }

    pub fn limit(&mut self, above: f64, below: f64) {
        for (keyword, bound) in [("exclusiveMinimum", above), ("exclusiveMaximum", below)] {
            if bound.is_finite() {
                self.schema[keyword] = bound.into();
            }
        }
    }

    pub fn read(&self, value: &Value) -> Result<Given> {
        let given = match self.holds {
            Type::Number | Type::Integer => value.as_f64().map(|number| Given::Numbers(vec![number])),
            Type::Numbers => serde_json::from_value(value.clone()).ok().map(Given::Numbers),
            Type::Text => value.as_str().and_then(|text| CString::new(text).ok()).map(Given::Text),
            Type::Formula => serde_json::from_value(value.clone()).ok().map(Given::Formula),
        };
        given.ok_or_else(|| {
            Error::input(format!("`{}` is missing, or cannot be read", self.name)).in_key(&self.name)
        })
    }
}
