//! A run's files. Frames, the history and checkpoints are written in turn, on a thread of their own.

use crate::folder::{FileError, Folder};
use crate::html::{REPORT, run_page};
use crate::series::{Earlier, Series};
use crate::text::{csv_number, csv_text};
use crate::{Frame, History, Status, Summary};
use crossbeam::channel::{Receiver, Sender, bounded, unbounded};
use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::Duration;
use tenon_mesh::Mesh;

const SUMMARY: &str = "summary.json";
pub const HISTORY: &str = "history.csv";

/// The newest checkpoint, and the one before it.
pub const CHECKPOINTS: [&str; 2] = ["checkpoint.bin", "checkpoint.previous.bin"];

/// The solver waits when this many tasks do, which bounds the memory that they take.
const WAITING: usize = 2;

/// How long a row of the history may wait to be written.
const PATIENCE: Duration = Duration::from_millis(200);

type Encode = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + Send>;

enum Task {
    Frame(Box<Frame>),
    Checkpoint(Encode),
}

/// What the writing thread has, and hands back.
struct Desk {
    folder: Folder,
    fields: Vec<Series>,
    history: File,
}

/// The files of one run.
pub struct Writer {
    path: PathBuf,
    tasks: Sender<Task>,
    rows: Sender<Vec<f64>>,
    thread: JoinHandle<(Desk, Result<(), FileError>)>,
}

fn write_rows(out: impl Write, rows: impl Iterator<Item = Vec<f64>>) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    rows.into_iter().try_for_each(|row| table.write_record(row.into_iter().map(csv_number)))?;
    table.flush()
}

impl Writer {
    /// Fails if somebody else's file has a name that a run of these fields needs.
    pub fn require(folder: &Folder, fields: &[&str]) -> Result<(), FileError> {
        let fields: Vec<Series> =
            fields.iter().map(|&name| Series::new(name.into(), Mesh::default())).collect();
        let is_of_field =
            |name: &str| fields.iter().any(|series| series.number(name).is_some() || series.list() == name);
        folder.require(|name| {
            [SUMMARY, HISTORY, REPORT].contains(&name) || CHECKPOINTS.contains(&name) || is_of_field(name)
        })
    }

