//! When a sheet or a tube starts to neck, by Bardelcik and Worswick's extended stress-based forming limit curve.

mod driver;
mod hardening;
mod history;
mod limit;
mod material;
mod monitor;
mod path;
mod tube;

tenon_sdk::export!(
    material::Necking,
    path::FormingPath,
    tube::FreeExpansion,
    tube::CornerFilling,
    history::StressHistory
);
