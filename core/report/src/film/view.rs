//! Where a surface stands in a figure: as a map with axes, or seen from an angle.

use super::raster::{Canvas, colour_bar};
use super::surface::sight;
use super::{Film, Shot};
use crate::plot::ticks;
use crate::significant;
use crate::text::{clipped, escape};
use std::io;
use std::ops::Range;
use tenon_mesh::vector::{add, cross, dot, scale, unit};
use tenon_mesh::{Bounds, Point};

/// The figure's width, and the picture's place in it.
const FIGURE: f64 = 560.0;
const TOP: f64 = 34.0;
const RIGHT: f64 = 462.0;
const TALLEST: f64 = 340.0;

pub struct View {
    /// The directions to the right, upwards and into the picture.
    axes: [Point; 3],
    oblique: bool,
    /// What the picture covers along those directions.
    bounds: Bounds,
    size: [f64; 2],
    /// The pixels to each unit of the figure.
    resolution: f64,
    /// The factor on the body's deflection.
    magnification: f64,
    /// What a reader must know of the picture.
    pub remarks: Vec<String>,
}

impl View {
    /// One that holds every shot of a film.
    pub fn new(film: &Film, resolution: f64) -> Self {
        let still = &film.shots[film.still()];
        let (reach, extent) = (
            film.shots.iter().map(|shot| film.reach(shot)).fold(0.0, f64::max),
            Bounds::around(&still.nodes),
        );
        let lifted = |shot: &Shot| film.deflection.is_some_and(|index| shot.layers[index][2].peak() > 0.0);
        let oblique =
            extent.high[2] - extent.low[2] > 1e-9 * extent.diagonal() || film.shots.iter().any(lifted);
        let sight = if oblique { sight() } else { [0.0, 0.0, -1.0] };
        let right = if oblique { unit(cross(sight, [0.0, 0.0, 1.0])) } else { [1.0, 0.0, 0.0] };
        let factor = significant(0.13 * extent.diagonal() / reach, 1).parse::<f64>().ok();
        let magnification = factor.filter(|factor| factor.is_finite()).unwrap_or(1.0).max(1.0);
        let axes = [right, cross(right, sight), sight];
        let mut view = Self {
            axes,
            oblique,
            bounds: extent,
            size: [0.0; 2],
            resolution,
            magnification,
            remarks: Vec::new(),
        };
        if reach > 0.0 {
            let times = format!("deflected {} times as far as it is", significant(magnification, 1));
            view.remarks.push(if magnification > 1.0 { times } else { "deflected to scale".into() });
        } else if still.surface.dimension == 3 {
            view.remarks.push("on a slice and the far walls".into());
        }
        let corners = film.shots.iter().map(|shot| Bounds::around(&view.seen(film, shot)));
        view.bounds =
            Bounds::around(&corners.flat_map(|bounds| [bounds.low, bounds.high]).collect::<Vec<_>>());
        if still.surface.dimension == 1 {
            // Strokes need room beside their lines.
            let margin = 0.03 * view.bounds.diagonal();
            (view.bounds.low, view.bounds.high) =
                (view.bounds.low.map(|low| low - margin), view.bounds.high.map(|high| high + margin));
        } else if !oblique {
            view.close_in(&view.seen(film, still));
        }
        let extent = [0, 1].map(|axis| view.bounds.high[axis] - view.bounds.low[axis]);
        let zoom = ((RIGHT - view.left()) / extent[0]).min(TALLEST / extent[1]);
        view.size = extent.map(|length| (zoom * length).max(70.0).round());
        if extent.iter().any(|length| zoom * length < 63.0) {
            view.remarks.push("widened until it can be seen".into());
        }
        view
    }

    /// Leaves out a far field that would shrink most of the mesh to a dot.
    fn close_in(&mut self, nodes: &[Point]) {
        let middle = |axis: usize| {
            let mut places: Vec<f64> = nodes.iter().map(|node| node[axis]).collect();
            [0.25, 0.75].map(|part| {
                *places.select_nth_unstable_by((part * nodes.len() as f64) as usize, f64::total_cmp).1
            })
        };
        let (quartiles, Bounds { low, high }) = ([0, 1].map(middle), &mut self.bounds);
        let span = quartiles.iter().map(|[first, last]| last - first).fold(0.0, f64::max);
        if span > 0.0 && (0..2).all(|axis| 8.0 * span < high[axis] - low[axis]) {
            for (axis, [first, last]) in quartiles.into_iter().enumerate() {
                let (centre, half) = (0.5 * (first + last), [1.0, 0.8][axis] * span);
                (low[axis], high[axis]) = (low[axis].max(centre - half), high[axis].min(centre + half));
            }
            self.remarks.push("where the mesh is finest".into());
        }
    }

    fn left(&self) -> f64 {
        if self.oblique { 24.0 } else { 74.0 }
    }

