//! A field's first quantity: a curve in 1D, a map in 2D, and a view from an angle for a body that
//! deflects or for the far walls of a volume.

use super::chart::{self, label, range_of};
use super::raster::{Canvas, Vertex, colour};
use crate::writer::Series;
use crate::{Array, escape, significant};
use base64::Engine;
use std::io;
use tenon_mesh::vector::{add, cross, dot, scale, unit};
use tenon_mesh::{Bounds, Corners, Entity, Mesh, Point};

/// The picture's place in a figure 760 wide. It has two pixels to each unit.
const LEFT: f64 = 64.0;
const TOP: f64 = 24.0;
const WIDTH: f64 = 560.0;
const TALLEST: f64 = 400.0;

/// A mesh with more cells in view than this is drawn without its lines.
const MOST_OUTLINED: usize = 4000;

/// The values to colour by, and their name: the scalar itself, or the largest component.
fn shown_values(array: &Array) -> (String, Vec<f64>) {
    let component = |index: usize| array.values.iter().skip(index).step_by(array.width()).copied();
    let peak = |&index: &usize| component(index).fold(0.0, |peak, value| value.abs().max(peak));
    let largest = (0..array.width()).max_by(|a, b| peak(a).total_cmp(&peak(b))).unwrap_or_default();
    let suffix = array.components.get(largest).map(|name| format!(".{name}")).unwrap_or_default();
    let unit = if array.unit.is_empty() { String::new() } else { format!(" ({})", array.unit) };
    (format!("{}{suffix}{unit}", array.name), component(largest).collect())
}

pub fn figure(Series { name, mut mesh, shown, .. }: Series) -> io::Result<String> {
    let Some(frame) = shown else { return Ok(String::new()) };
    let Some(array) = frame.arrays.first() else { return Ok(String::new()) };
    let (quantity, values) = shown_values(array);
    let mut caption = format!("<b>{}</b>: {}", escape(&name), escape(&quantity));
    if frame.time > 0.0 {
        caption += &format!(" at t = {}", significant(frame.time, 5));
    }
    mesh.nodes.clone_from(&frame.nodes);
    let deflection = frame.deflection().filter(|array| array.peak() > 0.0 && mesh.dimension() > 1);
    if let Some(deflection) = deflection {
        let factor: f64 = significant(0.13 * Bounds::around(&mesh.nodes).diagonal() / deflection.peak(), 1)
            .parse()
            .unwrap_or(1.0);
        let factor = if factor.is_finite() { factor.max(1.0) } else { 1.0 };
        mesh.nodes
            .iter_mut()
            .zip(deflection.values.as_chunks().0)
            .for_each(|(node, &by)| *node = add(*node, scale(factor, by)));
        caption += &format!(", deflected {} times as far as it is", significant(factor, 1));
    } else if mesh.dimension() == 3 {
        caption += ", in the cells along the far walls";
    }
    let svg = if mesh.dimension() == 1 {
        let place = |index: usize| {
            if array.on_nodes { mesh.nodes[index] } else { mesh.geometry(Entity::cell(index)).centre() }
        };
        chart::line(
            "x (m)",
            &quantity,
            &values.iter().enumerate().map(|(index, &value)| (place(index)[0], value)).collect::<Vec<_>>(),
        )?
    } else {
        let view = View::new(&mesh, deflection.is_some() || mesh.dimension() == 3);
        view.draw(&mesh, &values, array.on_nodes, deflection.is_some())?
    };
    Ok(format!("<figure>{svg}<figcaption>{caption}</figcaption></figure>\n"))
}

struct View {
    /// The directions to the right, upwards and into the picture.
    axes: [Point; 3],
    oblique: bool,
    /// The extent of the mesh along those directions.
    bounds: Bounds,
    size: [f64; 2],
}

impl View {
    fn new(mesh: &Mesh, oblique: bool) -> Self {
        let sight = if oblique { unit([0.42, 0.8, -0.55]) } else { [0.0, 0.0, -1.0] };
        let right = if oblique { unit(cross(sight, [0.0, 0.0, 1.0])) } else { [1.0, 0.0, 0.0] };
        let axes = [right, cross(right, sight), sight];
        let bounds = Bounds::around(
            &mesh.nodes.iter().map(|&node| axes.map(|axis| dot(axis, node))).collect::<Vec<_>>(),
        );
        let extent = [0, 1].map(|axis| bounds.high[axis] - bounds.low[axis]);
        let zoom = (WIDTH / extent[0]).min(TALLEST / extent[1]);
        // A long thin strip is widened until it can be seen; its axes say how far.
        Self { axes, oblique, bounds, size: extent.map(|length| (zoom * length).max(90.0).round()) }
    }

