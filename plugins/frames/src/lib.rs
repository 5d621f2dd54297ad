//! The least flanges with which a plane steel frame serves, and survives an accident, after Kaliszky and Lógó (2006).

mod check;
mod design;
mod elastic;
mod frame;
mod optimal;
mod parameters;
mod program;
mod solver;

tenon_sdk::export!(parameters::FrameDesign);
