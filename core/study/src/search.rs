//! The zero of a function whose every value takes a run.
//!
//! Where two modes coalesce, a growth rate is flat and then rises like a square root, which a secant approaches
//! slowly. So a plateau is looked for, and the root is fitted to the two nearest points off it. Without one,
//! guesses come from inverse quadratic interpolation. As in Oliveira and Takahashi's ITP method, each guess stays
//! so near the middle that no function takes more than two runs beyond those of bisection.

/// A parameter, and the result there.
type Sample = [f64; 2];

/// Results that differ by less than this part of themselves lie on a plateau.
const FLAT: f64 = 0.25;

/// A guess within this part of the bracket from the secant's shows a function that is nearly straight.
const STRAIGHT: f64 = 0.06;

/// A zero nearer to 0 than this part of the first bracket is found as if it were that far from it.
const FLOOR: f64 = 1e-6;

pub struct Search {
    /// The samples below the zero and above it, each from the outside in.
    sides: [Vec<Sample>; 2],
    tolerance: f64,
}

pub enum Step {
    Try(f64),
    Found(f64),
}

impl Search {
    /// None unless a zero lies between these ends, of which the first is the lower.
    pub fn new(ends: [Sample; 2], tolerance: f64) -> Option<Self> {
        let signs = ends.map(|[_, result]| result.partial_cmp(&0.0));
        (signs[0] != signs[1] || ends[0][1] == 0.0)
            .then(|| Self { sides: ends.map(|end| vec![end]), tolerance })
    }

    fn nearest(&self) -> [Sample; 2] {
        self.sides.each_ref().map(|side| side[side.len() - 1])
    }

    pub fn bracket(&self) -> [f64; 2] {
        self.nearest().map(|sample| sample[0])
    }

    /// Whether the result has grown on both sides as the bracket closed, which it does at a pole and not at a zero.
    pub fn is_at_pole(&self) -> bool {
        let [outer, inner] = [self.sides.each_ref().map(|side| side[0]), self.nearest()]
            .map(|both| both.map(|sample| sample[1].abs()));
        inner[0].min(inner[1]) > 2.0 * outer[0].max(outer[1])
    }

    pub fn add(&mut self, sample: Sample) {
        self.sides[usize::from((sample[1] > 0.0) != (self.sides[0][0][1] > 0.0))].push(sample);
    }

    /// How many samples of each side lie on a plateau that begins at its end.
    fn flats(&self) -> [usize; 2] {
        self.sides.each_ref().map(|side| {
            let flat =
                side.iter().take_while(|sample| (sample[1] - side[0][1]).abs() < FLAT * side[0][1].abs());
            Some(flat.count()).filter(|&count| count > 1).unwrap_or(0)
        })
    }

    fn guess(&self) -> Option<f64> {
        let sides = || self.sides.iter().zip(self.flats());
        let level = sides().find_map(|(side, flat)| Some(side[..flat].last()?[1]));
        let mut rest: Vec<Sample> = sides().flat_map(|(side, flat)| side[flat..].to_vec()).collect();
        rest.sort_by(|a, b| a[1].abs().total_cmp(&b[1].abs()));
        let term = |[x, f]: Sample, [_, g]: Sample, [_, h]: Sample| x * (g / (f - g)) * (h / (f - h));
        let guess = match (level, &rest[..]) {
            (Some(level), &[a, b, ..]) => {
                let [rise, further] = [a, b].map(|sample| (sample[1] / level - 1.0).powi(2));
                a[0] + (b[0] - a[0]) * (1.0 - rise) / (further - rise)
            }
            (None, &[a, b, c, ..]) => term(a, b, c) + term(b, c, a) + term(c, a, b),
            _ => return None,
        };
        let [low, high] = self.bracket();
        Some(guess).filter(|guess| (low..=high).contains(guess))
    }

