//! Variational inequalities: elastic-plastic torsion, a membrane over an obstacle, and a beam on
//! supports that only push. All three minimise a quadratic energy within bounds (`bounded`).

mod beam;
mod bounded;
mod laplacian;
mod linear;
mod obstacle;
mod pieces;
mod torsion;

use tenon_multigrid::peak;
use tenon_sdk::formula::short;

tenon_sdk::export!(torsion::Torsion, obstacle::Obstacle, beam::Beam);
