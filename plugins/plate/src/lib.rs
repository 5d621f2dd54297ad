//! Thin plates with any bending element: von Kármán statics and dynamics.

mod dynamics;
mod edges;
mod element;
mod loads;
mod parameters;
mod quantities;
mod solver;
mod statics;
mod stretching;
mod structure;

tenon_sdk::export!(parameters::Plate);