    /// In units of the figure, from the picture's top left corner.
    fn project(&self, point: Point) -> Point {
        let [x, y, depth] = self.axes.map(|axis| dot(axis, point));
        let Bounds { low, high } = self.bounds;
        [
            self.size[0] * (x - low[0]) / (high[0] - low[0]),
            self.size[1] * (high[1] - y) / (high[1] - low[1]),
            depth,
        ]
    }

    fn draw(&self, mesh: &Mesh, values: &[f64], on_nodes: bool, solid: bool) -> io::Result<String> {
        let mut visible =
            if mesh.dimension() == 3 { mesh.faces("all").unwrap_or_default() } else { mesh.cells() };
        visible.retain(|&face| {
            face.side().is_none() || solid || dot(mesh.geometry(face).normal(), self.axes[2]) > 0.0
        });
        let value = |entity: Entity, node: usize| values[if on_nodes { node } else { entity.cell as usize }];
        let range = range_of(
            visible
                .iter()
                .flat_map(|&entity| mesh.entity(entity).1.into_iter().map(move |node| value(entity, node))),
        );
        let mut canvas = Canvas::new(2 * self.size[0] as usize, 2 * self.size[1] as usize);
        for &entity in &visible {
            let vertex = |node: usize| {
                let [x, y, depth] = self.project(mesh.nodes[node]);
                Vertex {
                    x: 2.0 * x,
                    y: 2.0 * y,
                    depth,
                    value: (value(entity, node) - range.start) / (range.end - range.start),
                }
            };
            canvas.polygon(
                &mesh.entity(entity).1.into_iter().map(vertex).collect::<Corners<_>>(),
                visible.len() <= MOST_OUTLINED,
            );
        }
        let ([width, height], png) =
            (self.size, base64::engine::general_purpose::STANDARD.encode(canvas.png()?));
        let bar = height.max(120.0);
        let mut svg = format!(
            "<svg viewBox=\"0 0 760 {}\" font-size=\"13\" role=\"img\"><g transform=\"translate({LEFT} {TOP})\">",
            bar + TOP + 40.0
        );
        svg +=
            &format!("<image width=\"{width}\" height=\"{height}\" href=\"data:image/png;base64,{png}\"/>");
        svg += &if self.oblique { self.triad() } else { self.scales() };
        for band in (0..64).map(f64::from) {
            let (top, fill) = (bar * band / 64.0, colour(1.0 - (band + 0.5) / 64.0));
            svg += &format!(
                "<rect x=\"{}\" y=\"{top:.1}\" width=\"16\" height=\"{:.1}\" fill=\"#{fill:x}\"/>",
                width + 24.0,
                bar - top
            );
        }
        for part in [0.0, 0.25, 0.5, 0.75, 1.0] {
            svg += &text(
                width + 46.0,
                bar * (1.0 - part) + 4.0,
                "start",
                &label(range.start + part * (range.end - range.start), &range),
            );
        }
        Ok(svg + "</g></svg>")
    }

    /// The ends and the middle of both axes of a map.
    fn scales(&self) -> String {
        let [x, y] = [0, 1].map(|axis| self.bounds.low[axis]..self.bounds.high[axis]);
        let [width, height] = self.size;
        let mut svg =
            text(0.5 * width, height + 34.0, "middle", "x (m)") + &text(-6.0, -12.0, "end", "y (m)");
        for part in [0.0, 0.5, 1.0] {
            svg +=
                &text(part * width, height + 17.0, "middle", &label(x.start + part * (x.end - x.start), &x));
            svg += &text(
                -6.0,
                (1.0 - part) * height + 4.0,
                "end",
                &label(y.start + part * (y.end - y.start), &y),
            );
        }
        svg
    }

    /// The directions of the axes, in the lower left corner.
    fn triad(&self) -> String {
        let (x, y) = (-34.0, self.size[1] + 14.0);
        let arm = |(axis, name): (usize, &str)| {
            let (dx, dy) = (30.0 * self.axes[0][axis], -30.0 * self.axes[1][axis]);
            format!("<path d=\"M{x} {y}l{dx:.1} {dy:.1}\" stroke=\"#566070\"/>")
                + &text(x + 1.3 * dx, y + 1.3 * dy + 4.0, "middle", name)
        };
        ["x", "y", "z"].into_iter().enumerate().map(arm).collect()
    }
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{words}</text>")
}
