//! One run in a process of its own, and the record that it leaves.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tenon_case::{Diagnostic, Input, Severity};
use tenon_report::study::FORMAT_VERSION;
use tenon_report::{ComponentUse, Cost, Curve, FileError, MeshSize, Status, write_whole};
use tenon_runtime::{Destination, Observer, Registry, Request, unwritten};

pub const RECORD: &str = "record.json";

/// All that the process needs. It holds the text of the case, which may be edited while the study runs.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub(crate) case: [String; 2],
    pub(crate) overrides: Vec<String>,
    /// The folder of the study file.
    pub(crate) home: PathBuf,
    pub(crate) out: PathBuf,
    pub(crate) threads: usize,
    pub(crate) time_limit: Option<f64>,
    /// The sum of the program.
    pub(crate) program: String,
}

/// How a run ended, and what that depended on besides its case.
#[derive(Serialize, Deserialize, Default)]
#[serde(default)]
pub struct Record {
    pub format_version: u32,
    pub status: Status,
    pub reason: Option<String>,
    pub results: IndexMap<String, Option<f64>>,
    pub units: IndexMap<String, String>,
    pub cost: Cost,
    pub steps: usize,
    pub fields: IndexMap<String, MeshSize>,
    pub curves: Vec<Curve>,
    /// Each with its help.
    pub warnings: Vec<(String, Option<String>)>,
    pub program: String,
    pub components: Vec<ComponentUse>,
    /// The sums of files, by their paths from the folder of the study file.
    pub inputs: IndexMap<PathBuf, String>,
}

impl Record {
    pub fn failed(status: Status, reason: String) -> Self {
        Self { format_version: FORMAT_VERSION, status, reason: Some(reason), ..Self::default() }
    }

    pub fn write(&self, folder: &Path) -> Result<(), FileError> {
        std::fs::create_dir_all(folder).map_err(FileError::about(folder))?;
        write_whole(&folder.join(RECORD), |out| Ok(serde_json::to_writer_pretty(out, self)?))
    }

    pub fn read(folder: &Path) -> Option<Self> {
        let record: Self = serde_json::from_slice(&std::fs::read(folder.join(RECORD)).ok()?).ok()?;
        (record.format_version == FORMAT_VERSION).then_some(record)
    }
}

impl Job {
    /// Solves, and writes the run's files. The record comes last, so a run that has one is whole.
    pub fn work(&self, registry: &Arc<Registry>, observer: Arc<dyn Observer>) -> Result<(), Diagnostic> {
        let [name, text] = &self.case;
        let input = Input { name, text, overrides: &self.overrides, overrides_folder: Some(&self.home) };
        let destination = Destination { folder: &self.out, resume: false, from: None, keep_earlier: false };
        let outcome = tenon_runtime::run(
            &Request { input, threads: self.threads, registry, team: None, observer },
            Some(&destination),
            false,
        );
        let (warnings, errors): (Vec<_>, Vec<_>) =
            outcome.diagnostics.into_iter().partition(|each| each.severity == Severity::Warning);
        let mut record = Record {
            format_version: FORMAT_VERSION,
            status: outcome.status,
            reason: errors.into_iter().next().map(|error| error.message),
            warnings: warnings.into_iter().map(|warning| (warning.message, warning.help)).collect(),
            fields: outcome.fields,
            program: self.program.clone(),
            ..Record::default()
        };
        if let Some(summary) = outcome.summary {
            let from_home =
                |path: &str| Path::new(path).strip_prefix(&self.home).unwrap_or(Path::new(path)).to_owned();
            record.inputs = summary.inputs.into_iter().map(|(path, sum)| (from_home(&path), sum)).collect();
            (record.units, record.cost, record.steps) = (summary.units, summary.cost, summary.steps);
            (record.curves, record.components) = (summary.curves, summary.components);
            record.results = if outcome.status == Status::Ok { summary.results } else { IndexMap::new() };
        }
        record.write(&self.out).map_err(unwritten)
    }
}
