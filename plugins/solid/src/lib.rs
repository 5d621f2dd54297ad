//! Solids in small strain, their materials, and a driver for one point of any material.

mod body;
mod materials;
mod point;
mod rating;

tenon_sdk::export!(
    body::Solid,
    point::MaterialPoint,
    materials::Elastic,
    materials::VonMises,
    materials::Burzynski
);
