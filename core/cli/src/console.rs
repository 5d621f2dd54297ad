//! All that the program prints. Results go to standard output, and everything else to standard error.

use crate::commands::Ending;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use serde_json::json;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tenon_case::{Diagnostic, Severity};
use tenon_report::{Status, significant};
use tenon_runtime::Observer;

const TICKS: f64 = 10_000.0;

struct Progress {
    label: String,
    /// The bar, on a terminal.
    bar: Option<ProgressBar>,
    began: Instant,
    /// How long after the beginning it is next shown.
    due: Duration,
}

pub struct Console {
    json: bool,
    quiet: bool,
    progress: Mutex<Option<Progress>>,
}

/// A closed pipe is the reader's way of saying "enough", and no reason to panic.
fn print(mut stream: impl Write, text: &str) {
    drop(writeln!(stream, "{text}"));
}

impl Console {
    pub fn new(json: bool, quiet: bool) -> Self {
        Self { json, quiet, progress: Mutex::new(None) }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    fn state(&self) -> MutexGuard<'_, Option<Progress>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Shows the progress of `work` under this label.
    pub fn watching<T>(&self, label: &str, work: impl FnOnce() -> T) -> T {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3} % {msg}").ok();
        let bar = style
            .filter(|_| stderr().is_terminal())
            .map(|style| ProgressBar::new(TICKS as u64).with_style(style).with_prefix(label.to_owned()));
        let due = Duration::from_millis(if bar.is_some() { 200 } else { 3000 });
        *self.state() =
            (!self.quiet).then(|| Progress { label: label.into(), bar, began: Instant::now(), due });
        let outcome = work();
        self.state()
            .take()
            .into_iter()
            .filter_map(|progress| progress.bar)
            .for_each(|bar| bar.finish_and_clear());
        outcome
    }

    pub fn finish(&self, ending: Result<Ending, Diagnostic>) -> ExitCode {
        let ending = ending.unwrap_or_else(|diagnostic| {
            self.diagnostic(&diagnostic);
            let status =
                if diagnostic.severity == Severity::Failed { Status::Failed } else { Status::BadInput };
            Ending {
                status,
                text: String::new(),
                json: json!({ "status": status, "diagnostics": [diagnostic] }),
            }
        });
        let text = if self.json { ending.json.to_string() } else { ending.text.trim_end().into() };
        let mut status = ending.status;
        if let Some(Err(error)) = (!text.is_empty()).then(|| writeln!(stdout(), "{text}")) {
            // A reader that has had enough is told nothing new by a failure. A full disk is another matter.
            let is_closed = error.kind() == ErrorKind::BrokenPipe;
            let lost = Diagnostic::input(
                format!("cannot write to standard output: {error}"),
                "any files of the command are complete",
            );
            self.diagnostic(&lost.with(if is_closed { Severity::Warning } else { Severity::Failed }));
            status = if is_closed { status } else { status.max(Status::Failed) };
        }
        ExitCode::from(match status {
            Status::Interrupted => 128 + crate::signals::received().unwrap_or_default() as u8,
            status => status as u8,
        })
    }
}

impl Observer for Console {
    fn diagnostic(&self, diagnostic: &Diagnostic) {
        let text = diagnostic.render(stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none()) + "\n";
        match self.state().as_ref().and_then(|progress| progress.bar.as_ref()) {
            Some(bar) => bar.suspend(|| print(stderr(), &text)),
            None => print(stderr(), &text),
        }
    }

    fn is_stopping(&self) -> bool {
        crate::signals::received().is_some()
    }

    fn remark(&self, line: &str) {
        if !self.quiet {
            match self.state().as_ref().and_then(|progress| progress.bar.as_ref()) {
                Some(bar) => bar.suspend(|| print(stderr(), line)),
                None => print(stderr(), line),
            }
        }
    }

    fn progress(&self, fraction: f64, time: Option<f64>) {
        let mut state = self.state();
        let Some(progress) = state
            .as_mut()
            .filter(|progress| progress.began.elapsed() >= progress.due && fraction > 0.0 && fraction < 1.0)
        else {
            return;
        };
        let elapsed = progress.began.elapsed();
        let left =
            Duration::from_secs_f64((elapsed.as_secs_f64() * (1.0 - fraction) / fraction).clamp(1.0, 1e9));
        let reached = time.map(|time| format!("t = {}, ", significant(time, 4))).unwrap_or_default();
        let message = format!("{reached}{} left", HumanDuration(left));
        if let Some(bar) = &progress.bar {
            bar.set_position((fraction * TICKS) as u64);
            bar.set_message(message);
            progress.due = elapsed + Duration::from_millis(100);
        } else {
            print(stderr(), &format!("{}: {:.0} %, {message}", progress.label, 100.0 * fraction));
            // The lines thin out, so that the log of a long run stays short.
            progress.due = elapsed + (elapsed / 4).clamp(Duration::from_secs(5), Duration::from_secs(600));
        }
    }
}

/// Rows as columns that line up.
pub fn table<R: AsRef<[String]>>(rows: &[R]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.as_ref().get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> =
        (0..rows.iter().map(|row| row.as_ref().len()).max().unwrap_or(0)).map(width).collect();
    let line = |row: &R| {
        row.as_ref().iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>()
    };
    rows.iter().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}
