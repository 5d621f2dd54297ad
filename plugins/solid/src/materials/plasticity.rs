//! The return to f = q² + 3(c − t)p − ct = 0 by backward Euler, as one equation for the growth x of κ.
//!
//! p is the mean stress and q that of von Mises; t and c = kt are the yield stresses in tension and in
//! compression, and d = c − t. The plastic strain grows by g (3s + d I), and t x is its work.

use super::properties::{Hardened, Properties, checked, hardened};
use super::{TENSOR, rated};
use crate::rating::{PLASTIC, RATIO, burzynski};
use tenon_sdk::formula::Column;
use tenon_sdk::prelude::*;
use tenon_sdk::voigt::{IDENTITY, add_outer, deviator, isotropic, times, trace, von_mises, with_shear};

/// A history has the ratio, κ, and the plastic strain.
const WIDTH: usize = 8;
const TOLERANCE: f64 = 1e-12;
const ITERATIONS: usize = 300;
/// From then on every other iteration halves the bracket, because Newton's method can cycle at a knot of a table.
const PATIENCE: usize = 12;

pub struct Plastic {
    pub properties: Properties,
    pub yield_stress: Formula<Hardened>,
    /// The k of the surface.
    pub ratio: Formula<Hardened>,
    pub reference: f64,
}

/// A point whose elastic stress lies outside the surface.
struct Trial {
    point: usize,
    moduli: [f64; 2],
    stress: Voigt,
    x: f64,
    bracket: [f64; 2],
}

/// Where some x takes it.
struct Landing {
    g: f64,
    /// What is left of the deviator, 1 / (1 + 6Gg).
    theta: f64,
    p: f64,
    q: f64,
    /// t, c and d, each with its slope by κ.
    t: [f64; 2],
    c: [f64; 2],
    d: [f64; 2],
}

impl Trial {
    fn land(&self, t: [f64; 2], [k, k_slope]: [f64; 2]) -> Landing {
        let ([bulk, shear], mean) = (self.moduli, trace(&self.stress) / 3.0);
        let c = [k * t[0], k * t[1] + k_slope * t[0]];
        let d = [c[0] - t[0], c[1] - t[1]];
        // On the surface the work gives x = g (b + a g).
        let (a, b) = (9.0 * bulk * d[0] * d[0] / t[0], 2.0 * c[0] - 3.0 * d[0] * mean / t[0]);
        let root = (b * b + 4.0 * a * self.x).sqrt();
        let g = if b > 0.0 { 2.0 * self.x / (b + root) } else { (root - b) / (2.0 * a) };
        let theta = (1.0 + 6.0 * shear * g).recip();
        Landing { g, theta, p: mean - 3.0 * bulk * d[0] * g, q: theta * von_mises(&self.stress), t, c, d }
    }

    /// The slopes of f by g and by x, and that of ct by x.
    fn slopes(&self, &Landing { g, theta, p, q, t, c, d }: &Landing) -> [f64; 3] {
        let ([bulk, shear], product) = (self.moduli, c[1] * t[0] + c[0] * t[1]);
        [
            -12.0 * shear * theta * q * q - 9.0 * bulk * d[0] * d[0],
            3.0 * d[1] * (p - 3.0 * bulk * d[0] * g) - product,
            product,
        ]
    }

    /// Takes one safeguarded step of Newton's method, unless it has arrived.
    fn improve(&mut self, landing: &Landing, bisect: bool) -> bool {
        let (&Landing { g, p, q, t, c, d, .. }, [by_g, by_x, product]) = (landing, self.slopes(landing));
        let f = q * q + 3.0 * d[0] * p - c[0] * t[0];
        self.bracket[usize::from(f < 0.0)] = self.x;
        let [low, high] = self.bracket;
        if f.abs() <= TOLERANCE * c[0] * t[0] || high - low <= 4.0 * f64::EPSILON * low {
            return false;
        }
        let g_slope = (t[0] + t[1] * self.x - g * (product - by_x))
            / (2.0 * c[0] * t[0] - 3.0 * d[0] * p + 9.0 * self.moduli[0] * d[0] * d[0] * g);
        self.x = match self.x - f / (by_x + by_g * g_slope) {
            next if low < next && next < high && !bisect => next,
            _ if high.is_infinite() => 2.0 * low,
            _ if low == 0.0 => 0.1 * high,
            _ => 0.5 * (low + high),
        };
        true
    }

