//! Mappers, which carry a quantity between meshes that do not match.

mod overlap;
mod projection;
mod weights;

tenon_sdk::export!(projection::Projection);

#[cfg(test)]
mod tests;
