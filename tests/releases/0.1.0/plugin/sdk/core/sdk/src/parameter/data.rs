//! A parameter that is a table of numbers.

use crate::Error;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// Rows of numbers. A case gives the path of a CSV file, which the host reads, or the rows themselves.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Data {
    /// The heading of each column, if there are any: in lower case, with `_` between words, and without a unit.
    pub headings: Vec<String>,
    /// There is at least one, and all have the same length.
    pub rows: Vec<Vec<f64>>,
    /// The file, as the case names it.
    pub file: String,
    /// The line of each row in that file.
    pub lines: Vec<usize>,
    /// Where it stands in the case.
    pub key: Vec<String>,
}

impl Data {
    /// The position of the column that has the first of these headings that any has.
    pub fn find(&self, headings: &[&str]) -> Option<usize> {
        headings.iter().find_map(|wanted| self.headings.iter().position(|heading| heading == wanted))
    }

    /// An error that points at the data, or at one of its rows.
    pub fn error(&self, row: Option<usize>, message: impl std::fmt::Display) -> Error {
        match row.map(|row| (row, self.lines.get(row))) {
            Some((_, Some(line))) => Error::input(format!("{}:{line}: {message}", self.file)),
            Some((row, None)) => Error::input(message.to_string()).in_key(row),
            None if self.file.is_empty() => Error::input(message.to_string()),
            None => Error::input(format!("{}: {message}", self.file)),
        }
        .under(&self.key)
    }
}

impl JsonSchema for Data {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Data".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "object", "x-data": true })
    }
}
