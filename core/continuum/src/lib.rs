//! What finite-element solvers of bodies share: a [`Space`] of first or second order on any mesh, the fluxes on
//! its [`Surface`], materials by group, and the [`Algebra`] of Newton's method.

mod algebra;
mod basis;
pub mod flux;
mod groups;
mod heating;
mod reference;
mod space;
mod surface;

pub use algebra::Algebra;
pub use basis::{Basis, Sample};
pub use groups::by_group;
pub use heating::{Heating, Loss, STEFAN_BOLTZMANN};
pub use reference::Rule;
pub use space::{Space, Style};
pub use surface::{Face, Surface};

/// The greatest magnitude, or NaN if there is one.
pub fn peak(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(0.0, |most, value| if value.abs() <= most || most.is_nan() { most } else { value.abs() })
}
