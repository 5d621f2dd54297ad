//! Sparse linear systems.

use crate::boundary::{Exported, Imported, finite, kind, unwrap_reply};
use crate::{Extension, Instance, Result};
use abi_stable::std_types::{ROption, RSlice, RSliceMut, RStr};
use serde::{Deserialize, Serialize};
use sprs::CsMat;
use tenon_abi::{Message, Reply, tables};

/// Where a square matrix, stored by columns, has entries. A symmetric one has both triangles.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Pattern {
    /// Where each column starts in `rows`, and where the last one ends.
    pub column_starts: Vec<usize>,
    /// The row of each entry, increasing within a column.
    pub rows: Vec<usize>,
    /// Whether the caller iterates on a residual of its own, which would show a poor solution. Then
    /// the solver need check no more solutions with a factorisation that has given a good one.
    pub iterated: bool,
    /// What a multigrid solver cannot tell from the matrix.
    pub smoothness: Smoothness,
}

/// What the smooth solutions of a system look like. Each part may be empty.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Smoothness {
    /// The motions that cost no energy but for the supports, such as the rigid ones of a solid.
    pub motions: Vec<Vec<f64>>,
    /// With those, the node of each unknown, in rising order.
    pub nodes: Vec<u32>,
    /// For elements of higher order: an unknown, one at a corner, and the weight by which the first follows the
    /// second in a linear field. They are in rising order, and one that follows nothing names itself.
    pub followers: Vec<(u32, u32, f64)>,
}

impl Pattern {
    /// The pattern of a matrix, which must be stored by columns.
    pub fn of(matrix: &CsMat<f64>) -> Self {
        assert!(matrix.is_csc(), "a matrix stored by rows would be solved as its transpose");
        let (column_starts, rows) = (matrix.proper_indptr().into_owned(), matrix.indices().to_vec());
        Self { column_starts, rows, ..Self::default() }
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.column_starts.len().saturating_sub(1)
    }

    /// The row and the column of each entry, in the order of the values.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        let column = |(column, ends): (usize, &[usize])| {
            self.rows[ends[0]..ends[1]].iter().map(move |&row| (row, column))
        };
        self.column_starts.windows(2).enumerate().flat_map(column)
    }

    /// Says that the caller iterates on a residual of its own.
    pub fn iterated(self) -> Self {
        Self { iterated: true, ..self }
    }
}

/// Asks a solver how many negative eigenvalues the symmetric matrix has that it factored last.
#[derive(Serialize, Deserialize)]
pub struct NegativeEigenvalues;

impl Extension for NegativeEigenvalues {
    const NAME: &str = "tenon.negative_eigenvalues";
    const REVISION: u32 = 1;
    type Reply = usize;
}

/// Solves systems that share the [`Pattern`] that it was built on.
pub trait LinearSolver: Instance {
    /// Takes new values for the pattern's entries.
    fn factor(&mut self, values: &[f64]) -> Result<()>;

    /// Solves with the last values. A solution that does not satisfy the system is an error.
    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()>;
}

kind!(
    LinearSolver,
    "linear solver",
    Pattern,
    LinearSolver_TO,
    fn stand_in(pattern: &Pattern) -> Option<Box<Self>> {
        Some(Box::new(super::dense::Dense::new(pattern)))
    }
);

impl tables::LinearSolver for Exported<dyn LinearSolver> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }
    fn factor(&mut self, values: RSlice<'_, f64>) -> Reply<()> {
        self.call(|solver| solver.factor(&values))
    }
    fn solve(&mut self, right: RSlice<'_, f64>, solution: RSliceMut<'_, f64>) -> Reply<()> {
        let solution: &mut [f64] = solution.into();
        self.call(|solver| {
            solver.solve(&right, solution)?;
            finite("the solution of a linear system", solution, &right)
        })
    }
}

impl LinearSolver for Imported<Table> {
    fn factor(&mut self, values: &[f64]) -> Result<()> {
        unwrap_reply(self.table.factor(values.into()))
    }
    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        unwrap_reply(self.table.solve(right.into(), solution.into()))
    }
}
