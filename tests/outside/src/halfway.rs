use tenon_sdk::prelude::*;

/// Meets the answer halfway.
#[component(Accelerator)]
pub struct Halfway {}

impl Accelerator for Halfway {
    fn improve(&mut self, guess: &mut [f64], answer: &[f64]) -> Result<()> {
        guess.iter_mut().zip(answer).for_each(|(guess, answer)| *guess += 0.5 * (answer - *guess));
        Ok(())
    }
}
