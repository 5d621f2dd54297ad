//! The report of a study.

use super::{Against, Findings, Level, Row, label, plots};
use crate::html::{Cell, Page, REPORT};
use crate::{Folder, Status, significant};
use std::io;
use std::path::Path;

/// What the errors in the table are taken against.
fn references(findings: &Findings) -> Option<String> {
    let levels = || findings.rows.iter().flat_map(|row| &row.levels);
    let used =
        |against| levels().flat_map(|level| level.errors.values()).any(|error| error.against == against);
    let words = match (used(Against::Expected), used(Against::Extrapolated)) {
        (true, true) => "the expected value where one applies, and otherwise the row's extrapolated value",
        (true, false) => "the expected value, where one applies",
        (false, true) => "each row's extrapolated value",
        (false, false) => return None,
    };
    Some(format!("Errors are taken against {words}."))
}

fn expectations(page: &mut Page, findings: &Findings) {
    let verdicts =
        findings.rows.iter().flat_map(|row| row.expectations.iter().map(move |verdict| (row, verdict)));
    let rows = verdicts.map(|(row, verdict)| {
        vec![
            Cell::Text(row.label()),
            Cell::Text(verdict.result.clone()),
            Cell::Number(verdict.found.map_or("none".into(), |found| significant(found, 6))),
            Cell::Text(verdict.expected.clone()),
            Cell::Verdict(verdict.met),
            Cell::Words(verdict.source.clone()),
        ]
    });
    page.table(&["row", "result", "value", "expected", "", "source"], &rows.collect::<Vec<_>>());
}

/// A link to the report of each level's last run.
fn runs(page: &mut Page, findings: &Findings, folder: &Path) {
    let link = |(row, level): (&Row, &Level)| {
        let run = level.runs.last().filter(|run| folder.join(&run.folder).join(REPORT).is_file())?;
        let own = level
            .set
            .iter()
            .filter(|(key, _)| row.varied.contains_key(*key) || findings.refine.contains(key));
        let name = label(row.alternative.as_deref(), own.map(|(key, value)| (&**key, value)));
        Some(vec![Cell::Text(name), Cell::Link(run.folder.clone(), format!("{}/{REPORT}", run.folder))])
    };
    let levels = findings.rows.iter().flat_map(|row| row.levels.iter().map(move |level| (row, level)));
    page.folded("The report of each run", |page| {
        page.table(&["row", "folder"], &levels.filter_map(link).collect::<Vec<_>>())
    });
}

pub fn page(findings: &Findings, folder: &Folder) -> io::Result<Page> {
    let mut page =
        Page::new(if findings.title.is_empty() { "A Tenon study" } else { &findings.title }, folder);
    let failed = match findings.rows.iter().filter(|row| row.finest.status != Status::Ok).count() {
        0 => String::new(),
        count => format!(", of which {count} failed"),
    };
    let Findings { case, rows, runs_made, runs_reused, tenon, .. } = findings;
    page.paragraph(
        "",
        &format!("{case} in {} rows{failed}; {} runs. Tenon {tenon}.", rows.len(), runs_made + runs_reused),
    );
    page.notices(&findings.diagnostics);
    for (heading, table) in ["Results", "Convergence"].into_iter().zip(findings.tables()) {
        page.section(heading);
        page.table(&table.headings(), &table.cells());
    }
    references(findings).iter().chain(&findings.notes).for_each(|words| page.paragraph("note", words));
    page.section("Plots");
    plots::add(&mut page, findings, folder.path())?;
    page.section("Expectations");
    expectations(&mut page, findings);
    page.section("Components");
    page.components(&findings.components);
    runs(&mut page, findings, folder.path());
    page.listing("The study file", &findings.text);
    Ok(page)
}
