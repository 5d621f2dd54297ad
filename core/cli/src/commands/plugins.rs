//! `tenon plugins`.

use super::{Ending, Session};
use crate::console::table;
use serde_json::json;
use tenon_report::Status;
use tenon_runtime::Entry;

pub fn plugins(session: &Session) -> Ending {
    let mut entries: Vec<&Entry> = session.registry.entries().iter().collect();
    entries.sort_by_key(|entry| (&entry.description.kind, &entry.description.name));
    let mut rows = vec![["kind", "name", "version", "from", "library"].map(String::from).to_vec()];
    let mut components = Vec::new();
    for entry @ Entry { description, origin, hidden_by, .. } in entries {
        let (library, hidden_by) = (
            entry.library().display().to_string(),
            hidden_by.as_ref().map(|first| first.display().to_string()),
        );
        let row = [&description.kind, &description.name, &description.version, origin, &library];
        rows.push(
            row.into_iter()
                .cloned()
                .chain(hidden_by.iter().map(|first| format!("hidden by {first}")))
                .collect(),
        );
        components.push(json!({
            "kind": description.kind,
            "name": description.name,
            "library": library,
            "version": description.version,
            "origin": origin,
            "summary": description.summary(),
            "hidden_by": hidden_by,
        }));
    }
    let text = format!("{}\n`tenon explain NAME` describes a component.", table(&rows));
    Ending {
        status: Status::Ok,
        text,
        json: json!({ "status": Status::Ok, "components": components, "diagnostics": session.registry.problems() }),
    }
}
