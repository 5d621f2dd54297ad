//! Weights that bring quantities of different units to one size.

use tenon_sdk::fem::dot;
use tenon_sdk::prelude::*;

/// After the first window, weights are renewed only when one is off by this factor.
const STALE: f64 = 10.0;

/// How the quantities in the vector are weighed. With only one it makes no difference.
#[parameters]
#[derive(Copy, PartialEq)]
pub enum Scaling {
    /// Each by the inverse of its share of the residual, summed over the window's iterations.
    ResidualSum,
    /// All alike, whatever their units.
    None,
}

pub struct Weights {
    parts: Vec<usize>,
    weights: Vec<f64>,
    sums: Vec<f64>,
    windows: usize,
}

impl Weights {
    pub fn new(scaling: Scaling, parts: Vec<usize>) -> Self {
        let parts = if scaling == Scaling::None { vec![parts.iter().sum()] } else { parts };
        Self { weights: vec![1.0; parts.len()], sums: vec![0.0; parts.len()], parts, windows: 0 }
    }

    /// Takes in a residual, and says whether the weights have changed.
    pub fn update(&mut self, residual: &[f64]) -> bool {
        let (whole, mut rest) = (dot(residual, residual).sqrt(), residual);
        if self.parts.len() == 1 || !whole.is_normal() {
            return false;
        }
        for (&length, sum) in self.parts.iter().zip(&mut self.sums) {
            let part;
            (part, rest) = rest.split_at(length);
            *sum += dot(part, part).sqrt() / whole;
        }
        let renewed = |(sum, &old): (&f64, &f64)| if *sum > 1e-100 { 1.0 / sum } else { old };
        let new: Vec<f64> = self.sums.iter().zip(&self.weights).map(renewed).collect();
        let stale = new.iter().zip(&self.weights).any(|(new, old)| (new / old).max(old / new) > STALE);
        let adopted = stale || self.windows == 0;
        if adopted {
            self.weights = new;
        }
        adopted
    }

    pub fn end_window(&mut self) {
        self.sums.fill(0.0);
        self.windows += 1;
    }

    fn combined(&self, vector: &[f64], by: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let (mut combined, mut start) = (vector.to_vec(), 0);
        for (&length, &weight) in self.parts.iter().zip(&self.weights) {
            combined.iter_mut().skip(start).take(length).for_each(|value| *value = by(*value, weight));
            start += length;
        }
        combined
    }

    pub fn applied(&self, vector: &[f64]) -> Vec<f64> {
        self.combined(vector, |value, weight| value * weight)
    }

    pub fn removed(&self, vector: &[f64]) -> Vec<f64> {
        self.combined(vector, |value, weight| value / weight)
    }
}

impl Instance for Weights {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.slice("weights", On::Whole, &mut self.weights)?;
        state.slice("sums", On::Whole, &mut self.sums)?;
        state.count("windows", &mut self.windows)
    }
}
