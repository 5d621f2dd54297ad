//! The types of element that files hold, and where their mid-side nodes lie.

use crate::source::{Flaw, flaw};
use tenon_mesh::Shape::{self, *};

/// Formats agree on the order of corners, but not on that of the mid-side nodes that follow them.
#[derive(Clone, Copy)]
pub enum Numbering {
    Gmsh,
    /// Also that of Abaqus.
    Vtk,
}

#[derive(Clone, Copy)]
pub struct Kind {
    pub shape: Shape,
    pub nodes: usize,
    pub numbering: Numbering,
}

pub fn unsupported(at: usize, what: impl std::fmt::Display) -> Flaw {
    let help = "mesh with lines, triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids, of first or second order";
    flaw(at, format!("unsupported element type {what}"), help)
}

impl Kind {
    /// The element of first or second order that has this dimension and number of nodes.
    pub fn new(dimension: usize, nodes: usize, numbering: Numbering) -> Option<Self> {
        let shape = match (dimension, nodes) {
            (0, 1) => Vertex,
            (1, 2 | 3) => Line,
            (2, 3 | 6 | 7) => Triangle,
            (2, 4 | 8 | 9) => Quad,
            (3, 4 | 10) => Tetrahedron,
            (3, 5 | 13 | 14) => Pyramid,
            (3, 6 | 15 | 18) => Prism,
            (3, 8 | 20 | 27) => Hexahedron,
            _ => return None,
        };
        Some(Self { shape, nodes, numbering })
    }

    /// By its code in VTK, which SU2 shares.
    pub fn from_vtk(code: usize) -> Option<Self> {
        let (dimension, nodes) = match code {
            1 => (0, 1),
            3 => (1, 2),
            5 => (2, 3),
            9 => (2, 4),
            10 => (3, 4),
            12 => (3, 8),
            13 => (3, 6),
            14 => (3, 5),
            21 => (1, 3),
            22 => (2, 6),
            23 => (2, 8),
            24 => (3, 10),
            25 => (3, 20),
            26 => (3, 15),
            27 => (3, 13),
            28 => (2, 9),
            29 => (3, 27),
            32 => (3, 18),
            34 => (2, 7),
            _ => return None,
        };
        Self::new(dimension, nodes, Numbering::Vtk)
    }

    pub fn from_gmsh(code: i64) -> Option<Self> {
        const DIMENSIONS: [usize; 19] = [1, 2, 2, 3, 3, 3, 3, 1, 2, 2, 3, 3, 3, 3, 0, 2, 3, 3, 3];
        const NODES: [usize; 19] = [2, 3, 4, 4, 8, 6, 5, 3, 6, 9, 10, 27, 18, 14, 1, 8, 20, 15, 13];
        let index = usize::try_from(code).ok()?.checked_sub(1)?;
        Self::new(*DIMENSIONS.get(index)?, NODES[index], Numbering::Gmsh)
    }

    /// The corners on either side of each mid-side node, one for each digit.
    pub fn edges(self) -> impl Iterator<Item = [usize; 2]> {
        let pairs: &[usize] = match (self.shape, self.numbering) {
            _ if self.nodes == self.shape.corners().len() => &[],
            (Line, _) => &[10],
            (Triangle, _) => &[10, 12, 20],
            (Quad, _) => &[10, 12, 23, 30],
            (Tetrahedron, Numbering::Gmsh) => &[10, 12, 20, 30, 23, 13],
            (Tetrahedron, Numbering::Vtk) => &[10, 12, 20, 30, 13, 23],
            (Pyramid, Numbering::Gmsh) => &[10, 30, 40, 12, 14, 23, 24, 34],
            (Pyramid, Numbering::Vtk) => &[10, 12, 23, 30, 40, 14, 24, 34],
            (Prism, Numbering::Gmsh) => &[10, 20, 30, 12, 14, 25, 34, 35, 45],
            (Prism, Numbering::Vtk) => &[10, 12, 20, 34, 45, 35, 30, 14, 25],
            (Hexahedron, Numbering::Gmsh) => &[10, 30, 40, 12, 15, 23, 26, 37, 45, 47, 56, 67],
            (Hexahedron, Numbering::Vtk) => &[10, 12, 23, 30, 45, 56, 67, 47, 40, 15, 26, 37],
            _ => &[],
        };
        pairs.iter().map(|pair| [pair / 10, pair % 10])
    }
}
