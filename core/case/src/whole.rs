//! The mesh of a field that is split over ranks. A generated block never has all its nodes at once.

use crate::meshes::{folded, warped};
use std::ops::Range;
use tenon_mesh::{Numbers, arc_fractions};
use tenon_sdk::prelude::*;

/// What gives the position of any node of a block.
pub(crate) struct Lattice {
    pub axes: Vec<Vec<f64>>,
    pub warp: Vec<Formula<Space>>,
}

/// The mesh that shares are cut from. The field's own `mesh` is then only its outline: the cells on its boundary,
/// with enough of each group to know it by.
pub struct Whole {
    /// Its cells and names. It has no nodes if they are generated.
    pub mesh: Mesh,
    /// The cells and nodes of the outline.
    pub outline: Numbers,
    /// The layers of ghosts that the solver needs.
    pub halo: usize,
    lattice: Option<Lattice>,
}

impl Whole {
    pub(crate) fn of(mesh: Mesh) -> Self {
        Self { mesh, outline: Numbers::default(), halo: 1, lattice: None }
    }

    pub(crate) fn generated(lattice: Lattice) -> Self {
        let cells = Vec::from_iter(lattice.axes.iter().map(|axis| axis.len() - 1));
        Self { lattice: Some(lattice), ..Self::of(Mesh::block(&cells, Vec::new())) }
    }

    pub(crate) fn take_outline(&mut self) -> Result<Mesh> {
        let groups = self.mesh.groups().iter();
        let named =
            groups.flat_map(|group| &group.place[..if group.has_cells() { 1 } else { group.place.len() }]);
        let cells = self.mesh.exterior().iter().chain(named).map(|entity| entity.cell).collect();
        let mesh;
        (mesh, self.outline) = self.excerpt(cells)?;
        Ok(mesh)
    }

    /// Takes on the patches that have been added to the outline.
    pub(crate) fn take_patches(&mut self, outline: &Mesh) {
        for patch in &outline.boundaries()[self.mesh.boundaries().len()..] {
            let faces = patch.faces.iter().map(|&face| self.outline.whole_entity(face)).collect();
            self.mesh.add_boundary(&patch.name, faces, patch.within.as_deref());
        }
    }

    /// Where some nodes are.
    pub fn positions(&self, nodes: &[u32]) -> Result<Vec<Point>> {
        let Some(Lattice { axes, warp }) = &self.lattice else {
            return Ok(nodes.iter().map(|&node| self.mesh.nodes[node as usize]).collect());
        };
        let position = |&node: &u32| {
            let (mut point, mut rest) = ([0.0; 3], node as usize);
            for (coordinate, axis) in point.iter_mut().zip(axes) {
                (*coordinate, rest) = (axis[rest % axis.len()], rest / axis.len());
            }
            point
        };
        warped(warp, &Vec::from_iter(nodes.iter().map(position))).map_err(|error| error.in_key("warp"))
    }

    fn placed(&self, (mut mesh, numbers): (Mesh, Numbers)) -> Result<(Mesh, Numbers)> {
        if self.lattice.is_some() {
            mesh.nodes = self.positions(&numbers.nodes)?;
            if let Some(cell) = mesh.first_inverted(0..mesh.cell_count()) {
                return Err(folded(numbers.whole_entity(cell), mesh.geometry(cell).centre()));
            }
        }
        Ok((mesh, numbers))
    }

    /// The mesh of some cells, which may come in any order and more than once.
    pub fn excerpt(&self, mut cells: Vec<u32>) -> Result<(Mesh, Numbers)> {
        cells.sort();
        cells.dedup();
        self.placed(self.mesh.excerpt(cells))
    }

    /// The block of the cells in these ranges.
    pub fn block_excerpt(&self, ranges: &[Range<usize>; 3]) -> Result<(Mesh, Numbers)> {
        self.placed(self.mesh.block_excerpt(ranges).ok_or_else(|| Error::failure("the mesh is no block"))?)
    }

    /// How far some nodes of a block lie along each of their grid lines, by arc length from 0 to 1.
    pub fn arcs(&self, nodes: &[u32]) -> Result<Vec<Point>> {
        let (counts, mut arcs) = (self.mesh.block_nodes().unwrap_or_default(), vec![[0.0; 3]; nodes.len()]);
        for axis in 0..self.mesh.dimension() {
            let (stride, count) = (counts[..axis].iter().product::<usize>() as u32, counts[axis] as u32);
            let step = |at: usize| nodes[at] / stride % count;
            let mut by_line = Vec::from_iter((0..nodes.len()).map(|at| (nodes[at] - step(at) * stride, at)));
            by_line.sort_unstable();
            for same in by_line.chunk_by(|a, b| a.0 == b.0) {
                let line = Vec::from_iter((0..count).map(|step| same[0].0 + step * stride));
                let fractions = arc_fractions(&self.positions(&line)?);
                same.iter().for_each(|&(_, at)| arcs[at][axis] = fractions[step(at) as usize]);
            }
        }
        Ok(arcs)
    }
}
