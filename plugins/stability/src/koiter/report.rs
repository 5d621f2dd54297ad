//! The analysis as a field solver, and what it gives.

use super::Koiter;
use super::critical;
use super::model::Model;
use super::quartic::{Branch, Class, Quartic};
use super::reduction::Reduction;
use super::tracing::{Imperfection, Traced, follow};
use tenon_sdk::Entry;
use tenon_sdk::formula::significant;
use tenon_sdk::prelude::*;

const VALUES: [[&str; 2]; 17] = [
    ["critical_factor", "the load factor at which it buckles"],
    ["modes", "the number of modes at that load"],
    ["split", "the part by which the load of the second exceeds it"],
    ["a1", "of V = A x⁴ + B x²y² + C y⁴ − λ (a1 x² + a2 y²), for modes whose greatest displacement is 1"],
    ["a2", "the same"],
    ["A", "the same"],
    ["B", "the same"],
    ["C", "the same"],
    ["b", "for a1 = a2: B over the greater of A and C"],
    ["c", "for a1 = a2: the smaller of those over the greater"],
    ["class", "Gáspár and Pézer's, from 1 to 8, and negative if it has a hat"],
    ["branches", "their number, with opposite ones as one; none for a surface"],
    ["least_curvature", "the least λ over the square of the greatest displacement, among the branches"],
    ["greatest_curvature", "the greatest"],
    ["sensitive", "1 if an imperfection lowers the greatest load, and 0 if not"],
    ["max_factor_law", "with an `imperfection`: the greatest load factor, by Koiter's law of ⅔"],
    ["max_factor", "the same, traced on the full model"],
];

struct Analysis {
    reduction: Reduction,
    /// Each with its λ over the square of its displacement, and its points.
    branches: Vec<(Branch, f64, Vec<Traced>)>,
    /// The position of the one that falls fastest.
    worst: usize,
    imperfection: Option<Imperfection>,
    imperfect: Option<(Vec<Traced>, f64)>,
}

struct Solver {
    keys: Koiter,
    host: Host,
    mesh: Mesh,
    model: Model,
    analysis: Option<Analysis>,
}

impl Component for Koiter {
    type Kind = dyn FieldSolver;
    const NAME: &str = "Koiter";

    fn declare() -> Declaration {
        let branches = [
            "branch",
            "direction_1",
            "direction_2",
            "curvature",
            "load",
            "stability",
            "traced_displacement",
            "traced_factor",
            "traced_stability",
        ];
        let paths = [
            ("displacement", "m"),
            ("stable", ""),
            ("unstable", ""),
            ("imperfect", ""),
            ("predicted", ""),
            ("branch", ""),
        ];
        (VALUES.iter().fold(Declaration::default(), |all, [name, about]| all.value(name, "", about)))
            .give(Quantity::vector("displacement", "m", "from the critical state to the end of the lowest branch").deflects())
            .give(Quantity::vector("mode_1", "", "the first mode"))
            .give(Quantity::vector("mode_2", "", "the second, if there is one"))
            .table("verdict", &[("subject", ""), ("finding", "")], "the critical point")
            .table("branches", &branches.map(|name| (name, "")), "the branches; the curvature is P / Pc − 1 over the square of the greatest displacement")
            .curve("paths", &paths, "the load factor on each branch of the full model, over the greatest displacement of its modes")
            .chart("displacement", &["stable", "unstable", "imperfect"])
            .curve("sensitivity", &[("imperfection", "m"), ("max_factor", "")], "the greatest load factor, by Koiter's law")
            .able(&[Ability::Steady, Ability::Restore, Ability::Embedded])
    }

    fn amend(&self, mut declaration: Declaration) -> Declaration {
        if self.structure.is_none() {
            declaration.gives.clear();
            declaration.abilities.push(Ability::Meshless);
        }
        declaration
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        Ok(Box::new(Solver {
            model: Model::new(&self, &setup, host)?,
            keys: self,
            host: host.clone(),
            mesh: setup.mesh,
            analysis: None,
        }))
    }
}

impl Solver {
    fn analyse(&mut self) -> Result<Analysis> {
        let Self { keys, model, host, .. } = self;
        let reduction = match keys.coefficients {
            Some(coefficients) => Reduction::typed(keys, coefficients),
            None => critical::find(keys, model).and_then(|critical| Reduction::new(keys, model, critical))?,
        };
        let (quartic, mut branches) = (&reduction.quartic, Vec::new());
        for branch in quartic.branches() {
            let size = model.size(&critical::combine(&reduction.critical.modes, branch.direction));
            let curvature = branch.curvature / (size * size);
            branches.push((branch, curvature, Vec::new()));
        }
        let steepest = branches.iter().map(|branch| branch.1.abs()).fold(0.0, f64::max);
        let reach = keys.reach.unwrap_or((0.1 / steepest).sqrt().min(0.25 * model.statics.length));
        for (branch, _, points) in branches.iter_mut().filter(|_| !quartic.is_surface()) {
            let whole;
            (*points, whole) = follow(model, &reduction, branch, (reach, keys.steps))?;
            if !whole {
                let doubt = format!(
                    "the branch `{}` was traced for {} of its {} steps only",
                    branch.name,
                    points.len(),
                    keys.steps
                );
                host.warn(Error::input(doubt).help(
                    "raise `steps`, or lower `reach`; a branch that turns back in its amplitude ends there",
                ));
            }
        }
        let worst = (0..branches.len())
            .min_by(|&a, &b| branches[a].0.curvature.total_cmp(&branches[b].0.curvature))
            .unwrap_or_default();
        let imperfection = (quartic.sign(0.5 * branches[worst].0.curvature) < 0)
            .then(|| Imperfection::along(model, &reduction, &branches[worst].0));
        let imperfect = imperfection
            .as_ref()
            .zip(keys.imperfection)
            .map(|(shape, size)| shape.trace(model, &reduction, size))
            .transpose()?;
        Ok(Analysis { reduction, branches, worst, imperfection, imperfect })
    }
}

