//! Heat conduction in solids, and the coolant that flows through them.

mod conduction;
mod pipe;

tenon_sdk::export!(conduction::Heat, pipe::CoolantChannel, pipe::PipeSection);
