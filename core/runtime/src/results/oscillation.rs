//! The dominant mode of a history, by the matrix pencil method of Hua and Sarkar.
//!
//! The samples are fitted by a sum of damped exponentials. Two modes that beat are then two terms,
//! where the ratios of successive peaks would mislead.

use nalgebra::{Complex, DMatrix, DVector};
use std::f64::consts::TAU;

/// The most terms, and how small a singular value may be, against the largest, to count as one.
const MOST_TERMS: usize = 16;
const NOISE: f64 = 1e-5;

/// Two modes near their coalescence do cancel in part, so a term may be this much larger than the sum.
const CANCELLATION: f64 = 4.0;

/// Longer histories are averaged down to about this length, as far as their oscillation allows.
const SAMPLES: usize = 400;

#[derive(Clone, Copy, Debug)]
pub struct Mode {
    /// σ in exp(σt).
    pub growth: f64,
    /// Cycles per unit time, if the history holds at least one cycle.
    pub frequency: Option<f64>,
}

pub fn dominant(times: &[f64], values: &[f64]) -> Option<Mode> {
    let (step, mut samples) = evenly_spaced(times, values)?;
    let (level, size) = (samples.iter().sum::<f64>() / samples.len() as f64, peak(&samples));
    samples.iter_mut().for_each(|sample| *sample -= level);
    let variation = peak(&samples);
    if variation <= 1e-12 * size {
        return None;
    }
    // A moving average changes no exponent, and keeps fast ripples from passing for slow waves.
    let turns =
        samples.windows(3).filter(|three| (three[1] - three[0]) * (three[2] - three[1]) < 0.0).count();
    let stride = (samples.len() / SAMPLES).min(samples.len() / (4 * turns + 1)).max(1);
    let samples: Vec<f64> = samples
        .chunks_exact(stride)
        .map(|chunk| chunk.iter().sum::<f64>() / (stride as f64 * variation))
        .collect();
    let (step, span) = (step * stride as f64, times[times.len() - 1] - times[0]);

    let (directions, rank) = signal_space(&samples)?;
    (1..=rank).rev().find_map(|terms| {
        let poles = poles(&directions.columns(0, terms).into_owned())?;
        let strengths = strengths(&samples, &poles)?;
        let cycles = |pole: &Complex<f64>| pole.arg().abs() / (TAU * step) * span;
        let growth = |pole: &Complex<f64>| pole.norm().ln() / step;
        let strongest = |wanted: &dyn Fn(&Complex<f64>) -> bool| {
            let all = poles.iter().zip(strengths.iter().copied());
            all.filter(|each| wanted(each.0)).max_by(|a, b| a.1.total_cmp(&b.1))
        };
        // A constant level is no trend, and a faint ripple on a trend is not what is asked for. Nor is an
        // overtone, where the history is just too short for the mode that dominates it.
        let moving = strongest(&|pole| cycles(pole) >= 0.5 || (growth(pole) * span).abs() > 1e-3)?;
        let (pole, _) =
            strongest(&|pole| cycles(pole) >= 0.5).filter(|each| each.1 > 1e-4 * moving.1).unwrap_or(moving);
        Some(Mode {
            growth: growth(pole),
            frequency: Some(cycles(pole) / span).filter(|_| cycles(pole) >= 1.0),
        })
    })
}

fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

/// As many samples, at equal steps, by cubic interpolation.
fn evenly_spaced(times: &[f64], values: &[f64]) -> Option<(f64, Vec<f64>)> {
    let count = times.len();
    if count < 9 || !values.iter().all(|value| value.is_finite()) {
        return None;
    }
    let step = (times[count - 1] - times[0]) / (count - 1) as f64;
    let sample = |index: usize| {
        let time = times[0] + index as f64 * step;
        let first = times.partition_point(|&each| each < time).saturating_sub(2).min(count - 4);
        let weight = |own: usize| {
            (first..first + 4)
                .filter(|&i| i != own)
                .map(|i| (time - times[i]) / (times[own] - times[i]))
                .product::<f64>()
        };
        (first..first + 4).map(|own| weight(own) * values[own]).sum()
    };
    Some((step, (0..count).map(sample).collect()))
}

