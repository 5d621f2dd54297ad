//! Compressible flow on moving meshes, by finite volumes.
//!
//! `flux` and `muscl` hold the numerics of one face, generic over the vector width. `block` runs
//! them over a structured mesh, and `solver` is the component that the host sees.

mod block;
mod flux;
mod lanes;
mod muscl;
mod parameters;
mod quantities;
mod solver;

tenon_sdk::export!(parameters::AleEuler);

#[cfg(test)]
mod tests;
