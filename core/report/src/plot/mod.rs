//! Curves, points and bars on labelled axes, as SVG.

mod scale;

pub use scale::{range_of, ticks};

use crate::text::{clipped, plain};
use plotters::coord::Shift;
use plotters::prelude::*;
use scale::Scale;
use std::f64::consts::TAU;
use std::io;
use std::ops::Range;

/// Charts are drawn at twice the size at which they are shown, because plotters rounds to whole units.
const WIDTH: u32 = 1120;
const FONT: (&str, u32) = ("sans-serif", 37);
const CHARACTER: u32 = 18;
const LINE: u32 = 44;

/// More points than this cannot be told apart.
const MOST_POINTS: usize = 2400;

/// More traces than this have no colour and marker of their own that a reader can follow.
pub const MOST_TRACES: usize = 12;

/// Okabe and Ito's, which the colour-blind can tell apart.
const COLOURS: [(u8, u8, u8); 7] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (60, 60, 60),
];

/// The corners, turn and radius of each marker, which tell traces apart in print.
const MARKERS: [(usize, f64, f64); 5] =
    [(12, 0.0, 10.0), (4, 0.125, 13.0), (3, 0.0, 14.0), (4, 0.0, 13.0), (3, 0.5, 14.0)];

#[derive(Clone, Default)]
pub struct Axis {
    pub label: String,
    pub log: bool,
    /// What it covers, if not the points.
    pub range: Option<Range<f64>>,
    /// In place of numbers, for points at 0, −1, −2 and so on.
    pub names: Vec<String>,
}

impl Axis {
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::new(label) }
    }

    /// One that is logarithmic if a linear one would crowd most of these values into its foot.
    pub fn suited(label: impl Into<String>, values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let log = matches!(values[..], [low, _, .., high] if low > 0.0 && high >= 8.0 * low
            && values[(values.len() - 1) / 2] < 0.2 * (low + high));
        Self { log, ..Self::new(label) }
    }

    fn place(&self, value: f64) -> f64 {
        if self.log { value.log10() } else { value }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Line,
    /// A line with a marker at each point.
    Marked,
    Points,
    /// Black crosses, for values from elsewhere.
    Reference,
    Bars,
}

/// Points that belong together. One that is not finite breaks the line.
#[derive(Clone)]
pub struct Trace {
    /// For the legend, which leaves out those without one.
    pub name: String,
    pub points: Vec<[f64; 2]>,
    pub style: Style,
}

pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub traces: Vec<Trace>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// Keeps the lowest and the highest point of each stretch, so that no peak is lost.
fn thinned(points: &[[f64; 2]], stretch: usize) -> Vec<[f64; 2]> {
    let extremes = |stretch: &[[f64; 2]]| {
        let by_value = |&a: &usize, &b: &usize| stretch[a][1].total_cmp(&stretch[b][1]);
        let ends = [(0..stretch.len()).min_by(by_value), (0..stretch.len()).max_by(by_value)];
        let mut ends = Vec::from_iter(ends.into_iter().flatten());
        ends.sort_unstable();
        ends.dedup();
        ends.into_iter().map(|index| stretch[index]).collect::<Vec<_>>()
    };
    points.chunks(stretch.max(1)).flat_map(extremes).collect()
}

/// Draws unbroken points, given in the units of the area, as trace number `index` has them.
fn draw(area: &Area, points: &[(i32, i32)], index: usize, style: Style) -> Drawn {
    let (red, green, blue) = COLOURS[index % COLOURS.len()];
    let colour = RGBColor(red, green, blue);
    match style {
        Style::Line | Style::Marked if points.len() > 1 => {
            area.draw(&PathElement::new(points, colour.stroke_width(4)))?
        }
        Style::Bars => area.draw(&PathElement::new(points, colour.stroke_width(30)))?,
        _ => {}
    }
    let (corners, turn, radius) = MARKERS[index % MARKERS.len()];
    for &(x, y) in points {
        let corner = |corner: usize| {
            let (sine, cosine) = (TAU * (turn + corner as f64 / corners as f64)).sin_cos();
            (x + (radius * sine).round() as i32, y - (radius * cosine).round() as i32)
        };
        match style {
            Style::Reference => area.draw(&Cross::new((x, y), 12, BLACK.stroke_width(3)))?,
            Style::Line if points.len() > 1 => {}
            Style::Bars => {}
            _ => area.draw(&Polygon::new(Vec::from_iter((0..corners).map(corner)), colour))?,
        }
    }
    Ok(())
}

impl Chart {
    pub fn line(x: Axis, y: Axis, points: Vec<[f64; 2]>) -> Self {
        let style = if points.len() < 30 { Style::Marked } else { Style::Line };
        Self { x, y, traces: vec![Trace { name: String::new(), points, style }] }
    }

    /// One value for each name, from the top down.
    pub fn named(x: Axis, values: &[(String, f64)], style: Style) -> Self {
        let names = values.iter().map(|(name, _)| clipped(&plain(name), 30)).collect();
        let points = values.iter().enumerate().flat_map(|(index, &(_, value))| {
            let foot = (style == Style::Bars && value.is_finite()).then_some(0.0);
            foot.into_iter().chain([value, f64::NAN]).map(move |x| [x, -(index as f64)])
        });
        let traces = vec![Trace { name: String::new(), points: points.collect(), style }];
        Self { x, y: Axis { names, ..Axis::default() }, traces }
    }

