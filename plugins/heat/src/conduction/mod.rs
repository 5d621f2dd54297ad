//! ρc ∂T/∂t = ∇ · (k ∇T) + Q, by finite elements.

mod boundary;
mod equations;
mod newton;
mod outflow;
mod parameters;
mod solver;

pub use parameters::Heat;
