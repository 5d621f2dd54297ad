//! The range, ticks and labels of an axis.

use crate::significant;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use std::ops::Range;

/// The range to show for these values. A constant, or one with rounding noise, gets a flat line.
pub fn range_of(values: impl Iterator<Item = f64>) -> Range<f64> {
    let finite = values.filter(|value| value.abs() < 1e300);
    let (low, high) = finite
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (value.min(low), value.max(high)));
    match low.abs().max(high.abs()) {
        size if !(1e-290..1e300).contains(&size) => -1.0..1.0,
        size if high - low < 1e-9 * size => low - 0.01 * size..high + 0.01 * size,
        _ => low..high,
    }
}

/// Up to about `most` round numbers in a range, each with its label.
pub fn ticks(range: &Range<f64>, most: usize) -> Vec<(f64, String)> {
    let rough = (range.end - range.start) / most as f64;
    let decade = 10_f64.powf(rough.log10().floor());
    let step = decade * [1.0, 2.0, 5.0].into_iter().find(|times| times * decade >= rough).unwrap_or(10.0);
    let digits = (range.start.abs().max(range.end.abs()) / step).log10().clamp(0.0, 14.0) as usize + 2;
    let first = (range.start / step - 1e-9).ceil();
    let values = (0..=most + 1).map(|count| (first + count as f64) * step);
    let values: Vec<f64> = values.filter(|&value| value <= range.end + 1e-9 * step).collect();
    if values.len() < 2 && most < 8 {
        return ticks(range, most + 1);
    }
    let labels: Vec<String> = values.iter().map(|&value| significant(value, digits)).collect();
    // If one needs an exponent, all have one.
    let label = |plain: &String| match plain.parse::<f64>() {
        Ok(rounded) if rounded != 0.0 && labels.iter().any(|each| each.contains('e')) => {
            format!("{rounded:e}")
        }
        _ => plain.clone(),
    };
    values.into_iter().zip(labels.iter().map(label)).collect()
}

/// The same for a range of decimal logarithms.
fn log_ticks(range: &Range<f64>, most: usize) -> Vec<(f64, String)> {
    let decades = range.end - range.start;
    if decades < 0.8 {
        let plain = ticks(&(10_f64.powf(range.start)..10_f64.powf(range.end)), most);
        return plain.into_iter().map(|(value, label)| (value.log10(), label)).collect();
    }
    let multiples: &[f64] = match most as f64 / decades {
        room if room >= 3.0 => &[1.0, 2.0, 5.0],
        room if room >= 2.0 => &[1.0, 3.0],
        _ => &[1.0],
    };
    let stride = (decades / most as f64).ceil() as i32;
    let powers = (range.start.floor() as i32..=range.end as i32).filter(|power| power % stride == 0);
    let values = powers.flat_map(|power| multiples.iter().map(move |times| times * 10_f64.powi(power)));
    values.map(|value| (value.log10(), significant(value, 1))).filter(|(at, _)| range.contains(at)).collect()
}

/// An axis as plotters takes it. A logarithmic one runs over the logarithms.
#[derive(Clone)]
pub struct Scale {
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// One that leaves this `margin` beyond each end of `range`, as a part of its length.
    pub fn new(range: Range<f64>, log: bool, margin: f64, most: usize) -> Self {
        let margin = margin * (range.end - range.start);
        let range = range.start - margin..range.end + margin;
        Self { ticks: if log { log_ticks(&range, most) } else { ticks(&range, most) }, range }
    }

    /// One with a name at 0, −1, −2 and so on.
    pub fn named(names: &[String]) -> Self {
        let ticks = names.iter().enumerate().map(|(index, name)| (-(index as f64), name.clone())).collect();
        Self { range: 0.4 - names.len() as f64..0.6, ticks }
    }

    /// The characters in its longest label.
    pub fn longest(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(1)
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let part = ((value - self.range.start) / (self.range.end - self.range.start)).clamp(0.0, 1.0);
        first + (part * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_gets_distinct_labels_that_mean_their_places() {
        for size in [1e-250, 3e-7, 1.0, 34714.3, 1e200] {
            for (low, high) in
                [(0.0, 1.0), (-1.0, 1.0), (1.0, 1.0), (1.0, 1.0 + 1e-8), (-7.0, -0.01), (1e-9, 1.0)]
            {
                for log in [false, true].into_iter().filter(|&log| !log || low > 0.0) {
                    let placed = |value: f64| if log { value.log10() } else { value };
                    let range = range_of([low, high].into_iter().map(|end| placed(end * size)));
                    let Scale { range, ticks } = Scale::new(range, log, 0.05, 6);
                    assert!((2..=8).contains(&ticks.len()), "{range:?}: {ticks:?}");
                    for (at, label) in ticks {
                        let miss = (placed(label.parse().unwrap()) - at).abs();
                        assert!(miss <= 1e-3 * (range.end - range.start), "{label} at {at}");
                    }
                }
            }
        }
    }
}
