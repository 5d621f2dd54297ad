//! Meshes from files. It is apart from `tenon-mesh`, so that plugins do not compile it.
//!
//! A reader for each format turns the bytes (`source`) into nodes, elements and sets as the file
//! has them (`draft`). What is common to all formats then makes a checked mesh (`assembly`).
//! No reader sets memory aside on the word of a header: everything grows with what is really read.

mod abaqus;
mod assembly;
mod cursor;
mod draft;
mod element;
mod format;
mod gmsh;
mod plot3d;
mod source;
mod su2;
pub mod text;
mod vtu;

pub use format::Format;
use source::Source;
use std::path::{Path, PathBuf};
use tenon_mesh::Mesh;

/// How to take a file.
#[derive(Clone, Copy)]
pub struct Options {
    /// The factor on every coordinate.
    pub scale: f64,
    /// Whether nodes that coincide become one. By default, only in a file of several blocks or pieces.
    pub join: Option<bool>,
    /// Whether that default also takes in a single block that touches itself, as a C-grid does.
    pub close_cuts: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { scale: 1.0, join: None, close_cuts: false }
    }
}

/// What a file holds.
#[derive(Debug)]
pub struct MeshFile {
    /// Its format.
    pub format: Format,
    /// The mesh, with every cell the right way round and every node a corner of one.
    pub mesh: Mesh,
    /// What was tidied or left out, without harm.
    pub notes: Vec<String>,
    /// What may not be as its author meant.
    pub warnings: Vec<String>,
    /// The file, and those that it includes.
    pub files: Vec<PathBuf>,
}

/// Reads a mesh, whole or not at all. An error's message begins with the file and the line.
pub fn read(path: &Path, options: Options) -> tenon_abi::Result<MeshFile> {
    parse(Source::open(path)?, path, options)
}

fn parse(mut source: Source, path: &Path, options: Options) -> tenon_abi::Result<MeshFile> {
    let format = Format::of(&source.bytes, path).map_err(|flaw| source.locate(flaw))?;
    if format == Format::Abaqus {
        source = abaqus::with_includes(source)?;
    }
    let draft = match format {
        Format::Gmsh => gmsh::read(&source.bytes),
        Format::Su2 => su2::read(&source.bytes),
        Format::Abaqus => abaqus::read(&source.bytes),
        Format::Vtu => vtu::read(&source.bytes),
        Format::Plot3d => plot3d::read(&source.bytes),
    };
    let assembled = draft.and_then(|draft| assembly::assemble(draft, format, options));
    let mut files: Vec<PathBuf> = source.stretches.iter().map(|stretch| stretch.path.clone()).collect();
    files.sort();
    files.dedup();
    Ok(MeshFile { files, ..assembled.map_err(|flaw| source.locate(flaw))? })
}

#[cfg(test)]
mod tests;
