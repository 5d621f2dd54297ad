//! Trying a stranger's library in a process of its own. One that crashes while it loads, or that was
//! only half copied, would otherwise end every command, even where no case uses it.

use crate::commands::Ending;
use std::path::Path;
use std::process::{Command, Stdio};
use tenon_report::Status;
use tenon_runtime::{Refusal, Registry, SearchPlace};

/// The whole job of that process. Any refusal is left for the real load to find again.
pub fn load_alone(library: &Path) -> Ending {
    std::mem::forget(Registry::load(vec![SearchPlace::new("", library)], |_, _| Ok(())));
    Ending { status: Status::Ok, text: LOADED.into(), json: LOADED.into() }
}

/// The status would not do, since a library can end the process with 0.
const LOADED: &str = "the library has loaded";

pub fn screen(place: &SearchPlace, library: &Path) -> Result<(), Refusal> {
    if place.origin == SearchPlace::BUNDLED {
        return Ok(());
    }
    let run =
        |program| Command::new(program).args(["plugin", "load"]).arg(library).stdin(Stdio::null()).output();
    // Where no process can be started, the library is taken on trust.
    let Ok(output) = std::env::current_exe().and_then(run) else { return Ok(()) };
    if String::from_utf8_lossy(&output.stdout).contains(LOADED) {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    let lines = said.lines().map(str::trim).filter(|line| !line.is_empty()).take(2);
    let detail: Vec<String> = [output.status.to_string()]
        .into_iter()
        .chain(lines.map(|line| line.chars().take(120).collect()))
        .collect();
    Err(Refusal::new(
        format!("ends the program while it loads ({})", detail.join("; ")),
        "if it was copied in part, copy it again; or else correct the code that runs when it loads, or remove it",
    ))
}
