//! The choice of the Courant number and of the Jacobian, from how the last iterations went.
//!
//! The first-order Jacobian is cheap and forgiving while shocks are on the move, and often converges
//! all the way. Where a limiter keeps it circling, the exact one takes over.

/// The first-order Jacobian must halve the residual within this many iterations.
const TRIAL: usize = 15;

/// The exact one is tried once updates are below this part of the largest that is allowed.
const NEAR: f64 = 0.2;

/// It is given up after this many of its updates had to be cut back.
const MISSES: usize = 12;

/// The Courant number that it starts from at most, and the greatest of all.
const FIRST_EXACT_CFL: f64 = 1e5;
const GREATEST_CFL: f64 = 1e12;

/// Factors are kept for this many iterations, as long as neither the state nor the pseudo-step changes much.
const REUSE: usize = 8;

pub struct Pace {
    pub cfl: f64,
    /// Whether the Jacobian is that of the whole residual.
    pub exact: bool,
    pub has_been_exact: bool,
    /// The iterations since that was chosen, and since the last factorisation unless a new one is due.
    age: usize,
    factored: Option<usize>,
    misses: usize,
}

impl Pace {
    pub fn new(cfl: f64) -> Self {
        Self { cfl, exact: false, has_been_exact: false, age: 0, factored: None, misses: 0 }
    }

    /// Whether the coming iteration must factor anew.
    pub fn take_factorisation(&mut self) -> bool {
        let kept = self.factored.filter(|&age| age < REUSE && !self.exact);
        self.factored = Some(kept.map_or(1, |age| age + 1));
        kept.is_none()
    }

    fn scale(&mut self, factor: f64) {
        if factor < 1.0 || self.cfl < FIRST_EXACT_CFL {
            self.factored = None;
        }
        (self.cfl, self.age) = ((self.cfl * factor).min(GREATEST_CFL), self.age + 1);
    }

    /// After an update that was taken back.
    pub fn retreat(&mut self) {
        self.cfl = self.cfl.min(FIRST_EXACT_CFL);
        self.scale(0.2);
    }

    /// After a first-order update of this `size` over the largest allowed, which left the part
    /// `unsolved` of its linear system. The residual of `slow` flow stands still until the steps are
    /// long enough for diffusion, which is no fault of the Jacobian.
    pub fn after_rough(&mut self, size: f64, unsolved: f64, residuals: &[f64], slow: bool) {
        let cfl = self.cfl;
        self.scale(match () {
            _ if unsolved > 0.7 || size > 6.0 => 0.3,
            _ if unsolved > 0.3 || size > 1.0 => 0.8,
            _ => 1.5,
        });
        if size > NEAR {
            self.factored = None;
        } else if let Some([before, .., now]) = residuals.last_chunk::<{ TRIAL + 1 }>()
            && self.age > TRIAL
            && !(slow && self.cfl > cfl)
            && *now > 0.5 * before
        {
            *self = Self { exact: true, has_been_exact: true, ..Self::new(self.cfl.min(FIRST_EXACT_CFL)) };
        }
    }

    /// After an exact update of which this `part` was taken, and which left the part `left` of the
    /// residual of its pseudo-step.
    pub fn after_exact(&mut self, part: f64, left: f64, unsolved: f64) {
        self.scale(match () {
            _ if part == 0.0 => 0.1,
            _ if unsolved > 0.5 => 0.4,
            _ if part < 1.0 || unsolved > 0.3 => 0.8,
            _ if left < 0.3 => 4.0,
            _ => 2.0,
        });
        self.misses += usize::from(part < 1.0);
        if self.misses == MISSES {
            *self = Self { has_been_exact: true, ..Self::new(self.cfl) };
        }
    }
}
