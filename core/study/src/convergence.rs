//! The observed order of a result and its limit, by Richardson extrapolation with any ratios of sizes.

/// Roache's factor of safety for three meshes.
const SAFETY: f64 = 1.25;

/// An order outside these comes from errors that cancel, or from meshes that do not yet resolve the problem.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 0.5..=6.5;

/// The highest order that narrows the band, until a fourth level confirms it.
const UNCONFIRMED: f64 = 2.0;

/// By how much the order may change from one level to the next, as a part of itself.
const STEADY: f64 = 0.25;

/// A change below this part of a result is rounding.
const ROUNDING: f64 = 1e-12;

#[derive(Default)]
pub struct Convergence {
    pub order: Option<f64>,
    pub extrapolated: Option<f64>,
    pub band: Option<f64>,
    pub remark: Option<String>,
}

/// The p for which these values, at falling sizes, are a limit plus a multiple of size^p.
fn order(three: &[[f64; 2]]) -> Result<f64, &'static str> {
    let [[coarse, first], [middle, second], [fine, third]] = [three[0], three[1], three[2]];
    let ratio = (first - second) / (second - third);
    if !(ratio > 0.0 && ratio.is_finite()) {
        return Err("it does not move in one direction");
    }
    let ratio_at =
        |order: f64| (order * (coarse / middle).ln()).exp_m1() / -(order * (fine / middle).ln()).exp_m1();
    let [mut low, mut high] = [1e-9, 64.0];
    if ratio <= ratio_at(low) {
        return Err("its changes do not shrink");
    }
    for _ in 0..60 {
        let trial = 0.5 * (low + high);
        *(if ratio_at(trial) < ratio { &mut low } else { &mut high }) = trial;
    }
    Ok(low)
}

/// From pairs of size and value, from coarse to fine. A value may be off by `noise` for other reasons.
pub fn judge(levels: &[[f64; 2]], noise: f64) -> Convergence {
    let remark = |words: String| Convergence { remark: Some(words), ..Convergence::default() };
    let &[.., [_, first], [middle, second], [fine, third]] = levels else {
        return remark("an order takes three levels that have this result".into());
    };
    let (change, blur) = ((second - third).abs(), (2.0 * noise).max(ROUNDING * third.abs()));
    if change <= blur && (first - second).abs() <= blur {
        let words =
            if noise > 0.0 { "it changes by less than the search's tolerance" } else { "it does not change" };
        return Convergence { extrapolated: Some(third), band: Some(change + noise), ..remark(words.into()) };
    }
    let doubt = |order: Option<f64>, why: &str| Convergence {
        order,
        ..remark(format!("not in the asymptotic range: {why}"))
    };
    let mut orders = levels.windows(3).rev().map(order);
    match (orders.next(), orders.next()) {
        _ if change <= blur && noise > 0.0 => {
            remark("its last change is within the search's tolerance".into())
        }
        (Some(Ok(order)), _) if !PLAUSIBLE.contains(&order) => {
            doubt(Some(order), "such an order is an accident")
        }
        (Some(Ok(order)), Some(Err(_))) => doubt(Some(order), "one level before, it had no order"),
        (Some(Ok(order)), Some(Ok(before))) if (order - before).abs() > STEADY * order => {
            doubt(Some(order), &format!("one level before, the order was {before:.2}"))
        }
        (Some(Ok(order)), before) => {
            let trusted = if before.is_some() { order } else { order.min(UNCONFIRMED) };
            let [gain, doubtful] = [order, trusted].map(|order| 1.0 / ((middle / fine).powf(order) - 1.0));
            let band = SAFETY * doubtful * change + (1.0 + 2.0 * doubtful) * noise;
            let remark = (order > (1.0 + STEADY) * trusted).then(|| {
                "three levels cannot confirm so high an order, and the band is that of order 2".into()
            });
            Convergence {
                order: Some(order),
                extrapolated: Some(third + gain * (third - second)),
                band: Some(band),
                remark,
            }
        }
        (last, _) => doubt(None, last.and_then(Result::err).unwrap_or_default()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judged(sizes: &[f64], value: impl Fn(f64) -> f64) -> Convergence {
        judge(&sizes.iter().map(|&size| [size, value(size)]).collect::<Vec<_>>(), 0.0)
    }

    #[test]
    fn a_power_law_gives_its_order_and_its_limit_whatever_the_ratios() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let (order, factor) = (0.6 + 4.0 * random.f64(), 4.0 * random.f64() - 2.0);
            let sizes: Vec<f64> =
                std::iter::successors(Some(1.0), |size| Some(size / (1.2 + 2.0 * random.f64())))
                    .take(4)
                    .collect();
            let found = judged(&sizes, |size| 3.0 + factor * size.powf(order));
            assert!(
                (found.order.unwrap() - order).abs() < 1e-6
                    && (found.extrapolated.unwrap() - 3.0).abs() < 1e-9
            );
        }
    }

    #[test]
    fn the_band_holds_the_limit_in_spite_of_a_higher_term() {
        for next in [-1.0, 1.0, 3.0] {
            let found = judged(&[0.2, 0.1, 0.05], |size| 1.0 + size * size * (1.0 + next * size));
            assert!(
                (found.extrapolated.unwrap() - 1.0).abs() < found.band.unwrap()
                    && found.band.unwrap() < 2.0 * 0.05 * 0.05 * (1.0 + next * 0.05)
            );
        }
    }

    #[test]
    fn errors_that_cancel_on_three_levels_do_not_narrow_the_band() {
        let found = judged(&[0.4, 0.2, 0.1], |size| size * size * (1.0 + 30.0 * size * size) - 0.09 * size);
        assert!(found.order.unwrap() > 3.0 && found.remark.is_some());
        assert!(found.extrapolated.unwrap().abs() < found.band.unwrap());
    }

    #[test]
    fn what_does_not_converge_steadily_gets_no_limit() {
        let sizes = [0.8, 0.4, 0.2, 0.1];
        let values: [fn(f64) -> f64; 5] = [
            |size| (31.4 * size).cos() * size,
            f64::recip,
            f64::ln,
            |size| size.powi(9),
            |size| size + 9.0 * size.powi(4),
        ];
        for found in values.map(|value| judged(&sizes, value)) {
            assert!(
                found.extrapolated.is_none() && found.remark.unwrap().contains("not in the asymptotic range")
            );
        }
        assert!(judged(&sizes[..2], |size| size).extrapolated.is_none());
        let constant = judged(&sizes, |size| 5.0 + 1e-15 * size);
        assert!(constant.order.is_none() && (constant.extrapolated.unwrap() - 5.0).abs() < 1e-14);
    }
}
