//! `report.html`: one file that needs nothing else, and its plots as files of their own.

mod fields;
mod histories;
mod run;

pub use run::run_page;

use crate::folder::{FileError, Folder, PLOTS};
use crate::plot::Chart;
use crate::text::{clipped, escape};
use crate::{ComponentUse, FileNames};
use std::io::{self, Write};
use std::path::Path;

pub const REPORT: &str = "report.html";

/// Figures that would take a page past this size are left to their files.
const MOST_BYTES: usize = 4_200_000;

/// So are the rows of a table past this one.
const MOST_ROWS: usize = 500;

const MOST_NOTICES: usize = 20;

/// What a table shows in one place.
pub enum Cell {
    Text(String),
    Number(String),
    /// A sentence, which may take several lines.
    Words(String),
    /// Whether an expectation is met.
    Verdict(bool),
    /// A text, and the file that it leads to.
    Link(String, String),
}

pub struct Page {
    title: String,
    body: String,
    /// The heading that is written if anything comes under it.
    heading: Option<&'static str>,
    in_grid: bool,
    /// The path and the text of each SVG file.
    plots: Vec<(String, String)>,
    names: FileNames,
    left_out: usize,
}

fn link(file: &str) -> String {
    format!("<a class=\"file\" href=\"{file}\">SVG</a>")
}

impl Page {
    pub fn new(title: &str, folder: &Folder) -> Self {
        let title = escape(&clipped(title, 300));
        let (body, names) = (format!("<h1>{title}</h1>\n"), folder.free_names(PLOTS));
        Self { title, body, heading: None, in_grid: false, plots: Vec::new(), names, left_out: 0 }
    }

    pub fn section(&mut self, heading: &'static str) {
        self.heading = Some(heading);
    }

    fn push(&mut self, html: &str, is_figure: bool) {
        if self.in_grid && (!is_figure || self.heading.is_some()) {
            self.in_grid = false;
            self.body += "</div>\n";
        }
        self.body.extend(self.heading.take().map(|heading| format!("<h2>{heading}</h2>\n")));
        if is_figure && !std::mem::replace(&mut self.in_grid, true) {
            self.body += "<div class=\"figures\">\n";
        }
        self.body += html;
    }

    pub fn paragraph(&mut self, class: &str, text: &str) {
        self.push(&format!("<p class=\"{class}\">{}</p>\n", escape(&clipped(text, 2000))), false);
    }

    /// Errors and warnings, as JSON has them.
    pub fn notices(&mut self, diagnostics: &[serde_json::Value]) {
        for diagnostic in diagnostics.iter().take(MOST_NOTICES) {
            let [severity, message, help] = ["severity", "message", "help"]
                .map(|key| escape(&clipped(diagnostic[key].as_str().unwrap_or_default(), 2000)));
            self.push(
                &format!("<p class=\"notice {severity}\">{message}<br><small>{help}</small></p>\n"),
                false,
            );
        }
        self.more(diagnostics.len(), MOST_NOTICES);
    }

    fn more(&mut self, count: usize, shown: usize) {
        if count > shown {
            self.paragraph(
                "note",
                &format!("{} more are in the JSON file beside this report.", count - shown),
            );
        }
    }

