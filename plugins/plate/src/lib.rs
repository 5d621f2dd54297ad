//! Plates, by any bending element or by finite differences: statics, dynamics, modes and buckling.
//!
//! [`element`] and [`differences`] discretise, [`structure`] turns that into forces and a tangent, and
//! [`statics`], [`path`], [`spectrum`] and [`dynamics`] are the analyses, which [`solver`] offers to the host.

mod corotation;
mod declaration;
mod differences;
mod dynamics;
mod edges;
mod element;
mod factors;
mod loads;
mod matrices;
mod offer;
mod parameters;
mod path;
mod quantities;
mod rigid;
mod section;
mod solver;
mod spectrum;
mod stability;
mod statics;
mod step;
mod stretching;
mod structure;

tenon_sdk::export!(parameters::Plate, parameters::PlateDifferences);
