//! What every rank but the first does, whatever the command.

use super::study::worker;
use crate::launcher::Launch;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use tenon_case::{Diagnostic, Severity};

/// Most mistakes are the same on every rank. In this time the first tells of them, and the launcher ends the rest.
const DEFERENCE: Duration = Duration::from_secs(5);

pub fn follow(launch: Launch, folders: &[PathBuf]) -> Result<(), Diagnostic> {
    let prepare = || {
        let (registry, unpacked) = crate::plugins::load(folders, true)?;
        let (registry, worker) = (Arc::new(registry), worker(folders)?);
        if let Some(problem) = registry.problems().into_iter().find(|each| each.severity > Severity::Warning)
        {
            return Err(problem);
        }
        Ok((launch.join(&registry)?, registry, worker, unpacked))
    };
    let (team, registry, worker, _unpacked) = prepare().inspect_err(|_| std::thread::sleep(DEFERENCE))?;
    let Some(team) = team else { return Ok(()) };
    crate::signals::ignore();
    team.serve(&registry, |errand| worker.errand(errand)).map_err(|error| {
        // Leaving in good order would wait for the others, which wait for this rank.
        let message = format!("rank {} has lost the others: {}", team.rank(), error.message);
        std::mem::forget(team.clone());
        Diagnostic::input(message, "`--resume` goes on from the last checkpoint").with(Severity::Failed)
    })
}