    /// Begins with the `rows` of these `results`, and the frames that each field has from before a checkpoint.
    /// Whatever else was written here goes, apart from the checkpoints.
    pub fn start<'a>(
        mut folder: Folder,
        fields: Vec<(String, Mesh, Option<Earlier>)>,
        results: impl Iterator<Item = &'a str>,
        rows: impl Iterator<Item = Vec<f64>>,
    ) -> Result<Self, FileError> {
        let mut fields: Vec<_> =
            fields.into_iter().map(|(name, mesh, earlier)| (Series::new(name, mesh), earlier)).collect();
        folder.write(HISTORY, |out| {
            csv::Writer::from_writer(&mut *out)
                .write_record(["time"].into_iter().chain(results).map(csv_text))?;
            write_rows(out, rows)
        })?;
        let counts: Vec<usize> =
            fields.iter().map(|(_, earlier)| earlier.as_ref().map_or(0, |each| each.times.len())).collect();
        // First the lists, so that they never name a frame that is gone.
        for (series, earlier) in &mut fields {
            earlier.take().into_iter().try_for_each(|earlier| series.recall(&mut folder, earlier))?;
        }
        let fields: Vec<Series> = fields.into_iter().map(|(series, _)| series).collect();
        let is_earlier = |name: &str| {
            let has = |(series, &count): (&Series, &usize)| {
                series
                    .number(name)
                    .or((series.list() == name).then_some(0))
                    .is_some_and(|number| number < count)
            };
            fields.iter().zip(&counts).any(has)
        };
        folder.clear(|name| name == HISTORY || CHECKPOINTS.contains(&name) || is_earlier(name))?;
        let path = folder.path().to_owned();
        crate::pieces::remove_strays(&path);
        let history = File::options()
            .append(true)
            .open(path.join(HISTORY))
            .map_err(FileError::about(&path.join(HISTORY)))?;
        let ((tasks, tasks_in), (rows, rows_in)) = (bounded(WAITING), unbounded());
        let mut desk = Desk { folder, fields, history };
        let thread = std::thread::Builder::new().name("output".into()).spawn(move || {
            let outcome = desk.serve(&tasks_in, &rows_in);
            (desk, outcome)
        });
        Ok(Self { thread: thread.map_err(FileError::about(&path))?, path, tasks, rows })
    }

    /// The run's folder.
    pub fn path(&self) -> &std::path::Path {
        &self.path
    }

    /// Queues a frame. False means that writing has failed, and [`finish`](Self::finish) says why.
    pub fn frame(&self, frame: Frame) -> bool {
        self.tasks.send(Task::Frame(Box::new(frame))).is_ok()
    }

    /// Queues a row of the history: the time, then each result. False means as for a frame.
    pub fn row(&self, row: Vec<f64>) -> bool {
        self.rows.send(row).is_ok()
    }

    /// Queues a checkpoint, which appears only after the frames that were queued before it. False means as for a frame.
    pub fn checkpoint(&self, encode: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static) -> bool {
        self.tasks.send(Task::Checkpoint(Box::new(encode))).is_ok()
    }

    /// Waits for what is queued, lets `complete` add to the summary in the light of any error, and
    /// writes the summary and the report.
    pub fn finish(
        self,
        summary: &mut Summary,
        history: &History,
        complete: impl FnOnce(&mut Summary, Option<FileError>),
    ) -> Result<(), FileError> {
        drop(self.tasks);
        let broken = |_| FileError::about(&self.path)(io::Error::other("the output thread panicked"));
        let (Desk { mut folder, fields, .. }, mut outcome) = self.thread.join().map_err(broken)?;
        outcome = outcome.and(fields.iter().try_for_each(|series| series.close(&mut folder)));
        let mut names = folder.free_names("");
        for curve in &mut summary.curves {
            curve.file = names.make(&[&curve.on, &curve.name], "csv");
            outcome = outcome.and(folder.write(&curve.file, |out| curve.write_csv(out)));
        }
        complete(summary, outcome.err());
        let films = fields.into_iter().flat_map(Series::films).collect();
        let page =
            run_page(summary, history, films, &folder).map_err(FileError::about(&self.path.join(REPORT)));
        summary.files = folder.listing(page.iter().flat_map(|page| page.files()).chain([SUMMARY.into()]));
        // The summary comes last, so that a folder that has one is complete. It is worth having even without a report.
        let reported = page.and_then(|page| page.write(&mut folder));
        if reported.is_err() {
            (summary.status, summary.files) =
                (summary.status.max(Status::Failed), folder.listing([SUMMARY.into()].into_iter()));
        }
        reported.and(folder.write(SUMMARY, |out| Ok(serde_json::to_writer_pretty(out, summary)?)))
    }
}

impl Desk {
    /// Appends whole rows or none.
    fn append(&mut self, rows: &Receiver<Vec<f64>>) -> Result<(), FileError> {
        let mut text = Vec::new();
        let written = write_rows(&mut text, rows.try_iter().take(rows.len())).and_then(|()| {
            let length = self.history.metadata()?.len();
            self.history.write_all(&text).inspect_err(|_| drop(self.history.set_len(length)))
        });
        written.map_err(FileError::about(&self.folder.path().join(HISTORY)))
    }

    fn serve(&mut self, tasks: &Receiver<Task>, rows: &Receiver<Vec<f64>>) -> Result<(), FileError> {
        loop {
            // Rows are fetched now and then: waking for each would take a core from a solver with short steps.
            let task = tasks.recv_timeout(PATIENCE);
            self.append(rows)?;
            match task {
                Ok(Task::Frame(frame)) => self.fields[frame.field].add(&mut self.folder, *frame)?,
                Ok(Task::Checkpoint(encode)) => self.folder.write_keeping(CHECKPOINTS, |out| encode(out))?,
                Err(error) if error.is_timeout() => {}
                Err(_) => return Ok(()),
            }
        }
    }
}
