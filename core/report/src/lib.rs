//! The files of a run and of a study: VTU and PVD, CSV, JSON, SVG and HTML.

mod curve;
mod film;
mod folder;
mod frame;
mod html;
mod names;
mod plot;
mod series;
pub mod study;
mod summary;
mod text;
mod vtk;
mod writer;

pub use curve::{Curve, Heading};
pub use folder::{FileError, Folder, write_whole};
pub use frame::{Array, Frame};
use names::FileNames;
pub use series::Earlier;
pub use summary::{ComponentUse, Cost, FORMAT_VERSION, History, MeshSize, Status, Summary, Verdict};
pub use tenon_formula::significant;
pub use writer::{CHECKPOINTS, Writer};
