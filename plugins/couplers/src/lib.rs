//! Coupling schemes.

mod history;
mod staggered;

tenon_sdk::export!(staggered::Staggered);
