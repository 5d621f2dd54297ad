//! Mappers, which carry a quantity between meshes that do not match.

mod ball;
mod cloud;
mod fit;
mod gap;
mod nearest;
mod operator;
mod overlap;
mod projection;
mod rbf;
mod walls;

pub use nearest::Nearest;
pub use projection::Projection;
pub use rbf::Rbf;

tenon_sdk::export!(Nearest, Projection, Rbf);

#[cfg(test)]
mod tests;
