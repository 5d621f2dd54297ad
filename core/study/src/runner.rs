//! Starts the runs that no record stands for, only so many at a time.

use crate::job::{Job, RECORD, Record};
use crate::{Options, Plan, Reuse};
use crossbeam::channel::{Receiver, Sender, bounded};
use indexmap::IndexMap;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use tenon_case::short;
use tenon_case::study::Setting;
use tenon_report::Status;
use tenon_runtime::{file_sha256, sha256};

/// What a run prints, its plugins included.
const LOG: &str = "log.txt";

/// A run that has ended.
pub struct Ended {
    pub record: Record,
    /// Within the study's.
    pub folder: String,
    pub reused: bool,
}

pub struct Runner<'a> {
    pub plan: &'a Plan,
    options: &'a Options<'a>,
    program: String,
    /// A run puts a token in while it lasts.
    slots: (Sender<()>, Receiver<()>),
    /// By folder. Rows that come to the same case share one run.
    runs: Mutex<IndexMap<String, Arc<OnceLock<Arc<Ended>>>>>,
    sums: Mutex<HashMap<PathBuf, String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Runner<'a> {
    pub fn new(plan: &'a Plan, options: &'a Options) -> Self {
        let (runs, sums) = Default::default();
        Self {
            plan,
            options,
            program: file_sha256(options.program),
            slots: bounded(options.jobs),
            runs,
            sums,
        }
    }

    /// Every run that has ended.
    pub fn ended(&self) -> Vec<Arc<Ended>> {
        lock(&self.runs).values().filter_map(|run| run.get().cloned()).collect()
    }

    pub fn run(&self, settings: &[Setting]) -> Arc<Ended> {
        let resolved = match self.plan.resolve(settings) {
            Ok(resolved) => resolved,
            Err(mistakes) => {
                let record = Record::failed(Status::BadInput, mistakes[0].message.clone());
                return Arc::new(Ended { record, folder: String::new(), reused: false });
            }
        };
        let overrides = Plan::overrides(settings);
        let folder = format!("runs/{}", self.fingerprint(resolved, &overrides));
        let run = lock(&self.runs).entry(folder.clone()).or_default().clone();
        let obtain = || {
            let out = self.options.folder.join(&folder);
            let earlier = Record::read(&out).filter(|record| self.serves(record));
            Arc::new(Ended {
                reused: earlier.is_some(),
                record: earlier.unwrap_or_else(|| self.make(overrides, out)),
                folder,
            })
        };
        run.get_or_init(obtain).clone()
    }

    /// The same for any two cases that differ only in layout, comments and what a solve never reads.
    fn fingerprint(&self, mut resolved: Value, overrides: &[String]) -> String {
        if let Some(keys) = resolved.as_object_mut() {
            keys.retain(|key, _| !["title", "expect"].contains(&&**key));
        }
        // A path means another file if it starts from another folder.
        let paths: Vec<&String> = overrides.iter().filter(|each| each.contains("path")).collect();
        let origin = Path::new(&self.plan.study.file.case).parent();
        let all = json!([resolved, origin, paths, self.options.threads]).to_string();
        sha256(all.as_bytes()).unwrap_or_default().chars().take(20).collect()
    }

    fn serves(&self, record: &Record) -> bool {
        let wanted = match (self.options.reuse, record.status) {
            (Reuse::Nothing, _) => false,
            (Reuse::Ended, Status::Failed) => true,
            (_, status) => status == Status::Ok,
        };
        let unchanged = |(path, sum): (&PathBuf, &String)| {
            lock(&self.sums)
                .entry(path.clone())
                .or_insert_with(|| file_sha256(&self.plan.study.folder.join(path)))
                == sum
        };
        wanted
            && !self.program.is_empty()
            && record.program == self.program
            && !record.components.iter().any(|used| self.plan.registry.sha256(&used.kind, &used.name) != Some(&used.sha256))
            // A run that could not be built has no list of what it would have used.
            && (record.status == Status::Ok || !record.components.is_empty())
            && record.inputs.iter().all(unchanged)
    }

    fn make(&self, overrides: Vec<String>, out: PathBuf) -> Record {
        let (case, home, program) =
            (self.plan.case.clone(), self.plan.study.folder.clone(), self.program.clone());
        let job = Job { case, overrides, home, out, threads: self.options.threads, program };
        let waited = self.slots.0.send(());
        let ending = self.supervise(&job);
        waited.iter().for_each(|()| self.slots.1.recv().unwrap_or_default());
        let reason = match (Record::read(&job.out), ending) {
            (_, Err(error)) => format!("its process could not be run in {}: {error}", job.out.display()),
            (Some(record), _) => return record,
            (None, Ok(None)) => {
                format!("it ran past the time limit of {} s", short(self.time_limit().unwrap_or_default()))
            }
            (None, Ok(Some(status))) => {
                let log =
                    String::from_utf8_lossy(&fs::read(job.out.join(LOG)).unwrap_or_default()).into_owned();
                let last = log.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it left no message");
                format!("it crashed ({status}): {}", last.trim().chars().take(200).collect::<String>())
            }
        };
        Record::failed(Status::Failed, reason)
    }

    fn time_limit(&self) -> Option<f64> {
        self.options.time_limit.or(self.plan.study.file.time_limit)
    }

    /// How the job's process ended, unless it had to be stopped.
    fn supervise(&self, job: &Job) -> io::Result<Option<ExitStatus>> {
        fs::create_dir_all(&job.out)?;
        if job.out.join(RECORD).exists() {
            fs::remove_file(job.out.join(RECORD))?;
        }
        let (log, line) = (File::create(job.out.join(LOG))?, serde_json::to_string(job)?);
        let mut command = std::process::Command::new(self.options.program);
        let mut child = command
            .args(self.options.arguments)
            .stdin(Stdio::piped())
            .stdout(log.try_clone()?)
            .stderr(log)
            .spawn()?;
        // The pipe stays open: its end tells the process that the study is gone. If it cannot be written to,
        // the process has ended, and its status says more than the error would.
        let mut pipe = child.stdin.take();
        pipe.iter_mut().for_each(|pipe| drop(writeln!(pipe, "{line}")));
        wait(&mut child, self.time_limit())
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