    /// Leaves out the columns in which every cell is empty.
    pub fn table(&mut self, headings: &[&str], rows: &[Vec<Cell>]) {
        let is_empty = |cell: &Cell| matches!(cell, Cell::Text(text) | Cell::Number(text) | Cell::Words(text) if text.is_empty());
        let columns = (0..headings.len()).filter(|&column| !rows.iter().all(|row| is_empty(&row[column])));
        let columns: Vec<usize> = columns.collect();
        let safe = |text: &str| escape(&clipped(text, 400));
        let heading = |&column: &usize| {
            let class = if matches!(rows[0][column], Cell::Number(_)) { " class=\"number\"" } else { "" };
            format!("<th{class}>{}</th>", safe(headings[column]))
        };
        let cell = |cell: &Cell| match cell {
            Cell::Text(text) => format!("<td>{}</td>", safe(text)),
            Cell::Number(text) => format!("<td class=\"number\">{}</td>", safe(text)),
            Cell::Words(text) => format!("<td class=\"words\">{}</td>", safe(text)),
            Cell::Verdict(met) => {
                format!("<td><b class=\"{0}\">{0}</b></td>", if *met { "met" } else { "missed" })
            }
            Cell::Link(text, file) => format!("<td><a href=\"{}\">{}</a></td>", escape(file), safe(text)),
        };
        let line = |row: &Vec<Cell>| {
            format!("<tr>{}</tr>\n", String::from_iter(columns.iter().map(|&at| cell(&row[at]))))
        };
        let mut room = MOST_BYTES / 4;
        let fits = |line: &String| room.checked_sub(line.len()).map(|left| room = left).is_some();
        let lines: Vec<String> = rows.iter().take(MOST_ROWS).map(line).take_while(fits).collect();
        if !columns.is_empty() {
            let head: String = columns.iter().map(heading).collect();
            self.push(
                &format!("<div class=\"wide\"><table>\n<tr>{head}</tr>\n{}</table></div>\n", lines.concat()),
                false,
            );
            self.more(rows.len(), lines.len());
        }
    }

    /// The name, version and library of each component.
    pub fn components(&mut self, components: &[ComponentUse]) {
        let row = |used: &ComponentUse| {
            let library = Path::new(&used.library).file_name().unwrap_or_default().to_string_lossy();
            let hash = used.sha256.get(..12).unwrap_or_default();
            [&*used.name, &used.kind, &used.key, &used.version, &library, hash]
                .map(|text| Cell::Text(text.into()))
                .into()
        };
        let headings = ["component", "kind", "chosen at", "version", "library", "SHA-256"];
        self.table(&headings, &components.iter().map(row).collect::<Vec<_>>());
    }

    /// Keeps a plot for a file named after these words, and returns its path.
    fn keep(&mut self, words: &[&str], svg: String) -> String {
        let file = format!("{PLOTS}/{}", self.names.make(words, "svg"));
        self.plots.push_mut((file, svg)).0.clone()
    }

    fn figure(&mut self, html: &str) {
        if self.body.len() + html.len() > MOST_BYTES { self.left_out += 1 } else { self.push(html, true) }
    }

    /// Adds a chart that has anything to show.
    pub fn chart(&mut self, words: &[&str], chart: &Chart, caption: &str) -> io::Result<()> {
        if !chart.is_empty() {
            let (svg, caption) = (chart.svg()?, escape(&clipped(caption, 600)));
            let link = link(&self.keep(words, svg.clone()));
            self.figure(&format!("<figure>{svg}<figcaption>{caption} {link}</figcaption></figure>\n"));
        }
        Ok(())
    }

    /// What `contents` adds, folded away under a `summary`.
    pub fn folded(&mut self, summary: &str, contents: impl FnOnce(&mut Self)) {
        self.heading = None;
        self.push(&format!("<details><summary>{summary}</summary>\n"), false);
        contents(self);
        self.push("</details>\n", false);
    }

    /// A long text, folded away.
    pub fn listing(&mut self, summary: &str, text: &str) {
        self.folded(summary, |page| {
            page.push(&format!("<pre>{}</pre>", escape(&clipped(text, 100_000))), false)
        });
    }

    /// The files that [`write`](Self::write) makes.
    pub fn files(&self) -> impl Iterator<Item = String> {
        [REPORT.to_owned()].into_iter().chain(self.plots.iter().map(|(file, _)| file.clone()))
    }

    pub fn write(mut self, folder: &mut Folder) -> Result<(), FileError> {
        self.heading = None;
        if self.left_out > 0 {
            self.paragraph("note", &format!("{} more plots are in the folder `{PLOTS}`.", self.left_out));
        }
        self.push("", false);
        for (file, svg) in &self.plots {
            folder.write(file, |out| out.write_all(svg.as_bytes()))?;
        }
        let (Self { title, body, .. }, style, script) =
            (self, include_str!("style.css"), include_str!("film.js"));
        folder.write(REPORT, |out| {
            write!(
                out,
                "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
                 <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
                 <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{style}</style>\n\
                 {body}<script>\n{script}</script>\n</html>\n"
            )
        })
    }
}
