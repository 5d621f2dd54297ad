//! Timing the program and its peers, each as a whole process.

use serde_json::Value;
use std::error::Error;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Instant;
use tenon_runtime::{Registry, SearchPlace, bare_host};
use tenon_sdk::Host;
use wait4::Wait4;

pub type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// As the peers count it.
pub const MEGABYTE: f64 = 1048576.0;

const PROGRAM: &str = env!("CARGO_BIN_EXE_tenon");

/// One run of the program, with start-up, checks and output.
pub struct Timed {
    pub summary: Value,
    pub cpu_s: f64,
    pub wall_s: f64,
    pub peak_mb: f64,
}

impl Timed {
    pub fn of(command: &mut Command) -> Result<Self> {
        let (began, mut printed) = (Instant::now(), String::new());
        let mut child = command.args(["--json", "--quiet"]).stdout(Stdio::piped()).spawn()?;
        child.stdout.take().ok_or("no output")?.read_to_string(&mut printed)?;
        let ended = child.wait4()?;
        if !ended.status.success() {
            return Err(format!("{command:?} ended with {}", ended.status).into());
        }
        let (wall_s, summary) = (began.elapsed().as_secs_f64(), serde_json::from_str(&printed)?);
        Ok(Self {
            wall_s,
            cpu_s: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            // The system's figure for a child is at least that of its parent.
            peak_mb: figure(&summary, "/cost/peak_memory_mb")
                .map_or(ended.rusage.maxrss as f64, |peak| 1e6 * peak)
                / MEGABYTE,
            summary,
        })
    }

    pub fn result(&self, name: &str) -> Result<f64> {
        figure(&self.summary, &format!("/results/{name}"))
    }

    /// The wall seconds inside the components of this name.
    pub fn seconds_in(&self, name: &str) -> Result<f64> {
        let components = self.summary["components"].as_array().into_iter().flatten();
        components.filter(|each| each["name"] == name).map(|each| figure(each, "/wall_s")).sum()
    }
}

/// A shipped case, such as `flow/vortex`, and how to run it.
#[derive(Clone)]
pub struct Job {
    case: PathBuf,
    settings: Vec<String>,
    pub threads: usize,
    /// The widest vector instructions to use, if not the processor's.
    pub vectors: Option<&'static str>,
}

impl Job {
    pub fn as_written(case: &str) -> Self {
        let case = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("cases/{case}.ron"));
        Self { case, settings: Vec::new(), threads: 1, vectors: None }
    }

    /// Like the peers, it stores no field.
    pub fn new(case: &str) -> Self {
        Self::as_written(case).set("output.snapshots=0").set("output.checkpoint_every=0")
    }

    pub fn set(&self, setting: impl Into<String>) -> Self {
        Self { settings: [&self.settings[..], &[setting.into()]].concat(), ..self.clone() }
    }

    pub fn on(&self, threads: usize) -> Self {
        Self { threads, ..self.clone() }
    }

    pub fn command(&self, verb: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.arg(verb).arg(&self.case).args(["--threads", &self.threads.to_string()]);
        command.args(self.settings.iter().flat_map(|setting| ["--set", setting]));
        command.envs(self.vectors.map(|vectors| ("TENON_VECTORS", vectors)));
        command
    }

    pub fn run(&self) -> Result<Timed> {
        self.run_into(tempfile::tempdir()?.path())
    }

    pub fn run_into(&self, folder: &Path) -> Result<Timed> {
        Timed::of(self.command("run").arg("--out").arg(folder))
    }
}

/// A host with the program's own plugins.
pub fn host() -> Result<Host> {
    let listed = Timed::of(Command::new(PROGRAM).arg("plugins"))?.summary;
    let components = listed["components"].as_array().into_iter().flatten();
    let bundled = components.filter(|each| each["origin"] == SearchPlace::BUNDLED);
    let libraries =
        std::collections::BTreeSet::from_iter(bundled.filter_map(|each| each["library"].as_str()));
    let places = libraries.into_iter().map(|library| SearchPlace::new("", Path::new(library)));
    Ok(bare_host(&Arc::new(Registry::load(places.collect(), |_, _| Ok(())))))
}

/// The folder of the peers' scripts, if one was given.
pub struct Peers(Option<PathBuf>);

impl Peers {
    pub fn find(words: &[String]) -> Result<Self> {
        match words.iter().find(|word| !Path::new(word).join("run").is_file()) {
            Some(word) => Err(format!("`{word}` is not the folder of the peers").into()),
            None => Ok(Self(words.last().map(PathBuf::from))),
        }
    }

    pub fn are_given(&self) -> bool {
        self.0.is_some()
    }

    /// Runs one of their problems, and returns its line of figures.
    pub fn run(&self, arguments: &str) -> Result<Option<Value>> {
        let Some(folder) = &self.0 else { return Ok(None) };
        let output =
            Command::new(folder.join("run")).args(arguments.split(' ')).stderr(Stdio::inherit()).output()?;
        let printed = String::from_utf8(output.stdout)?;
        let line = printed.lines().last().filter(|_| output.status.success());
        Ok(serde_json::from_str(
            line.ok_or_else(|| format!("`{arguments}` failed: is that peer installed?"))?,
        )?)
    }
}

/// A number in a summary or in a peer's line, by its path such as `/results/w`.
pub fn figure(json: &Value, path: &str) -> Result<f64> {
    Ok(json.pointer(path).and_then(Value::as_f64).ok_or_else(|| format!("there is no {path}"))?)
}

pub fn rounds<T>(count: usize, round: impl FnMut() -> Result<T>) -> Result<Vec<T>> {
    std::iter::repeat_with(round).take(count).collect()
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sorted = Vec::from_iter(values);
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}

/// The median, and in brackets the least and the greatest, to three digits.
pub fn spread(values: impl IntoIterator<Item = f64> + Clone) -> String {
    let middle = median(values.clone());
    let [least, most] = [f64::min, f64::max].map(|pick| values.clone().into_iter().fold(middle, pick));
    let digits = (2.0 - middle.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{middle:.digits$} ({least:.digits$} to {most:.digits$})")
}
