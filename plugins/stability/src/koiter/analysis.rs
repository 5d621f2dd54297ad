//! What has been found about a critical point, in words and as curves.

use super::Koiter;
use super::quartic::{Branch, Class, Quartic};
use super::reduction::Reduction;
use super::tracing::{Imperfection, Traced};
use tenon_sdk::Entry;
use tenon_sdk::formula::significant;

pub struct Analysis {
    pub reduction: Reduction,
    /// Each with its λ over the square of its displacement, and its points.
    pub branches: Vec<(Branch, f64, Vec<Traced>)>,
    /// The position of the one that falls fastest.
    pub worst: usize,
    pub imperfection: Option<Imperfection>,
    pub imperfect: Option<(Vec<Traced>, f64)>,
}

pub fn stability(unstable: Option<usize>) -> &'static str {
    unstable.map_or("undecided at fourth order", |count| {
        ["stable", "unstable in one mode", "unstable in two modes", "unstable"][count.min(3)]
    })
}

fn describe(class: Option<Class>) -> String {
    let Some(Class { number, hatted, sides }) = class else { return "none".into() };
    let [first, second] = sides.map(|side| ["<", "=", ">"][(side + 1) as usize]);
    format!("{number}{}, with b {first} 2 and b {second} 2c", if hatted { " with a hat" } else { "" })
}

impl Analysis {
    /// 1 if the worst branch falls, 0 if it rises, and none if it is flat at this order.
    pub fn sensitive(&self) -> f64 {
        [1.0, f64::NAN, 0.0]
            [(self.reduction.quartic.sign(0.5 * self.branches[self.worst].0.curvature) + 1) as usize]
    }

    pub fn verdict(&self, keys: &Koiter) -> Vec<Vec<Entry>> {
        let (quartic, factors) = (&self.reduction.quartic, &self.reduction.critical.factors);
        let loads = factors.iter().map(|&factor| significant(factor, 7)).collect::<Vec<_>>().join(" and ");
        let mut rows = vec![("critical load factor", loads)];
        if quartic.modes == 2 {
            rows.push((
                "class",
                format!("{}; equalities hold to {:e}", describe(quartic.class()), keys.tolerance),
            ));
            let looser = Quartic::new(
                quartic.coefficients,
                2,
                0.0,
                0.02 * tenon_sdk::fem::peak(&quartic.coefficients),
            )
            .class();
            rows.extend(
                (looser != quartic.class())
                    .then(|| ("near miss", format!("within 2 % the class is {}", describe(looser)))),
            );
        }
        rows.extend(
            quartic
                .is_surface()
                .then(|| ("branches", "they form a surface at fourth order, and are not traced".into())),
        );
        let worst = self.branches[self.worst].0.name;
        let finding = match self.sensitive() {
            1.0 => format!("they lower the greatest load, most along `{worst}`"),
            0.0 => "every branch rises, so small ones set no limit to the load".into(),
            _ => format!("undecided at fourth order, since `{worst}` is flat"),
        };
        rows.into_iter()
            .chain([("imperfections", finding)])
            .map(|(subject, finding)| vec![subject.into(), Entry::Words(finding)])
            .collect()
    }

    pub fn paths(&self) -> Vec<Vec<f64>> {
        let (critical, none) = (self.reduction.critical.factors[0], f64::NAN);
        let row = |displacement: f64, factor: f64, trace: usize, rest: [f64; 2]| {
            let [stable, unstable, imperfect] =
                [0, 1, 2].map(|each| if each == trace { factor } else { none });
            vec![displacement, stable, unstable, imperfect, rest[0], rest[1]]
        };
        let mut rows = Vec::new();
        for (number, (branch, _, points)) in (1..).zip(&self.branches) {
            let start = self
                .reduction
                .quartic
                .point(branch, 1e-9)
                .map(|(_, excess)| (0.0, critical * (1.0 + excess), critical * (1.0 + excess)));
            let ends = start.into_iter().chain(
                points.iter().map(|point| (point.displacement, point.place.factor, point.predicted.factor)),
            );
            let (ends, first) = (ends.collect::<Vec<_>>(), usize::from(start.is_none()));
            // Each piece has the stability of its far end, and begins where the last one ended.
            let traces: Vec<usize> = points[first.min(points.len())..]
                .iter()
                .map(|point| usize::from(point.unstable > 0))
                .collect();
            let mut from = 0;
            for piece in traces.chunk_by(|a, b| a == b) {
                rows.extend(
                    ends[from..=from + piece.len()]
                        .iter()
                        .map(|end| row(end.0, end.1, piece[0], [end.2, f64::from(number)])),
                );
                rows.push(vec![none; 6]);
                from += piece.len();
            }
        }
        let imperfect = self.imperfect.iter().flat_map(|path| &path.0);
        rows.extend(
            imperfect
                .map(|point| row(point.displacement, point.place.factor, 2, [point.predicted.factor, none])),
        );
        rows
    }
}
