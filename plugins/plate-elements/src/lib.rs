//! Plate bending elements. Each supplies operators only, for any plate solver to use.

mod dkt;

tenon_sdk::export!(dkt::Dkt);

#[cfg(test)]
mod tests;
