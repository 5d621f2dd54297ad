//! The directions in which nodes are held. A node that is held obliquely has its unknowns along axes of its own.

use super::Solid;
use super::parameters::{Components, Condition};
use std::collections::BTreeMap;
use tenon_continuum::{Space, Surface};
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::{dot, length, scale, subtract, unit};
use tenon_sdk::prelude::*;

pub const AXES: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// Directions that differ by less are one, as the normals of a plane from a file with few digits are.
const ALIKE: f64 = 5e-3;
/// Planes of symmetry whose normals have a greater product are taken for one curved wall.
const CURVED: f64 = 0.8;

/// What one node is held by.
#[derive(Default)]
struct Anchor {
    /// In the order in which they came: each direction, and its part that the earlier ones leave, as a unit vector.
    holds: Vec<(Point, Point)>,
    /// The entry of `boundaries` with the formula of each.
    sources: Vec<Option<usize>>,
}

impl Anchor {
    fn rest(&self, direction: Point) -> Point {
        self.holds.iter().fold(direction, |rest, &(_, axis)| subtract(rest, scale(dot(rest, axis), axis)))
    }

    fn hold(&mut self, direction: Point, source: Option<usize>) {
        let rest = self.rest(direction);
        if length(rest) > ALIKE {
            self.holds.push((direction, unit(rest)));
            self.sources.push(source);
        }
    }
}

pub struct Supports {
    width: usize,
    anchors: BTreeMap<usize, Anchor>,
    /// The axes of the nodes that have their own, the held ones first.
    frames: BTreeMap<usize, [Point; 3]>,
    /// The unknowns that are held, in those axes: by the case, in the order of the anchors, and then by pins.
    pub held: Vec<usize>,
    pub pins: usize,
    /// For each face of the surface, the directions that it holds.
    pub faces: Vec<Vec<Point>>,
}

fn along_axis(direction: Point) -> Option<usize> {
    (0..3).find(|&axis| direction[axis].abs() > 1.0 - 1e-14)
}

fn given(condition: &Condition) -> Components<'_> {
    if let Condition::Displacement { x, y, z } = condition { [x, y, z] } else { [&None; 3] }
}

impl Supports {
    pub fn new(keys: &Solid, space: &Space, surface: &Surface, governed: &[Vec<usize>]) -> Result<Self> {
        let (width, faces) = (space.mesh.dimension(), vec![Vec::new(); surface.faces.len()]);
        let mut supports = Self {
            width,
            anchors: BTreeMap::new(),
            frames: BTreeMap::new(),
            held: Vec::new(),
            pins: 0,
            faces,
        };
        let mut entries: Vec<_> = keys.boundaries.0.iter().zip(governed).enumerate().collect();
        // Where two meet and disagree, what the case has written out wins.
        entries.sort_by_key(|(_, ((_, condition), _))| !matches!(condition, Condition::Displacement { .. }));
        let mut normals = BTreeMap::<usize, Vec<Point>>::new();
        for (entry, ((name, condition), faces)) in entries {
            for (&index, face) in faces.iter().map(|index| (index, &surface.faces[*index])) {
                let (source, directions) = match condition {
                    Condition::Clamped => (None, AXES[..width].to_vec()),
                    Condition::Displacement { .. } => (
                        Some(entry),
                        (0..width)
                            .filter(|&axis| given(condition)[axis].is_some())
                            .map(|axis| AXES[axis])
                            .collect(),
                    ),
                    Condition::Symmetry => {
                        let normal = face.basis.samples[0].normal;
                        let beside =
                            face.patch.nodes.iter().filter_map(|node| normals.get(node)).flatten().copied();
                        let bends = |other: Point| {
                            dot(normal, other) > CURVED && length(subtract(normal, other)) > ALIKE
                        };
                        if beside.chain(face.basis.samples.iter().map(|at| at.normal)).any(bends) {
                            let error = Error::input("a boundary with `Symmetry` is not plane")
                                .help("give the curved part a condition of its own");
                            return Err(error
                                .at(face.basis.samples[0].position)
                                .in_key(name)
                                .in_key("boundaries"));
                        }
                        face.patch
                            .nodes
                            .iter()
                            .for_each(|&node| normals.entry(node).or_default().push(normal));
                        (None, vec![along_axis(normal).map_or(normal, |axis| AXES[axis])])
                    }
                    _ => continue,
                };
                for (&node, &direction) in
                    face.patch.nodes.iter().flat_map(|node| directions.iter().map(move |each| (node, each)))
                {
                    supports.anchors.entry(node).or_default().hold(direction, source);
                }
                supports.faces[index] = directions;
            }
        }
        let near = 1e-9 * Bounds::around(&space.positions).diagonal();
        for node in (0..space.positions.len())
            .filter(|&node| space.style.revolved && space.positions[node][0] <= near)
        {
            supports.anchors.entry(node).or_default().hold(AXES[0], None);
        }
        for (&node, anchor) in &supports.anchors {
            if let Some(axes) = anchor
                .holds
                .iter()
                .map(|hold| AXES.iter().position(|&axis| axis == hold.1))
                .collect::<Option<Vec<_>>>()
            {
                supports.held.extend(axes.into_iter().map(|axis| width * node + axis));
                continue;
            }
            let mut whole = Anchor { holds: anchor.holds.clone(), sources: Vec::new() };
            while whole.holds.len() < width {
                let freest = AXES[..width]
                    .iter()
                    .max_by(|&&a, &&b| length(whole.rest(a)).total_cmp(&length(whole.rest(b))));
                whole.hold(freest.copied().unwrap_or_default(), None);
            }
            supports
                .frames
                .insert(node, std::array::from_fn(|own| whole.holds.get(own).map_or(AXES[2], |hold| hold.1)));
            supports.held.extend(width * node..width * node + anchor.holds.len());
        }
        Ok(supports)
    }

