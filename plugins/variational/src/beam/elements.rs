//! Cubic Hermite elements, which are exact at their nodes, so they reach from support to support.
//! Node i has the unknowns 2i, which is w, and 2i + 1, which is w′ times the beam's length, so that
//! both are of the same size.

use super::parameters::Beam;
use crate::linear::{Matrix, from_symmetric};
use crate::short;
use tenon_sdk::mesh::Bounds;
use tenon_sdk::prelude::*;
use tenon_sdk::sprs::TriMat;

/// Points closer than this part of the length are the same.
pub const SAME: f64 = 1e-9;

pub struct Elements {
    /// The x of each node, in increasing order.
    pub nodes: Vec<f64>,
    pub length: f64,
    rigidity: f64,
}

impl Elements {
    pub fn new(beam: &Beam, mesh: &Mesh) -> Result<Self> {
        let nodes = nodes(beam, mesh)?;
        Ok(Self { length: nodes[nodes.len() - 1] - nodes[0], nodes, rigidity: beam.rigidity })
    }

    /// The element that begins at or before x.
    pub fn containing(&self, x: f64) -> usize {
        self.nodes.partition_point(|&node| node <= x).clamp(1, self.nodes.len() - 1) - 1
    }

    fn size(&self, element: usize) -> f64 {
        self.nodes[element + 1] - self.nodes[element]
    }

    /// The node at x, if there is one.
    pub fn node_at(&self, x: f64) -> Option<usize> {
        let slack = 2.0 * SAME * self.length;
        let next = self.nodes.partition_point(|&node| node < x - slack);
        self.nodes.get(next).is_some_and(|&node| node <= x + slack).then_some(next)
    }

    /// The shape functions and their first three derivatives by x, at a point of an element.
    pub fn functions(&self, element: usize, x: f64) -> [[f64; 4]; 4] {
        let h = self.size(element);
        let s = (x - self.nodes[element]) / h;
        let by_s = [
            [
                1.0 + s * s * (2.0 * s - 3.0),
                s * (1.0 - s).powi(2),
                s * s * (3.0 - 2.0 * s),
                s * s * (s - 1.0),
            ],
            [6.0 * s * (s - 1.0), (1.0 - s) * (1.0 - 3.0 * s), 6.0 * s * (1.0 - s), s * (3.0 * s - 2.0)],
            [12.0 * s - 6.0, 6.0 * s - 4.0, 6.0 - 12.0 * s, 6.0 * s - 2.0],
            [12.0, 6.0, -12.0, 6.0],
        ];
        let scale = [1.0, h / self.length];
        std::array::from_fn(|order| {
            std::array::from_fn(|i| by_s[order][i] * scale[i % 2] / h.powi(order as i32))
        })
    }

    /// Kᵢⱼ = ∫ EI Nᵢ″ Nⱼ″
    pub fn matrix(&self) -> Matrix {
        let mut entries = TriMat::new((2 * self.nodes.len(), 2 * self.nodes.len()));
        for element in 0..self.nodes.len() - 1 {
            let h = self.size(element);
            let (factor, r) = (self.rigidity / h.powi(3), h / self.length);
            let block = [
                [12.0, 6.0 * r, -12.0, 6.0 * r],
                [6.0 * r, 4.0 * r * r, -6.0 * r, 2.0 * r * r],
                [-12.0, -6.0 * r, 12.0, -6.0 * r],
                [6.0 * r, 2.0 * r * r, -6.0 * r, 4.0 * r * r],
            ];
            for (index, entry) in block.as_flattened().iter().enumerate() {
                entries.add_triplet(2 * element + index / 4, 2 * element + index % 4, factor * entry);
            }
        }
        from_symmetric(&entries.to_csc())
    }

    /// Sinking by 1, and turning about `pivot` with a slope of 1 over the length.
    pub fn rigid_motions(&self, pivot: f64) -> [Vec<f64>; 2] {
        [[1.0, 0.0], [0.0, 1.0]].map(|[sink, turn]| {
            self.nodes.iter().flat_map(|x| [sink + turn * (x - pivot) / self.length, turn]).collect()
        })
    }
}

/// The ends and the supports. On a floor also those nodes of the mesh that leave them room: a very
/// short element would swamp its neighbours' stiffness.
fn nodes(beam: &Beam, mesh: &Mesh) -> Result<Vec<f64>> {
    let Bounds { low, high } = Bounds::around(&mesh.nodes);
    let length = high[0] - low[0];
    let covered: f64 = mesh.cells().into_iter().map(|cell| mesh.geometry(cell).diameter()).sum();
    if mesh.dimension() != 1 || (covered - length).abs() > SAME * length {
        return Err(Error::input("`Beam` needs a mesh that is one straight line along x")
            .help("use `mesh: Line(length: ..., cells: ...)`"));
    }
    let supports = beam.supports.iter().enumerate().map(|(index, each)| ("supports", index, each.at));
    let loads = beam.point_loads.iter().enumerate().map(|(index, each)| ("point_loads", index, each.at));
    let mut needed = vec![low[0], high[0]];
    for (key, index, at) in supports.chain(loads) {
        if at < low[0] - SAME * length || at > high[0] + SAME * length {
            return Err(Error::input(format!("x = {} is not on the beam", short(at)))
                .help(format!("the beam reaches from {} to {}", short(low[0]), short(high[0])))
                .in_key("at")
                .in_key(index)
                .in_key(key));
        }
        needed.extend((key == "supports").then(|| at.clamp(low[0], high[0])));
    }
    needed.sort_by(f64::total_cmp);
    needed.dedup_by(|next, kept| *next - *kept <= SAME * length);
    if beam.floor.is_none() {
        return Ok(needed);
    }
    let mut given: Vec<f64> = mesh.nodes.iter().map(|node| node[0]).collect();
    given.sort_by(f64::total_cmp);
    let leaves_room = |three: &&[f64]| {
        let next = needed.partition_point(|&x| x < three[1]).clamp(1, needed.len() - 1);
        needed[next] - three[1] > 0.3 * (three[2] - three[1])
            && three[1] - needed[next - 1] > 0.3 * (three[1] - three[0])
    };
    let mut nodes: Vec<f64> = given.windows(3).filter(leaves_room).map(|three| three[1]).collect();
    nodes.extend(needed);
    nodes.sort_by(f64::total_cmp);
    Ok(nodes)
}
