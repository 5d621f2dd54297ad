//! The closed lines that bound a polygon, checked before they are meshed.

use crate::vector::{blend, cross, distance, dot, subtract};
use crate::{Bounds, Point};
use std::collections::BTreeMap;
use tenon_abi::{Error, Result};

/// Points closer than this, relative to the whole polygon, are one point.
const COINCIDENT: f64 = 1e-9;

/// A straight piece of a ring.
pub struct Segment {
    pub ends: [usize; 2],
    /// 0 for the outline, and from 1 for the holes.
    pub ring: usize,
    /// Whether its ring runs along it both ways.
    pub slit: bool,
}

/// An outline and its holes, none of which crosses or touches another.
pub struct Outline {
    pub points: Vec<Point>,
    pub segments: Vec<Segment>,
    /// The area that each ring encloses.
    pub areas: Vec<f64>,
}

pub fn title(ring: usize) -> String {
    if ring == 0 { "the outline".into() } else { format!("hole {ring}") }
}

/// Points an error at a ring's key in the case.
pub fn blame(ring: usize, error: Error) -> Error {
    if ring == 0 { error.in_key("outline") } else { error.in_key(ring - 1).in_key("holes") }
}

/// Twice the area of a triangle, positive if it is anticlockwise.
fn turn(a: Point, b: Point, c: Point) -> f64 {
    cross(subtract(b, a), subtract(c, a))[2]
}

/// Where lines cross the height `y`.
pub(crate) fn crossings(lines: impl Iterator<Item = [Point; 2]>, y: f64) -> impl Iterator<Item = f64> {
    let spanning = lines.filter(move |[a, b]| (a[1] > y) != (b[1] > y));
    spanning.map(move |[a, b]| blend(a, b, (y - a[1]) / (b[1] - a[1]))[0])
}

impl Outline {
    pub fn new(outline: &[[f64; 2]], holes: &[Vec<[f64; 2]>]) -> Result<Self> {
        let lift = |ring: &[[f64; 2]]| ring.iter().map(|&[x, y]| [x, y, 0.0]).collect::<Vec<_>>();
        let tolerance = COINCIDENT * Bounds::around(&lift(outline)).diagonal();
        let mut this = Self { points: Vec::new(), segments: Vec::new(), areas: Vec::new() };
        for ring in [outline].into_iter().chain(holes.iter().map(Vec::as_slice)) {
            let index = this.areas.len();
            this.add_ring(&lift(ring), tolerance).map_err(|error| blame(index, error))?;
        }
        this.check_crossings(tolerance)?;
        if this.areas[0] <= tolerance * tolerance / COINCIDENT {
            let error = Error::input("the outline encloses no area");
            return Err(blame(0, error.help("list its corners in order, so that it does not cross itself")));
        }
        this.check_nesting()?;
        Ok(this)
    }

    pub fn line(&self, segment: &Segment) -> [Point; 2] {
        segment.ends.map(|end| self.points[end])
    }

    /// The area within the outline and outside the holes.
    pub fn area(&self) -> f64 {
        self.areas[0] - self.areas[1..].iter().sum::<f64>()
    }

    fn add_ring(&mut self, corners: &[Point], tolerance: f64) -> Result<()> {
        let (ring, first) = (self.areas.len(), self.points.len());
        let number = |&corner: &Point| {
            let known = (first..self.points.len()).find(|&i| distance(self.points[i], corner) <= tolerance);
            known.unwrap_or_else(|| {
                self.points.push(corner);
                self.points.len() - 1
            })
        };
        let numbers: Vec<usize> = corners.iter().map(number).collect();
        if self.points.len() < first + 2 {
            return Err(Error::input(format!("{} is a single point", title(ring))).help("list its corners"));
        }
        let (mut walked, mut area) = (BTreeMap::new(), 0.0);
        for (&a, &b) in numbers.iter().zip(numbers.iter().cycle().skip(1)).filter(|(a, b)| a != b) {
            area += 0.5 * turn(self.points[first], self.points[a], self.points[b]);
            if walked.insert([a, b], self.segments.len()).is_some() {
                return Err(Error::input(format!("{} runs twice along one side", title(ring)))
                    .help("go round once")
                    .at(self.points[a]));
            }
            match walked.get(&[b, a]) {
                Some(&earlier) => self.segments[earlier].slit = true,
                None => self.segments.push(Segment { ends: [a, b], ring, slit: false }),
            }
        }
        self.areas.push(f64::abs(area));
        Ok(())
    }

