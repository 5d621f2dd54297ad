use tenon_sdk::prelude::*;
use tenon_sdk::voigt::{self, IDENTITY};

/// Von Mises plasticity with Prager's kinematic hardening.
#[component(Material)]
pub struct FrozenMaterial {
    /// Young's modulus.
    #[key(unit = "Pa", above = 0)]
    young: f64,
    /// Poisson's ratio.
    #[key(above = -1, below = 0.5)]
    poisson: f64,
    /// The radius of the yield surface, in tension.
    #[key(unit = "Pa", above = 0)]
    yield_stress: f64,
    /// The slope of the stress over the plastic strain.
    #[key(default, unit = "Pa", least = 0)]
    hardening: f64,
}

impl FrozenMaterial {
    /// The radial return of one point.
    fn update(&self, strain: &Voigt, history: &mut [f64]) -> (Voigt, [Voigt; 6]) {
        let [bulk, shear] = voigt::moduli(self.young, self.poisson);
        let mut tangent = voigt::isotropic([bulk, shear]);
        let plastic: Voigt = std::array::from_fn(|i| history[1 + i]);
        let doubled = voigt::with_shear(2.0, &plastic);
        let mut stress = voigt::times(&tangent, &std::array::from_fn(|i| strain[i] - doubled[i]));

        let centre = plastic.map(|part| 2.0 / 3.0 * self.hardening * part);
        let relative = voigt::deviator(&std::array::from_fn(|i| stress[i] - centre[i]));
        let (radius, stiffness) = (voigt::von_mises(&relative), 3.0 * shear + self.hardening);
        let flow = (radius - self.yield_stress) / stiffness;
        if flow > 0.0 {
            let normal = relative.map(|part| 1.5 * part / radius);
            history[0] += flow;
            for i in 0..6 {
                history[1 + i] += flow * normal[i];
                stress[i] -= 2.0 * shear * flow * normal[i];
            }
            tangent = voigt::isotropic([0.0, shear * (1.0 - 3.0 * shear * flow / radius)]);
            voigt::add_outer(&mut tangent, bulk, &IDENTITY, &IDENTITY);
            let factor = 4.0 * shear * shear * (flow / radius - 1.0 / stiffness);
            voigt::add_outer(&mut tangent, factor, &normal, &normal);
        }
        (stress, tangent)
    }
}

impl Material for FrozenMaterial {
    fn layout(&mut self) -> Result<MaterialLayout> {
        let layout = MaterialLayout::default().with("plastic_strain", 1);
        Ok(layout.with("plastic_tensor", 6))
    }

    fn respond(&mut self, points: MaterialPoints) -> Result<()> {
        for (point, history) in points.history.chunks_mut(7).enumerate() {
            let (stress, tangent) = self.update(&points.strains[point], history);
            (points.stresses[point], points.tangents[point]) = (stress, tangent);
        }
        Ok(())
    }
}

