//! The files of a run: VTU and PVD, CSV, JSON and HTML.

mod curve;
mod frame;
mod html;
mod summary;
mod vtk;
mod writer;

pub use curve::{Curve, Heading};
pub use frame::{Array, Frame};
pub use summary::{ComponentUse, FORMAT_VERSION, History, Status, Summary, Verdict};
pub use writer::{FileError, Writer};

/// Text that stays text in HTML, SVG and XML.
fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// A number with all its digits, or nothing for one that could not be determined.
fn csv_cell(value: f64) -> String {
    if value.is_finite() { format!("{value:?}") } else { String::new() }
}

/// A number to so many significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}
