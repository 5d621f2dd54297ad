//! `--set KEY=VALUE`, as an edit of the tree.

use crate::tree::{Entry, Node, Span, Value};
use crate::{Diagnostic, Document};
use tenon_sdk::formula::{Expression, suggestion};

const SECTIONS: [&str; 9] =
    ["title", "parameters", "fields", "coupling", "time", "output", "results", "units", "expect"];

/// Applies one argument.
pub fn apply(document: &mut Document, root: &mut Node, argument: &str) -> Result<(), Diagnostic> {
    let source = document.add("--set", argument);
    let span = |start, end| Span { source, start, end };
    let Some((key, text)) =
        argument.split_once('=').filter(|(key, text)| !key.trim().is_empty() && !text.trim().is_empty())
    else {
        let help = "for example `--set n=16` or `--set time.end=2`";
        return Err(document.at(span(0, argument.len()), "expected KEY=VALUE", help));
    };
    let value = match Node::parse(argument, source, key.len() + 1) {
        Ok(node) if node.name.is_none() || !is_formula(root, text) => node,
        // The shell has usually taken a formula's quotes.
        Err(error) if Expression::parse(text).is_err() => return Err(document.malformed(error)),
        _ => Node { span: span(key.len() + 1, argument.len()), name: None, value: Value::Text(text.into()) },
    };
    let mut path = Vec::new();
    for step in key.split('.') {
        let start = step.trim().as_ptr() as usize - argument.as_ptr() as usize;
        path.push((step.trim(), span(start, start + step.trim().len())));
    }
    let names: Vec<&str> =
        root.child("parameters").map_or(&[][..], Node::entries).iter().map(|entry| &*entry.key).collect();
    match path[..] {
        [(name, span)] if names.contains(&name) => path.insert(0, ("parameters", span)),
        [(name, span)] | [("parameters", _), (name, span)]
            if !names.contains(&name) && !SECTIONS.contains(&name) =>
        {
            return Err(document.at(
                span,
                format!("the case has no parameter `{name}`"),
                suggestion(name, &names),
            ));
        }
        _ => {}
    }
    set(document, root, &path, value)
}

/// Whether a text that reads as a RON name, such as `a` or `sqrt(2)`, is meant as a formula.
fn is_formula(root: &Node, text: &str) -> bool {
    let parameter = |name: &str| root.child("parameters").and_then(|all| all.child(name)).map(|_| 1.0);
    Expression::parse(text).is_ok_and(|formula| formula.bind(parameter, &["x", "y", "z", "t"]).is_ok())
}

fn set(document: &Document, node: &mut Node, path: &[(&str, Span)], value: Node) -> Result<(), Diagnostic> {
    let [(key, key_span), rest @ ..] = path else {
        *node = value;
        return Ok(());
    };
    if *key == "method" && rest.is_empty() && node.name.is_some() {
        let (Some(name), Value::Unit) = (value.name, value.value) else {
            return Err(document.at(
                value.span,
                "`method` takes a name alone",
                "to give its keys too, leave out `.method`",
            ));
        };
        (node.name, node.span) = (Some(name), value.span);
        return Ok(());
    }
    if matches!(node.value, Value::Unit) {
        node.value = Value::Struct(Vec::new());
    }
    let (found, is_map) = (node.describe(), matches!(node.value, Value::Map(_)));
    match &mut node.value {
        Value::Struct(entries) | Value::Map(entries) => {
            if let Some(entry) = entries.iter_mut().find(|entry| entry.key == *key) {
                return set(document, &mut entry.node, rest, value);
            }
            // A new field or result must be given whole, so a longer path has a slip in it.
            if is_map && !rest.is_empty() {
                let names: Vec<&str> = entries.iter().map(|entry| &*entry.key).collect();
                return Err(document.at(
                    *key_span,
                    format!("there is no `{key}` here"),
                    suggestion(key, &names),
                ));
            }
            let mut new = Node { span: *key_span, name: None, value: Value::Unit };
            let rest = if matches!(rest, [("method", _)]) { &[] } else { rest };
            set(document, &mut new, rest, value)?;
            entries.push(Entry { key: (*key).into(), key_span: *key_span, node: new });
            Ok(())
        }
        Value::List(items) | Value::Tuple(items) => {
            let help = format!("give a position from 0 to {}", items.len().saturating_sub(1));
            match key.parse().ok().and_then(|index: usize| items.get_mut(index)) {
                Some(item) => set(document, item, rest, value),
                None => Err(document.at(*key_span, format!("the list has no item `{key}`"), help)),
            }
        }
        _ => {
            Err(document.at(*key_span, format!("{found} has no key `{key}`"), "end the path before this key"))
        }
    }
}
