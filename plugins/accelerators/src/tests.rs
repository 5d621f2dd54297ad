use crate::aitken::Aitken;
use crate::difference;
use crate::ils::IqnIls;
use crate::imvj::IqnImvj;
use crate::inverse::Inverse;
use crate::relaxation::Relaxation;
use crate::scaling::{Scaling, Weights};
use tenon_sdk::fem::dot;
use tenon_sdk::prelude::*;

fn built(keys: impl Component<Kind = dyn Accelerator>, parts: &[usize]) -> Box<dyn Accelerator> {
    keys.build(AcceleratorSetup::new(parts.to_vec()), &Host::default()).unwrap()
}

fn ils(filter: f64, scaling: Scaling) -> IqnIls {
    IqnIls { relaxation: 0.1, reuse: 10, max_columns: 100, filter, scaling }
}

fn imvj(filter: f64, max_rank: usize) -> IqnImvj {
    IqnImvj { relaxation: 0.1, filter, max_rank, truncation: 1e-6, scaling: Scaling::ResidualSum }
}

fn aitken() -> Aitken {
    Aitken { relaxation: None, scaling: Scaling::ResidualSum }
}

fn random(count: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| 2.0 * random.f64() - 1.0).collect()
}

/// x → A x + b, with A by rows.
fn affine(matrix: &[f64], shift: &[f64], x: &[f64]) -> Vec<f64> {
    matrix.chunks(x.len()).zip(shift).map(|(row, shift)| dot(row, x) + shift).collect()
}

/// The evaluations that a window takes from zero, until each entry of the residual is below its limit.
fn window(
    accelerator: &mut dyn Accelerator,
    limits: &[f64],
    map: impl Fn(&[f64]) -> Vec<f64>,
) -> Option<usize> {
    let mut guess = vec![0.0; limits.len()];
    (1..=300).find(|_| {
        let answer = map(&guess);
        let converged =
            difference(&answer, &guess).iter().zip(limits).all(|(each, limit)| each.abs() < *limit);
        if converged {
            accelerator.accept(&guess, &answer)
        } else {
            accelerator.improve(&mut guess, &answer)
        }
        .unwrap();
        converged
    })
}

#[test]
fn quasi_newton_solves_an_affine_map_in_two_more_evaluations_than_unknowns_and_then_knows_it() {
    for (n, seed) in (1..9).flat_map(|n| (0..5).map(move |seed| (n, seed))) {
        let matrix = random(n * n, seed);
        for mut accelerator in [built(ils(1e-9, Scaling::None), &[n]), built(imvj(1e-6, 200), &[n])] {
            let mut solve =
                |shift: Vec<f64>| window(&mut *accelerator, &vec![1e-9; n], |x| affine(&matrix, &shift, x));
            assert!(solve(random(n, 100)).unwrap() <= n + 2, "{n} unknowns, seed {seed}");
            // J V = W on a full set of columns, so the first step is Newton's, but for rounding.
            assert!(solve(random(n, 101)).unwrap() <= 4, "{n} unknowns, seed {seed}");
        }
    }
}

#[test]
fn compression_keeps_a_jacobian_of_low_rank() {
    let (mut inverse, mut weights) = (Inverse::default(), Weights::new(Scaling::ResidualSum, vec![10, 30]));
    weights.update(&random(40, 1));
    (0..20).for_each(|pair| inverse.push([random(40, pair % 3), random(40, 100 + pair)]));
    let before = inverse.times(&random(40, 7));
    inverse.compress(&weights, 10, 1e-6);
    assert_eq!(inverse.rank(), 3);
    assert!(difference(&inverse.times(&random(40, 7)), &before).iter().all(|miss| miss.abs() < 1e-10));
}

#[test]
fn relaxation_converges_only_below_its_bound_and_aitken_finds_the_best_factor() {
    let map = |x: &[f64]| vec![1.0 - 9.0 * x[0]];
    let relaxed = |relaxation| window(&mut *built(Relaxation { relaxation }, &[1]), &[1e-10], map);
    assert_eq!([relaxed(0.1), relaxed(0.15), relaxed(0.21)], [Some(2), Some(35), None]);
    let mut aitken = built(aitken(), &[1]);
    assert_eq!([0, 1].map(|_| window(&mut *aitken, &[1e-10], map)), [Some(3), Some(2)]);
}

#[test]
fn no_residual_and_a_repeated_one_give_finite_guesses() {
    let (parts, level) = ([2, 1], [1e5, 1e5, 0.0]);
    for mut accelerator in [
        built(Relaxation { relaxation: 0.5 }, &parts),
        built(aitken(), &parts),
        built(ils(1e-2, Scaling::ResidualSum), &parts),
        built(imvj(1e-2, 2), &parts),
    ] {
        for answer in [level, level, [1e5 + 1.0, 1e5, 0.0], [1e5, 1e5, 1e-300], level] {
            for _ in 0..3 {
                let mut guess = level;
                accelerator.improve(&mut guess, &answer).unwrap();
                assert!(guess.iter().all(|value| value.is_finite()) && (answer != level || guess == level));
            }
            accelerator.accept(&level, &answer).unwrap();
        }
    }
}

#[test]
fn with_scaling_a_change_of_unit_leaves_the_count_nearly_unchanged() {
    let n = 30;
    // Two fields that act only on themselves, so that the residual of one says nothing of the other.
    let entry =
        |(at, entry): (usize, &f64)| if (at / n < n / 2) == (at % n < n / 2) { 0.5 * entry } else { 0.0 };
    let matrix: Vec<f64> = random(n * n, 3).iter().enumerate().map(entry).collect();
    let count = |unit: f64, scaling| {
        let units: Vec<f64> = (0..n).map(|i| if i < n / 2 { 1.0 } else { unit }).collect();
        let limits: Vec<f64> = units.iter().map(|unit| 1e-6 * unit).collect();
        let map = |x: &[f64]| {
            let plain: Vec<f64> = x.iter().zip(&units).map(|(x, unit)| x / unit).collect();
            affine(&matrix, &random(n, 4), &plain).iter().zip(&units).map(|(x, unit)| x * unit).collect()
        };
        window(&mut *built(ils(1e-2, scaling), &[n / 2, n / 2]), &limits, map).unwrap_or(300)
    };
    let usual = count(1.0, Scaling::ResidualSum);
    let ([small, large], unscaled) =
        ([1e-15, 1e15].map(|unit| count(unit, Scaling::ResidualSum)), count(1e15, Scaling::None));
    assert!(small.abs_diff(usual) <= 2 && large.abs_diff(usual) <= 2, "{usual}, {small}, {large}");
    assert!(unscaled > usual + 5, "{usual}, {unscaled}");
}