/// The right singular vectors of the Hankel matrix as columns, and how many stand above the noise.
///
/// They come from the Gram matrix, and least squares below from QR: where singular values cluster,
/// nalgebra's SVD can return factors that miss the matrix by half a per cent.
fn signal_space(samples: &[f64]) -> Option<(DMatrix<f64>, usize)> {
    let columns = (samples.len() / 3 + 1).min(if samples.len() > 5 * SAMPLES { 50 } else { 140 });
    let hankel = DMatrix::from_fn(samples.len() - columns + 1, columns, |row, column| samples[row + column]);
    let eigen = hankel.tr_mul(&hankel).try_symmetric_eigen(f64::EPSILON, 100_000)?;
    let mut order: Vec<usize> = (0..columns).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let rank = eigen
        .eigenvalues
        .iter()
        .filter(|&&value| value > NOISE * NOISE * eigen.eigenvalues[order[0]])
        .count();
    Some((eigen.eigenvectors.select_columns(&order), rank.min(MOST_TERMS).min(columns - 1)))
}

fn least_squares(matrix: DMatrix<f64>, right: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (q, r) = matrix.qr().unpack();
    r.solve_upper_triangular(&q.tr_mul(right))
        .filter(|solution| solution.iter().all(|value| value.is_finite()))
}

/// The factor by which each term grows in a step: the eigenvalues of the shift within the signal
/// space. Of a conjugate pair, one stands for both.
fn poles(directions: &DMatrix<f64>) -> Option<Vec<Complex<f64>>> {
    let rows = directions.nrows() - 1;
    let shift = least_squares(directions.rows(0, rows).into_owned(), &directions.rows(1, rows).into_owned())?;
    let poles = shift.try_schur(f64::EPSILON, 100_000)?.complex_eigenvalues();
    Some(poles.iter().copied().filter(|pole| pole.im >= 0.0 && pole.norm() > 1e-9).collect())
}

