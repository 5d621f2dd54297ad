//! The files of a run and of a study: VTU and PVD, CSV, JSON, SVG and HTML.

mod curve;
mod film;
mod folder;
mod frame;
mod html;
mod names;
mod pieces;
mod plot;
mod series;
pub mod study;
mod summary;
mod text;
mod vtk;
mod writer;

pub use curve::{Curve, Heading};
pub use film::sliced;
pub use folder::{FileError, Folder, write_whole};
pub use frame::{Array, Frame};
use names::FileNames;
pub use pieces::{Pieces, piece_file, write_piece};
pub use series::Earlier;
pub use summary::{ComponentUse, Cost, FORMAT_VERSION, History, MeshSize, RankUse, Status, Summary, Verdict};
pub use tenon_formula::significant;
pub use writer::{CHECKPOINTS, Writer};
