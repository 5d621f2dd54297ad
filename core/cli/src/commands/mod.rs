//! One file for each command, and what they share.

mod completions;
mod explain;
mod follow;
mod mesh;
mod new;
pub mod plugin;
mod plugins;
mod run;
mod slurm;
mod study;
mod verify;

pub use completions::completions;
pub use explain::explain;
pub use follow::follow;
pub use mesh::mesh;
pub use new::new;
pub use plugins::plugins;
pub use run::{check, run};
pub use study::{job, study};
pub use verify::verify;

use crate::arguments::Solving;
use crate::console::Console;
use crate::launcher::{Launch, threads_per_rank};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tenon_case::{Diagnostic, Input, Severity};
use tenon_report::{Status, significant};
use tenon_runtime::{Observer, Outcome, Registry, Request, Team};

/// What a command has to say, to a person and to a script.
pub struct Ending {
    pub status: Status,
    pub text: String,
    pub json: serde_json::Value,
}

/// The plugins, the console, and any other ranks.
pub struct Session {
    team: Option<Arc<Team>>,
    registry: Arc<Registry>,
    console: Arc<Console>,
    /// Those of `--plugins`.
    folders: Vec<PathBuf>,
    _unpacked: Option<tempfile::TempDir>,
}

impl Session {
    /// A command about cases loads plugins `lazily`. One about plugins makes sure of them all.
    pub fn open(folders: &[PathBuf], console: &Arc<Console>, lazily: bool) -> Result<Self, Diagnostic> {
        Self::open_warning(folders, console, lazily, |warning| console.diagnostic(warning))
    }

    fn open_warning(
        folders: &[PathBuf],
        console: &Arc<Console>,
        lazily: bool,
        warn: impl Fn(&Diagnostic),
    ) -> Result<Self, Diagnostic> {
        let (registry, unpacked) = crate::plugins::load(folders, lazily)?;
        for problem in registry.problems() {
            if problem.severity > Severity::Warning {
                return Err(problem);
            }
            warn(&problem);
        }
        Ok(Self {
            team: None,
            registry: Arc::new(registry),
            console: console.clone(),
            folders: folders.into(),
            _unpacked: unpacked,
        })
    }

    pub fn joined(mut self, launch: Option<Launch>) -> Result<Self, Diagnostic> {
        self.team = launch.map(|launch| launch.join(&self.registry)).transpose()?.flatten();
        Ok(self)
    }

    /// Hands a case to the runtime while showing its progress.
    fn submit(
        &self,
        case: &Path,
        text: &str,
        solving: &Solving,
        job: impl FnOnce(&Request) -> Outcome,
    ) -> Outcome {
        let request = Request {
            input: Input {
                name: &case.display().to_string(),
                text,
                overrides: &solving.set,
                overrides_folder: None,
            },
            threads: solving
                .threads
                .map_or(self.team.as_ref().map_or(0, |_| threads_per_rank()), usize::from),
            team: self.team.as_ref(),
            registry: &self.registry,
            observer: self.console.clone(),
        };
        self.console.watching(&stem(case), || job(&request))
    }
}

/// A study says for itself what it changes.
fn refuse_settings(study: &Path, solving: &Solving) -> Result<(), Diagnostic> {
    let message = format!("`--set` cannot change the study {}", study.display());
    if solving.set.is_empty() {
        Ok(())
    } else {
        Err(Diagnostic::input(message, "put it under `set` in that file"))
    }
}

fn stem(case: &Path) -> String {
    case.file_stem().unwrap_or_default().to_string_lossy().into()
}

fn number(value: Option<f64>) -> String {
    value.map_or("null".into(), |value| significant(value, 6))
}
