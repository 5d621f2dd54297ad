//! The plots of a study.

use super::{Against, Findings, Level, Row, label, short_key};
use crate::html::Page;
use crate::plot::{Axis, Chart, MOST_TRACES, Style, Trace};
use crate::{Curve, Status};
use indexmap::IndexMap;
use std::io;
use std::path::Path;

/// Rows that take more charts than this, for one plot, are left to the table.
const MOST_SHEETS: usize = 4;

/// Rows that differ in one number only, in the order of that number, under what they share.
type Groups<'a> = IndexMap<String, Vec<(f64, &'a Level)>>;

struct Plots<'a> {
    page: &'a mut Page,
    findings: &'a Findings,
}

/// The slope of the best line through the logarithms.
fn slope(points: &[[f64; 2]]) -> Option<f64> {
    let logarithms =
        points.iter().map(|point| point.map(f64::ln)).filter(|point| (point[0] + point[1]).is_finite());
    let points: Vec<[f64; 2]> = logarithms.collect();
    let mean = points.iter().map(|point| point[0]).sum::<f64>() / points.len() as f64;
    let moment = |axis: usize| {
        points.iter().map(|point| (point[0] - mean) * (point[axis] - points[0][axis])).sum::<f64>()
    };
    (points.len() > 1 && moment(0) > 1e-3).then(|| moment(1) / moment(0))
}

fn traces(groups: &Groups, point: impl Fn(f64, &Level) -> Option<[f64; 2]>) -> Vec<Trace> {
    let trace = |(name, members): (&String, &Vec<(f64, &Level)>)| {
        let points = members.iter().map(|&(at, level)| point(at, level).unwrap_or([f64::NAN; 2])).collect();
        Trace {
            name: name.clone(),
            points,
            style: if members.len() > 1 { Style::Marked } else { Style::Points },
        }
    };
    groups.iter().map(trace).collect()
}

fn cpu(level: &Level) -> Option<f64> {
    (level.status == Status::Ok).then_some(level.cost.cpu_s)
}

impl<'a> Plots<'a> {
    fn add(&mut self, words: &[&str], [x, y]: [Axis; 2], traces: &[Trace], caption: &str) -> io::Result<()> {
        let most = MOST_TRACES * MOST_SHEETS;
        let cut = if traces.len() > most {
            format!(" Only the first {most} curves are drawn.")
        } else {
            String::new()
        };
        let caption = &format!("{caption}{cut}");
        traces.chunks(MOST_TRACES).take(MOST_SHEETS).try_for_each(|traces| {
            self.page.chart(words, &Chart { x: x.clone(), y: y.clone(), traces: traces.to_vec() }, caption)
        })
    }

    fn label(&self, quantity: &str) -> String {
        self.findings.labelled(self.findings.name_of(quantity))
    }

    /// Errors on logarithmic axes, against what `across` makes of a level and its place in its group.
    fn errors(
        &mut self,
        quantity: &str,
        groups: &Groups,
        (word, axis): (&str, &str),
        across: fn(f64, &Level) -> Option<f64>,
    ) -> io::Result<()> {
        let (relative, name) = (self.findings.is_relative(quantity), self.findings.name_of(quantity));
        let mut traces = traces(groups, |at, level| {
            let error = level.errors.get(quantity)?;
            Some([across(at, level)?, if relative { 100.0 * error.relative } else { error.absolute }.abs()])
        });
        for trace in traces.iter_mut().filter(|_| !self.findings.refine.is_empty()) {
            let slope = slope(&trace.points).map(|slope| format!("slope {slope:.2}"));
            trace.name = [Some(trace.name.clone()).filter(|name| !name.is_empty()), slope]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(", ");
        }
        if traces.iter().flat_map(|trace| &trace.points).filter(|point| point[1] > 0.0).count() < 2 {
            return Ok(());
        }
        let up = if relative {
            format!("error in {name} (%)")
        } else {
            format!("error in {}", self.label(quantity))
        };
        let caption = format!("The error in {name} against {word}.");
        self.add(&["error", quantity, word], [Axis::log(axis), Axis::log(up)], &traces, &caption)
    }

