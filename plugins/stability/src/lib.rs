//! What a structure does beyond its buckling load: Koiter's analysis, and a truss to apply it to.

mod koiter;
mod truss;

tenon_sdk::export!(koiter::Koiter, truss::Truss);