fn stability(unstable: Option<usize>) -> &'static str {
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
    fn sensitive(&self) -> f64 {
        [1.0, f64::NAN, 0.0]
            [(self.reduction.quartic.sign(0.5 * self.branches[self.worst].0.curvature) + 1) as usize]
    }

    fn verdict(&self, keys: &Koiter) -> Vec<Vec<Entry>> {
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

    fn paths(&self) -> Vec<Vec<f64>> {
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

impl Instance for Solver {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut solved = usize::from(self.analysis.is_some());
        if !state.handing_over() {
            state.count("solved", &mut solved)?;
        }
        self.analysis.take_if(|_| solved == 0);
        if solved > 0 { self.solve() } else { Ok(()) }
    }

    fn curve(&mut self, name: &str) -> Result<Vec<Vec<f64>>> {
        let Some(analysis) = &self.analysis else { return Ok(Vec::new()) };
        if name == "paths" {
            return Ok(analysis.paths());
        }
        let Some(shape) = &analysis.imperfection else { return Ok(Vec::new()) };
        let greatest = self.keys.imperfection.map_or(shape.size_for(0.1), |size| 2.0 * size);
        let sizes = (0..=40).map(|step| greatest * (f64::from(step) / 40.0).powi(2));
        Ok(sizes
            .map(|size| vec![size, analysis.reduction.critical.factors[0] * (1.0 + shape.law(size))])
            .collect())
    }

    fn table(&mut self, name: &str) -> Result<Vec<Vec<Entry>>> {
        let Some(analysis) = &self.analysis else { return Ok(Vec::new()) };
        let row = |(branch, curvature, points): &(Branch, f64, Vec<Traced>)| -> Vec<Entry> {
            let load = ["falls", "is flat", "rises"]
                [(analysis.reduction.quartic.sign(0.5 * branch.curvature) + 1) as usize];
            let [x, y] = branch.direction.map(Entry::from);
            let [displacement, factor] = points
                .last()
                .map_or([f64::NAN; 2], |end| [end.displacement, end.place.factor])
                .map(Entry::from);
            let traced = points.last().map_or("", |end| stability(Some(end.unstable)));
            vec![
                branch.name.into(),
                x,
                y,
                (*curvature).into(),
                load.into(),
                stability(branch.unstable).into(),
                displacement,
                factor,
                traced.into(),
            ]
        };
        Ok(if name == "verdict" {
            analysis.verdict(&self.keys)
        } else {
            analysis.branches.iter().map(row).collect()
        })
    }
}

impl FieldSolver for Solver {
    fn solve(&mut self) -> Result<()> {
        if self.analysis.is_none() {
            self.analysis = Some(self.analyse()?);
        }
        Ok(())
    }

    fn evaluate(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<()> {
        values.fill(0.0);
        let Some(Analysis { reduction, branches, worst, .. }) = &self.analysis else { return Ok(()) };
        let unit = |mode: &Vec<f64>| {
            critical::combine(std::slice::from_ref(mode), [self.model.size(mode).recip(), 0.0])
        };
        let motion = match quantity {
            "displacement" => branches[*worst]
                .2
                .last()
                .map(|end| end.place.u.iter().zip(&reduction.critical.place.u).map(|(a, b)| a - b).collect()),
            _ => reduction.critical.modes.get(usize::from(quantity == "mode_2")).map(unit),
        };
        if let Some(motion) = motion {
            sample_nodes(
                &self.mesh,
                self.model.displacements(&motion, self.mesh.nodes.len()).as_flattened(),
                sites,
                values,
            );
        }
        Ok(())
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        let Some(analysis) = &self.analysis else { return Ok(f64::NAN) };
        let (Reduction { critical, quartic, .. }, none) = (&analysis.reduction, f64::NAN);
        let [a1, a2] =
            [0, 1].map(|mode| critical.modes.get(mode).map_or(none, |mode| self.model.size(mode).powi(-2)));
        let ([a, b, c], ratios) =
            (quartic.coefficients, if quartic.modes == 2 { quartic.ratios() } else { [none; 2] });
        let curvatures = || analysis.branches.iter().map(|branch| branch.1);
        let law = analysis
            .imperfection
            .as_ref()
            .zip(self.keys.imperfection)
            .map(|(shape, size)| critical.factors[0] * (1.0 + shape.law(size)));
        let values = [
            critical.factors[0],
            quartic.modes as f64,
            quartic.split,
            a1,
            a2,
            a * a1 * a1,
            b * a1 * a2,
            c * a2 * a2,
            ratios[0],
            ratios[1],
            quartic
                .class()
                .map_or(none, |class| f64::from(class.number) * if class.hatted { -1.0 } else { 1.0 }),
            if quartic.is_surface() { none } else { analysis.branches.len() as f64 },
            curvatures().fold(f64::INFINITY, f64::min),
            curvatures().fold(f64::NEG_INFINITY, f64::max),
            analysis.sensitive(),
            law.unwrap_or(none),
            analysis.imperfect.as_ref().map_or(none, |path| path.1),
        ];
        Ok(VALUES.iter().position(|each| each[0] == name).map_or(none, |index| values[index]))
    }
}
