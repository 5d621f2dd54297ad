//! Exchanged data, as samples in time.

use crate::{Instance, On, Result, State};
use tenon_abi::Signal;

/// A quantity at the receiver's sites, over one time window. There is at least one sample.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// When the samples were taken, in increasing order.
    pub times: Vec<f64>,
    /// One sample after another, each with all components of one site after another.
    pub values: Vec<f64>,
    /// The sender's own average over the window, or empty if it keeps none.
    pub own_mean: Vec<f64>,
}

impl Samples {
    /// A single sample.
    pub fn single(time: f64, values: Vec<f64>) -> Self {
        Self { times: vec![time], values, own_mean: Vec::new() }
    }

    /// Puts an earlier sample in front.
    pub fn starting_from(mut self, time: f64, values: &[f64]) -> Self {
        self.times.insert(0, time);
        self.values.splice(0..0, values.iter().copied());
        self
    }

    /// One of the samples.
    pub fn sample(&self, index: usize) -> &[f64] {
        let length = self.values.len() / self.times.len();
        &self.values[index * length..][..length]
    }

    /// The values at the end of the window.
    pub fn end(&self) -> &[f64] {
        self.sample(self.times.len() - 1)
    }

    /// The values at a time: linear between samples, and held beyond them.
    pub fn at(&self, time: f64) -> Vec<f64> {
        match self.times.partition_point(|&each| each <= time) {
            0 => self.sample(0).to_vec(),
            next if next == self.times.len() => self.end().to_vec(),
            next => {
                let part = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
                self.sample(next - 1).iter().zip(self.sample(next)).map(|(a, b)| a + part * (b - a)).collect()
            }
        }
    }

    /// The average over the window, which keeps the impulse of a sender that took many steps.
    pub fn mean(&self) -> Vec<f64> {
        if !self.own_mean.is_empty() {
            return self.own_mean.clone();
        }
        let (first, window) = (self.sample(0), self.times[self.times.len() - 1] - self.times[0]);
        let mut mean = first.to_vec();
        // Summed as changes from the first sample, so that a constant stays exact.
        for (index, times) in self.times.windows(2).enumerate() {
            let (weight, a, b) =
                (0.5 * (times[1] - times[0]) / window, self.sample(index), self.sample(index + 1));
            (0..mean.len()).for_each(|i| mean[i] += weight * ((a[i] - first[i]) + (b[i] - first[i])));
        }
        mean
    }
}

impl Instance for Samples {
    fn state(&mut self, state: &mut State) -> Result<()> {
        if state.handing_over() {
            return Ok(());
        }
        state.array("times", On::Whole, &mut self.times)?;
        state.array("values", On::Whole, &mut self.values)?;
        state.array("mean", On::Whole, &mut self.own_mean)
    }
}

#[doc(hidden)]
impl From<Signal> for Samples {
    fn from(signal: Signal) -> Self {
        Self { times: signal.times.into(), values: signal.values.into(), own_mean: signal.mean.into() }
    }
}

#[doc(hidden)]
impl From<Samples> for Signal {
    fn from(samples: Samples) -> Self {
        Self { times: samples.times.into(), values: samples.values.into(), mean: samples.own_mean.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_and_averages_a_tent() {
        let tent = Samples::single(4.0, vec![0.0, 7.0])
            .starting_from(1.0, &[6.0, 7.0])
            .starting_from(0.0, &[0.0, 7.0]);
        assert_eq!([tent.at(-1.0), tent.at(0.5), tent.at(9.0)], [[0.0, 7.0], [3.0, 7.0], [0.0, 7.0]]);
        assert_eq!(tent.mean(), [3.0, 7.0]);
    }
}
