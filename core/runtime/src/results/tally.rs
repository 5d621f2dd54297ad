//! What the values on a place come to. The tallies of several ranks join into that of the whole.

use serde::{Deserialize, Serialize};
use tenon_case::Reduction;

#[derive(Serialize, Deserialize, Default)]
pub struct Tally {
    pub sum: f64,
    pub size: f64,
    pub extreme: Option<f64>,
    /// For a result that is where the extreme lies: its cell, which settles a tie, and the coordinate.
    pub place: (u32, f64),
}

/// Unlike `min` and `max`, it keeps a NaN.
pub fn outdoes(reduction: Reduction, value: f64, other: f64) -> bool {
    let sign = match reduction {
        Reduction::Where { sign, .. } => sign,
        Reduction::Max => 1.0,
        _ => -1.0,
    };
    sign * value > sign * other || value.is_nan()
}

impl Tally {
    pub fn join(self, other: Self, reduction: Reduction) -> Self {
        let (sum, size) = (self.sum + other.sum, self.size + other.size);
        let is_better = match (other.extreme, self.extreme) {
            (Some(theirs), Some(ours)) => {
                outdoes(reduction, theirs, ours) || theirs == ours && other.place.0 < self.place.0
            }
            (theirs, _) => theirs.is_some(),
        };
        Self { sum, size, ..if is_better { other } else { self } }
    }

    pub fn result(&self, reduction: Reduction) -> Option<f64> {
        match reduction {
            Reduction::Integral => Some(self.sum),
            Reduction::Mean => Some(self.sum / self.size),
            Reduction::Rms => Some((self.sum / self.size).sqrt()),
            Reduction::Where { .. } => {
                Some(self.extreme.filter(|value| !value.is_nan()).map_or(f64::NAN, |_| self.place.1))
            }
            _ => self.extreme,
        }
    }
}