    /// The stress, the growth of the plastic strain, and the consistent tangent.
    fn finish(&self, landing: &Landing) -> (Voigt, Voigt, [Voigt; 6]) {
        let (&Landing { g, theta, p, q, t, c, d }, [by_g, by_x, product]) = (landing, self.slopes(landing));
        let ([bulk, shear], s) = (self.moduli, deviator(&self.stress).map(|part| theta * part));
        let mix = |of_s: f64, of_identity: f64| -> Voigt {
            std::array::from_fn(|i| of_s * s[i] + of_identity * IDENTITY[i])
        };
        // The second equation is t x = g (q² + ct). The two give the slopes of g and of x by the strain.
        let work =
            [12.0 * shear * theta * g * q * q - q * q - c[0] * t[0], t[0] + t[1] * self.x - g * product];
        let (v, w) = (mix(6.0 * shear * theta, 3.0 * bulk * d[0]), mix(6.0 * shear * theta * g, 0.0));
        let determinant = by_g * work[1] - by_x * work[0];
        let of_g = std::array::from_fn(|i| (-work[1] * v[i] - by_x * w[i]) / determinant);
        let of_x = std::array::from_fn(|i| (work[0] * v[i] + by_g * w[i]) / determinant);
        let mut tangent = isotropic([bulk, shear * theta]);
        add_outer(&mut tangent, -1.0, &v, &of_g);
        add_outer(&mut tangent, -3.0 * bulk * g * d[1], &IDENTITY, &of_x);
        (mix(1.0, p), mix(3.0 * g, g * d[0]), tangent)
    }
}

impl Plastic {
    /// Gives every point its elastic response, and lists those that must return.
    fn try_elastic(&self, points: &mut MaterialPoints) -> Result<Vec<Trial>> {
        let (temperatures, kappa) =
            (points.temperatures, Column::Strided { values: &points.history[1..], stride: WIDTH });
        let strengths = hardened("yield_stress", &self.yield_stress, temperatures, kappa)?;
        let (ratios, mut trials) = (hardened(RATIO, &self.ratio, temperatures, kappa)?, Vec::new());
        for (point, (history, moduli)) in
            points.history.chunks(WIDTH).zip(self.properties.moduli(temperatures)?).enumerate()
        {
            let plastic = with_shear(2.0, &std::array::from_fn(|i| history[2 + i]));
            points.tangents[point] = isotropic(moduli);
            let stress = times(
                &points.tangents[point],
                &std::array::from_fn(|i| points.strains[point][i] - plastic[i]),
            );
            points.stresses[point] = stress;
            let excess = burzynski(&stress, ratios[point]) - strengths[point];
            if excess > TOLERANCE * strengths[point] {
                trials.push(Trial {
                    point,
                    moduli,
                    stress,
                    x: excess / (3.0 * moduli[1]),
                    bracket: [0.0, f64::INFINITY],
                });
            }
        }
        Ok(trials)
    }
}

impl Instance for Plastic {}

impl Material for Plastic {
    fn layout(&mut self) -> Result<MaterialLayout> {
        let mut layout = rated().with(PLASTIC, 1).with(TENSOR, 6);
        layout.unsymmetric = self.ratio.uses(PLASTIC);
        Ok(layout)
    }

    fn free_strains(&mut self, temperatures: &[f64], strains: &mut [Voigt]) -> Result<()> {
        self.properties.expand(self.reference, temperatures, strains)
    }

    fn respond(&mut self, mut points: MaterialPoints) -> Result<()> {
        if points.strains.is_empty() {
            return Ok(());
        }
        let mut trials = self.try_elastic(&mut points)?;
        // All points iterate together, so that each formula is worked out for a block at a time.
        for iteration in 0.. {
            if trials.is_empty() {
                break;
            } else if iteration == ITERATIONS {
                return Err(Error::failure("the stress found no way back to the yield surface")
                    .help("the yield stress must not fall faster than the elastic stress can"));
            }
            let temperatures: Vec<f64> =
                trials.iter().map(|trial| points.temperatures[trial.point]).collect();
            let kappa: Vec<f64> =
                trials.iter().map(|trial| points.history[WIDTH * trial.point + 1] + trial.x).collect();
            let sloped = |key, formula: &Formula<Hardened>| -> Result<_> {
                let [values, slopes] = formula.with_slopes(
                    &[Column::Each(&temperatures), Column::Each(&kappa)],
                    1,
                    kappa.len(),
                )?;
                Ok(checked(key, values, &temperatures)?.into_iter().zip(slopes).map(<[f64; 2]>::from))
            };
            let mut strengths = sloped("yield_stress", &self.yield_stress)?.zip(sloped(RATIO, &self.ratio)?);
            trials.retain_mut(|trial| {
                let Some(landing) = strengths.next().map(|(t, k)| trial.land(t, k)) else { return false };
                if trial.improve(&landing, iteration > PATIENCE && iteration % 2 == 1) {
                    return true;
                }
                let (stress, flow, tangent) = trial.finish(&landing);
                (points.stresses[trial.point], points.tangents[trial.point]) = (stress, tangent);
                let grown = points.history[WIDTH * trial.point + 1..].iter_mut();
                grown.zip([trial.x].into_iter().chain(flow)).for_each(|(part, growth)| *part += growth);
                false
            });
        }
        let kappa = Column::Strided { values: &points.history[1..], stride: WIDTH };
        let ratios = hardened(RATIO, &self.properties.compression_ratio, points.temperatures, kappa)?;
        points.history.chunks_mut(WIDTH).zip(ratios).for_each(|(history, ratio)| history[0] = ratio);
        Ok(())
    }
}