    fn errors_by_cost(&mut self, quantity: &str, groups: &Groups) -> io::Result<()> {
        self.errors(quantity, groups, ("cost", "CPU time (s)"), |_, level| cpu(level))
    }

    /// A quantity as curves, with the values that are expected of it.
    fn values(&mut self, quantity: &str, groups: &Groups, word: &str, across: Axis) -> io::Result<()> {
        let mut traces = traces(groups, |at, level| Some([at, level.value(quantity)?]));
        let expected = groups.values().flatten().filter_map(|&(at, level)| {
            level
                .errors
                .get(quantity)
                .filter(|error| error.against == Against::Expected)
                .map(|error| [at, error.reference])
        });
        let expected = Trace { name: "expected".into(), points: expected.collect(), style: Style::Reference };
        traces.extend(Some(expected).filter(|trace| !trace.points.is_empty()));
        let up = Axis::suited(
            self.label(quantity),
            traces.iter().flat_map(|trace| &trace.points).map(|point| point[1]),
        );
        let caption = match &self.findings.search {
            Some(search) if quantity == super::FOUND => {
                format!("The boundary at which {} changes its sign.", search.zero_of)
            }
            _ => format!("{quantity} against {word}."),
        };
        self.add(&[quantity, word], [across, up], &traces, &caption)
    }

    fn refinements(&mut self, quantities: &[&str]) -> io::Result<()> {
        let rows = &self.findings.rows;
        let sized = |row: &'a Row| row.levels.iter().filter_map(|level| Some((level.size?, level))).collect();
        let groups: Groups = rows.iter().map(|row| (row.label_without(""), sized(row))).collect();
        let size =
            format!("size: {}", rows.iter().find_map(|row| row.size_is.as_deref()).unwrap_or_default());
        for quantity in quantities {
            self.errors(quantity, &groups, ("size", &size), |size, _| Some(size))?;
            self.errors_by_cost(quantity, &groups)?;
            self.values(quantity, &groups, "size", Axis::log(&size))?;
        }
        Ok(())
    }

    fn sweep(&mut self, key: &str, quantities: &[&str], with_errors: bool) -> io::Result<()> {
        let mut groups = Groups::new();
        for row in &self.findings.rows {
            if let Some(at) = row.varied.get(key).map_or(row.as_written.get(key).copied(), |each| each.1) {
                groups.entry(row.label_without(key)).or_default().push((at, &row.finest));
            }
        }
        groups.values_mut().for_each(|members| members.sort_by(|a, b| a.0.total_cmp(&b.0)));
        let word = short_key(key, &self.findings.varied_keys());
        let across =
            Axis::suited(self.findings.labelled(word), groups.values().flatten().map(|member| member.0));
        for quantity in quantities {
            self.values(quantity, &groups, word, across.clone())?;
            if with_errors {
                self.errors_by_cost(quantity, &groups)?;
            }
        }
        let costs = traces(&groups, |at, level| Some([at, cpu(level)?]));
        let up =
            Axis::suited("CPU time (s)", costs.iter().flat_map(|trace| &trace.points).map(|point| point[1]));
        self.add(
            &["cost", word],
            [across, up],
            &costs,
            &format!("The cost against {word}. A run that failed has no point."),
        )
    }

    /// For rows that no number tells apart.
    fn side_by_side(&mut self, quantities: &[&str]) -> io::Result<()> {
        let most = 2 * MOST_TRACES * MOST_SHEETS;
        let cut = if self.findings.rows.len() > most {
            format!(" Only the first {most} rows are drawn.")
        } else {
            String::new()
        };
        for rows in self.findings.rows.chunks(2 * MOST_TRACES).take(MOST_SHEETS) {
            let named = |value: &dyn Fn(&Level) -> Option<f64>| {
                rows.iter()
                    .map(|row| (row.label(), value(&row.finest).unwrap_or(f64::NAN)))
                    .collect::<Vec<_>>()
            };
            for quantity in quantities {
                let values = named(&|level| level.value(quantity));
                let axis = Axis::suited(self.label(quantity), values.iter().map(|each| each.1));
                self.page.chart(
                    &[quantity],
                    &Chart::named(axis, &values, Style::Points),
                    &format!("{quantity} in each row.{cut}"),
                )?;
            }
            let costs = Chart::named(Axis::new("CPU time (s)"), &named(&cpu), Style::Bars);
            self.page.chart(&["cost"], &costs, &format!("The cost of each row that did not fail.{cut}"))?;
        }
        let alone: Groups =
            self.findings.rows.iter().map(|row| (row.label(), vec![(0.0, &row.finest)])).collect();
        quantities.iter().try_for_each(|quantity| self.errors_by_cost(quantity, &alone))
    }

