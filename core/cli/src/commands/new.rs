//! `tenon new`.

use super::Ending;
use crate::console::table;
use serde_json::json;
use std::io::{ErrorKind, Write};
use std::path::Path;
use tenon_case::Diagnostic;
use tenon_case::study::is_study;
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
    fn quoted(&self, key: &str) -> Option<&str> {
        self.text.split_once(&format!("{key}: \""))?.1.split('"').next()
    }

    fn title(&self) -> &str {
        self.quoted("title").unwrap_or_default()
    }

    /// The file of a study's case.
    fn case(&self) -> Option<&str> {
        self.quoted("case").filter(|_| is_study(self.text))
    }

    fn file(&self) -> String {
        format!("{}.ron", self.name)
    }

    fn write(&self) -> Result<(), Diagnostic> {
        let file = self.file();
        let written =
            std::fs::File::create_new(&file).and_then(|mut out| out.write_all(self.text.as_bytes()));
        written.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => {
                Diagnostic::input(format!("{file} exists already"), "rename or remove it first")
            }
            _ => Diagnostic::input(
                format!("cannot write {file}: {error}"),
                "go to a folder that you can write to",
            ),
        })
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
    let case = example.case().and_then(|case| shipped.iter().find(|each| each.file() == case));
    // A study's case may be here already, perhaps changed on purpose.
    let case = case.filter(|case| !Path::new(&case.file()).exists());
    [example].into_iter().chain(case).try_for_each(Example::write)?;
    let (file, command) = (example.file(), if is_study(example.text) { "study" } else { "run" });
    let beside = case.map(|case| format!(" and {}", case.file())).unwrap_or_default();
    let text = format!("Wrote {file}{beside}. Run it with `tenon {command} {file}`.");
    Ok(Ending { status: Status::Ok, text, json: json!({ "status": Status::Ok, "file": file }) })
}
