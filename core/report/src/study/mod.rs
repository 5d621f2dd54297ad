//! What a study found, as `study.json` holds it, and the files made from that.

mod page;
mod plots;
mod table;

pub use table::Table;

use crate::folder::{FileError, Folder};
use crate::html::REPORT;
use crate::text::plain;
use crate::{ComponentUse, Cost, Curve, Status, Verdict, significant};
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use std::io::Write;
use std::path::Path;

/// The version of a study's folder: of `study.json`, the tables, and the records of its runs.
pub const FORMAT_VERSION: u32 = 1;

/// The name under which the zero of a search stands among the results.
pub const FOUND: &str = "found";

const INDEX: &str = "study.json";
const TABLES: [&str; 3] = ["table.csv", "table.md", "table.tex"];

/// Takes a folder for a study. What a run has left there is set aside.
pub fn claim(path: &Path) -> Result<Folder, FileError> {
    let mut folder = Folder::claim(path)?;
    folder.require(|name| [INDEX, REPORT].contains(&name) || TABLES.contains(&name))?;
    if folder.holds(crate::writer::HISTORY) {
        folder.set_aside(|name| crate::CHECKPOINTS.contains(&name))?;
    }
    Ok(folder)
}

/// The outcome of a study.
#[derive(Serialize)]
pub struct Findings {
    /// [`FORMAT_VERSION`].
    pub format_version: u32,
    /// The program's version.
    pub tenon: String,
    /// Ok if any row is.
    pub status: Status,
    /// The study's title, or else the case's.
    pub title: String,
    /// The case file, as the study names it.
    pub case: String,
    /// The results in the table.
    pub compare: Vec<String>,
    /// The units of parameters and results, where they are known.
    pub units: IndexMap<String, String>,
    /// The keys that are refined.
    pub refine: Vec<String>,
    /// What is searched.
    pub search: Option<Searched>,
    /// One for each alternative and combination of values.
    pub rows: Vec<Row>,
    /// The runs that were made now.
    pub runs_made: usize,
    /// Those that an earlier study had left.
    pub runs_reused: usize,
    /// The wall time.
    pub wall_s: f64,
    /// Every component that a run built.
    pub components: Vec<ComponentUse>,
    /// What a reader of the table should know.
    pub notes: Vec<String>,
    /// The warnings of the runs.
    pub diagnostics: Vec<Value>,
    /// The files written, by their names in the study's folder.
    pub files: Vec<String>,
    /// The study file.
    #[serde(skip)]
    pub text: String,
}

/// The two sides of a search.
#[derive(Serialize)]
pub struct Searched {
    /// What is changed.
    pub parameter: String,
    /// What is to be zero.
    pub zero_of: String,
}

/// One alternative, with one value of each varied key.
#[derive(Serialize, Default)]
pub struct Row {
    /// The alternative's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alternative: Option<String>,
    /// The varied keys, each with its value as it is written and as a number.
    #[serde(skip)]
    pub varied: IndexMap<String, (Value, Option<f64>)>,
    /// For the row that varies nothing, the case's own values of the parameters that others vary.
    #[serde(skip)]
    pub as_written: IndexMap<String, f64>,
    /// The last level, with the status and the reason of the first that failed.
    #[serde(flatten)]
    pub finest: Level,
    /// The observed order of each result.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub order: IndexMap<String, Option<f64>>,
    /// Its limit, if it is in the asymptotic range.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub extrapolated: IndexMap<String, Option<f64>>,
    /// How far the limit may be off.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub band: IndexMap<String, Option<f64>>,
    /// Why a result has no order or no limit.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub remarks: IndexMap<String, String>,
    /// What the `size` of a level is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size_is: Option<String>,
    /// The expectations that apply.
    pub expectations: Vec<Verdict>,
    /// From coarse to fine. Without `refine` there is one.
    #[serde(skip_serializing_if = "is_single")]
    pub levels: Vec<Level>,
}

fn is_single(levels: &[Level]) -> bool {
    levels.len() == 1
}

/// One row at one resolution: one run, or one search.
#[derive(Serialize, Clone, Default)]
pub struct Level {
    /// Its keys, without those that the study sets for all.
    pub set: IndexMap<String, Value>,
    /// How it ended.
    pub status: Status,
    /// Why it did not end well.
    pub reason: Option<String>,
    /// The results that are compared. Those of a search are from the run next to its zero, on the positive side.
    pub results: IndexMap<String, Option<f64>>,
    /// What a search found.
    #[serde(flatten)]
    pub zero: Option<Zero>,
    /// The size of its cells or steps, against that of the other levels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<f64>,
    /// The error of each result that has a reference.
    pub errors: IndexMap<String, Deviation>,
    /// Of a search, the sum of the times and the iterations, and the most of the rest.
    pub cost: Cost,
    /// Its runs.
    pub runs: Vec<Run>,
}

/// The end of a search.
#[derive(Serialize, Clone, Copy, Default)]
pub struct Zero {
    /// The value of the parameter.
    pub found: Option<f64>,
    /// The nearest values on each side that were run.
    pub between: Option<[f64; 2]>,
}

