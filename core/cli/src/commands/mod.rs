//! One file for each command, and what they share.

mod explain;
mod mesh;
mod new;
pub mod plugin;
mod plugins;
mod run;
mod verify;

pub use explain::explain;
pub use mesh::mesh;
pub use new::new;
pub use plugins::plugins;
pub use run::{check, run};
pub use verify::verify;

use crate::arguments::Solving;
use crate::console::Console;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tenon_case::{Diagnostic, Severity};
use tenon_report::{Status, significant};
use tenon_runtime::{Observer, Outcome, Registry, Request};

/// Far more than any case needs; a larger file is something else.
const LARGEST_CASE: u64 = 16 << 20;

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
    _unpacked: Option<tempfile::TempDir>,
}

impl Session {
    pub fn open(folders: &[PathBuf], console: &Arc<Console>) -> Result<Self, Diagnostic> {
        let (registry, unpacked) = crate::plugins::load(folders)?;
        for problem in registry.problems() {
            if problem.severity > Severity::Warning {
                return Err(problem);
            }
            console.diagnostic(&problem);
        }
        Ok(Self { registry: Arc::new(registry), console: console.clone(), _unpacked: unpacked })
    }

    /// Reads a case, and hands it to the runtime while showing its progress.
    fn submit(
        &self,
        case: &Path,
        solving: &Solving,
        job: impl FnOnce(&Request) -> Outcome,
    ) -> Result<Outcome, Diagnostic> {
        let request = Request {
            name: &case.display().to_string(),
            text: &read(case)?,
            overrides: &solving.set,
            threads: solving.threads.map_or(0, usize::from),
            registry: &self.registry,
            observer: self.console.clone(),
        };
        Ok(self.console.watching(&stem(case), || job(&request)))
    }
}

fn read(case: &Path) -> Result<String, Diagnostic> {
    let unreadable = |reason: String, help: &str| {
        Diagnostic::input(format!("cannot read {}: {reason}", case.display()), help)
    };
    let mut bytes = Vec::new();
    let read = std::fs::File::open(case).and_then(|file| file.take(LARGEST_CASE + 1).read_to_end(&mut bytes));
    match read.map_err(|error| {
        unreadable(error.to_string(), "give the path of a case file; `tenon new` lists some to start from")
    })? {
        length if length as u64 > LARGEST_CASE => {
            Err(unreadable("it is larger than 16 MB".into(), "give the path of a case file"))
        }
        _ => String::from_utf8(bytes).map_err(|error| {
            let line =
                error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
            unreadable(format!("line {line} is not UTF-8"), "save the file as UTF-8")
        }),
    }
}

fn stem(case: &Path) -> String {
    case.file_stem().unwrap_or_default().to_string_lossy().into()
}

fn number(value: Option<f64>) -> String {
    value.map_or("null".into(), |value| significant(value, 6))
}
