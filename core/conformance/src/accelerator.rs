//! What every accelerator must do.

use crate::{Check, Subject, agree, ensure};
use tenon_sdk::Snapshot;
use tenon_sdk::prelude::*;

type Tried = Subject<dyn Accelerator>;

pub const CHECKS: &[Check<Tried>] = &[
    Check {
        title: "an affine map: it finds the fixed point, window after window",
        hint: "`improve` must move `guess` towards where `answer` would equal it; plain iteration converges on this map",
        run: |subject| {
            (1..4)
                .try_fold(subject.build(&setup())?, |mut each, window| {
                    converge(&mut *each, f64::from(window)).map(|_| each)
                })
                .map(|_| true)
        },
    },
    Check {
        title: "a start from rest: zeros and a zero residual do no harm",
        hint: "a difference of residuals can be zero: do not divide by it",
        run: starts_from_rest,
    },
    Check {
        title: "save and restore: a new instance goes on with the same bits",
        hint: "list all that it has learnt in `Instance::state`, inside `state.kept`",
        run: resumes,
    },
];

const SIZE: usize = 8;
const MOST_ITERATIONS: usize = 5000;

fn setup() -> AcceleratorSetup {
    AcceleratorSetup::new(vec![5, SIZE - 5])
}

fn fixed_point(window: f64) -> Vec<f64> {
    (0..SIZE).map(|i| 2.0 + (window * (i + 1) as f64).sin()).collect()
}

/// A contraction that is not symmetric, and overshoots as a coupling with added mass does.
fn answer(guess: &[f64], window: f64) -> Vec<f64> {
    let fixed = fixed_point(window);
    let error = |i: usize| guess[i % SIZE] - fixed[i % SIZE];
    (0..SIZE).map(|i| fixed[i] - (0.1 + 0.08 * i as f64) * error(i) + 0.15 * error(i + 1)).collect()
}

/// Returns every guess.
fn converge(accelerator: &mut dyn Accelerator, window: f64) -> Result<Vec<f64>> {
    let (mut guess, mut guesses) = (vec![0.0; SIZE], Vec::new());
    for _ in 0..MOST_ITERATIONS {
        let answer = answer(&guess, window);
        if guess.iter().zip(&answer).all(|(guess, answer)| (guess - answer).abs() < 1e-9) {
            return accelerator.accept(&guess, &answer).map(|()| guesses);
        }
        accelerator.improve(&mut guess, &answer)?;
        guesses.extend(&guess);
    }
    agree(&guess, &fixed_point(window), 0.0, |i| format!("after {MOST_ITERATIONS} iterations, unknown {i}"))?;
    Ok(guesses)
}

fn starts_from_rest(subject: &Tried) -> Result<bool> {
    let mut accelerator = subject.build(&setup())?;
    for level in [0.0, 0.0, 3.0] {
        let (mut guess, answer) = ([level; SIZE], [level; SIZE]);
        for _ in 0..3 {
            accelerator.improve(&mut guess, &answer)?;
            agree(&guess, &answer, 1e-12, |i| format!("where the answer equals the guess, unknown {i}"))?;
        }
        accelerator.accept(&guess, &answer)?;
    }
    converge(&mut *accelerator, 1.0).map(|_| true)
}

fn resumes(subject: &Tried) -> Result<bool> {
    let [mut first, mut second] = [subject.build(&setup())?, subject.build(&setup())?];
    converge(&mut *first, 1.0)?;
    Snapshot::of(&mut *first)?.restore(&mut *second)?;
    ensure(converge(&mut *first, 2.0)? == converge(&mut *second, 2.0)?, || {
        "the guesses of the next window differ".into()
    })
}
