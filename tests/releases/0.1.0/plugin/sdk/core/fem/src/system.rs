//! Weak forms into a residual and its tangent.

use crate::form::{Dual, Field};
use crate::{Assembly, Basis, Constraints, FunctionSpace, Jet, Numbering, Sample};
use sprs::CsMat;
use std::array::from_fn;

/// The equations of `N` fields on one [`FunctionSpace`].
///
/// ```
/// use tenon_fem::form::{dot, grad};
/// use tenon_fem::{Basis, Constraints, Element, FunctionSpace, System};
/// use tenon_mesh::generate::{block, graded};
///
/// let mesh = block(&[graded(0.0, 2.0, 4, 1.0), graded(0.0, 1.0, 2, 1.0)]);
/// let space = FunctionSpace::new(&mesh, Element::Quadratic);
/// let x = vec![0.0; space.positions().len()];
/// let mut system = System::<1>::new(&space, Constraints::new(x.len(), &[], &[]));
///
/// // −Δu + u³ = 1
/// system.begin(true);
/// for cell in mesh.cells() {
///     system.integrate(&Basis::new(&space, cell), &x, |_| {
///         |[u], [v]| dot(grad(u), grad(v)) + (u.value.powi(3) - 1.0) * v.value
///     });
/// }
/// assert!((system.residual().iter().sum::<f64>() + 2.0).abs() < 1e-12);
/// ```
pub struct System<const N: usize> {
    constraints: Constraints,
    assembly: Assembly,
    residual: Vec<f64>,
    with_tangent: bool,
    block: Vec<f64>,
}

impl<const N: usize> System<N> {
    /// Finds the pattern of the tangent. Field `i` at `node` is the unknown `N * node + i`.
    pub fn new(space: &FunctionSpace, constraints: Constraints) -> Self {
        let numbering = Numbering::of_space(space, N);
        let (assembly, residual) = (Assembly::new(&numbering, &constraints), vec![0.0; numbering.count()]);
        Self { constraints, assembly, residual, with_tangent: false, block: Vec::new() }
    }

    /// Clears the residual, and the tangent too if that is to be assembled anew.
    pub fn begin(&mut self, with_tangent: bool) {
        self.residual.fill(0.0);
        self.with_tangent = with_tangent;
        if with_tangent {
            self.assembly.clear();
        }
    }

    /// Adds the integral over a cell or face at the nodal values `x`. At each point `form` gives
    /// the integrand, a function of the fields and of their test functions.
    #[inline]
    pub fn integrate<F>(&mut self, basis: &Basis, x: &[f64], form: impl Fn(&Sample) -> F)
    where
        F: Fn([Field<N>; N], [Field<N>; N]) -> Dual<N>,
    {
        self.integrate_where(basis, x, |_| true, form);
    }

    /// The same, into the equations of those unknowns only that are `tested`.
    pub fn integrate_where<F>(
        &mut self,
        basis: &Basis,
        x: &[f64],
        tested: impl Fn(usize) -> bool,
        form: impl Fn(&Sample) -> F,
    ) where
        F: Fn([Field<N>; N], [Field<N>; N]) -> Dual<N>,
    {
        let size = N * basis.nodes.len();
        self.block.clear();
        self.block.resize(if self.with_tangent { size * size } else { 0 }, 0.0);
        let variable_tests = Field::variables([[0.0; 3]; N]);
        for at in basis.samples() {
            let (integrand, jets) = (form(&at), at.jets::<N>(x));
            // It is linear in the test functions, so its derivatives by them are their factors.
            let factors = integrand(jets.map(Field::given), variable_tests).slopes;
            for (&node, function) in at.nodes.iter().zip(at.functions) {
                for field in (0..N).filter(|field| tested(N * node + field)) {
                    self.residual[N * node + field] += at.weight * inner(&factors[field], function);
                }
            }
            if self.with_tangent {
                let unknowns = Field::variables(jets);
                let (mut slopes, mut tests) = ([[[[0.0; 3]; N]; 3]; N], [Field::given([0.0; 3]); N]);
                for field in 0..N {
                    for part in 0..3 {
                        tests[field] =
                            Field::given(from_fn(|each| if each == part { at.weight } else { 0.0 }));
                        slopes[field][part] = integrand(unknowns, tests).slopes;
                    }
                    tests[field] = Field::given([0.0; 3]);
                }
                spread(&slopes, at.functions, &mut self.block);
            }
        }
        if self.with_tangent {
            for row in (0..size).filter(|row| !tested(N * basis.nodes[row / N] + row % N)) {
                self.block[row..].iter_mut().step_by(size).for_each(|entry| *entry = 0.0);
            }
            self.assembly.add(basis.cell, &self.block);
        }
    }

    /// Adds `factor` · r rᵀ to the tangent for each row r over a cell's unknowns: a term that
    /// couples the points of the cell, and so has no integrand.
    pub fn add_squares(&mut self, cell: usize, factor: f64, rows: &[Vec<f64>]) {
        let Some(size) = rows.first().map(Vec::len).filter(|_| self.with_tangent) else { return };
        self.block.clear();
        self.block.resize(size * size, 0.0);
        for row in rows {
            for (column, b) in self.block.chunks_exact_mut(size).zip(row) {
                column.iter_mut().zip(row).for_each(|(entry, a)| *entry += factor * a * b);
            }
        }
        self.assembly.add(cell, &self.block);
    }

    /// The residual of every unknown: for a held one, its reaction.
    pub fn residual(&self) -> &[f64] {
        &self.residual
    }

    /// The last tangent that was assembled, over the free unknowns.
    pub fn tangent(&self) -> &CsMat<f64> {
        self.assembly.matrix()
    }

    /// Which unknowns are free.
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }
}

#[inline(always)]
fn inner(a: &Jet, b: &Jet) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Adds Bᵀ D B to a matrix stored by columns, where D is indexed by test field, its part, unknown
/// field and its part.
fn spread<const N: usize>(slopes: &[[[Jet; N]; 3]; N], functions: &[Jet], block: &mut [f64]) {
    for (index, column) in block.chunks_exact_mut(N * functions.len()).enumerate() {
        let (trial, unknown) = (&functions[index / N], index % N);
        let factors: [Jet; N] = from_fn(|field| from_fn(|part| inner(&slopes[field][part][unknown], trial)));
        for (entries, test) in column.as_chunks_mut::<N>().0.iter_mut().zip(functions) {
            entries.iter_mut().zip(&factors).for_each(|(entry, factor)| *entry += inner(factor, test));
        }
    }
}
