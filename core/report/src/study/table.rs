//! A study's tables, and their formats.

use super::{Against, FOUND, Findings, Level, Row, short_key, shown};
use crate::html::Cell;
use crate::text::{csv_number, csv_text, latex, markdown, plain};
use crate::{Status, significant};
use std::io::{self, Write};

#[derive(Clone)]
enum Entry {
    Empty,
    Text(String),
    /// A sentence.
    Words(String),
    /// With the significant digits to show.
    Number(f64, usize),
}

fn number(value: Option<f64>, digits: usize) -> Entry {
    value.filter(|value| value.is_finite()).map_or(Entry::Empty, |value| Entry::Number(value, digits))
}

impl Entry {
    fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Words(text) => plain(text),
            Self::Number(value, digits) => significant(*value, *digits),
        }
    }
}

/// Columns, each with its heading.
#[derive(Default)]
pub struct Table(Vec<(String, Vec<Entry>)>);

impl Table {
    fn column<T>(&mut self, heading: impl Into<String>, lines: &[T], entry: impl Fn(&T) -> Entry) {
        self.0.push((heading.into(), lines.iter().map(entry).collect()));
    }

    fn without_empty_columns(mut self) -> Self {
        self.0.retain(|(_, entries)| entries.iter().any(|entry| !matches!(entry, Entry::Empty)));
        self
    }

    pub(super) fn rows<T>(&self, cell: impl Fn(&str, bool, bool) -> T) -> Vec<Vec<T>> {
        let entry = |column: usize, line: usize| {
            let entry = &self.0[column].1[line];
            cell(&entry.text(), self.is_numeric(column), matches!(entry, Entry::Words(_)))
        };
        let count = self.0.first().map_or(0, |(_, entries)| entries.len());
        (0..count).map(|line| (0..self.0.len()).map(|column| entry(column, line)).collect()).collect()
    }

    pub(super) fn headings(&self) -> Vec<&str> {
        self.0.iter().map(|(heading, _)| &**heading).collect()
    }

    pub(super) fn cells(&self) -> Vec<Vec<Cell>> {
        self.rows(|text, numeric, words| match (numeric, words) {
            (true, _) => Cell::Number(text.into()),
            (_, true) => Cell::Words(text.into()),
            _ => Cell::Text(text.into()),
        })
    }

    fn is_numeric(&self, column: usize) -> bool {
        matches!(
            self.0[column].1.iter().find(|entry| !matches!(entry, Entry::Empty)),
            Some(Entry::Number(..))
        )
    }

    /// The headings and then each row, as plain text.
    pub fn lines(&self) -> Vec<Vec<String>> {
        [vec![self.headings().into_iter().map(plain).collect()], self.rows(|text, _, _| text.to_owned())]
            .concat()
    }

    pub(super) fn markdown(&self) -> String {
        let mut lines = self.lines();
        lines.iter_mut().flatten().for_each(|cell| *cell = markdown(cell));
        lines.insert(
            1,
            (0..self.0.len()).map(|at| if self.is_numeric(at) { "--:" } else { "---" }.into()).collect(),
        );
        lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect()
    }

    pub(super) fn latex(&self) -> String {
        let alignment = |(at, (_, entries)): (usize, &(String, Vec<Entry>))| match self.is_numeric(at) {
            true => "r",
            false if entries.iter().any(|entry| matches!(entry, Entry::Words(_))) => "p{5cm}",
            false => "l",
        };
        let cell = |text: &str, numeric: bool, _| match text.split_once('e') {
            _ if !numeric || text.parse::<f64>().is_err() => latex(text),
            Some((digits, power)) => format!("${digits} \\times 10^{{{power}}}$"),
            None => format!("${text}$"),
        };
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        format!(
            "\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            self.0.iter().enumerate().map(alignment).collect::<String>(),
            line(self.headings().into_iter().map(latex).collect()),
            self.rows(cell).into_iter().map(line).collect::<String>(),
        )
    }

    pub(super) fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(self.headings().into_iter().map(csv_text))?;
        for line in 0..self.0.first().map_or(0, |(_, entries)| entries.len()) {
            table.write_record(self.0.iter().map(|(_, entries)| match &entries[line] {
                Entry::Number(value, _) if value.fract() == 0.0 && value.abs() < 1e15 => value.to_string(),
                Entry::Number(value, _) => csv_number(*value),
                other => csv_text(&other.text()),
            }))?;
        }
        table.flush()
    }
}

/// Those that follow the results in the CSV file.
const OWN_COLUMNS: [&str; 6] = ["runs", "cpu_s", "peak_memory_mb", "unknowns", "iterations", "reason"];

type Line<'a> = (&'a Row, &'a Level);