/// The energy of each term in the later half of the history, where the lasting mode has come through.
/// There is none if the terms miss the samples, or meet them only by cancelling each other.
fn strengths(samples: &[f64], poles: &[Complex<f64>]) -> Option<Vec<f64>> {
    let (count, half) = (samples.len(), samples.len() / 2);
    // A term has a cosine and, if its pole is complex, a sine.
    let parts = |term: usize| {
        [(term, false), (term, true)].into_iter().take(if poles[term].im > 0.0 { 2 } else { 1 })
    };
    let parts: Vec<(usize, bool)> = (0..poles.len()).flat_map(parts).collect();
    let basis = DMatrix::from_fn(count, parts.len(), |row, column| {
        // Counted from the end at which the term is largest, so that it cannot overflow.
        let (pole, is_sine) = (poles[parts[column].0], parts[column].1);
        let value =
            (pole.ln() * (row as f64 - if pole.norm() > 1.0 { (count - 1) as f64 } else { 0.0 })).exp();
        if is_sine { value.im } else { value.re }
    });
    let samples = DMatrix::from_column_slice(count, 1, samples);
    let amplitudes = (!parts.is_empty()).then(|| least_squares(basis.clone(), &samples))??;
    let mut terms = vec![DVector::zeros(count); poles.len()];
    parts
        .iter()
        .enumerate()
        .for_each(|(column, &(term, _))| terms[term] += basis.column(column) * amplitudes[column]);
    let oscillates = |pole: &Complex<f64>| pole.arg() * count as f64 >= TAU;
    let cancelling = terms
        .iter()
        .zip(poles)
        .any(|(term, pole)| oscillates(pole) && term.norm() > CANCELLATION * samples.norm());
    let explained = (&basis * amplitudes - &samples).norm() < 0.7 * samples.norm();
    (explained && !cancelling)
        .then(|| terms.iter().map(|term| term.rows(half, count - half).norm_squared()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(count: usize, end: f64, history: impl FnMut(f64) -> f64) -> Option<Mode> {
        let times: Vec<f64> = (0..=count).map(|step| end * step as f64 / count as f64).collect();
        dominant(&times, &times.iter().copied().map(history).collect::<Vec<_>>())
    }

    fn is(mode: Option<Mode>, growth: f64, frequency: f64, error: f64) -> bool {
        mode.is_some_and(|mode| {
            (mode.growth - growth).abs() < error
                && mode.frequency.is_some_and(|found| (found - frequency).abs() < error)
        })
    }

    fn wave(growth: f64, frequency: f64, time: f64) -> f64 {
        (growth * time).exp() * (TAU * frequency * time + 0.4).sin()
    }

    #[test]
    fn finds_one_mode_on_any_level_and_at_any_length() {
        for (count, end) in [(20, 1.7), (300, 5.0), (100_000, 8.0), (40_000, 1500.0)] {
            for (growth, level) in [(3.0 / end, 0.0), (-4.0 / end, 1e5), (0.0, -2.0)] {
                assert!(
                    is(fit(count, end, |t| level + wave(growth, 1.1, t)), growth, 1.1, 1e-6),
                    "{count} {growth}"
                );
            }
        }
    }

    #[test]
    fn beats_do_not_hide_the_growing_mode() {
        let beating =
            |t| 1e-7 * (wave(0.012, 0.066, t) + 1.5 * wave(-0.05, 0.075, t) + 0.1 * wave(-0.01, 0.4, t));
        assert!(is(fit(800, 42.0, beating), 0.012, 0.066, 1e-5));
    }

    #[test]
    fn harmonics_drift_and_noise_leave_the_fundamental() {
        let mut random = fastrand::Rng::with_seed(10);
        let cycle = |t| wave(0.0, 2.0, t) + 0.3 * wave(0.0, 6.0, t) + 0.5 * t + 0.02 * (random.f64() - 0.5);
        assert!(is(fit(900, 3.0, cycle), 0.0, 2.0, 5e-3));
    }

    #[test]
    fn random_mixtures_give_up_their_strongest_mode() {
        let mut random = fastrand::Rng::with_seed(12);
        for _ in 0..400 {
            let (growth, frequency) = (0.06 * random.f64() - 0.02, 0.05 + 0.1 * random.f64());
            let mut faint =
                || (10_f64.powf(-1.0 - 5.0 * random.f64()), -0.05 - 0.1 * random.f64(), 0.2 + random.f64());
            let (others, count) = ([faint(), faint(), faint()], random.usize(200..1500));
            let mixture = |t| {
                wave(growth, frequency, t)
                    + others.iter().map(|&(size, g, f)| size * wave(g, f, t)).sum::<f64>()
            };
            assert!(
                is(fit(count, 42.0, mixture), growth, frequency, 1e-5),
                "{growth} {frequency} {others:?} {count}"
            );
        }
    }

    #[test]
    fn steps_need_not_be_equal() {
        let times: Vec<f64> =
            (0..400).map(|step| 0.01 * f64::from(step) + 1e-5 * f64::from(step * step)).collect();
        assert!(is(
            dominant(&times, &times.iter().map(|&t| wave(0.2, 1.0, t)).collect::<Vec<_>>()),
            0.2,
            1.0,
            1e-4
        ));
    }

    #[test]
    fn what_is_not_there_is_not_found() {
        let mut random = fastrand::Rng::with_seed(11);
        assert!(fit(200, 0.8, |t| wave(0.0, 1.0, t)).is_none_or(|mode| mode.frequency.is_none()));
        assert!(
            fit(200, 1.0, |_| 3.0).is_none()
                && fit(200, 1.0, |_| 0.0).is_none()
                && fit(4, 9.0, |t| t).is_none()
        );
        let short = fit(200, 0.8, |t| wave(0.1, 1.0, t) + 0.05 * wave(-1.0, 2.0, t)).unwrap();
        assert!((short.growth - 0.1).abs() < 1e-4 && short.frequency.is_none());
        assert!(fit(2000, 1.0, |_| random.f64()).is_none());
        let diverging = fit(200, 1.0, |t| (2.0 * t).exp()).unwrap();
        assert!((diverging.growth - 2.0).abs() < 1e-6 && diverging.frequency.is_none());
    }
}