    pub fn next(&self) -> Step {
        let [[low, below], [high, above]] = self.nearest();
        if let Some([zero, _]) = self.nearest().into_iter().find(|sample| sample[1] == 0.0) {
            return Step::Found(zero);
        }
        let (first_width, middle) = (self.sides[1][0][0] - self.sides[0][0][0], low + 0.5 * (high - low));
        let reach_at = |value: f64| self.tolerance * value.abs().max(FLOOR * first_width);
        let reach = reach_at(0.0_f64.clamp(low, high));
        let secant = low + (high - low) * (below / (below - above));
        if high - low <= 2.0 * reach {
            let guess = self.guess().unwrap_or(secant);
            return Step::Found(guess.max(high - reach).min(low + reach));
        }
        let Some(guess) = self.guess() else { return Step::Try(middle) };
        // A step beyond the guess brings in the far end too, which is what shows the zero to be there.
        let is_close = (guess - low).min(high - guess) < reach_at(guess);
        let beyond = guess
            + (if is_close { 0.8 } else { 0.3 } * reach_at(guess))
                .min((middle - guess).abs())
                .copysign(middle - guess);
        // A run that lands on a plateau tells nothing but its side, so it must at least cut off a third.
        let curved = self.flats() != [0; 2] || (guess - secant).abs() > STRAIGHT * (high - low);
        let is_blind = |side: usize| curved && self.sides[side].len() == self.flats()[side].max(1);
        let [foot, head] = [0, 1].map(|side| if is_blind(side) { (high - low) / 3.0 } else { 0.0 });
        let beyond = beyond.max(low + foot).min(high - head);
        let steps = (self.sides[0].len() + self.sides[1].len() - 2) as i32;
        let leeway = (first_width * 2_f64.powi(1 - steps) - 0.5 * (high - low)).max(0.0);
        Step::Try(beyond.clamp(middle - leeway, middle + leeway))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The runs that it takes, once the zero is shown to be within the tolerance.
    fn runs(function: impl Fn(f64) -> f64, ends: [f64; 2], zero: f64, tolerance: f64) -> usize {
        let mut search = Search::new(ends.map(|end| [end, function(end)]), tolerance).unwrap();
        for count in 2..100 {
            match search.next() {
                Step::Try(at) => search.add([at, function(at)]),
                Step::Found(found) => {
                    let allowed = tolerance * found.abs().max(FLOOR * (ends[1] - ends[0]));
                    assert!((found - zero).abs() <= allowed * (1.0 + 1e-9), "{found} for {zero}");
                    return count;
                }
            }
        }
        panic!("the search does not end");
    }

    #[test]
    fn a_coalescence_takes_fewer_runs_than_bisection_from_either_side() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut total = 0;
        for trial in 0..400 {
            let (zero, gap, side) =
                (720.0 + 360.0 * random.f64(), 2.0 + 20.0 * random.f64(), [1.0, -1.0][trial % 2]);
            let growth = |at: f64| 0.025 * (((side * (at - zero) + gap).max(0.0) / gap).sqrt() - 1.0);
            total += runs(growth, [700.0, 1100.0], zero, 1e-4);
        }
        // Bisection takes 14.
        assert!(total < 400 * 9, "{total}");
    }

    #[test]
    fn a_smooth_function_takes_few_runs() {
        assert!(runs(|at| at - 219.3, [180.0, 300.0], 219.3, 0.005) <= 5);
        assert!(runs(|at| 2.0 - at * at, [0.0, 3.0], 2_f64.sqrt(), 1e-10) <= 12);
        assert!(runs(f64::sin, [-1.0, 2.0], 0.0, 0.01) <= 12);
        assert_eq!(runs(|at| at, [0.0, 1.0], 0.0, 0.01), 2);
    }

    #[test]
    fn no_function_takes_more_than_two_runs_beyond_bisection() {
        let shapes: [fn(f64) -> f64; 5] =
            [f64::signum, f64::cbrt, |x| x.powi(9), f64::exp_m1, |x| x * (1.1 + (37.0 * x).sin())];
        let mut random = fastrand::Rng::with_seed(8);
        for shape in shapes {
            for zero in std::iter::repeat_with(|| 100.0 + 64.0 * random.f64()).take(200) {
                // Six halvings leave a width of 1, which is twice the tolerance at the lower end.
                assert!(runs(|at| shape(at - zero), [100.0, 164.0], zero, 0.005001) <= 2 + 6 + 2);
            }
        }
    }

    #[test]
    fn ends_of_one_sign_are_refused() {
        assert!(Search::new([[0.0, 1e-200], [1.0, 1e-200]], 0.1).is_none());
        assert!(Search::new([[0.0, -1.0], [1.0, -2.0]], 0.1).is_none());
    }
}
