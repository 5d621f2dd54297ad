//! The shares in 3D: what the faces sweep as the nodes go straight from one mesh to the other.
//!
//! A bilinear face sweeps a trilinear hexahedron, whose volume and moment Gauss's rule gives exactly.
//! The way is cut into stages so short that no cell gives away more than half of itself in one.

use crate::different_spaces;
use crate::stage::{Share, Stage};
use tenon_abi::{Error, Result};
use tenon_mesh::vector::{add, blend, cross, dot, length, scale, subtract};
use tenon_mesh::{Entity, FaceIndex, Mesh, Point, Shape};

/// The most of its volume that a cell may give away in one stage.
const COURANT: f64 = 0.5;
const MOST_STAGES: usize = 10_000;
/// How far the two boundaries may lie apart, over the size of the coordinates.
const GAP: f64 = 1e-10;

/// A face between two cells, whose normal points from the first to the second.
struct Face {
    nodes: [u32; 4],
    cells: [u32; 2],
}

#[derive(Clone)]
struct Cells {
    volumes: Vec<f64>,
    centroids: Vec<Point>,
}

/// The stages after the first. They are worked out when needed: each is as large as the mesh.
pub struct Sweep {
    nodes: Vec<Point>,
    shifts: Vec<Point>,
    /// Those that move.
    faces: Vec<Face>,
    /// How much of the way is done at the end of each stage.
    reached: Vec<f64>,
    /// As the first stage leaves them.
    cells: Cells,
}

impl Sweep {
    /// The first stage, and the others.
    pub fn plan(old: &Mesh, new: &Mesh) -> Result<(Stage, Self)> {
        let mut sweep = Self::new(old, new)?;
        let (mut cells, mut first, mut done, mut step) = (sweep.cells.clone(), None, 0.0, 1.0);
        for _ in 0..MOST_STAGES {
            let end = f64::min(done + step, 1.0);
            let stage = sweep.stage(&cells, done, end);
            // The first shares are those that the cells keep.
            let given = |cell: usize| 1.0 - stage.shares[cell].volume / cells.volumes[cell];
            let most = (0..old.cell_count()).map(given).fold(0.0, f64::max);
            step = (end - done) * (0.9 * COURANT / most).min(4.0);
            if most > COURANT {
                continue;
            }
            (cells, done) = (gathered(&stage), end);
            sweep.reached.push(done);
            if first.is_none() {
                (first, sweep.cells) = (Some(stage), cells.clone());
            }
            if let Some(first) = first.take_if(|_| done == 1.0) {
                return Ok((first, sweep));
            }
        }
        Err(Error::failure("cells collapse on the way from the old mesh to the new one")
            .help("regrid more often, so that the two differ less"))
    }

    fn new(old: &Mesh, new: &Mesh) -> Result<Self> {
        let alike = old.nodes.len() == new.nodes.len()
            && old.cell_count() == new.cell_count()
            && (0..old.cell_count()).all(|cell| old.cell_nodes(cell) == new.cell_nodes(cell));
        if !alike {
            return Err(Error::failure("in 3D the new mesh must have the same cells as the old one")
                .help("a mover that replaces the mesh may only place its nodes anew"));
        }
        let shifts: Vec<Point> =
            new.nodes.iter().zip(&old.nodes).map(|(&to, &from)| subtract(to, from)).collect();
        let (mut faces, mut leak) = (Vec::new(), None);
        for_each_face(old, |face, beyond| {
            let corners = old.entity(face).1;
            let nodes: [usize; 4] = std::array::from_fn(|corner| corners[corner.min(corners.len() - 1)]);
            if nodes.iter().all(|&node| shifts[node] == [0.0; 3]) {
                return;
            }
            if let Some(beyond) = beyond {
                return faces.push(Face { nodes: nodes.map(|node| node as u32), cells: [face.cell, beyond] });
            }
            let [a, b, c, d] = nodes.map(|node| old.nodes[node]);
            let swept =
                columns([a, b, c, d].map(|corner| subtract(corner, a)), nodes.map(|node| shifts[node]));
            let area = length(cross(subtract(c, a), subtract(d, b)));
            if swept.iter().any(|column| column.0.abs() > GAP * area * (length(a) + length(subtract(c, a)))) {
                leak = Some(a);
            }
        });
        if let Some(place) = leak {
            return Err(different_spaces(place));
        }
        let (volumes, centroids) = (0..old.cell_count()).map(|cell| measure(old, cell)).unzip();
        Ok(Self {
            nodes: old.nodes.clone(),
            shifts,
            faces,
            reached: Vec::new(),
            cells: Cells { volumes, centroids },
        })
    }

    pub fn stages(&self) -> impl Iterator<Item = Stage> {
        self.reached.windows(2).scan(self.cells.clone(), |cells, ends| {
            let stage = self.stage(cells, ends[0], ends[1]);
            *cells = gathered(&stage);
            Some(stage)
        })
    }

