//! The report of a run.

use super::{Cell, Page, fields, histories};
use crate::film::Film;
use crate::plot::{Axis, Chart, Style, Trace};
use crate::{Folder, History, Status, Summary, significant};
use indexmap::IndexMap;
use std::io;

fn results(page: &mut Page, summary: &Summary) {
    let row = |(name, value): (&String, &Option<f64>)| {
        let verdict = summary.expectations.iter().find(|verdict| verdict.result == *name);
        vec![
            Cell::Text(name.clone()),
            Cell::Number(value.map_or("not determined".into(), |value| significant(value, 6))),
            Cell::Text(summary.units.get(name).cloned().unwrap_or_default()),
            Cell::Text(verdict.map(|verdict| verdict.expected.clone()).unwrap_or_default()),
            verdict.map_or(Cell::Text(String::new()), |verdict| Cell::Verdict(verdict.met)),
            Cell::Words(verdict.map(|verdict| verdict.source.clone()).unwrap_or_default()),
        ]
    };
    page.table(
        &["result", "value", "unit", "expected", "", "source"],
        &summary.results.iter().map(row).collect::<Vec<_>>(),
    );
}

/// A result as the case defines it.
fn definition(summary: &Summary, name: &str) -> String {
    let Some((kind, keys)) =
        summary.case["results"][name].as_object().and_then(|choice| choice.iter().next())
    else {
        return name.into();
    };
    let at = keys["at"].as_array().map(|point| {
        let coordinates: Vec<String> =
            point.iter().filter_map(|each| Some(significant(each.as_f64()?, 4))).collect();
        format!(" at ({})", coordinates.join(", "))
    });
    match (keys.as_str(), keys["of"].as_str(), keys["on"].as_str()) {
        (Some(formula), ..) => format!("{name} = {formula}."),
        (_, Some(of), Some(on)) => format!("{name}: {kind} of {of} on {on}{}.", at.unwrap_or_default()),
        _ => name.into(),
    }
}

/// The curves that are about convergence, or else the others.
fn curves(page: &mut Page, summary: &Summary, of_convergence: bool) -> io::Result<()> {
    for curve in &summary.curves {
        let wanted =
            |&(across, _): &(usize, _)| (curve.columns[across].name == "iteration") == of_convergence;
        for (across, others) in curve.plotted().filter(wanted).filter(|_| curve.rows.len() > 1) {
            let (column, points) = (&curve.columns[others[0]], curve.points(across, others[0]));
            let up =
                Axis::suited(column.label(), points.iter().map(|point| point[1]).filter(|_| of_convergence));
            let mut chart = Chart::line(Axis::new(curve.columns[across].label()), up, points);
            if others.len() > 1 {
                let style = chart.traces[0].style;
                let trace = |&up: &usize| Trace {
                    name: curve.columns[up].name.clone(),
                    points: curve.points(across, up),
                    style,
                };
                (chart.y.label, chart.traces) = (column.unit.clone(), others.iter().map(trace).collect());
            }
            let words =
                &[&*curve.on, &curve.name, &column.name][..if curve.charts.len() > 1 { 3 } else { 2 }];
            page.chart(words, &chart, &format!("{}: {} ({}).", curve.on, curve.about, curve.file))?;
        }
    }
    Ok(())
}

fn tables(page: &mut Page, summary: &Summary) {
    for table in summary.curves.iter().filter(|curve| !curve.words.is_empty()) {
        page.paragraph("note", &format!("{}: {} ({}).", table.on, table.about, table.file));
        let cell = |row: usize, (column, &value): (usize, &f64)| match table.words_at(row, column) {
            Some(words) if words.len() > 30 => Cell::Words(words.into()),
            Some(words) => Cell::Text(words.into()),
            None if value.fract() == 0.0 && value.abs() < 1e5 => Cell::Number(format!("{}", value + 0.0)),
            None => Cell::Number(if value.is_finite() { significant(value, 5) } else { String::new() }),
        };
        let rows = table
            .rows
            .iter()
            .enumerate()
            .map(|(row, values)| values.iter().enumerate().map(|each| cell(row, each)).collect());
        let headings: Vec<String> = table.columns.iter().map(|column| column.label()).collect();
        page.table(&Vec::from_iter(headings.iter().map(String::as_str)), &rows.collect::<Vec<_>>());
    }
}

fn times(page: &mut Page, summary: &Summary) -> io::Result<()> {
    let mut spent: IndexMap<String, f64> = IndexMap::new();
    summary.components.iter().for_each(|used| *spent.entry(used.name.clone()).or_default() += used.wall_s);
    spent.sort_by(|_, a, _, b| b.total_cmp(a));
    let rest = (summary.wall_s - spent.values().sum::<f64>()).max(0.0);
    let bar = |(name, seconds): (String, f64)| {
        (format!("{name}, {:.0} %", 100.0 * seconds / summary.wall_s), seconds)
    };
    let bars: Vec<_> = spent.into_iter().take(30).chain([("the rest".into(), rest)]).map(bar).collect();
    let caption =
        "Time in each component, without those that it calls. The rest is meshing, results and output.";
    page.chart(&["time"], &Chart::named(Axis::new("wall time (s)"), &bars, Style::Bars), caption)
}

pub fn run_page(
    summary: &Summary,
    history: &History,
    films: Vec<(String, Film)>,
    folder: &Folder,
) -> io::Result<Page> {
    let mut page = Page::new(if summary.title.is_empty() { "A Tenon run" } else { &summary.title }, folder);
    let steps = match summary.steps {
        0 => String::new(),
        steps => format!("{steps} steps to t = {} s, ", significant(summary.time, 6)),
    };
    let (class, outcome) = match summary.status {
        Status::Ok => ("", "Finished"),
        Status::Interrupted => ("missed", "Interrupted"),
        _ => ("missed", "Stopped by an error"),
    };
    let (cells, wall) = (summary.cost.cells, significant(summary.wall_s, 3));
    page.paragraph(
        class,
        &format!("{outcome}: {steps}{cells} cells, {wall} s of wall time. Tenon {}.", summary.tenon),
    );
    page.notices(&summary.diagnostics);
    page.section("Results");
    results(&mut page, summary);
    page.section("Fields");
    fields::add(&mut page, films)?;
    page.section("Curves");
    curves(&mut page, summary, false)?;
    page.section("Tables");
    tables(&mut page, summary);

    let points =
        |values: &[f64]| history.times.iter().zip(values).map(|(&time, &value)| [time, value]).collect();
    page.section("Histories");
    for (name, values) in history.columns.iter().filter(|_| history.times.len() > 1) {
        histories::add(&mut page, name, summary.units.get(name), &definition(summary, name), points(values))?;
    }
    page.section("Convergence");
    for ((owner, name), values) in history.monitors.iter().filter(|(_, values)| values.len() > 2) {
        let up = if name == "residual" { Axis::log(name) } else { Axis::new(name) };
        if values[1..].iter().any(|&value| value != values[1] && value > 0.0) {
            let chart = Chart::line(Axis::new("time (s)"), up, points(values));
            page.chart(&[owner, name, "windows"], &chart, &format!("{owner}: the {name} of each window."))?;
        }
    }
    curves(&mut page, summary, true)?;
    page.section("Components");
    times(&mut page, summary)?;
    page.components(&summary.components);
    page.listing("The case as it was run", &serde_json::to_string_pretty(&summary.case)?);
    Ok(page)
}
