//! The frames of one field: their files, their list, and what the report keeps of them.

use crate::film::Film;
use crate::folder::{FileError, Folder};
use crate::{Frame, vtk};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use tenon_mesh::Mesh;

/// The most frames that a resumed run reads back for its report.
const MOST_RECALLED: usize = 48;

/// The frames that a field had written when its checkpoint was taken.
pub struct Earlier {
    /// The time of each.
    pub times: Vec<f64>,
    /// How many of them are on meshes that have been replaced since.
    pub outdated: usize,
    /// A frame with the quantities of the others.
    pub pattern: Frame,
}

#[derive(Default)]
pub struct Series {
    pub name: String,
    mesh: Mesh,
    cells: Vec<u8>,
    count: usize,
    /// The time and the file of each frame that is there.
    files: Vec<(f64, String)>,
    film: Film,
    /// The file and the picture of each frame that is not part of the series.
    apart: Vec<(String, Film)>,
}

/// A power cut can leave a frame short.
fn is_whole(path: &Path) -> io::Result<bool> {
    const END: &[u8] = b"</VTKFile>\n";
    let (mut file, mut end) = (std::fs::File::open(path)?, [0; END.len()]);
    file.seek(SeekFrom::End(-(END.len() as i64)))?;
    file.read_exact(&mut end).map(|()| end == END)
}

impl Series {
    pub fn new(name: String, mesh: Mesh) -> Self {
        Self { name, mesh, ..Self::default() }
    }

    fn stem(&self, number: usize) -> String {
        format!("{}_{number:04}", self.name)
    }

    /// The number of the frame that has this file.
    pub fn number(&self, file: &str) -> Option<usize> {
        let (stem, ending) = file.split_once('.')?;
        let is_piece = ending
            .strip_prefix("rank")
            .and_then(|rest| rest.strip_suffix(".vtu")?.parse::<u32>().ok())
            .is_some();
        let number = stem.strip_prefix(&self.name)?.strip_prefix('_')?.parse().ok()?;
        (self.stem(number) == stem && (is_piece || ["vtu", "pvtu"].contains(&ending))).then_some(number)
    }

    pub fn list(&self) -> String {
        format!("{}.pvd", self.name)
    }

    /// Goes on from earlier frames. One that has been deleted or damaged is left out.
    pub fn recall(&mut self, folder: &mut Folder, earlier: Earlier) -> Result<(), FileError> {
        let Earlier { times, outdated, pattern: mut frame } = earlier;
        self.count = times.len();
        let stride = self.count.saturating_sub(outdated).div_ceil(MOST_RECALLED).max(1);
        for (number, time) in times.into_iter().enumerate() {
            let joined = format!("{}.pvtu", self.stem(number));
            let file = if folder.holds(&joined) { joined } else { format!("{}.vtu", self.stem(number)) };
            if number >= outdated && (self.count - 1 - number).is_multiple_of(stride) {
                let text = std::fs::read_to_string(folder.path().join(&file)).unwrap_or_default();
                frame.time = time;
                if vtk::read_back(&text, &mut frame).is_some() {
                    self.film.add(&self.mesh, false, &frame);
                }
            }
            let is_there = folder.holds(&file) && is_whole(&folder.path().join(&file)).unwrap_or(false);
            self.files.extend(is_there.then_some((time, file)));
        }
        if self.files.is_empty() { Ok(()) } else { self.write_list(folder) }
    }

    fn write_list(&self, folder: &mut Folder) -> Result<(), FileError> {
        folder.write(&self.list(), |out| vtk::write_pvd(out, &self.files))
    }

    pub fn add(&mut self, folder: &mut Folder, mut frame: Frame) -> Result<(), FileError> {
        let replaced = frame.mesh.take().map(|mesh| (self.mesh, self.cells) = (mesh, Vec::new())).is_some();
        let stem = frame.file.clone().unwrap_or_else(|| self.stem(self.count));
        let file = format!("{stem}.{}", if frame.pieces.is_some() { "pvtu" } else { "vtu" });
        match &frame.pieces {
            Some(pieces) => pieces.file(folder, &stem, &frame)?,
            None => folder.write(&file, |out| {
                if self.cells.is_empty() {
                    self.cells = vtk::cells(&self.mesh)?;
                }
                vtk::write_vtu(out, &frame, self.mesh.cell_count(), &self.cells)
            })?,
        }
        if frame.file.is_some() {
            self.apart.push_mut((file, Film::default())).1.add(&self.mesh, true, &frame);
            return Ok(());
        }
        self.count += 1;
        self.files.push((frame.time, file));
        self.film.add(&self.mesh, replaced, &frame);
        // The list of a long series is not written anew for every frame, which would take quadratic time.
        if self.count.is_multiple_of(self.count.div_ceil(100)) { self.write_list(folder) } else { Ok(()) }
    }

    /// Brings the list up to date.
    pub fn close(&self, folder: &mut Folder) -> Result<(), FileError> {
        if self.count > 100 { self.write_list(folder) } else { Ok(()) }
    }

    /// What the report shows, each with its name.
    pub fn films(self) -> impl Iterator<Item = (String, Film)> {
        self.apart.into_iter().chain([(self.name, self.film)])
    }
}
