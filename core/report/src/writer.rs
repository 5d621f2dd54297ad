//! A run's folder. Frames and the history are written on a thread of their own.

use crate::files::{FileError, FileNames, remove_listed, write_whole};
use crate::film::Film;
use crate::html::{REPORT, run_page};
use crate::text::{csv_number, csv_text};
use crate::{Frame, History, Summary, vtk};
use crossbeam::channel::{Receiver, Sender, bounded, unbounded};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Duration;
use tenon_mesh::Mesh;

const SUMMARY: &str = "summary.json";
const HISTORY: &str = "history.csv";

/// The solver waits when this many frames do, which bounds the memory that they take.
const WAITING_FRAMES: usize = 2;

/// How long a row of the history may wait to be written.
const PATIENCE: Duration = Duration::from_millis(200);

/// The frames of one field.
#[derive(Default)]
struct Series {
    name: String,
    mesh: Mesh,
    cells: Vec<u8>,
    files: Vec<(f64, String)>,
    film: Film,
    /// The file and the picture of each frame that is not part of the series.
    apart: Vec<(String, Film)>,
}

impl Series {
    fn add(&mut self, folder: &Path, mut frame: Frame) -> Result<(), FileError> {
        let replaced = frame.mesh.take().map(|mesh| (self.mesh, self.cells) = (mesh, Vec::new())).is_some();
        let file = frame.file.clone().unwrap_or_else(|| format!("{}_{:04}.vtu", self.name, self.files.len()));
        write_whole(&folder.join(&file), |out| {
            if self.cells.is_empty() {
                self.cells = vtk::cells(&self.mesh)?;
            }
            vtk::write_vtu(out, &frame, self.mesh.cell_count(), &self.cells)
        })?;
        if frame.file.is_some() {
            self.apart.push_mut((file, Film::default())).1.add(&self.mesh, true, &frame);
            return Ok(());
        }
        self.files.push((frame.time, file));
        self.film.add(&self.mesh, replaced, &frame);
        write_whole(&folder.join(format!("{}.pvd", self.name)), |out| vtk::write_pvd(out, &self.files))
    }
}

/// What the writing thread leaves: the fields, and the error that stopped it early.
type Left = (Vec<Series>, Result<(), FileError>);

/// The files of one run.
pub struct Writer {
    folder: PathBuf,
    frames: Sender<Frame>,
    rows: Sender<Vec<f64>>,
    thread: JoinHandle<Left>,
}

impl Writer {
    /// Makes the folder, and removes the files of an earlier run there.
    pub fn start<'a>(
        folder: &Path,
        fields: Vec<(String, Mesh)>,
        results: impl Iterator<Item = &'a str>,
    ) -> Result<Self, FileError> {
        fs::create_dir_all(folder).map_err(FileError::about(folder))?;
        remove_listed(folder, SUMMARY)?;
        let path = folder.join(HISTORY);
        let mut history = csv::Writer::from_writer(File::create(&path).map_err(FileError::about(&path))?);
        history
            .write_record(["time"].into_iter().chain(results).map(csv_text))
            .map_err(io::Error::from)
            .map_err(FileError::about(&path))?;
        let series = |(name, mesh)| Series { name, mesh, ..Series::default() };
        let (mut fields, place): (Vec<Series>, _) =
            (fields.into_iter().map(series).collect(), folder.to_owned());
        let ((frames, frames_in), (rows, rows_in)) = (bounded(WAITING_FRAMES), unbounded());
        let thread = std::thread::Builder::new().name("output".into()).spawn(move || {
            let outcome = serve(&place, &mut fields, history, &frames_in, &rows_in);
            (fields, outcome)
        });
        Ok(Self { folder: folder.into(), frames, rows, thread: thread.map_err(FileError::about(folder))? })
    }

    /// Queues a frame. False means that writing has failed, and [`finish`](Self::finish) says why.
    pub fn frame(&self, frame: Frame) -> bool {
        self.frames.send(frame).is_ok()
    }

    /// Queues a row of the history: the time, then each result. False means as for a frame.
    pub fn row(&self, row: Vec<f64>) -> bool {
        self.rows.send(row).is_ok()
    }

    /// Waits for what is queued, lets `complete` add to the summary in the light of any error, and
    /// writes the summary and the report.
    pub fn finish(
        self,
        summary: &mut Summary,
        history: &History,
        complete: impl FnOnce(&mut Summary, Option<FileError>),
    ) -> Result<(), FileError> {
        drop(self.frames);
        let broken = |_| {
            (Vec::new(), Err(FileError::about(&self.folder)(io::Error::other("the output thread panicked"))))
        };
        let (fields, mut outcome) = self.thread.join().unwrap_or_else(broken);
        summary.files = [SUMMARY, HISTORY].map(String::from).into();
        for series in fields.iter().filter(|series| !series.files.is_empty()) {
            summary.files.push(format!("{}.pvd", series.name));
            summary.files.extend(series.files.iter().map(|(_, file)| file.clone()));
        }
        summary.files.extend(fields.iter().flat_map(|series| &series.apart).map(|(file, _)| file.clone()));
        let mut names = FileNames::default();
        for curve in &mut summary.curves {
            curve.file = names.make(&[&curve.on, &curve.name], "csv");
            let written = write_whole(&self.folder.join(&curve.file), |out| curve.write_csv(out));
            outcome = outcome.and(written.map(|()| summary.files.push(curve.file.clone())));
        }
        complete(summary, outcome.err());
        let films = fields
            .into_iter()
            .flat_map(|series| series.apart.into_iter().chain([(series.name, series.film)]));
        let page =
            run_page(summary, history, films.collect()).map_err(FileError::about(&self.folder.join(REPORT)));
        summary.files.extend(page.iter().flat_map(|page| page.files()));
        write_whole(&self.folder.join(SUMMARY), |out| Ok(serde_json::to_writer_pretty(out, summary)?))?;
        page?.write(&self.folder)
    }
}

fn serve(
    folder: &Path,
    fields: &mut [Series],
    mut history: csv::Writer<File>,
    frames: &Receiver<Frame>,
    rows: &Receiver<Vec<f64>>,
) -> Result<(), FileError> {
    // Rows are fetched now and then: waking for each would take a core from a solver with short steps.
    let mut write_rows = || {
        let written =
            rows.try_iter().try_for_each(|row| history.write_record(row.into_iter().map(csv_number)));
        written
            .map_err(io::Error::from)
            .and_then(|()| history.flush())
            .map_err(FileError::about(&folder.join(HISTORY)))
    };
    loop {
        match frames.recv_timeout(PATIENCE) {
            Ok(frame) => write_rows().and_then(|()| fields[frame.field].add(folder, frame))?,
            Err(error) if error.is_timeout() => write_rows()?,
            Err(_) => return write_rows(),
        }
    }
}