/// A result against its reference.
#[derive(Serialize, Clone, Copy)]
pub struct Deviation {
    /// The result less the reference.
    pub absolute: f64,
    /// That over the reference's magnitude.
    pub relative: f64,
    /// The reference.
    pub reference: f64,
    /// Where it comes from.
    pub against: Against,
}

/// What an error is taken against.
#[derive(Serialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Against {
    /// The value that the case or the study expects.
    Expected,
    /// The row's own limit.
    Extrapolated,
}

/// One process.
#[derive(Serialize, Clone)]
pub struct Run {
    /// The value of the parameter that is searched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
    /// How it ended.
    pub status: Status,
    /// All of its results.
    pub results: IndexMap<String, Option<f64>>,
    /// What it took.
    pub cost: Cost,
    /// Its folder, within the study's.
    pub folder: String,
    /// Whether an earlier study had left it.
    pub reused: bool,
    /// Its curves, without their rows.
    #[serde(skip)]
    pub curves: Vec<Curve>,
}

impl Level {
    /// A result, or the zero that was [`FOUND`].
    pub fn value(&self, name: &str) -> Option<f64> {
        self.zero.filter(|_| name == FOUND).map_or_else(|| *self.results.get(name)?, |zero| zero.found)
    }
}

/// The last steps of a path: as few as tell it from the `others`, and mean something.
fn short_key<'a>(key: &'a str, others: &[&str]) -> &'a str {
    let mut ends = key.rmatch_indices('.').map(|(at, _)| &key[at + 1..]);
    let shared = |end: &str| {
        others.iter().any(|&other| other != key && (other == end || other.ends_with(&format!(".{end}"))))
    };
    ends.find(|&end| end != "method" && !end.starts_with(|c: char| c.is_ascii_digit()) && !shared(end))
        .unwrap_or(key)
}

fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => plain(text),
        Value::Number(number) => significant(number.as_f64().unwrap_or_default(), 12),
        other => other.to_string(),
    }
}

/// A few words for these settings, such as `coarse, height = 0.3`.
pub fn label<'a>(alternative: Option<&str>, settings: impl Iterator<Item = (&'a str, &'a Value)>) -> String {
    let settings: Vec<_> = settings.collect();
    let keys: Vec<&str> = settings.iter().map(|each| each.0).collect();
    let part = |&(key, value): &(&str, &Value)| match value.as_str() {
        Some(name) if name.starts_with(char::is_uppercase) && name != "None" => shown(value),
        _ => format!("{} = {}", plain(short_key(key, &keys)), shown(value)),
    };
    alternative.map(plain).into_iter().chain(settings.iter().map(part)).collect::<Vec<_>>().join(", ")
}

impl Row {
    /// What tells it from the other rows, apart from the key that is left out.
    fn label_without(&self, left_out: &str) -> String {
        let others = self.varied.iter().filter(|(key, _)| *key != left_out);
        label(self.alternative.as_deref(), others.map(|(key, (value, _))| (&**key, value)))
    }

    /// What tells it from the other rows.
    pub fn label(&self) -> String {
        Some(self.label_without("")).filter(|label| !label.is_empty()).unwrap_or("as written".into())
    }
}

impl Findings {
    /// The zero of the search, if there is one, and then the results that are compared.
    pub fn quantities(&self) -> impl Iterator<Item = &str> {
        let results =
            self.compare.iter().map(String::as_str).filter(|&name| name != FOUND || self.search.is_none());
        self.search.iter().map(|_| FOUND).chain(results)
    }

    /// What a reader calls one of those.
    fn name_of<'a>(&'a self, quantity: &'a str) -> &'a str {
        self.search
            .as_ref()
            .filter(|_| quantity == FOUND)
            .map_or(quantity, |search| short_key(&search.parameter, &[]))
    }

    /// A key or a result, with its unit.
    fn labelled(&self, name: &str) -> String {
        crate::text::labelled(name, self.units.get(name))
    }

    fn varied_keys(&self) -> Vec<&str> {
        let keys = self.rows.iter().flat_map(|row| row.varied.keys()).map(String::as_str);
        keys.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// Whether a quantity's errors can be read as percentages, which they cannot around a reference of about 0.
    fn is_relative(&self, quantity: &str) -> bool {
        let mut errors =
            self.rows.iter().flat_map(|row| &row.levels).filter_map(|level| level.errors.get(quantity));
        errors.all(|error| error.relative.abs() < 3.0)
    }

    /// Writes the tables, the report and the index into the study's folder.
    pub fn write(&mut self, folder: &mut Folder) -> Result<(), FileError> {
        folder.clear(|_| false)?;
        let page = page::page(self, folder).map_err(FileError::about(&folder.path().join(REPORT)))?;
        self.files = folder.listing([INDEX].into_iter().chain(TABLES).map(String::from).chain(page.files()));
        folder.write(INDEX, |out| Ok(serde_json::to_writer_pretty(out, self)?))?;
        folder.write(TABLES[0], |out| self.flat_table().write_csv(out))?;
        for (file, format) in TABLES[1..].iter().zip([Table::markdown, Table::latex]) {
            let text = self.tables().iter().map(format).collect::<Vec<_>>().join("\n");
            folder.write(file, |out| out.write_all(text.as_bytes()))?;
        }
        page.write(folder)
    }
}
