//! The only code of Tenon that links MPI.

mod partition;
mod world;

tenon_sdk::export!(world::Mpi);