    /// Where two segments meet, other than at an end that they share.
    fn meeting(&self, one: &Segment, other: &Segment, tolerance: f64) -> Option<(&'static str, Point)> {
        let touch = |from: &Segment, on: &Segment| {
            let [a, b] = self.line(on);
            let own = from.ends.into_iter().filter(|end| !on.ends.contains(end));
            own.map(|end| self.points[end]).find(|&point| {
                let along = dot(subtract(point, a), subtract(b, a)) / distance(a, b).powi(2);
                distance(point, blend(a, b, along.clamp(0.0, 1.0))) <= tolerance
            })
        };
        if let Some(point) = touch(one, other).or_else(|| touch(other, one)) {
            return Some(("touches or crosses", point));
        }
        let ([a, b], [c, d]) = (self.line(one), self.line(other));
        let (before, after) = (turn(c, d, a), turn(c, d, b));
        // Rounding gives segments that lie on one line any signs, but next to no area.
        let skew = (before - after).abs() > 1e-3 * tolerance * distance(c, d);
        (skew && before * after < 0.0 && turn(a, b, c) * turn(a, b, d) < 0.0)
            .then(|| ("crosses", blend(a, b, before / (before - after))))
    }

    fn check_crossings(&self, tolerance: f64) -> Result<()> {
        let boxed = |segment| (Bounds::around(&self.line(segment)).widened(tolerance), segment);
        let mut sweep: Vec<(Bounds, &Segment)> = self.segments.iter().map(boxed).collect();
        sweep.sort_by(|a, b| a.0.low[0].total_cmp(&b.0.low[0]));
        for (index, (bounds, one)) in sweep.iter().enumerate() {
            for (_, other) in sweep[index + 1..].iter().take_while(|next| next.0.low[0] <= bounds.high[0]) {
                let Some((verb, point)) = self.meeting(one, other, tolerance) else { continue };
                let (earlier, later) = (one.ring.min(other.ring), one.ring.max(other.ring));
                let (object, help) = match earlier == later {
                    true => {
                        ("itself".into(), "list the corners in order; a slit returns through the same points")
                    }
                    false => {
                        (title(earlier), "keep each hole clear of the rest; a notch belongs to the outline")
                    }
                };
                let error = Error::input(format!("{} {verb} {object}", title(later)));
                return Err(blame(later, error.help(help).at(point)));
            }
        }
        Ok(())
    }

    fn check_nesting(&self) -> Result<()> {
        let rings: Vec<&[Segment]> = self.segments.chunk_by(|a, b| a.ring == b.ring).collect();
        for hole in 1..rings.len() {
            let point = self.points[rings[hole][0].ends[0]];
            for other in (0..rings.len()).filter(|&other| other != hole) {
                let lines = rings[other].iter().filter(|each| !each.slit).map(|each| self.line(each));
                let inside = crossings(lines, point[1]).filter(|&x| x > point[0]).count() % 2 == 1;
                if inside != (other == 0) {
                    let side = if inside { "inside" } else { "outside" };
                    let error = Error::input(format!("hole {hole} lies {side} {}", title(other)))
                        .help("put each hole within the outline, and apart from the other holes");
                    return Err(blame(hole, error.at(point)));
                }
            }
        }
        Ok(())
    }
}
