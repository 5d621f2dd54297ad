//! A membrane between obstacles: u minimises ½ ∫ T |∇u|² − ∫ p u with lower ≤ u ≤ upper.

mod membrane;
mod parameters;
mod solver;

pub use parameters::Obstacle;
