//! Boussinesq flow in the plane, by the penalty method and by stream function and vorticity.
//!
//! Both have three unknowns on each node, the last of which is θ = T − T_ref. They share all but
//! the equations of motion, which are in `penalty` and `stream_vorticity`.

mod algebra;
mod domain;
mod doubts;
mod flow;
mod model;
mod parameters;
mod penalty;
mod problem;
mod quantities;
mod solver;
mod steady;
mod stream_vorticity;
mod streamlines;
mod thermal;
mod traction;
mod transfer;
mod transient;
mod wall_heat;

tenon_sdk::export!(parameters::PenaltyConvection, parameters::StreamVorticity);
