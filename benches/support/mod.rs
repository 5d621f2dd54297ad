//! Timing the program and its peers, each as a whole process.

use serde_json::Value;
use std::error::Error;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use wait4::Wait4;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// One run of the program, with start-up, checks and output.
pub struct Timed {
    pub summary: Value,
    pub cpu_s: f64,
    pub peak_mb: f64,
}

/// The folder of the peers' scripts, if it was given after `--`.
pub fn peers() -> Option<PathBuf> {
    std::env::args().skip(1).find(|argument| !argument.starts_with('-')).map(PathBuf::from)
}

/// Runs a shipped case, such as `flow/vortex`.
pub fn tenon(case: &str, threads: usize, settings: &[&str]) -> Result<Timed> {
    tenon_into(tempfile::tempdir()?.path(), case, threads, settings)
}

/// The same, and leaves its files in a folder.
pub fn tenon_into(out: &Path, case: &str, threads: usize, settings: &[&str]) -> Result<Timed> {
    let case = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("cases/{case}.ron"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_tenon"));
    command
        .arg("run")
        .arg(case)
        .args([
            "--json",
            "--quiet",
            "--set",
            "output.checkpoint_every=0",
            "--threads",
            &threads.to_string(),
            "--out",
        ])
        .arg(out);
    let mut child = command
        .args(settings.iter().flat_map(|setting| ["--set", setting]))
        .stdout(Stdio::piped())
        .spawn()?;
    let mut printed = String::new();
    child.stdout.take().ok_or("no output")?.read_to_string(&mut printed)?;
    let ended = child.wait4()?;
    if !ended.status.success() {
        return Err(format!("tenon ended with {}", ended.status).into());
    }
    let cpu_s = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    Ok(Timed {
        summary: serde_json::from_str(&printed)?,
        cpu_s,
        peak_mb: ended.rusage.maxrss as f64 / 1048576.0,
    })
}

/// Runs one of the peers' problems, and returns its line of figures.
pub fn peer(folder: &Path, arguments: &[&str]) -> Result<Value> {
    let output = Command::new(folder.join("run")).args(arguments).stderr(Stdio::inherit()).output()?;
    Ok(serde_json::from_str(
        String::from_utf8(output.stdout)?.lines().last().ok_or("the peer printed nothing")?,
    )?)
}

/// A number in a summary or in a peer's line, by its path such as `/results/w`.
pub fn figure(json: &Value, path: &str) -> Result<f64> {
    Ok(json.pointer(path).and_then(Value::as_f64).ok_or_else(|| format!("there is no {path}"))?)
}

/// The median, and in brackets the least and the greatest.
pub fn spread(values: &[f64]) -> String {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    format!("{:.2} ({:.2} to {:.2})", sorted[sorted.len() / 2], sorted[0], sorted[sorted.len() - 1])
}
