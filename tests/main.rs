//! The program, tried from outside as a user runs it.

mod bad_input;
mod beam_warming;
mod checkpoints;
mod commands;
mod convection;
mod coupling;
mod failures;
mod flow;
mod flutter;
mod fuzzing;
mod heat;
mod inputs;
mod meshes;
mod movers;
mod output;
mod outside_plugin;
mod plate;
mod plugins;
mod pressure_laws;
mod profiles;
mod solid;
mod studies;
mod support;
mod torsion;
