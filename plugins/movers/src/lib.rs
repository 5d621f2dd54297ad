//! Mesh movers.

mod tfi;

tenon_sdk::export!(tfi::Tfi);

#[cfg(test)]
mod tests;
