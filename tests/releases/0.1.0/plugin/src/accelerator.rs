use tenon_sdk::fem::dot;
use tenon_sdk::prelude::*;

/// The secant method: mixes the last two answers so that their residuals cancel as far as they can.
#[parameters]
pub struct FrozenAccelerator {
    /// The part of the residual that the first iteration of a window takes.
    #[key(default = 0.5, above = 0, most = 1)]
    relaxation: f64,
}

impl Component for FrozenAccelerator {
    type Kind = dyn Accelerator;
    const NAME: &str = "FrozenAccelerator";

    fn build(self, _: AcceleratorSetup, _: &Host) -> Result<Box<dyn Accelerator>> {
        Ok(Box::new(Secant {
            relaxation: self.relaxation,
            last: None,
        }))
    }
}

/// It keeps nothing from one window to the next, so it has no state to list.
struct Secant {
    relaxation: f64,
    /// The answer and the residual of the iteration before.
    last: Option<(Vec<f64>, Vec<f64>)>,
}

impl Instance for Secant {}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

impl Accelerator for Secant {
    fn improve(&mut self, guess: &mut [f64], answer: &[f64]) -> Result<()> {
        let residual = difference(answer, guess);
        let (mut part, mut back) = (1.0 - self.relaxation, residual.clone());
        if let Some((last_answer, last_residual)) = &self.last {
            let change = difference(&residual, last_residual);
            // From rest nothing has changed, and there is no secant.
            if dot(&change, &change) > 0.0 {
                part = dot(&residual, &change) / dot(&change, &change);
                back = difference(answer, last_answer);
            }
        }
        for (index, guess) in guess.iter_mut().enumerate() {
            *guess = answer[index] - part * back[index];
        }
        self.last = Some((answer.to_vec(), residual));
        Ok(())
    }

    fn accept(&mut self, _guess: &[f64], _answer: &[f64]) -> Result<()> {
        self.last = None;
        Ok(())
    }
}

