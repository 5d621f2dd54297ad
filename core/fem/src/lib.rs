//! A finite-element toolkit: elements, weak forms, constraints, assembly and Newton's method.
//!
//! [`System`] shows a weak form from mesh to residual. Linear shape functions and quadrature rules
//! are in `tenon-mesh`, which needs them for geometry.

mod assembly;
mod basis;
mod chord;
mod constraints;
mod continuation;
mod element;
pub mod form;
mod newton;
mod numbering;
mod space;
mod system;

pub use assembly::Assembly;
pub use basis::{Basis, Sample};
pub use chord::Corrections;
pub use constraints::Constraints;
pub use continuation::{Stalled, continuation, geometric_continuation};
pub use element::{Element, Jet};
pub use newton::{Equations, Newton};
pub use numbering::Numbering;
pub use space::{Face, FunctionSpace};
pub use system::System;

/// a · b
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests;
