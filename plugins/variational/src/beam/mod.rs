//! A beam on supports that only push: w minimises ∫ ½ EI w″² − p w, and stays above each support.

mod elements;
mod loading;
mod parameters;
mod solver;
mod supports;

pub use parameters::Beam;
