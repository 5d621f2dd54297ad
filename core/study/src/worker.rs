//! Starts the process of one run, and sees it to its end.

use crate::job::{Job, RECORD, Record};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use tenon_case::short;
use tenon_report::Status;

/// What a run prints, its plugins included.
const LOG: &str = "log.txt";

/// A program that reads a [`Job`] as one line of JSON, and does it.
pub struct Worker {
    /// Its file.
    pub program: PathBuf,
    /// Its arguments.
    pub arguments: Vec<OsString>,
}

impl Worker {
    /// Does a job that the first rank has sent, and answers with its record.
    pub fn errand(&self, job: &str) -> String {
        let record = serde_json::from_str(job)
            .map_or_else(|error| Record::failed(Status::Failed, error.to_string()), |job| self.make(&job));
        serde_json::to_string(&record).unwrap_or_default()
    }

    pub(crate) fn make(&self, job: &Job) -> Record {
        let ending = self.supervise(job);
        let reason = match (Record::read(&job.out), ending) {
            (_, Err(error)) => format!("its process could not be run in {}: {error}", job.out.display()),
            (Some(record), _) => return record,
            (None, Ok(None)) => {
                format!("it ran past the time limit of {} s", short(job.time_limit.unwrap_or_default()))
            }
            (None, Ok(Some(status))) => {
                let log =
                    String::from_utf8_lossy(&fs::read(job.out.join(LOG)).unwrap_or_default()).into_owned();
                let last = log.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it left no message");
                format!("it crashed ({status}): {}", last.trim().chars().take(200).collect::<String>())
            }
        };
        let record = Record { program: job.program.clone(), ..Record::failed(Status::Failed, reason) };
        // For whoever gathers the runs later. Without it they count this one as missing.
        drop(record.write(&job.out));
        record
    }

    /// How the job's process ended, unless it had to be stopped.
    fn supervise(&self, job: &Job) -> io::Result<Option<ExitStatus>> {
        fs::create_dir_all(&job.out)?;
        if job.out.join(RECORD).exists() {
            fs::remove_file(job.out.join(RECORD))?;
        }
        let (log, line) = (File::create(job.out.join(LOG))?, serde_json::to_string(job)?);
        let mut command = std::process::Command::new(&self.program);
        let mut child = command
            .args(&self.arguments)
            .stdin(Stdio::piped())
            .stdout(log.try_clone()?)
            .stderr(log)
            .spawn()?;
        // The pipe stays open: its end tells the process that the study is gone. If it cannot be written to,
        // the process has ended, and its status says more than the error would.
        let mut pipe = child.stdin.take();
        pipe.iter_mut().for_each(|pipe| drop(writeln!(pipe, "{line}")));
        wait(&mut child, job.time_limit)
    }
}

fn wait(child: &mut Child, limit: Option<f64>) -> io::Result<Option<ExitStatus>> {
    let (Some(limit), began) = (limit, Instant::now()) else { return child.wait().map(Some) };
    while began.elapsed().as_secs_f64() < limit {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep(
            (began.elapsed() / 20).clamp(Duration::from_millis(1), Duration::from_millis(100)),
        );
    }
    child.kill()?;
    child.wait().map(|_| None)
}
