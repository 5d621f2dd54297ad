//! `tenon completions`.

use super::Ending;
use crate::arguments::Arguments;
use clap::CommandFactory;
use serde_json::json;
use tenon_report::Status;

pub fn completions(shell: clap_complete::Shell) -> Ending {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "tenon", &mut script);
    let text = String::from_utf8_lossy(&script).into_owned();
    Ending { status: Status::Ok, json: json!({ "status": Status::Ok, "script": text }), text }
}
