//! Conjugate gradients with algebraic multigrid, for symmetric positive definite matrices.
//!
//! [`coarsen`] makes the levels once, or [`aggregate`] for a system.
//! A [`Cycle`] on them solves with any choice of unknowns held at zero,
//! which is what active sets need. The caller factors the coarsest level.

mod aggregation;
mod coarsening;
mod cycle;
mod matrix;
mod triangle;

pub use aggregation::{Motions, aggregate, subspace};
pub use coarsening::{HELD, Level, coarsen};
pub use cycle::{Coarsest, Cycle, Progress};
pub use matrix::{Matrix, diagonal, from_rows, from_symmetric, inner, peak, residual, row, row_times, times};
