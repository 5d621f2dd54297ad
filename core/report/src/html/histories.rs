//! A result against time and, where it oscillates, its phase plane and its spectrum.

use super::Page;
use crate::plot::{Axis, Chart, Style, Trace};
use crate::text::labelled;
use std::f64::consts::{PI, TAU};
use std::io;

/// The cycles, counted back from the end, that the phase plane and the spectrum take in at most.
const MOST_CYCLES: usize = 40;

/// The later part of a history that oscillates.
struct Oscillation<'a> {
    points: &'a [[f64; 2]],
    cycles: usize,
}

impl<'a> Oscillation<'a> {
    /// One needs three cycles with some samples in each, which noise and counts do not have.
    fn of(points: &'a [[f64; 2]]) -> Option<Self> {
        let late = &points[points.len() / 2..];
        let level = late.iter().map(|point| point[1]).sum::<f64>() / late.len() as f64;
        let swing = late.iter().map(|point| (point[1] - level).abs()).fold(0.0, f64::max);
        let rises: Vec<usize> =
            (1..points.len()).filter(|&at| points[at - 1][1] < level && points[at][1] >= level).collect();
        let cycles = rises.len().saturating_sub(1).min(MOST_CYCLES);
        let points =
            &points[if rises.len() > MOST_CYCLES + 1 { rises[rises.len() - 1 - cycles] } else { 0 }..];
        let bend = |three: &[[f64; 2]]| (three[0][1] - 2.0 * three[1][1] + three[2][1]).abs();
        let slope = |two: &[[f64; 2]]| (two[1][1] - two[0][1]).abs();
        let smooth =
            points.windows(3).map(bend).sum::<f64>() < 0.8 * points.windows(2).map(slope).sum::<f64>();
        let finite = points.iter().all(|point| point[1].is_finite());
        (cycles >= 2 && smooth && finite && swing > 1e-9 * level.abs()).then_some(Self { points, cycles })
    }

    /// The value and its rate, by central differences.
    fn phases(&self) -> Vec<[f64; 2]> {
        let phase =
            |three: &[[f64; 2]]| [three[1][1], (three[2][1] - three[0][1]) / (three[2][0] - three[0][0])];
        self.points.windows(3).step_by(self.points.len().div_ceil(2400)).map(phase).collect()
    }

    /// The amplitude at each frequency, under a window of sin⁴, whose side lobes hide no harmonic. The steps need not be equal.
    fn spectrum(&self) -> Vec<[f64; 2]> {
        let whole = self.points[self.points.len() - 1][0] - self.points[0][0];
        let points = &self.points[if self.cycles >= 10 { self.points.len() / 2 } else { 0 }..];
        let points: Vec<[f64; 2]> = points.iter().copied().step_by(points.len().div_ceil(2000)).collect();
        let (start, span) = (points[0][0], points[points.len() - 1][0] - points[0][0]);
        let weight = |three: &[[f64; 2]]| {
            (PI * (three[1][0] - start) / span).sin().powi(4) * (three[2][0] - three[0][0])
        };
        let weighted: Vec<_> = points.windows(3).map(|three| (three[1], weight(three))).collect();
        let total: f64 = weighted.iter().map(|each| each.1).sum();
        let level = weighted.iter().map(|([_, value], weight)| value * weight).sum::<f64>() / total;
        let highest = (6.0 * (self.cycles + 1) as f64 / whole).min(0.5 * points.len() as f64 / span);
        let line = |index: u32| {
            let frequency = highest * f64::from(index) / 500.0;
            let sums = weighted.iter().fold([0.0; 2], |[real, imaginary], &([time, value], weight)| {
                let (sine, cosine) = (TAU * frequency * (time - start)).sin_cos();
                [real + weight * (value - level) * cosine, imaginary + weight * (value - level) * sine]
            });
            [frequency, 2.0 * sums[0].hypot(sums[1]) / total]
        };
        (1..=500).map(line).collect()
    }
}

/// `about` says what the result is.
pub fn add(
    page: &mut Page,
    name: &str,
    unit: Option<&String>,
    about: &str,
    points: Vec<[f64; 2]>,
) -> io::Result<()> {
    let (label, oscillation) = (labelled(name, unit), Oscillation::of(&points));
    let details = oscillation.map(|each| (each.phases(), each.spectrum()));
    page.chart(&["history", name], &Chart::line(Axis::new("time (s)"), Axis::new(&label), points), about)?;
    let Some((phases, spectrum)) = details else { return Ok(()) };
    let rate = labelled(&format!("d({name})/dt"), Some(&format!("{}/s", unit.map_or("1", String::as_str))));
    let traces = vec![Trace { name: String::new(), points: phases, style: Style::Line }];
    let plane = Chart { x: Axis::new(&label), y: Axis::new(rate), traces };
    page.chart(&["phase", name], &plane, &format!("The phase plane of {name}."))?;
    let peak = spectrum.iter().map(|line| line[1]).fold(0.0, f64::max);
    let up = Axis {
        range: Some(peak.log10() - 4.0..peak.log10()),
        ..Axis::log(labelled(&format!("amplitude of {name}"), unit))
    };
    let caption = format!("The spectrum of {name}, late in the run.");
    page.chart(&["spectrum", name], &Chart::line(Axis::new("frequency (Hz)"), up, spectrum), &caption)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(of: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
        (0..3000)
            .map(|step| (f64::from(step) / 3000.0).powf(1.2) * 4.0)
            .map(|time| [time, of(time)])
            .collect()
    }

    #[test]
    fn a_spectrum_has_the_amplitude_of_each_wave_whatever_the_steps() {
        let points = sampled(|time| 7.0 + 2.0 * (TAU * 5.0 * time).sin() + 0.1 * (TAU * 15.0 * time).cos());
        let oscillation = Oscillation::of(&points).unwrap();
        let spectrum = oscillation.spectrum();
        for (frequency, amplitude) in [(5.0, 2.0), (15.0, 0.1), (10.0, 0.0)] {
            let near = spectrum.iter().filter(|line| (line[0] - frequency).abs() < 0.1);
            assert!((near.map(|line| line[1]).fold(0.0, f64::max) - amplitude).abs() < 0.005);
        }
        let pure = sampled(|time| (TAU * time).sin());
        let phases = Oscillation::of(&pure).unwrap().phases();
        assert!(phases[9..].iter().all(|[value, rate]| (value.hypot(rate / TAU) - 1.0).abs() < 1e-3));
    }

    #[test]
    fn a_trend_a_constant_and_noise_do_not_oscillate() {
        let histories: [fn(f64) -> f64; 4] =
            [f64::exp, |_| 1.0, |time| (1e7 * time * time).sin(), |_| f64::NAN];
        assert!(histories.into_iter().all(|history| Oscillation::of(&sampled(history)).is_none()));
    }
}
