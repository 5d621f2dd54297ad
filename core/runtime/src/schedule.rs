//! When windows end, and when snapshots are due.

/// A remainder below this part of a step is rounding, and is added to the step before it.
const SLIVER: f64 = 1e-6;

/// The end of window `number`, counted from 1. Adding up steps instead would drift.
pub fn window_end(number: usize, step: f64, end: f64) -> f64 {
    land(number as f64 * step, step, end)
}

/// `time`, or `end` if a step that reaches `time` comes as good as there.
pub fn land(time: f64, step: f64, end: f64) -> f64 {
    if time >= end - SLIVER * step { end } else { time }
}

/// Evenly spaced snapshots. Each is taken at the first step that reaches its time, so asking for
/// snapshots never changes the steps.
pub struct Snapshots {
    count: usize,
    end: f64,
    /// How many of their times have been reached.
    reached: usize,
}

impl Snapshots {
    pub fn new(count: usize, end: f64) -> Self {
        Self { count, end, reached: 0 }
    }

    pub fn due(&mut self, time: f64) -> bool {
        let reached = match self.count {
            _ if time >= self.end => self.count,
            0 | 1 => 0,
            count => ((time / self.end * (count - 1) as f64 + 1e-9) as usize + 1).min(count - 1),
        };
        std::mem::replace(&mut self.reached, reached) < reached
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_window_lands_on_the_end_without_a_sliver() {
        let windows = |step, end| (1..).find(|&number| window_end(number, step, end) == end).unwrap();
        assert_eq!(
            [windows(0.1, 0.3), windows(0.1 / 360.0, 200.0 / 360.0), windows(0.3, 1.0), windows(5.0, 1.0)],
            [3, 2000, 4, 1]
        );
    }

    #[test]
    fn snapshots_are_evenly_spaced_and_include_the_end() {
        let taken = |count| {
            let mut snapshots = Snapshots::new(count, 1.0);
            (0..=10).filter(|&step| snapshots.due(0.1 * f64::from(step))).collect::<Vec<_>>()
        };
        assert_eq!(
            [taken(0), taken(1), taken(3), taken(4)],
            [vec![], vec![10], vec![0, 5, 10], vec![0, 4, 7, 10]]
        );
        assert_eq!(taken(50).len(), 11);
    }
}
