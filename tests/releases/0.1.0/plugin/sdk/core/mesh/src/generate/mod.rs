//! Meshes from a few numbers. `polygon` needs the feature of that name, and brings a triangulator.

#[cfg(feature = "polygon")]
mod outline;
#[cfg(feature = "polygon")]
mod polygon;
mod round;
mod smooth;
mod structured;

#[cfg(feature = "polygon")]
pub use polygon::polygon;
pub use round::{annulus, disk};
pub use smooth::Loop;
pub use structured::{block, clustered, graded, triangulate};

/// The most cells of one mesh. It keeps node numbers within 32 bits, and a slip from filling memory.
const MOST_CELLS: f64 = 5e7;

/// Refuses a mesh of more cells than can be held.
#[doc(hidden)]
pub fn check_size(cells: f64) -> tenon_abi::Result<()> {
    if cells <= MOST_CELLS {
        return Ok(());
    }
    Err(tenon_abi::Error::input(format!("the mesh would have {cells:.3e} cells"))
        .help(format!("the most is {MOST_CELLS:e}")))
}

#[cfg(test)]
mod tests;
