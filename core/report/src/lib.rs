//! The files of a run and of a study: VTU and PVD, CSV, JSON, SVG and HTML.

mod curve;
mod files;
mod film;
mod frame;
mod html;
mod plot;
pub mod study;
mod summary;
mod text;
mod vtk;
mod writer;

pub use curve::{Curve, Heading};
pub use files::{FileError, FileNames, write_whole};
pub use frame::{Array, Frame};
pub use summary::{ComponentUse, Cost, FORMAT_VERSION, History, MeshSize, Status, Summary, Verdict};
pub use tenon_formula::significant;
pub use writer::Writer;