impl Findings {
    fn lines(&self) -> Vec<Line<'_>> {
        self.rows.iter().flat_map(|row| row.levels.iter().map(move |level| (row, level))).collect()
    }

    /// The columns that say what each line is. Those `for_people` have short headings, with units.
    fn keys(&self, lines: &[Line], with_levels: bool, for_people: bool) -> Table {
        let (mut table, mut keys) = (Table::default(), self.varied_keys());
        keys.extend(self.refine.iter().map(String::as_str).filter(|_| with_levels));
        if self.rows.iter().any(|row| row.alternative.is_some()) {
            table.column("alternative", lines, |(row, _)| {
                Entry::Text(row.alternative.clone().unwrap_or_default())
            });
        }
        for &key in &keys {
            let heading = if for_people { self.labelled(short_key(key, &keys)) } else { key.into() };
            table.column(heading, lines, |(row, level)| match level.set.get(key) {
                None if let Some(&number) = row.as_written.get(key) => Entry::Number(number, 12),
                Some(value) if let Some(number) = value.as_f64() => Entry::Number(number, 12),
                value => value.map_or(Entry::Empty, |value| Entry::Text(shown(value))),
            });
        }
        table
    }

    fn costs(&self, table: &mut Table, lines: &[Line], headings: [&str; 2]) {
        if self.search.is_some() {
            table.column("runs", lines, |(_, level)| Entry::Number(level.runs.len() as f64, 6));
        }
        table.column(headings[0], lines, |(_, level)| {
            number(Some(level.cost.cpu_s).filter(|&time| time > 0.0), 3)
        });
        table.column(headings[1], lines, |(_, level)| number(level.cost.peak_memory_mb, 3));
        table.column("unknowns", lines, |(_, level)| number(level.cost.unknowns, 6));
        table.column("iterations", lines, |(_, level)| number(level.cost.iterations, 6));
    }

    fn results(&self) -> Table {
        let lines = self.lines();
        let mut table = self.keys(&lines, true, true);
        for quantity in self.quantities() {
            let found = if quantity == FOUND && self.search.is_some() { " found" } else { "" };
            let heading = self.labelled(self.name_of(quantity)) + found;
            table.column(heading, &lines, |(_, level)| number(level.value(quantity), 6));
            let relative = self.is_relative(quantity);
            table.column(if relative { "error (%)" } else { "error" }, &lines, |(_, level)| {
                let error = level.errors.get(quantity);
                number(error.map(|error| if relative { 100.0 * error.relative } else { error.absolute }), 3)
            });
        }
        self.costs(&mut table, &lines, ["CPU (s)", "memory (MB)"]);
        table.column("failure", &lines, |(_, level)| level.reason.clone().map_or(Entry::Empty, Entry::Words));
        table.without_empty_columns()
    }

    fn convergence(&self) -> Table {
        let pairs = self.rows.iter().flat_map(|row| row.order.keys().map(move |name| (row, name)));
        let pairs: Vec<(&Row, &String)> = pairs.collect();
        let mut table =
            self.keys(&pairs.iter().map(|&(row, _)| (row, &row.finest)).collect::<Vec<_>>(), false, true);
        table.column("result", &pairs, |(_, name)| Entry::Text(self.labelled(self.name_of(name))));
        table.column("order", &pairs, |(row, name)| number(row.order[*name], 3));
        table.column("extrapolated", &pairs, |(row, name)| number(row.extrapolated[*name], 6));
        table.column("±", &pairs, |(row, name)| number(row.band[*name], 2));
        table.column("remark", &pairs, |(row, name)| {
            row.remarks.get(*name).cloned().map_or(Entry::Empty, Entry::Words)
        });
        table.without_empty_columns()
    }

    /// The results and costs of every level, and then the orders and limits if there are any.
    pub fn tables(&self) -> Vec<Table> {
        [self.results(), self.convergence()].into_iter().filter(|table| !table.0.is_empty()).collect()
    }

    /// All in one, with columns that depend on the study alone, and not on how its runs ended.
    pub(super) fn flat_table(&self) -> Table {
        let lines = self.lines();
        let mut table = self.keys(&lines, true, false);
        table.column("status", &lines, |(_, level)| match level.status {
            Status::Ok => Entry::Text("ok".into()),
            Status::BadInput => Entry::Text("bad_input".into()),
            _ => Entry::Text("failed".into()),
        });
        for name in self.quantities() {
            let is_taken = OWN_COLUMNS.contains(&name) || table.headings().contains(&name);
            let heading = if is_taken { format!("{name}.value") } else { name.into() };
            table.column(heading, &lines, |(_, level)| number(level.value(name), 0));
            let error = |level: &Level| level.errors.get(name).copied();
            table.column(format!("{name}.reference"), &lines, |(_, level)| {
                number(error(level).map(|each| each.reference), 0)
            });
            table.column(format!("{name}.against"), &lines, |(_, level)| {
                match error(level).map(|each| each.against) {
                    Some(Against::Expected) => Entry::Text("expected".into()),
                    Some(Against::Extrapolated) => Entry::Text("extrapolated".into()),
                    None => Entry::Empty,
                }
            });
            table.column(format!("{name}.error"), &lines, |(_, level)| {
                number(error(level).map(|each| each.absolute), 0)
            });
            for (index, part) in
                ["order", "extrapolated", "band"].into_iter().enumerate().filter(|_| !self.refine.is_empty())
            {
                let entry = |(row, _): &Line| {
                    number([&row.order, &row.extrapolated, &row.band][index].get(name).copied().flatten(), 0)
                };
                table.column(format!("{name}.{part}"), &lines, entry);
            }
        }
        self.costs(&mut table, &lines, ["cpu_s", "peak_memory_mb"]);
        table.column("reason", &lines, |(_, level)| level.reason.clone().map_or(Entry::Empty, Entry::Words));
        table
    }
}
