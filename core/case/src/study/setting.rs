//! One key of the case, and the value that a study gives it.

use crate::short;
use crate::tree::{Entry, Node, Span, Value};
use serde_json::{Value as Json, json};

/// A key with its value.
#[derive(Clone)]
pub struct Setting {
    /// A parameter, or a path.
    pub key: String,
    pub(super) key_span: Span,
    pub(super) node: Node,
    /// The value as the file has it.
    pub(super) text: String,
}

impl Setting {
    /// As an argument of `--set`.
    pub fn argument(&self) -> String {
        format!("{}={}", self.key, self.text)
    }

    /// The value as JSON: a number, a truth, or else a text.
    pub fn value(&self) -> Json {
        match (&self.node.name, &self.node.value) {
            (None, &Value::Number(number)) if number.fract() == 0.0 && number.abs() < 1e15 => {
                json!(number as i64)
            }
            (None, Value::Number(number)) => json!(number),
            (None, Value::Bool(truth)) => json!(truth),
            (None, Value::Text(text)) => json!(text),
            _ => json!(written(&self.node)),
        }
    }

    /// Where the byte at `offset` of its [`argument`](Self::argument) stands in the study.
    pub(super) fn place(&self, offset: usize) -> usize {
        match offset.checked_sub(self.key.len() + 1) {
            Some(within) => (self.node.span.start + within).min(self.node.span.end),
            None => (self.key_span.start + 1 + offset).min(self.key_span.end),
        }
    }
}

/// On one line, and without comments.
fn written(node: &Node) -> String {
    let items = || node.items().iter().map(written).collect::<Vec<_>>().join(", ");
    let entries = |quote: &str| {
        let entry = |Entry { key, node, .. }: &Entry| format!("{quote}{key}{quote}: {}", written(node));
        node.entries().iter().map(entry).collect::<Vec<_>>().join(", ")
    };
    let contents = match &node.value {
        Value::Unit if node.name.is_some() => String::new(),
        Value::Bool(truth) => truth.to_string(),
        &Value::Number(number) if short(number).parse() == Ok(number) => short(number),
        Value::Number(number) => format!("{number:?}"),
        Value::Text(text) => format!("{text:?}"),
        Value::List(_) => format!("[{}]", items()),
        Value::Unit | Value::Tuple(_) => format!("({})", items()),
        Value::Struct(_) => format!("({})", entries("")),
        Value::Map(_) => format!("{{{}}}", entries("\"")),
    };
    format!("{}{contents}", node.name.as_deref().unwrap_or_default())
}
