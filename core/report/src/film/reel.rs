//! A film drawn: of each quantity as many pictures as there is room for.

use super::raster::Canvas;
use super::view::View;
use super::{Film, Shot};
use crate::plot::{Axis, Chart};
use crate::significant;
use std::io;
use std::sync::Arc;
use tenon_mesh::{Bounds, Point};

/// What one film may add to a report. The count bounds the time that drawing takes.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub bytes: usize,
    pub pictures: usize,
}

/// One quantity at one time.
pub struct Picture {
    /// The position of its shot.
    pub shot: usize,
    pub svg: String,
    /// The position of its mesh among the reel's `outlines`.
    pub outline: Option<usize>,
}

/// One quantity's pictures, in the order of time.
pub struct Sequence {
    pub name: String,
    pub label: String,
    pub pictures: Vec<Picture>,
    quantity: usize,
    part: usize,
}

pub struct Reel {
    pub sequences: Vec<Sequence>,
    /// Figures of the mesh alone, to lay over the pictures.
    pub outlines: Vec<String>,
    /// The position of the shot that every sequence has.
    pub still: usize,
    /// Whether the mesh is shown from the start.
    pub with_mesh: bool,
    pub remarks: Vec<String>,
}

/// Draws shots, and keeps a canvas for as long as the mesh moves by less than can be seen.
struct Camera<'a> {
    film: &'a Film,
    /// None for a line, which is drawn as a chart.
    view: Option<View>,
    last: Option<(&'a Shot, Vec<Point>, Canvas)>,
    outlines: Vec<String>,
}

/// Those along which a shot has any extent.
fn axes(shot: &Shot) -> impl Iterator<Item = usize> + use<> {
    let bounds = Bounds::around(&shot.nodes);
    (0..3).filter(move |&axis| bounds.high[axis] - bounds.low[axis] > 1e-9 * bounds.diagonal())
}

impl<'a> Camera<'a> {
    fn turn_to(&mut self, shot: &'a Shot) -> io::Result<()> {
        let Some(view) = &self.view else { return Ok(()) };
        let places = view.places(self.film, shot);
        let near = |(a, b): (&Point, &Point)| (a[0] - b[0]).abs() + (a[1] - b[1]).abs() < 0.7;
        let serves = |(last, before, _): &(&Shot, Vec<Point>, Canvas)| {
            Arc::ptr_eq(&last.surface, &shot.surface) && before.iter().zip(&places).all(near)
        };
        if !self.last.as_ref().is_some_and(serves) {
            let canvas = view.canvas(shot, &places);
            self.outlines.push(view.framed(&canvas.outline()?, ""));
            self.last = Some((shot, places, canvas));
        }
        Ok(())
    }

    /// Adds the picture of the shot that it is turned to.
    fn take(&self, sequence: &mut Sequence, index: usize) -> io::Result<()> {
        let (film, shot) = (self.film, &self.film.shots[index]);
        let (layer, range) = (
            &shot.layers[sequence.quantity][sequence.part],
            film.range(sequence.quantity, sequence.part, shot),
        );
        let when = Some(format!(" at t = {} s", significant(shot.time, 4)))
            .filter(|_| film.shots.len() > 1 || shot.time > 0.0);
        let (when, polygons) = (when.unwrap_or_default(), &shot.surface.polygons);
        let svg = if let (Some(view), Some((.., canvas))) = (&self.view, &self.last) {
            let part = |index| ((layer.value(index) - range.start) / (range.end - range.start)) as f32;
            let picture =
                canvas.paint(polygons, &Vec::from_iter((0..layer.steps.len()).map(part)), layer.on_nodes)?;
            view.figure(&picture, &format!("{}{when}", sequence.label), &range)?
        } else {
            let axis = axes(shot).next().unwrap_or_default();
            let ends = |index: usize| [0, 1].map(|end| shot.nodes[polygons[index][end] as usize][axis]);
            let x = |index: usize| {
                if layer.on_nodes { shot.nodes[index][axis] } else { 0.5 * (ends(index)[0] + ends(index)[1]) }
            };
            let mut points: Vec<_> =
                (0..layer.steps.len()).map(|index| [x(index), layer.value(index)]).collect();
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let up = Axis { range: Some(range), ..Axis::new(&sequence.label) };
            let chart = Chart::line(Axis::new(format!("{} (m){when}", ["x", "y", "z"][axis])), up, points);
            chart.svg()?
        };
        sequence.pictures.push(Picture { shot: index, svg, outline: self.outlines.len().checked_sub(1) });
        Ok(())
    }
}

