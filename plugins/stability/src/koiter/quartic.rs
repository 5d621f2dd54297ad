//! The branches and the class of A x⁴ + B x²y² + C y⁴ − λ (x² + y²), after Gáspár and Pézer (2006).

pub struct Quartic {
    /// A, B and C. With one mode, B = 2A = 2C.
    pub coefficients: [f64; 3],
    pub modes: usize,
    /// The λ of the second mode, if that is not quite 0.
    pub split: f64,
    /// A sum of coefficients below this counts as none.
    pub negligible: f64,
}

pub struct Branch {
    pub name: &'static str,
    /// (x, y) for a unit amplitude s.
    pub direction: [f64; 2],
    /// λ / s²
    pub curvature: f64,
    /// The number of negative eigenvalues, unless one vanishes at this order.
    pub unstable: Option<usize>,
}

#[derive(PartialEq)]
pub struct Class {
    pub number: u8,
    /// Whether λ and all eigenvalues have the other sign.
    pub hatted: bool,
    /// The signs of b − 2 and of b − 2c, which tell the subclass.
    pub sides: [i8; 2],
}

impl Quartic {
    pub fn new(coefficients: [f64; 3], modes: usize, split: f64, negligible: f64) -> Self {
        Self { coefficients, modes, split, negligible }
    }

    pub fn sign(&self, value: f64) -> i8 {
        if value.abs() <= self.negligible { 0 } else { value.signum() as i8 }
    }

    pub fn at(&self, [x, y]: [f64; 2]) -> f64 {
        let [a, b, c] = self.coefficients;
        a * x.powi(4) + b * (x * y).powi(2) + c * y.powi(4)
    }

    /// Whether every direction is a branch at this order.
    pub fn is_surface(&self) -> bool {
        let [a, b, c] = self.coefficients;
        self.modes == 2 && self.sign(b - 2.0 * a) == 0 && self.sign(b - 2.0 * c) == 0
    }

    /// One of each pair of opposite branches.
    pub fn branches(&self) -> Vec<Branch> {
        let [a, b, c] = self.coefficients;
        // The eigenvalues are given up to positive factors.
        let branch = |name, direction, eigenvalues: &[f64]| {
            let signs: Vec<i8> = eigenvalues.iter().map(|&each| self.sign(each)).collect();
            let unstable = (!signs.contains(&0)).then(|| signs.iter().filter(|&&sign| sign < 0).count());
            Branch { name, direction, curvature: 2.0 * self.at(direction), unstable }
        };
        if self.modes == 1 {
            return vec![branch("mode 1", [1.0, 0.0], &[a])];
        } else if self.is_surface() {
            return vec![branch("every direction", [1.0, 0.0], &[a, 0.0])];
        }
        let mut branches = vec![
            branch("mode 1", [1.0, 0.0], &[a, b - 2.0 * a]),
            branch("mode 2", [0.0, 1.0], &[c, b - 2.0 * c]),
        ];
        if self.sign(b - 2.0 * a) * self.sign(b - 2.0 * c) > 0 {
            let share = (b - 2.0 * c) / (2.0 * (b - a - c));
            let [x, y] = [share.sqrt(), (1.0 - share).sqrt()];
            let eigenvalues = [self.at([x, y]), 2.0 * c - b];
            branches.extend([
                branch("mode 1 + mode 2", [x, y], &eigenvalues),
                branch("mode 1 − mode 2", [x, -y], &eigenvalues),
            ]);
        }
        branches
    }

    /// The amplitudes and the λ of a branch at the amplitude s. With a split, a mixed one starts only from some s on.
    pub fn point(&self, branch: &Branch, s: f64) -> Option<([f64; 2], f64)> {
        let ([a, b, c], [along, across]) = (self.coefficients, branch.direction);
        if along * across == 0.0 {
            return Some(([s * along, s * across], branch.curvature * s * s + self.split * across * across));
        }
        // 2A x² + B y² = λ, and B x² + 2C y² = λ − split.
        let first = (s * along).powi(2) - self.split / (2.0 * (b - a - c));
        let second = s * s - first;
        (first.min(second) > 0.02 * s * s * (along * across).powi(2))
            .then(|| ([first.sqrt(), second.sqrt().copysign(across)], 2.0 * a * first + b * second))
    }

    /// b and c: B and the smaller of A and C, over the greater.
    pub fn ratios(&self) -> [f64; 2] {
        let [a, b, c] = self.coefficients;
        if a.abs() >= c.abs() { [b / a, c / a] } else { [b / c, a / c] }
    }

    /// That of two modes, unless the whole quartic vanishes.
    pub fn class(&self) -> Option<Class> {
        let ([first, mixed, second], [b, c]) = (self.coefficients, self.ratios());
        let greater = if first.abs() >= second.abs() { first } else { second };
        if self.modes == 1 || self.sign(greater) == 0 {
            return (self.modes == 2 && self.sign(mixed) != 0).then_some(Class {
                number: 6,
                hatted: mixed < 0.0,
                sides: [0; 2],
            });
        }
        let sign = |ratio: f64| self.sign(ratio * greater.abs());
        let number = match (sign(c), sign(b), sign(b.abs() - 2.0 * c.abs().sqrt())) {
            (-1, ..) => 2,
            (0, -1, _) => 4,
            (0, 0, _) => 8,
            (0, ..) => 5,
            (_, -1, 1) => 1,
            (_, -1, 0) => 6,
            (_, 1, 0) => 7,
            _ => 3,
        };
        Some(Class { number, hatted: greater < 0.0 && number > 2, sides: [sign(b - 2.0), sign(b - 2.0 * c)] })
    }
}