    fn stage(&self, cells: &Cells, start: f64, end: f64) -> Stage {
        let mut shares = Vec::with_capacity(cells.volumes.len() + 2 * self.faces.len());
        let whole = |(cell, &volume)| Share { from: cell, to: cell, volume, moment: [0.0; 3] };
        shares.extend((0..).zip(&cells.volumes).map(whole));
        for face in &self.faces {
            let (nodes, origin) = (face.nodes.map(|node| node as usize), self.nodes[face.nodes[0] as usize]);
            let base =
                nodes.map(|node| add(subtract(self.nodes[node], origin), scale(start, self.shifts[node])));
            // A face that twists gives one way in one part and the other way in another.
            let mut given = [(0.0, [0.0; 3]); 2];
            for (volume, moment) in columns(base, nodes.map(|node| scale(end - start, self.shifts[node]))) {
                let sum = &mut given[usize::from(volume > 0.0)];
                *sum = (sum.0 + volume.abs(), add(sum.1, scale(volume.signum(), moment)));
            }
            for (side, (volume, moment)) in given.into_iter().enumerate().filter(|(_, sum)| sum.0 > 0.0) {
                let (from, to) = (face.cells[side], face.cells[1 - side]);
                let moment = add(moment, scale(volume, subtract(origin, cells.centroids[from as usize])));
                let kept = &mut shares[from as usize];
                (kept.volume, kept.moment) = (kept.volume - volume, subtract(kept.moment, moment));
                shares.push(Share { from, to, volume, moment });
            }
        }
        Stage::new(cells.centroids.clone(), shares, cells.volumes.len())
    }
}

/// Visits each face once, with the cell beyond it if there is one.
fn for_each_face(mesh: &Mesh, mut visit: impl FnMut(Entity, Option<u32>)) {
    let Some(counts) = mesh.block_cells() else {
        return FaceIndex::new(mesh).for_each(|same| visit(same[0], same.get(1).map(|other| other.cell)));
    };
    for cell in 0..mesh.cell_count() {
        for (axis, stride) in [1, counts[0], counts[0] * counts[1]].into_iter().enumerate() {
            let layer = cell / stride % counts[axis];
            if layer == 0 {
                visit(Entity::face(cell, 2 * axis), None);
            }
            visit(
                Entity::face(cell, 2 * axis + 1),
                (layer + 1 < counts[axis]).then_some((cell + stride) as u32),
            );
        }
    }
}

/// The cells that a stage puts together.
fn gathered(stage: &Stage) -> Cells {
    let mut moments = vec![[0.0; 3]; stage.volumes.len()];
    for share in &stage.shares {
        let (from, to) = (share.from as usize, share.to as usize);
        let arm = subtract(stage.centroids[from], stage.centroids[to]);
        moments[to] = add(moments[to], add(share.moment, scale(share.volume, arm)));
    }
    let centroid = |cell: usize| add(stage.centroids[cell], scale(1.0 / stage.volumes[cell], moments[cell]));
    Cells { volumes: stage.volumes.clone(), centroids: (0..moments.len()).map(centroid).collect() }
}

/// The volume and the centroid of a cell, taken as a hexahedron some of whose corners may coincide.
fn measure(mesh: &Mesh, cell: usize) -> (f64, Point) {
    let geometry = mesh.geometry(Entity::cell(cell));
    let (low, high) = match geometry.shape {
        Shape::Tetrahedron => ([0, 1, 2, 2], [3; 4]),
        Shape::Prism => ([0, 1, 2, 2], [3, 4, 5, 5]),
        Shape::Pyramid => ([0, 1, 2, 3], [4; 4]),
        _ => ([0, 1, 2, 3], [4, 5, 6, 7]),
    };
    let corners = &geometry.corners;
    let rise = std::array::from_fn(|corner| subtract(corners[high[corner]], corners[low[corner]]));
    let parts = columns(low.map(|corner| subtract(corners[corner], corners[0])), rise);
    let (volume, moment) =
        parts.iter().fold((0.0, [0.0; 3]), |sum, part| (sum.0 + part.0, add(sum.1, part.1)));
    (volume, add(corners[0], scale(1.0 / volume, moment)))
}

/// The signed volume and moment that each Gauss point of a face sweeps as its corners `rise`.
fn columns(base: [Point; 4], rise: [Point; 4]) -> [(f64, Point); 4] {
    const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
    // The value, and its derivatives along the two axes of the face.
    let at = |[a, b, c, d]: [Point; 4], r: f64, s: f64| {
        let (near, far) = (blend(a, b, r), blend(d, c, r));
        [blend(near, far, s), blend(subtract(b, a), subtract(c, d), s), subtract(far, near)]
    };
    std::array::from_fn(|point| {
        let (r, s) = (GAUSS[point % 2], GAUSS[point / 2]);
        let (base, rise) = (at(base, r, s), at(rise, r, s));
        GAUSS.iter().fold((0.0, [0.0; 3]), |(total, moment), &t| {
            let lifted = |part: usize| add(base[part], scale(t, rise[part]));
            let volume = 0.125 * dot(cross(lifted(1), lifted(2)), rise[0]);
            (total + volume, add(moment, scale(volume, lifted(0))))
        })
    })
}