impl Reel {
    /// Draws a film that is not empty.
    pub fn new(film: &Film, allowance: Allowance) -> io::Result<Self> {
        // A guess from the stills can fail, where other frames hold more detail.
        let mut aim = allowance;
        loop {
            let reel = Self::drawn(film, aim)?;
            if reel.bytes() <= allowance.bytes || reel.sequences.iter().all(|each| each.pictures.len() <= 3) {
                return Ok(reel);
            }
            aim.bytes /= 2;
        }
    }

    fn bytes(&self) -> usize {
        let pictures =
            self.sequences.iter().flat_map(|sequence| &sequence.pictures).map(|picture| &picture.svg);
        pictures.chain(&self.outlines).map(String::len).sum()
    }

    fn drawn(film: &Film, allowance: Allowance) -> io::Result<Self> {
        let (still, count) = (film.still(), film.shots.len());
        let view = (film.shots[still].surface.dimension > 1 || axes(&film.shots[still]).count() > 1)
            .then(|| View::new(film, if count > 1 { 1.6 } else { 2.6 }));
        let remarks = view.iter().flat_map(|view| view.remarks.clone()).collect();
        let mut camera = Camera { film, view, last: None, outlines: Vec::new() };
        camera.turn_to(&film.shots[still])?;
        let (mut sequences, mut sizes) = (Vec::new(), Vec::new());
        for (quantity, shown) in film.quantities.iter().enumerate() {
            let (part, name) = (film.part(quantity), shown.name.clone());
            let mut sequence =
                Sequence { name, label: shown.labels[part].clone(), pictures: Vec::new(), quantity, part };
            camera.take(&mut sequence, still)?;
            sizes.push(sequence.pictures[0].svg.len());
            sequences.push(sequence);
            if 2 * sizes.iter().sum::<usize>() > allowance.bytes {
                break;
            }
        }
        let moves = film.deflects() || !Arc::ptr_eq(&film.shots[0].nodes, &film.shots[still].nodes);
        sizes[0] += camera.outlines.iter().filter(|_| moves).map(String::len).sum::<usize>();
        // The first quantity has two thirds of the room, and the others share what it leaves.
        let room = |left: Allowance, bytes: usize, pictures: usize| {
            (left.bytes / bytes.max(1)).min(left.pictures / pictures.max(1))
        };
        let first = (2 * room(allowance, sizes[0], 1) / 3).clamp(2.min(count), count);
        let left = Allowance {
            bytes: allowance.bytes.saturating_sub(first * sizes[0]),
            pictures: allowance.pictures.saturating_sub(first),
        };
        let others = room(left, sizes[1..].iter().sum(), sizes.len() - 1).min(first);
        let taken = spread(&Vec::from_iter(0..count), first);
        let also = spread(&taken, others);
        for &index in taken.iter().filter(|&&index| index != still) {
            camera.turn_to(&film.shots[index])?;
            let wanted = if also.contains(&index) { sequences.len() } else { 1 };
            sequences[..wanted].iter_mut().try_for_each(|sequence| camera.take(sequence, index))?;
        }
        sequences.iter_mut().for_each(|sequence| sequence.pictures.sort_by_key(|picture| picture.shot));
        // The mesh is what shows the shape of a deflection, unless it is so fine as to hide the colours.
        let shot = &film.shots[still];
        let with_mesh = film.of_mesh
            || film.reach(shot) > 0.0 && shot.surface.dimension > 1 && shot.surface.polygons.len() <= 2500;
        Ok(Self { sequences, outlines: camera.outlines, still, with_mesh, remarks })
    }
}

/// So many of these, evenly from the first to the last; none if that would be fewer than two.
fn spread(all: &[usize], count: usize) -> Vec<usize> {
    (0..count).filter(|_| count > 1).map(|index| all[index * (all.len() - 1) / (count - 1)]).collect()
}
