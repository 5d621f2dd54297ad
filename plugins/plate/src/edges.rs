//! Supports, and the rigid motions that they leave.

use crate::element::{Elements, Measure};
use crate::parameters::{Edge, Plate};
use std::collections::BTreeMap;
use tenon_sdk::fem::{Constraints, dot};
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::blend;

use tenon_sdk::prelude::*;

/// Edges that meet at less than about 28° are taken for one smooth curve, and others for a corner.
const SMOOTH: f64 = 0.88;

pub struct Supports {
    pub constraints: Constraints,
    /// The point that moves most in a rigid motion out of the plane, if the supports allow one.
    pub loose: Option<Point>,
    /// The rigid motions within the plane that they allow, orthonormal over all unknowns.
    pub drifts: Vec<Vec<f64>>,
}

#[derive(Default)]
struct Holds {
    single: Vec<usize>,
    /// For a pair of unknowns that make a vector, the directions in which it is held.
    blocked: BTreeMap<[usize; 2], Vec<[f64; 2]>>,
}

impl Holds {
    fn constraints(&self, count: usize) -> Constraints {
        let (mut held, mut guided) = (self.single.clone(), Vec::new());
        for (&pair, directions) in &self.blocked {
            let cosine = |direction: &[f64; 2]| dot(direction, &directions[0]);
            if directions.iter().any(|direction| cosine(direction).abs() < SMOOTH) {
                held.extend(pair);
                continue;
            }
            let [x, y] =
                [0, 1].map(|i| directions.iter().map(|each| cosine(each).signum() * each[i]).sum::<f64>());
            guided.push((
                pair,
                [-y, x].map(|part| part / x.hypot(y)).map(|part| if part.abs() < 1e-12 { 0.0 } else { part }),
            ));
        }
        Constraints::new(count, &held, &guided)
    }

    fn add(&mut self, elements: &Elements, face: Entity, edge: &Edge, movable_by_default: bool) {
        let [nx, ny, _] = elements.mesh.geometry(face).normal();
        let (normal, tangent) = ([nx, ny], [-ny, nx]);
        let anchored = |movable: &Option<bool>| match movable.unwrap_or(movable_by_default) {
            true => vec![],
            false => vec![normal, tangent],
        };
        let (deflection, slopes, in_plane) = match edge {
            Edge::SimplySupported { movable, soft } => {
                (true, if *soft { vec![] } else { vec![tangent] }, anchored(movable))
            }
            Edge::Clamped { movable } => (true, vec![normal, tangent], anchored(movable)),
            Edge::Symmetry => (false, vec![normal], vec![normal]),
            Edge::Free => return,
        };
        for node in elements.mesh.entity(face).1 {
            self.single.extend(elements.on_node(node, PlateUnknown::Deflection).filter(|_| deflection));
            let slope = elements
                .on_node(node, PlateUnknown::SlopeX)
                .zip(elements.on_node(node, PlateUnknown::SlopeY));
            for (pair, directions) in
                [(slope.map(Into::into), &slopes), (Some(elements.in_plane(node)), &in_plane)]
            {
                if let Some(pair) = pair.filter(|_| !directions.is_empty()) {
                    self.blocked.entry(pair).or_default().extend(directions);
                }
            }
        }
        for (kind, index) in elements.on_side(face.side().unwrap_or_default()) {
            let held = if kind == PlateUnknown::NormalSlope { slopes.contains(&normal) } else { deflection };
            self.single.extend(elements.unknowns(face.cell as usize).nth(index).filter(|_| held));
        }
    }
}

impl Supports {
    pub fn new(plate: &Plate, elements: &Elements) -> Result<Self> {
        let (mesh, count, mut holds) = (&elements.mesh, elements.numbering.count(), Holds::default());
        for (face, edge) in plate.boundaries.complete(mesh).map_err(|error| error.in_key("boundaries"))? {
            holds.add(elements, face, edge, plate.movable);
        }
        let (constraints, bounds) = (holds.constraints(count), Bounds::around(&mesh.nodes));
        let centre = blend(bounds.low, bounds.high, 0.5);
        let scaled = |point: Point| [0, 1].map(|axis| (point[axis] - centre[axis]) / bounds.diagonal());

        // Slopes are taken by the scaled coordinates too, so that all entries are of one size.
        let (mut lifts, measures) = ([(); 3].map(|()| vec![0.0; count]), elements.measures());
        for measure in &measures {
            let ([x, y], [w, sx, sy]) = (scaled(measure.position), measure.weights);
            (0..3).for_each(|mode| lifts[mode][measure.unknown] = [w, w * x + sx, w * y + sy][mode]);
        }
        let farthest = |mode: &Vec<f64>| {
            let motion = |measure: &&Measure| (mode[measure.unknown] * measure.weights[0]).abs();
            measures.iter().max_by(|a, b| motion(a).total_cmp(&motion(b))).map(|measure| measure.position)
        };
        let loose = allowed(&lifts, &constraints).first().and_then(farthest);

        let mut slides = [(); 3].map(|()| vec![0.0; count]);
        for (node, &position) in mesh.nodes.iter().enumerate() {
            let ([x, y], [u, v]) = (scaled(position), elements.in_plane(node));
            (slides[0][u], slides[1][v], slides[2][u], slides[2][v]) = (1.0, 1.0, -y, x);
        }
        // No load acts in the plane, so holding one unknown for each drift strains nothing.
        let drifts = allowed(&slides, &constraints);
        let mut unpinned = drifts.clone();
        while let Some(drift) = unpinned.pop() {
            let pin =
                (0..count).max_by(|&a, &b| drift[a].abs().total_cmp(&drift[b].abs())).unwrap_or_default();
            for other in &mut unpinned {
                let share = other[pin] / drift[pin];
                subtract(other, share, &drift);
            }
            holds.single.push(pin);
        }
        Ok(Self { constraints: holds.constraints(count), loose, drifts })
    }

    /// All unknowns from the free ones, without the drift that the choice of pins put in.
    pub fn expand(&self, free: &[f64], all: &mut [f64]) {
        self.constraints.expand(free, all);
        for drift in &self.drifts {
            let along = dot(all, drift);
            subtract(all, along, drift);
        }
    }
}

/// An orthonormal basis of the combinations of three motions that the constraints allow.
fn allowed(motions: &[Vec<f64>; 3], constraints: &Constraints) -> Vec<Vec<f64>> {
    // Gram-Schmidt on what each motion violates, carrying the motions along.
    let (mut basis, mut refused): (Vec<Vec<f64>>, Vec<[Vec<f64>; 2]>) = Default::default();
    for mut motion in motions.clone() {
        let (mut free, mut violation) = (vec![0.0; constraints.free()], vec![0.0; motion.len()]);
        constraints.reduce(&motion, &mut free);
        constraints.expand(&free, &mut violation);
        subtract(&mut violation, 1.0, &motion);
        for [other, its_violation] in &refused {
            let share = dot(&violation, its_violation) / dot(its_violation, its_violation);
            subtract(&mut violation, share, its_violation);
            subtract(&mut motion, share, other);
        }
        if dot(&violation, &violation) > 1e-18 {
            refused.push([motion, violation]);
            continue;
        }
        for earlier in &basis {
            let along = dot(&motion, earlier);
            subtract(&mut motion, along, earlier);
        }
        let length = dot(&motion, &motion).sqrt();
        basis.push(motion.iter().map(|entry| entry / length).collect());
    }
    basis
}

fn subtract(from: &mut [f64], factor: f64, vector: &[f64]) {
    from.iter_mut().zip(vector).for_each(|(entry, other)| *entry -= factor * other);
}