    fn placed(&self, trace: &Trace) -> Vec<[f64; 2]> {
        let point = |&[x, y]: &[f64; 2]| {
            Some([self.x.place(x), self.y.place(y)])
                .filter(|point| point.iter().all(|each| each.abs() < 1e300))
        };
        trace.points.iter().map(|each| point(each).unwrap_or([f64::NAN; 2])).collect()
    }

    /// Whether it has no point that can be drawn.
    pub fn is_empty(&self) -> bool {
        self.traces.iter().all(|trace| self.placed(trace).iter().all(|point| point[0].is_nan()))
    }

    fn scale(&self, along: usize, placed: &[Vec<[f64; 2]>]) -> Scale {
        let axis = [&self.x, &self.y][along];
        if !axis.names.is_empty() {
            return Scale::named(&axis.names);
        }
        let mut range =
            axis.range.clone().unwrap_or_else(|| range_of(placed.iter().flatten().map(|point| point[along])));
        if axis.log && range.end - range.start < 0.1 {
            range = range.start - 0.1..range.end + 0.1;
        }
        let flush = along == 0 && self.traces.iter().all(|trace| trace.style == Style::Line);
        let scale = |most| Scale::new(range.clone(), axis.log, if flush { 0.0 } else { 0.06 }, most);
        let crowded = along == 0 && (scale(7).longest() > 6 || !self.y.names.is_empty());
        let mut scale = scale(if crowded { 4 } else { 7 });
        let counts =
            placed.iter().flatten().all(|point| point[along].is_nan() || point[along].fract() == 0.0);
        if counts && !axis.log && range.end - range.start >= 1.0 {
            scale.ticks.retain(|tick| (tick.0 - tick.0.round()).abs() < 1e-9);
        }
        scale
    }

    pub fn svg(&self) -> io::Result<String> {
        let mut svg = String::new();
        self.render(&mut svg).map_err(io::Error::other)?;
        Ok(svg)
    }

    fn render(&self, svg: &mut String) -> Drawn {
        let placed: Vec<_> = self.traces.iter().map(|trace| self.placed(trace)).collect();
        let [x, y] = [0, 1].map(|along| self.scale(along, &placed));
        let legend: Vec<_> =
            self.traces.iter().enumerate().filter(|(_, trace)| !trace.name.is_empty()).collect();
        let longest = legend.iter().map(|(_, trace)| trace.name.chars().count() as u32).max().unwrap_or(0);
        let columns = ((WIDTH - 60) / (110 + (CHARACTER - 2) * longest)).max(1);
        let height = if self.y.names.is_empty() { 660 } else { 150 + 52 * self.y.names.len() as u32 };
        let below = LINE * (legend.len() as u32).div_ceil(columns);
        let whole = SVGBackend::with_string(svg, (WIDTH, height + below + 8)).into_drawing_area();
        whole.fill(&WHITE)?;
        let (top, _) = whole.split_vertically(height);
        let beside = CHARACTER * y.longest() as u32 + if self.y.label.is_empty() { 20 } else { 66 };
        let mut chart = (ChartBuilder::on(&top).margin(20).margin_right(56))
            .x_label_area_size(94)
            .y_label_area_size(beside)
            .build_cartesian_2d(x, y)?;
        (chart.configure_mesh().x_desc(clipped(&plain(&self.x.label), 56)))
            .y_desc(clipped(&plain(&self.y.label), 36))
            .label_style(FONT)
            .axis_style(BLACK.stroke_width(2))
            .set_all_tick_mark_size(8)
            .bold_line_style(RGBColor(225, 229, 235).stroke_width(2))
            .draw()?;
        for (index, (trace, points)) in self.traces.iter().zip(&placed).enumerate() {
            let stretch = (points.len() * self.traces.len()).div_ceil(MOST_POINTS);
            for unbroken in
                points.split(|point| point[0].is_nan()).filter(|part| !part.is_empty()).take(MOST_POINTS)
            {
                let shown = thinned(unbroken, stretch).into_iter().map(|[x, y]| chart.backend_coord(&(x, y)));
                draw(&whole, &shown.collect::<Vec<_>>(), index, trace.style)?;
            }
        }
        for (place, (index, trace)) in (0..).zip(legend) {
            let x = (50 + place % columns * ((WIDTH - 60) / columns)) as i32;
            let y = (height + place / columns * LINE + 14) as i32;
            if matches!(trace.style, Style::Line | Style::Marked) {
                draw(&whole, &[(x, y), (x + 56, y)], index, Style::Line)?;
            }
            if trace.style != Style::Line {
                draw(&whole, &[(x + 28, y)], index, trace.style)?;
            }
            whole.draw_text(&clipped(&plain(&trace.name), 62), &FONT.into(), (x + 70, y - 12))?;
        }
        whole.present()
    }
}
