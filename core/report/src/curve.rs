//! A result that is a curve.

use serde::Serialize;
use std::io::{self, Write};

/// The heading of one column of a curve.
#[derive(Serialize, Clone)]
pub struct Heading {
    /// The quantity's name.
    pub name: String,
    /// Its SI unit.
    pub unit: String,
}

impl Heading {
    pub(crate) fn label(&self) -> String {
        if self.unit.is_empty() { self.name.clone() } else { format!("{} ({})", self.name, self.unit) }
    }
}

/// A curve that a run found. `summary.json` lists it, and a CSV file holds its rows.
#[derive(Serialize, Clone)]
pub struct Curve {
    /// The field that gave it, or `coupling`.
    pub on: String,
    /// Its name.
    pub name: String,
    /// What it is, in a line.
    pub about: String,
    /// Its file's name in the run's folder.
    pub file: String,
    /// Its columns. The report plots the others against the first.
    pub columns: Vec<Heading>,
    /// A value for each column at each point.
    #[serde(skip)]
    pub rows: Vec<Vec<f64>>,
}

impl Curve {
    /// The name of the file of a curve. A plugin chooses `name`, so it is kept from being a path.
    pub fn file_name(on: &str, name: &str) -> String {
        format!("{on}.{}.csv", name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_"))
    }

    pub(crate) fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(self.columns.iter().map(|column| &column.name))?;
        self.rows.iter().try_for_each(|row| table.write_record(row.iter().copied().map(crate::csv_cell)))?;
        table.flush()
    }
}
