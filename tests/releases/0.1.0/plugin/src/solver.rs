use tenon_sdk::prelude::*;
use tenon_sdk::scalar::*;

/// Fisher's equation ∂u/∂t = ∇·(D ∇u) + r u (1 − u): a population that spreads and grows.
#[parameters]
pub struct FrozenSolver {
    /// D
    #[key(default = 1.0, unit = "m²/s", above = 0)]
    diffusivity: f64,
    /// r
    #[key(default = 1.0, unit = "1/s")]
    growth: f64,
    /// u at the start, or the first guess of a steady solve.
    #[key(default)]
    initial: Formula<Space>,
    /// Nothing crosses a boundary that is left out.
    #[key(default)]
    boundaries: Boundaries<ScalarBoundary>,
}

impl ScalarEquation for FrozenSolver {
    const UNKNOWN: [&str; 2] = ["population", ""];
    const FLUX: [&str; 2] = ["migration", "m/s"];
    const SOURCE: [&str; 2] = ["births", "1/s"];

    fn weak_form(&self, at: &Moment, u: Field, v: Field) -> Number {
        let reaction = self.growth * u.value * (1.0 - u.value);
        (at.rate - reaction) * v.value + self.diffusivity * dot(grad(u), grad(v))
    }
}

impl Component for FrozenSolver {
    type Kind = dyn FieldSolver;
    const NAME: &str = "FrozenSolver";

    fn declare() -> Declaration {
        ScalarSolver::<Self>::declare()
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        ScalarSolver::build(self.clone(), &self.initial, &self.boundaries, setup, host)
    }
}

