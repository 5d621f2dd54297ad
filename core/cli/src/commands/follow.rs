//! What every rank but the first does, whatever the command.

use super::Session;
use super::study::worker;
use crate::console::Console;
use crate::launcher::Launch;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use tenon_case::{Diagnostic, Severity};

/// Most mistakes are the same on every rank. In this time the first tells of them, and the launcher ends the rest.
const DEFERENCE: Duration = Duration::from_secs(5);

pub fn follow(launch: Launch, folders: &[PathBuf], console: &Arc<Console>) -> Result<(), Diagnostic> {
    // The first rank gives the warnings.
    let prepare = || {
        Ok((worker(folders)?, Session::open_warning(folders, console, true, |_| {})?.joined(Some(launch))?))
    };
    let (worker, session) = prepare().inspect_err(|_: &Diagnostic| std::thread::sleep(DEFERENCE))?;
    let Some(team) = &session.team else { return Ok(()) };
    crate::signals::ignore();
    team.serve(&session.registry, |errand| worker.errand(errand)).map_err(|error| {
        // Leaving in good order would wait for the others, which wait for this rank.
        let message = format!("rank {} has lost the others: {}", team.rank(), error.message);
        std::mem::forget(team.clone());
        Diagnostic::input(message, "`--resume` goes on from the last checkpoint").with(Severity::Failed)
    })
}
