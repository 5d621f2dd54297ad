//! One file for each command, and what they share.

mod explain;
mod mesh;
mod new;
pub mod plugin;
mod plugins;
mod run;
mod study;
mod verify;

pub use explain::explain;
pub use mesh::mesh;
pub use new::new;
pub use plugins::plugins;
pub use run::{check, run};
pub use study::{job, study};
pub use verify::verify;

use crate::arguments::Solving;
use crate::console::Console;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tenon_case::{Diagnostic, Input, Severity};
use tenon_report::{Status, significant};
use tenon_runtime::{Observer, Outcome, Registry, Request};

/// What a command has to say, to a person and to a script.
pub struct Ending {
    pub status: Status,
    pub text: String,
    pub json: serde_json::Value,
}

/// The plugins, and the console.
pub struct Session {
    registry: Arc<Registry>,
    console: Arc<Console>,
    /// Those of `--plugins`.
    folders: Vec<PathBuf>,
    _unpacked: Option<tempfile::TempDir>,
}

impl Session {
    /// A command about cases loads plugins `lazily`. One about plugins makes sure of them all.
    pub fn open(folders: &[PathBuf], console: &Arc<Console>, lazily: bool) -> Result<Self, Diagnostic> {
        let (registry, unpacked) = crate::plugins::load(folders, lazily)?;
        for problem in registry.problems() {
            if problem.severity > Severity::Warning {
                return Err(problem);
            }
            console.diagnostic(&problem);
        }
        Ok(Self {
            registry: Arc::new(registry),
            console: console.clone(),
            folders: folders.into(),
            _unpacked: unpacked,
        })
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
            threads: solving.threads.map_or(0, usize::from),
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
