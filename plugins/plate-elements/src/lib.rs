//! Plate bending elements. Each supplies operators only, for any plate solver to use.

mod dkq;
mod dkt;
mod mitc4;
mod morley;

pub use {dkq::Dkq, dkt::Dkt, mitc4::Mitc4, morley::Morley};

tenon_sdk::export!(Dkt, Dkq, Mitc4, Morley);

#[cfg(test)]
mod tests;
