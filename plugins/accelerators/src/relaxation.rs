use tenon_sdk::prelude::*;

/// Goes a fixed part of the way from the guess to the answer.
///
/// If the fields amplify an error by up to −λ, it converges only below 2 / (1 + λ).
#[component(Accelerator)]
pub struct Relaxation {
    /// That part, ω.
    #[key(default = 0.5, above = 0, below = 2)]
    pub relaxation: f64,
}

impl Accelerator for Relaxation {
    fn improve(&mut self, guess: &mut [f64], answer: &[f64]) -> Result<()> {
        guess
            .iter_mut()
            .zip(answer)
            .for_each(|(guess, answer)| *guess += self.relaxation * (answer - *guess));
        Ok(())
    }
}
