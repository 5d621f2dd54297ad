//! Sparse linear solvers: sprs holds the matrix, and faer factors it without a copy.
//!
//! All run on one thread, so that their bits do not depend on how many there are.

mod checked;
mod cholesky;
mod conjugate_gradient;
mod fronts;
mod ldlt;
mod lu;

tenon_sdk::export!(cholesky::Cholesky, ldlt::Ldlt, lu::Lu, conjugate_gradient::ConjugateGradient);

#[cfg(test)]
mod tests;
