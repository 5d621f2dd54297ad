use tenon_sdk::fem::dot;
use tenon_sdk::prelude::*;

broken!(
    Acceleration,
    Accelerator,
    AcceleratorSetup,
    ["Backwards", "Normalising", "Learning"],
    |mistake, _, _| Ok::<_, Error>(Spoilt(mistake, 0.5))
);

struct Spoilt(&'static str, f64);

impl Instance for Spoilt {}

impl Accelerator for Spoilt {
    fn improve(&mut self, guess: &mut [f64], answer: &[f64]) -> Result<()> {
        let residual: Vec<f64> = answer.iter().zip(&*guess).map(|(answer, guess)| answer - guess).collect();
        let factor = match self.0 {
            "Backwards" => -1e-3,
            "Normalising" => 0.5 * dot(&residual, &residual) / dot(&residual, &residual),
            _ => self.1,
        };
        guess.iter_mut().zip(residual).for_each(|(guess, residual)| *guess += factor * residual);
        Ok(())
    }

    fn accept(&mut self, _: &[f64], _: &[f64]) -> Result<()> {
        self.1 *= 1.1;
        Ok(())
    }
}
