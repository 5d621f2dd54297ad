//! `report.html`: one file that needs nothing else.

mod chart;
mod picture;
mod raster;

use crate::writer::Series;
use crate::{Curve, History, Status, Summary, escape, significant};
use std::io;

const STYLE: &str = include_str!("style.css");

fn table(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let row = |tag: &str, cells: &[String]| {
        format!(
            "<tr>{}</tr>\n",
            cells.iter().map(|cell| format!("<{tag}>{cell}</{tag}>")).collect::<String>()
        )
    };
    let head = row("th", &headings.iter().map(|&heading| heading.into()).collect::<Vec<_>>());
    format!(
        "<div class=\"wide\"><table>\n{head}{}</table></div>\n",
        rows.map(|cells| row("td", &cells)).collect::<String>()
    )
}

fn results(summary: &Summary) -> String {
    let row = |(name, value): (&String, &Option<f64>)| {
        let mut cells =
            vec![escape(name), value.map_or("not determined".into(), |value| significant(value, 6))];
        if let Some(verdict) = summary.expectations.iter().find(|verdict| verdict.result == *name) {
            let mark =
                if verdict.met { "<b class=\"met\">met</b>" } else { "<b class=\"missed\">missed</b>" };
            cells.extend([format!("{} {mark}", escape(&verdict.expected)), escape(&verdict.source)]);
        }
        cells.resize(if summary.expectations.is_empty() { 2 } else { 4 }, String::new());
        cells
    };
    let headings =
        &["result", "value", "expected", "source"][..if summary.expectations.is_empty() { 2 } else { 4 }];
    table(headings, summary.results.iter().map(row))
}

fn components(summary: &Summary) -> String {
    let row = |used: &crate::ComponentUse| {
        let texts = [&used.name, &used.kind, &used.key, &used.version].map(|text| escape(text));
        [&texts[..], &[format!("{:.2}", used.wall_s)]].concat()
    };
    table(&["component", "kind", "chosen at", "version", "seconds"], summary.components.iter().map(row))
}

fn curve(curve: &Curve) -> io::Result<String> {
    let caption = escape(&format!("{}: {} ({})", curve.on, curve.about, curve.file));
    let figure = |column: usize| {
        let points: Vec<(f64, f64)> = curve.rows.iter().map(|row| (row[0], row[column])).collect();
        let svg = chart::line(&curve.columns[0].label(), &curve.columns[column].label(), &points)?;
        Ok(format!("<figure>{svg}<figcaption>{caption}</figcaption></figure>\n"))
    };
    (1..curve.columns.len()).map(figure).collect()
}

pub fn page(summary: &Summary, history: &History, fields: Vec<Series>) -> io::Result<String> {
    let title = escape(if summary.title.is_empty() { "A Tenon run" } else { &summary.title });
    let steps = match summary.steps {
        0 => String::new(),
        steps => format!("{steps} steps to t = {}, ", significant(summary.time, 6)),
    };
    let outcome =
        if summary.status == Status::Ok { "Finished" } else { "<b class=\"missed\">Stopped by an error</b>" };
    let mut body = format!(
        "<h1>{title}</h1>\n<p>{outcome}: {steps}{:.1} s of wall time. Tenon {}.</p>\n",
        summary.wall_s, summary.tenon
    );
    for diagnostic in &summary.diagnostics {
        let [severity, message, help] =
            ["severity", "message", "help"].map(|key| escape(diagnostic[key].as_str().unwrap_or_default()));
        body += &format!("<p class=\"notice {severity}\">{message}<br><small>{help}</small></p>\n");
    }
    let mut section = |heading: &str, contents: String| {
        if !contents.is_empty() {
            body += &format!("<h2>{heading}</h2>\n{contents}");
        }
    };
    section("Results", if summary.results.is_empty() { String::new() } else { results(summary) });
    section("Curves", summary.curves.iter().map(curve).collect::<io::Result<_>>()?);
    let histories = history.columns.iter().filter(|_| history.times.len() > 1).map(|(name, values)| {
        let points: Vec<(f64, f64)> = history.times.iter().copied().zip(values.iter().copied()).collect();
        chart::line("time (s)", name, &points).map(|svg| format!("<figure>{svg}</figure>\n"))
    });
    section("Histories", histories.collect::<io::Result<_>>()?);
    let mut fields = fields;
    // A body that deflects is what a reader looks for first.
    fields.sort_by_key(|series| series.shown.as_ref().is_none_or(|frame| frame.deflection().is_none()));
    section("Fields", fields.into_iter().map(picture::figure).collect::<io::Result<_>>()?);
    section("Components", if summary.components.is_empty() { String::new() } else { components(summary) });
    let case = escape(&serde_json::to_string_pretty(&summary.case)?);
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n{body}\
         <details><summary>The case as it was run</summary><pre>{case}</pre></details>\n</html>\n"
    ))
}
