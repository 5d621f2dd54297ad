//! A curve on labelled axes.

use crate::significant;
use plotters::prelude::*;
use std::io;
use std::ops::Range;

/// More points than this cannot be told apart.
const MOST_POINTS: usize = 3000;

/// The range to show for these values. A constant, or one with rounding noise, gets a flat line.
pub fn range_of(values: impl Iterator<Item = f64>) -> Range<f64> {
    let finite = values.filter(|value| value.abs() < 1e300);
    let (low, high) = finite
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (value.min(low), value.max(high)));
    match low.abs().max(high.abs()) {
        size if !(1e-290..1e300).contains(&size) => -1.0..1.0,
        size if high - low < 1e-9 * size => low - 0.01 * size..high + 0.01 * size,
        _ => low..high,
    }
}

/// A label with just the digits that tell the values of a range apart.
pub fn label(value: f64, range: &Range<f64>) -> String {
    let width = range.end - range.start;
    let digits = (range.start.abs().max(range.end.abs()) / width).log10().max(0.0) as usize + 3;
    significant(if value.abs() < 1e-9 * width { 0.0 } else { value }, digits)
}

/// Keeps the lowest and the highest point of each stretch, so that no peak is lost.
fn thinned(points: &[(f64, f64)], stretch: usize) -> Vec<(f64, f64)> {
    let extremes = |stretch: &[(f64, f64)]| {
        let by_value = |&a: &usize, &b: &usize| stretch[a].1.total_cmp(&stretch[b].1);
        let mut ends = Vec::from_iter(
            [(0..stretch.len()).min_by(by_value), (0..stretch.len()).max_by(by_value)].into_iter().flatten(),
        );
        ends.sort_unstable();
        ends.dedup();
        ends.into_iter().map(|index| stretch[index]).collect::<Vec<_>>()
    };
    points.chunks(stretch).flat_map(extremes).collect()
}

pub fn line(across: &str, up: &str, points: &[(f64, f64)]) -> io::Result<String> {
    let (x, y) = (range_of(points.iter().map(|point| point.0)), range_of(points.iter().map(|point| point.1)));
    let margin = 0.06 * (y.end - y.start);
    let mut svg = String::new();
    {
        // Drawn at twice the size at which it is shown, because plotters rounds to whole units.
        let area = SVGBackend::with_string(&mut svg, (1520, 560)).into_drawing_area();
        let digits = label(y.start, &y).len().max(label(y.end, &y).len()) as u32;
        let mut chart = (ChartBuilder::on(&area)
            .margin(16)
            .margin_right(50)
            .x_label_area_size(84)
            .y_label_area_size(70 + 16 * digits))
        .build_cartesian_2d(x.clone(), y.start - margin..y.end + margin)
        .map_err(io::Error::other)?;
        (chart.configure_mesh().x_desc(across).y_desc(up).x_labels(8).y_labels(7))
            .label_style(("sans-serif", 30))
            .x_label_formatter(&|&value| label(value, &x))
            .y_label_formatter(&|&value| label(value, &y))
            .max_light_lines(0)
            .bold_line_style(RGBColor(225, 229, 235).stroke_width(2))
            .draw()
            .map_err(io::Error::other)?;
        for unbroken in points.split(|point| !y.contains(&point.1) && point.1 != y.end) {
            let shown = thinned(unbroken, points.len().div_ceil(MOST_POINTS));
            chart
                .draw_series(LineSeries::new(shown, RGBColor(31, 93, 168).stroke_width(3)))
                .map_err(io::Error::other)?;
        }
    }
    Ok(svg)
}
