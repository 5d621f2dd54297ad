//! When windows end, and when snapshots are due.

/// A remainder below this part of a step is rounding, and is added to the step before it.
const SLIVER: f64 = 1e-6;

/// Times that differ by this part of themselves are the same, but for rounding.
const ROUNDING: f64 = 1e-14;

/// The end of the window that begins at `time`. Adding up steps instead would drift.
///
/// An `end` that is a whole number of steps but for rounding does not move the last window's. So a run that is
/// extended has the bits of one that was longer from the start.
pub fn window_end(time: f64, step: f64, end: f64) -> f64 {
    let whole = ((time / step + SLIVER).floor() + 1.0) * step;
    if (whole - end).abs() <= ROUNDING * end { whole } else { land(whole, step, end) }
}

pub fn has_ended(time: f64, end: f64) -> bool {
    time >= end - ROUNDING * end
}

/// The time as files have it, whose last is exactly the end.
pub fn reported(time: f64, end: f64) -> f64 {
    if has_ended(time, end) { end } else { time }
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
        let windows = |step, end| {
            let next = |&time: &f64| (!has_ended(time, end)).then(|| window_end(time, step, end));
            let times: Vec<f64> = std::iter::successors(Some(0.0), next).collect();
            assert!(has_ended(end, times[times.len() - 1]));
            times.len() - 1
        };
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
