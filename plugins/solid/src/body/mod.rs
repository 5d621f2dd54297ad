//! ρ ü = ∇ · σ + f in small strain, by finite elements.

mod cell;
mod declaration;
mod equations;
mod loads;
mod newton;
mod parameters;
mod recovery;
mod rigid;
mod solver;
mod stepping;
mod supports;

pub use parameters::Solid;
