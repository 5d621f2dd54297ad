//! A result that is a curve.

use crate::text::{csv_number, csv_text, labelled};
use serde::{Deserialize, Serialize};
use std::io::{self, Write};
use std::path::Path;

/// The heading of one column of a curve.
#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Heading {
    /// The quantity's name.
    pub name: String,
    /// Its SI unit.
    pub unit: String,
}

impl Heading {
    pub(crate) fn label(&self) -> String {
        labelled(&self.name, Some(&self.unit))
    }
}

/// A curve that a run found. `summary.json` lists it, and a CSV file holds its rows.
#[derive(Serialize, Deserialize, Clone)]
pub struct Curve {
    /// The field that gave it, or `coupling`.
    pub on: String,
    /// Its name.
    pub name: String,
    /// What it is, in a line.
    pub about: String,
    /// Its file's name in the run's folder, once that is written.
    pub file: String,
    /// Its columns.
    pub columns: Vec<Heading>,
    /// The positions of the columns of each chart: the one across, then those that are plotted against it.
    pub charts: Vec<Vec<usize>>,
    /// A value for each column at each point. NaN breaks the curve.
    #[serde(skip)]
    pub rows: Vec<Vec<f64>>,
    /// For a table, which has no charts, the words that stand in place of some of those values.
    #[serde(skip)]
    pub words: Vec<Vec<Option<String>>>,
}

impl Curve {
    pub(crate) fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(self.columns.iter().map(|column| csv_text(&column.name)))?;
        for (index, row) in self.rows.iter().enumerate() {
            let cell = |(column, &value): (usize, &f64)| {
                self.words_at(index, column).map_or_else(|| csv_number(value), csv_text)
            };
            table.write_record(row.iter().enumerate().map(cell))?;
        }
        table.flush()
    }

    pub(crate) fn words_at(&self, row: usize, column: usize) -> Option<&str> {
        self.words.get(row)?.get(column)?.as_deref()
    }

    /// With its rows, from the folder of its run.
    pub(crate) fn read(&self, folder: &Path) -> io::Result<Self> {
        let numbers =
            |row: csv::StringRecord| row.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
        let rows =
            csv::Reader::from_path(folder.join(&self.file))?.into_records().map(|row| row.map(numbers));
        Ok(Self { rows: rows.collect::<Result<_, _>>()?, ..self.clone() })
    }

    /// Each of its charts whose columns exist, as the one across and the others.
    pub(crate) fn plotted(&self) -> impl Iterator<Item = (usize, &[usize])> {
        let sound =
            |chart: &&Vec<usize>| chart.len() > 1 && chart.iter().all(|&column| column < self.columns.len());
        self.charts.iter().filter(sound).map(|chart| (chart[0], &chart[1..]))
    }

    pub(crate) fn points(&self, across: usize, column: usize) -> Vec<[f64; 2]> {
        self.rows.iter().filter_map(|row| Some([*row.get(across)?, *row.get(column)?])).collect()
    }
}
