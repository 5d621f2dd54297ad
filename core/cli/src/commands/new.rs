//! `tenon new`.

use super::Ending;
use crate::console::table;
use serde_json::json;
use std::io::{ErrorKind, Write};
use tenon_case::Diagnostic;
use tenon_report::Status;
use tenon_sdk::formula::suggestion;

struct Example {
    topic: &'static str,
    name: &'static str,
    text: &'static str,
}

fn examples() -> Vec<Example> {
    let example = |(path, text): (&'static str, _)| {
        let (topic, name) = path.strip_suffix(".ron")?.split_once('/')?;
        Some(Example { topic, name, text })
    };
    crate::carried::under("cases/").filter_map(example).collect()
}

impl Example {
    fn title(&self) -> &str {
        self.text.split_once("title: \"").and_then(|(_, rest)| rest.split('"').next()).unwrap_or_default()
    }
}

pub fn new(name: Option<&str>) -> Result<Ending, Diagnostic> {
    let shipped = examples();
    let Some(name) = name.map(|name| name.trim_end_matches(".ron")) else {
        let rows: Vec<_> = shipped
            .iter()
            .map(|example| [example.topic, example.name, example.title()].map(String::from))
            .collect();
        let examples: Vec<_> = rows
            .iter()
            .map(|[topic, name, title]| json!({ "topic": topic, "name": name, "title": title }))
            .collect();
        let text = format!("{}\n`tenon new NAME` copies one into this folder.", table(&rows));
        return Ok(Ending {
            status: Status::Ok,
            text,
            json: json!({ "status": Status::Ok, "examples": examples }),
        });
    };
    let example = shipped.iter().find(|example| example.name == name).ok_or_else(|| {
        let names: Vec<&str> = shipped.iter().map(|example| example.name).collect();
        Diagnostic::input(format!("no shipped case is called `{name}`"), suggestion(name, &names))
    })?;
    let file = format!("{name}.ron");
    std::fs::File::create_new(&file).and_then(|mut out| out.write_all(example.text.as_bytes())).map_err(
        |error| match error.kind() {
            ErrorKind::AlreadyExists => {
                Diagnostic::input(format!("{file} exists already"), "rename or remove it first")
            }
            _ => Diagnostic::input(
                format!("cannot write {file}: {error}"),
                "go to a folder that you can write to",
            ),
        },
    )?;
    let text = format!("Wrote {file}. Run it with `tenon run {file}`.");
    Ok(Ending { status: Status::Ok, text, json: json!({ "status": Status::Ok, "file": file }) })
}