    /// The nodes of a shot along the view's axes.
    fn seen(&self, film: &Film, shot: &Shot) -> Vec<Point> {
        let node = |(index, &node): (usize, &Point)| {
            let by = film
                .deflection
                .map(|layer| std::array::from_fn(|axis| shot.layers[layer][axis].value(index)));
            self.axes.map(|axis| dot(axis, add(node, scale(self.magnification, by.unwrap_or_default()))))
        };
        shot.nodes.iter().enumerate().map(node).collect()
    }

    fn pixels(&self) -> [usize; 2] {
        self.size.map(|length| (self.resolution * length) as usize)
    }

    /// The nodes of a shot in pixels from the top left corner, with their distance from the eye.
    pub fn places(&self, film: &Film, shot: &Shot) -> Vec<Point> {
        let (Bounds { low, high }, [width, height]) = (self.bounds, self.pixels().map(|count| count as f64));
        let place = |[x, y, depth]: Point| {
            let depth = (depth - low[2]) / self.bounds.diagonal();
            [width * (x - low[0]) / (high[0] - low[0]), height * (high[1] - y) / (high[1] - low[1]), depth]
        };
        self.seen(film, shot).into_iter().map(place).collect()
    }

    pub fn canvas(&self, shot: &Shot, places: &[Point]) -> Canvas {
        let mut canvas = Canvas::new(self.pixels(), &shot.surface.polygons, places);
        if self.oblique {
            canvas.mark_folds(&shot.surface.facets);
        }
        canvas
    }

    fn bar_height(&self) -> f64 {
        self.size[1].max(130.0)
    }

    /// A figure with `picture` in its place, and `around` it.
    pub fn framed(&self, picture: &str, around: &str) -> String {
        let (height, left) =
            (TOP + self.bar_height() + 46.0, self.left() + 0.5 * (RIGHT - self.left() - self.size[0]));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {FIGURE} {height}\" font-family=\"sans-serif\" \
             font-size=\"14\"><g transform=\"translate({left} {TOP})\">{}{around}</g></svg>",
            image(picture, 0.0, self.size)
        )
    }

    /// A picture with its title, its axes and the scale of its colours.
    pub fn figure(&self, picture: &str, title: &str, range: &Range<f64>) -> io::Result<String> {
        let (width, bar) = (self.size[0], self.bar_height());
        let mut around = text(0.5 * width, -16.0, "middle", &escape(&clipped(title, 56)));
        around += &if self.oblique { self.triad() } else { self.scales() };
        around += &image(&colour_bar()?, width + 14.0, [12.0, bar]);
        for (value, label) in ticks(range, 6) {
            let y = bar * (range.end - value) / (range.end - range.start);
            around += &(stroke(width + 26.0, y, 3.0, 0.0) + &text(width + 32.0, y + 5.0, "start", &label));
        }
        Ok(self.framed(picture, &around))
    }

    /// Both axes of a map.
    fn scales(&self) -> String {
        let [x, y] = [0, 1].map(|axis| self.bounds.low[axis]..self.bounds.high[axis]);
        let [width, height] = self.size;
        let mut svg = text(0.5 * width, height + 38.0, "middle", "x (m)");
        for (value, label) in ticks(&x, (width / 60.0).max(2.0) as usize) {
            let at = width * (value - x.start) / (x.end - x.start);
            svg += &(stroke(at, height, 0.0, 4.0) + &text(at, height + 19.0, "middle", &label));
        }
        let marks = ticks(&y, (height / 50.0).max(3.0) as usize);
        for (value, label) in &marks {
            let at = height * (y.end - value) / (y.end - y.start);
            svg += &(stroke(0.0, at, -4.0, 0.0) + &text(-7.0, at + 5.0, "end", label));
        }
        let clear = 16.0 + 8.0 * marks.iter().map(|(_, label)| label.len()).max().unwrap_or(1).min(6) as f64;
        svg + &format!("<g transform=\"rotate(-90)\">{}</g>", text(-0.5 * height, -clear, "middle", "y (m)"))
    }

    /// The directions of the axes, in the lower left corner.
    fn triad(&self) -> String {
        let (x, y) = (6.0, self.bar_height() + 30.0);
        let arm = |(axis, name): (usize, &str)| {
            let (dx, dy) = (28.0 * self.axes[0][axis], -28.0 * self.axes[1][axis]);
            stroke(x, y, dx, dy) + &text(x + 1.35 * dx, y + 1.35 * dy + 4.0, "middle", name)
        };
        ["x", "y", "z"].into_iter().enumerate().map(arm).collect()
    }
}

fn image(address: &str, x: f64, [width, height]: [f64; 2]) -> String {
    format!(
        "<image x=\"{x}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" href=\"{address}\"/>"
    )
}

fn stroke(x: f64, y: f64, dx: f64, dy: f64) -> String {
    format!("<path d=\"M{x:.1} {y:.1}l{dx:.1} {dy:.1}\" stroke=\"black\"/>")
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{words}</text>")
}
