//! The snapshots of a split field: a piece from each rank, under a PVTU.
//!
//! Only the first rank keeps the folder's ledger. So the others write under hidden names, and it renames them.

use crate::folder::{FileError, Folder};
use crate::{Frame, vtk};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use tenon_mesh::Mesh;

const HIDDEN: &str = ".tenon-piece-";

/// The array of a piece that has each cell's number in the whole mesh.
pub const CELL_NUMBER: &str = "cell_number";

/// The pieces of one frame.
pub struct Pieces {
    /// What tells their hidden names from those of other frames.
    pub stem: String,
    /// The number of ranks.
    pub count: usize,
}

/// The hidden name of a rank's piece.
pub fn piece_file(stem: &str, rank: usize) -> String {
    format!("{HIDDEN}{stem}-{rank}")
}

/// Writes the piece of the cells with these `numbers`. `cells` keeps what is made of their `mesh` for the next time.
pub fn write_piece(
    path: &Path,
    mut frame: Frame,
    (numbers, cells): (&[u32], &mut Vec<u8>),
    mesh: impl FnOnce() -> Mesh,
) -> Result<(), FileError> {
    frame.arrays.push(vtk::cell_scalar(CELL_NUMBER, numbers.iter().map(|&cell| cell.into()).collect()));
    let written = File::create(path).map(BufWriter::new).and_then(|mut out| {
        if cells.is_empty() {
            *cells = vtk::cells(&mesh())?;
        }
        vtk::write_vtu(&mut out, &frame, numbers.len(), cells)?;
        out.flush()
    });
    written.map_err(FileError::about(path))
}

/// Removes the pieces that a killed run has left without a name.
pub(crate) fn remove_strays(folder: &Path) {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let strays = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(HIDDEN));
    strays.for_each(|entry| drop(std::fs::remove_file(entry.path())));
}

impl Pieces {
    /// Names the pieces of a frame after its `stem`, and writes the file that lists them.
    pub(crate) fn file(&self, folder: &mut Folder, stem: &str, frame: &Frame) -> Result<(), FileError> {
        let names = Vec::from_iter((0..self.count).map(|rank| format!("{stem}.rank{rank}.vtu")));
        names
            .iter()
            .enumerate()
            .try_for_each(|(rank, name)| folder.rename(&piece_file(&self.stem, rank), name))?;
        folder.write(&format!("{stem}.pvtu"), |out| vtk::write_pvtu(out, frame, &names))
    }
}
