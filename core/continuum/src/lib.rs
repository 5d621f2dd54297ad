//! What finite-element solvers of bodies share: a [`Space`] of first or second order on any mesh, the fluxes on
//! its [`Surface`], and the [`Algebra`] of Newton's method.

mod algebra;
mod basis;
pub mod flux;
mod heating;
mod reference;
mod space;
mod surface;

pub use algebra::Algebra;
pub use basis::{Basis, Sample};
pub use heating::{Heating, Loss, STEFAN_BOLTZMANN};
pub use reference::Rule;
pub use space::{Space, Style};
pub use surface::{Face, Surface};
