//! What the report keeps of a field's frames: only what can be seen, of only so many of them.

mod raster;
mod reel;
mod surface;
mod view;

pub use reel::{Allowance, Reel};
pub use surface::sliced;

use crate::plot::range_of;
use crate::text::labelled;
use crate::{Array, Frame};
use std::ops::Range;
use std::sync::Arc;
use surface::Surface;
use tenon_mesh::{Mesh, Point};

/// Beyond these, every other frame is dropped, for as long as a motion can still be seen.
const MOST_SHOTS: usize = 64;
const MOST_BYTES: usize = 40 << 20;
const FEWEST_SHOTS: usize = 6;

/// One scalar on a surface, to far finer steps than a picture shows.
struct Layer {
    on_nodes: bool,
    /// The least value and the greatest.
    ends: [f64; 2],
    steps: Vec<u16>,
}

impl Layer {
    fn of(array: &Array, component: Option<usize>, surface: &Surface) -> Self {
        let value = |&index: &u32| {
            let all = &array.values[index as usize * array.width()..][..array.width()];
            component.map_or_else(|| all.iter().map(|each| each * each).sum::<f64>().sqrt(), |one| all[one])
        };
        let values: Vec<f64> =
            if array.on_nodes { &surface.nodes } else { &surface.cells }.iter().map(value).collect();
        let ends = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or_default());
        let scale = f64::from(u16::MAX) / (ends[1] - ends[0]);
        let steps = values.iter().map(|value| ((value - ends[0]) * scale + 0.5) as u16).collect();
        Self { on_nodes: array.on_nodes, ends, steps }
    }

    fn value(&self, index: usize) -> f64 {
        self.ends[0] + (self.ends[1] - self.ends[0]) * f64::from(self.steps[index]) / f64::from(u16::MAX)
    }

    fn peak(&self) -> f64 {
        self.ends[1].max(-self.ends[0])
    }
}

/// The scalars that an array may be shown by. The vectors of a body that `deflects` mostly point one way, and
/// their sign matters. Any other vector is shown by its length.
fn parts(array: &Array, deflects: bool) -> Vec<Option<usize>> {
    if array.components == ["x", "y", "z"] && !deflects {
        vec![None]
    } else {
        (0..array.width()).map(Some).collect()
    }
}

/// What is kept of one frame.
struct Shot {
    /// Its place among all frames.
    number: usize,
    time: f64,
    surface: Arc<Surface>,
    nodes: Arc<[Point]>,
    /// For each quantity, its [`parts`].
    layers: Vec<Vec<Layer>>,
}

/// One of a field's quantities.
struct Shown {
    name: String,
    /// For each of its [`parts`], with the unit.
    labels: Vec<String>,
}

/// The frames of one field.
#[derive(Default)]
pub struct Film {
    shots: Vec<Shot>,
    quantities: Vec<Shown>,
    /// The position of the quantity that the body is drawn displaced by.
    deflection: Option<usize>,
    /// Whether the mesh itself is what the field is about.
    of_mesh: bool,
    /// How often every other frame has been dropped.
    halvings: u32,
}

impl Film {
    /// Takes a frame on `mesh`, which may have been `replaced` since the last.
    pub fn add(&mut self, mesh: &Mesh, replaced: bool, frame: &Frame) {
        if self.shots.is_empty() {
            self.name_quantities(frame);
        }
        let last = self.shots.last().filter(|_| !replaced);
        let surface =
            last.map_or_else(|| Arc::new(Surface::of(mesh, self.deflects())), |last| last.surface.clone());
        let nodes = surface.nodes.iter().map(|&node| frame.nodes[node as usize]);
        let unmoved = last.map(|last| &last.nodes).filter(|before| nodes.clone().eq(before.iter().copied()));
        let nodes = unmoved.cloned().unwrap_or_else(|| nodes.collect());
        let layers = |array| {
            parts(array, self.deflects()).into_iter().map(|part| Layer::of(array, part, &surface)).collect()
        };
        let layers = frame.arrays.iter().map(layers).collect();
        let number = self.shots.last().map_or(0, |last| last.number + 1);
        // The latest frame stays, whatever its number, until there is a later one.
        self.shots.pop_if(|last| last.number.trailing_zeros() < self.halvings);
        self.shots.push(Shot { number, time: frame.time, surface, nodes, layers });
        if self.shots.len() > MOST_SHOTS || self.shots.len() >= 2 * FEWEST_SHOTS && self.bytes() > MOST_BYTES
        {
            self.halvings += 1;
            self.shots.retain(|shot| shot.number.trailing_zeros() >= self.halvings || shot.number == number);
        }
    }

    fn name_quantities(&mut self, frame: &Frame) {
        self.deflection = frame.deflection();
        for array in &frame.arrays {
            let label = |part: Option<usize>| match part.map(|part| array.components.get(part)) {
                None => labelled(&format!("|{}|", array.name), Some(&array.unit)),
                Some(None) => labelled(&array.name, Some(&array.unit)),
                Some(Some(component)) => labelled(&format!("{}.{component}", array.name), Some(&array.unit)),
            };
            self.quantities.push(Shown {
                name: array.name.clone(),
                labels: parts(array, self.deflects()).into_iter().map(label).collect(),
            });
        }
        self.of_mesh = frame.of_mesh;
    }

    fn bytes(&self) -> usize {
        let of_shot = |shot: &Shot| {
            let steps: usize = shot.layers.iter().flatten().map(|layer| size_of_val(&layer.steps[..])).sum();
            steps + size_of_val(&*shot.nodes) / Arc::strong_count(&shot.nodes)
        };
        self.shots.iter().map(of_shot).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.shots.is_empty() || self.quantities.is_empty()
    }

    /// Whether it is of a body that deflects.
    pub fn deflects(&self) -> bool {
        self.deflection.is_some()
    }

    /// How far the body is deflected in a shot.
    fn reach(&self, shot: &Shot) -> f64 {
        self.deflection.iter().flat_map(|&index| &shot.layers[index]).map(Layer::peak).fold(0.0, f64::max)
    }

    /// The shot to show first: the last, unless it catches a vibrating body passing through its rest position.
    fn still(&self) -> usize {
        let late = &self.shots[3 * (self.shots.len() - 1) / 4..];
        let greatest = late.iter().map(|shot| self.reach(shot)).fold(0.0, f64::max);
        self.shots.iter().rposition(|shot| self.reach(shot) >= 0.9 * greatest).unwrap_or_default()
    }

    /// The part of a quantity that is greatest.
    fn part(&self, quantity: usize) -> usize {
        let peak = |&part: &usize| {
            self.shots.iter().map(|shot| shot.layers[quantity][part].peak()).fold(0.0, f64::max)
        };
        (0..self.quantities[quantity].labels.len())
            .rev()
            .max_by(|a, b| peak(a).total_cmp(&peak(b)))
            .unwrap_or_default()
    }

    /// One scale for all shots, unless the still would be lost in it, as after a blast.
    fn range(&self, quantity: usize, part: usize, shot: &Shot) -> Range<f64> {
        let ends = |shot: &Shot| shot.layers[quantity][part].ends;
        let (whole, [low, high]) =
            (range_of(self.shots.iter().flat_map(ends)), ends(&self.shots[self.still()]));
        let lost =
            high - low < 0.15 * (whole.end - whole.start) && high - low > 1e-6 * (whole.end - whole.start);
        if lost { range_of(ends(shot).into_iter()) } else { whole }
    }
}
