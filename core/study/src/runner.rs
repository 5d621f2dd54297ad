//! Starts the runs that no record stands for, only so many at a time.

use crate::job::{Job, Record};
use crate::{Options, Plan, Reuse};
use crossbeam::channel::{Receiver, Sender, unbounded};
use indexmap::IndexMap;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use tenon_case::study::Setting;
use tenon_report::{ComponentUse, Status};
use tenon_runtime::{file_sha256, sha256};

/// A run that has ended.
pub struct Ended {
    pub record: Record,
    /// Within the study's. Empty for a run that never began.
    pub folder: String,
    pub reused: bool,
}

pub struct Runner<'a> {
    pub plan: &'a Plan,
    options: &'a Options<'a>,
    program: String,
    /// The numbers of those that are free. With a team, they are ranks.
    slots: (Sender<usize>, Receiver<usize>),
    /// By folder. Rows that come to the same case share one run.
    runs: Mutex<IndexMap<String, Arc<OnceLock<Arc<Ended>>>>>,
    sums: Mutex<HashMap<PathBuf, String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Runner<'a> {
    pub fn new(plan: &'a Plan, options: &'a Options) -> Self {
        let ((runs, sums), slots) = (Default::default(), unbounded());
        (0..options.jobs).for_each(|slot| slots.0.send(slot).unwrap_or_default());
        Self { plan, options, program: file_sha256(&options.worker.program), slots, runs, sums }
    }

    /// Every run that has ended.
    pub fn ended(&self) -> Vec<Arc<Ended>> {
        lock(&self.runs)
            .values()
            .filter_map(|run| run.get().cloned())
            .filter(|run| !run.folder.is_empty())
            .collect()
    }

    pub fn run(&self, settings: &[Setting]) -> Arc<Ended> {
        let resolved = match self.plan.essentials(settings) {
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
            let earlier = || Record::read(&out).filter(|record| self.serves(record));
            let (record, reused) = match (earlier(), self.options.reuse) {
                (Some(record), _) => (record, true),
                (None, Reuse::Only) => {
                    let reason = "no task has finished this run, or its input has changed since";
                    return Arc::new(Ended {
                        record: Record::failed(Status::Failed, reason.into()),
                        folder: String::new(),
                        reused: false,
                    });
                }
                (None, _) => {
                    // Another task may be at the same run.
                    let _turn = take_turn(&out);
                    earlier().map_or_else(|| (self.make(overrides, &out), false), |record| (record, true))
                }
            };
            Arc::new(Ended { record, folder, reused })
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
            (Reuse::Only, _) => true,
            // A run that could not be built has no list of what it would have used.
            (Reuse::Ended, Status::Failed) => !record.components.is_empty(),
            (_, status) => status == Status::Ok,
        };
        let unchanged = |(path, sum): (&PathBuf, &String)| {
            lock(&self.sums)
                .entry(path.clone())
                .or_insert_with(|| file_sha256(&self.plan.study.folder.join(path)))
                == sum
        };
        let (registry, is_ours) = (&self.plan.registry, self.has_made(record));
        // A study that is told to go on keeps what another release has solved, with that release's own plugins.
        let goes_on = matches!(self.options.reuse, Reuse::Ended | Reuse::Only);
        let is_alike = |used: &ComponentUse| {
            registry.sha256(&used.kind, &used.name) == Some(&used.sha256)
                || !is_ours && registry.is_bundled(&used.kind, &used.name)
        };
        wanted
            && (is_ours || goes_on)
            && record.components.iter().all(is_alike)
            && record.inputs.iter().all(unchanged)
    }

    /// Whether a run was made by this very program.
    pub fn has_made(&self, record: &Record) -> bool {
        !self.program.is_empty() && record.program == self.program
    }

    fn make(&self, overrides: Vec<String>, out: &Path) -> Record {
        let job = Job {
            case: self.plan.case.clone(),
            overrides,
            home: self.plan.study.folder.clone(),
            out: out.into(),
            threads: self.options.threads,
            time_limit: self.options.time_limit.or(self.plan.study.file.time_limit),
            program: self.program.clone(),
        };
        let slot = self.slots.1.recv().unwrap_or_default();
        let record = match self.options.team.filter(|_| slot > 0) {
            None => self.options.worker.make(&job),
            Some(team) => {
                let delegate = || -> Result<Record, Box<dyn std::error::Error>> {
                    let answer =
                        team.errand(slot, serde_json::to_string(&job)?).map_err(|error| error.message)?;
                    Ok(serde_json::from_str(&answer)?)
                };
                delegate().unwrap_or_else(|error| {
                    Record::failed(Status::Failed, format!("rank {slot} could not do it: {error}"))
                })
            }
        };
        self.slots.0.send(slot).unwrap_or_default();
        record
    }
}

/// Waits until no other process is at a run. Where that fails, the run goes on, and says what is in its way.
fn take_turn(folder: &Path) -> std::io::Result<File> {
    fs::create_dir_all(folder)?;
    let file = File::options().append(true).create(true).open(folder.join(".lock"))?;
    file.lock().map(|()| file)
}
