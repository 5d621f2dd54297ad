use tenon_sdk::prelude::*;
use tenon_sdk::voigt::{isotropic, times};

broken!(
    Substance,
    Material,
    MaterialSetup,
    ["Prestressed", "TensorShear", "Boastful", "Counting"],
    |mistake, _, _| Ok::<_, Error>(Spoilt(mistake))
);

struct Spoilt(&'static str);

impl Instance for Spoilt {}

impl Material for Spoilt {
    fn layout(&mut self) -> Result<MaterialLayout> {
        let mut layout = MaterialLayout::default();
        layout.constant = self.0 == "Boastful";
        Ok(layout)
    }

    fn respond(&mut self, points: MaterialPoints) -> Result<()> {
        for (point, (stress, tangent)) in points.stresses.iter_mut().zip(points.tangents).enumerate() {
            let shear =
                1e3 - points.temperatures[point] + if self.0 == "Counting" { point as f64 } else { 0.0 };
            *tangent = isotropic([2e3, shear]);
            *stress = times(tangent, &points.strains[point]);
            match self.0 {
                "Prestressed" => stress[3] += 1.0,
                "TensorShear" => tangent[3][3] *= 2.0,
                _ => {}
            }
        }
        Ok(())
    }
}
