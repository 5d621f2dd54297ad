//! The mesh, its generators, geometry, quality and point search.

#![warn(missing_docs)]

mod curvature;
mod excerpt;
pub mod generate;
mod geometry;
mod graph;
mod mesh;
#[doc(hidden)]
pub mod packed;
mod part;
mod places;
mod quadrature;
mod quality;
mod search;
mod shape;
mod topology;
pub mod vector;

pub use excerpt::{Numbers, arc_fractions, lattice_points};
pub use geometry::{Geometry, Quadrature};
pub use graph::Graph;
pub use mesh::{Mesh, Place};
pub use part::Part;
pub use places::{Boundary, Group};
pub use quadrature::gauss;
pub use search::{Bounds, Found, Locator};
pub use shape::{Corners, Shape};
pub use tenon_abi::{Entity, Point, Site};
pub use topology::FaceIndex;

#[cfg(test)]
mod tests;