    fn searches(&mut self) -> io::Result<()> {
        let Some(search) = &self.findings.search else { return Ok(()) };
        let trace = |row: &Row| {
            let tried = row
                .finest
                .runs
                .iter()
                .filter_map(|run| Some([run.at?, (*run.results.get(&search.zero_of)?)?]));
            let mut points: Vec<[f64; 2]> = tried.collect();
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            Trace { name: row.label_without(""), points, style: Style::Marked }
        };
        let axes = [self.label(super::FOUND), self.findings.labelled(&search.zero_of)].map(Axis::new);
        self.add(
            &["search"],
            axes,
            &self.findings.rows.iter().map(trace).collect::<Vec<_>>(),
            "The runs of each search.",
        )
    }

    /// The profiles and other curves of the rows over each other, or those of the levels of a single row.
    fn curves(&mut self, folder: &Path) -> io::Result<()> {
        let refined =
            |level: &Level| label(None, self.findings.refine.iter().map(|key| (&**key, &level.set[key])));
        let levels: Vec<(String, &Level)> = match &self.findings.rows[..] {
            [only] => only.levels.iter().map(|level| (refined(level), level)).collect(),
            rows => rows.iter().map(|row| (row.label(), &row.finest)).collect(),
        };
        let mut all: IndexMap<_, (&Curve, Vec<Trace>)> = IndexMap::new();
        for (name, level) in
            levels.iter().filter(|(_, level)| level.status == Status::Ok).take(MOST_TRACES * MOST_SHEETS + 1)
        {
            let [run] = &level.runs[..] else { continue };
            for curve in &run.curves {
                // A user may have cleared the folder of a run that is reused.
                let Ok(read) = curve.read(&folder.join(&run.folder)) else { continue };
                for columns in
                    curve.plotted().flat_map(|(across, others)| others.iter().map(move |&up| [across, up]))
                {
                    let (first, traces) = all.entry((&curve.file, columns)).or_insert((curve, Vec::new()));
                    if first.columns == curve.columns {
                        traces.push(Trace {
                            name: name.clone(),
                            points: read.points(columns[0], columns[1]),
                            style: Style::Line,
                        });
                    }
                }
            }
        }
        all.iter().try_for_each(|(&(_, columns), (curve, traces))| {
            let axes = columns.map(|column| Axis::new(curve.columns[column].label()));
            self.add(&[&curve.on, &curve.name], axes, traces, &format!("{}: {}.", curve.on, curve.about))
        })
    }
}

pub fn add(page: &mut Page, findings: &Findings, folder: &Path) -> io::Result<()> {
    let searched = findings.search.as_ref().map(|search| &*search.zero_of);
    let quantities: Vec<&str> = findings.quantities().filter(|&name| Some(name) != searched).collect();
    let mut swept = findings.varied_keys();
    swept.retain(|&key| {
        let number = |row: &Row| {
            row.varied.get(key).map(|each| each.1).or(row.as_written.get(key).map(|&at| Some(at)))
        };
        let numbers: Option<Vec<f64>> = findings.rows.iter().filter_map(number).collect();
        numbers.is_some_and(|numbers| numbers.iter().any(|&each| each != numbers[0]))
    });
    let (mut plots, refined) = (Plots { page, findings }, !findings.refine.is_empty());
    if refined {
        plots.refinements(&quantities)?;
    }
    for key in &swept {
        plots.sweep(key, &quantities, !refined && Some(key) == swept.last())?;
    }
    if swept.is_empty() && !refined && findings.rows.len() > 1 {
        plots.side_by_side(&quantities)?;
    }
    plots.searches()?;
    plots.curves(folder)
}