    /// The unknowns that the case holds.
    pub fn prescribed(&self) -> &[usize] {
        &self.held[..self.held.len() - self.pins]
    }

    /// Their values, from what `read` takes of each formula at some points.
    pub fn values(
        &self,
        keys: &Solid,
        space: &Space,
        read: impl Fn(&Formula, &[Point]) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let mut wanted = BTreeMap::<(usize, usize), (Vec<usize>, Vec<Point>)>::new();
        let holds = self.anchors.iter().flat_map(|(&node, anchor)| {
            anchor.holds.iter().zip(&anchor.sources).map(move |each| (node, each))
        });
        for (index, (node, (hold, source))) in holds.enumerate() {
            if let Some(key) = source.zip(along_axis(hold.0)) {
                let (indices, points) = wanted.entry(key).or_default();
                indices.push(index);
                points.push(space.positions[node]);
            }
        }
        let mut values = vec![0.0; self.prescribed().len()];
        for ((entry, axis), (indices, points)) in wanted {
            let Some(formula) = given(&keys.boundaries.0[entry])[axis] else { continue };
            indices.into_iter().zip(read(formula, &points)?).for_each(|(index, value)| values[index] = value);
        }
        let mut rest = &mut values[..];
        for (holds, own) in self
            .anchors
            .values()
            .filter_map(|anchor| Some((&anchor.holds, rest.split_off_mut(..anchor.holds.len())?)))
        {
            for (index, &(direction, axis)) in holds.iter().enumerate() {
                let earlier: f64 = (0..index).map(|other| own[other] * dot(direction, holds[other].1)).sum();
                own[index] = (own[index] - earlier) / dot(direction, axis);
            }
        }
        Ok(values)
    }

    /// What an unknown of a node runs along.
    pub fn direction(&self, node: usize, own: usize) -> Point {
        self.frames.get(&node).unwrap_or(&AXES)[own]
    }

    /// Some displacements or forces along the axes of each node.
    pub fn turned(&self, mut all: Vec<f64>) -> Vec<f64> {
        self.frames
            .iter()
            .for_each(|(node, frame)| turn(frame, self.width, &mut all[self.width * node..], 1));
        all
    }

    /// The same along x, y and z again.
    pub fn turned_back(&self, mut all: Vec<f64>) -> Vec<f64> {
        for (node, frame) in &self.frames {
            turn(
                &[0, 1, 2].map(|axis| frame.map(|own| own[axis])),
                self.width,
                &mut all[self.width * node..],
                1,
            );
        }
        all
    }

    /// Some displacements, with these values for the prescribed ones.
    pub fn imposed(&self, all: Vec<f64>, values: &[f64]) -> Vec<f64> {
        let mut all = self.turned(all);
        self.prescribed().iter().zip(values).for_each(|(&unknown, &value)| all[unknown] = value);
        self.turned_back(all)
    }

    pub fn turn_matrix(&self, nodes: &[u32], matrix: &mut [f64]) {
        let (size, width) = (matrix.len().isqrt(), self.width);
        for (place, frame) in nodes
            .iter()
            .enumerate()
            .filter_map(|(place, &node)| Some((place, self.frames.get(&(node as usize))?)))
        {
            (0..size).for_each(|column| turn(frame, width, &mut matrix[column * size + width * place..], 1));
            (0..size).for_each(|row| turn(frame, width, &mut matrix[width * place * size + row..], size));
        }
    }
}

fn turn(frame: &[Point; 3], width: usize, values: &mut [f64], stride: usize) {
    let vector = std::array::from_fn(|axis| if axis < width { values[axis * stride] } else { 0.0 });
    (0..width).for_each(|own| values[own * stride] = dot(frame[own], vector));
}
