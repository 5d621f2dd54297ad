//! Mesh movers.

mod cubic_blend;
mod increments;
mod lattice;
mod rbf;
mod regrid;
mod rigid;
mod spring;
mod tfi;

use tenon_sdk::mesh::vector::length;
use tenon_sdk::prelude::*;

export!(tfi::Tfi, spring::Spring, rbf::Rbf, cubic_blend::CubicBlend, rigid::Rigid, regrid::Regrid);

/// Builds the mover that another one names under `key`, which must do no more than deform the mesh.
fn deforming(
    choice: &Choice<dyn Mover>,
    key: &str,
    setup: &MoverSetup,
    host: &Host,
) -> Result<Box<dyn Mover>> {
    if [rigid::Rigid::NAME, regrid::Regrid::NAME].contains(&choice.name()) {
        return Err(Error::input(format!("`{}` cannot work inside another mover", choice.name()))
            .help("use `Spring`, `Rbf`, `Tfi` or `CubicBlend` here")
            .in_key(key));
    }
    host.create(choice, setup)
}

fn longest(vectors: impl IntoIterator<Item = Point>) -> f64 {
    vectors.into_iter().map(length).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests;
