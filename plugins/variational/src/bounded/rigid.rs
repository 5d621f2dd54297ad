//! Motions that cost no energy, and so make the matrix singular until bounds stop them.

use super::Problem;

/// Leaves those combinations of the motions for which `measure` is zero.
pub fn restrain(motions: &mut Vec<Vec<f64>>, measure: impl Fn(&[f64]) -> f64) {
    let sizes = motions.iter().map(|motion| measure(motion).abs()).enumerate();
    let Some((index, _)) = sizes.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|most| most.1 > 1e-12) else {
        return;
    };
    let stopped = motions.remove(index);
    for motion in motions {
        let share = measure(motion) / measure(&stopped);
        motion.iter_mut().zip(&stopped).for_each(|(value, other)| *value -= share * other);
    }
}

impl Problem<'_> {
    /// The rigid motions that the active bounds leave free.
    pub fn free_motions(&self, active: &[bool]) -> Vec<Vec<f64>> {
        let mut motions = self.rigid.to_vec();
        for (bound, _) in self.bounds.iter().zip(active).filter(|(_, active)| **active) {
            if motions.is_empty() {
                break;
            }
            restrain(&mut motions, |motion| bound.approach(motion));
        }
        motions
    }
}
