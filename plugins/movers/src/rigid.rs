//! The whole mesh as one body, fitted to the driven nodes by least squares.

use crate::longest;
use tenon_sdk::mesh::vector::{add, cross, distance, dot, length, reject, scale, subtract, unit};
use tenon_sdk::nalgebra::{Matrix3, Rotation3, Vector3};
use tenon_sdk::prelude::*;

/// The whole mesh moves as one rigid body with the driven boundary, and no cell changes.
///
/// The other boundaries go along too, whether they are fixed or sliding. With `frame` the solver works in
/// the axes of the body, in which the mesh stands still: the co-rotational frame.
#[parameters]
pub struct Rigid {
    /// Whether the solver works in the frame of the body.
    #[key(default)]
    pub frame: bool,
    /// The mover for what is left of the motion after the fit. Without one, the motion must be rigid.
    pub elastic: Option<Choice<dyn Mover>>,
    /// The misfit up to which a motion counts as rigid, over the greatest displacement.
    #[key(default = 1e-6, above = 0)]
    pub tolerance: f64,
}

impl Component for Rigid {
    type Kind = dyn Mover;
    const NAME: &str = "Rigid";

    fn declare() -> Declaration {
        let about = "the greatest distance of a driven node from where the rigid fit puts it";
        <dyn Mover>::declaration().able(&[Ability::WholeMesh]).value("misfit", "m", about)
    }

    fn amend(&self, declaration: Declaration) -> Declaration {
        if self.frame { declaration.need(Ability::MovingFrame) } else { declaration }
    }

    fn build(self, setup: MoverSetup, host: &Host) -> Result<Box<dyn Mover>> {
        let elastic =
            self.elastic.map(|choice| crate::deforming(&choice, "elastic", &setup, host)).transpose()?;
        Ok(Box::new(Body { setup, elastic, tolerance: self.tolerance, pose: Pose::default(), misfit: 0.0 }))
    }
}

struct Body {
    setup: MoverSetup,
    elastic: Option<Box<dyn Mover>>,
    tolerance: f64,
    pose: Pose,
    misfit: f64,
}

impl Instance for Body {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.slice("rotation", On::Whole, self.pose.rotation.as_flattened_mut())?;
        state.slice("translation", On::Whole, &mut self.pose.translation)?;
        state.number("misfit", &mut self.misfit)?;
        self.elastic.iter_mut().try_for_each(|mover| state.nested("elastic", &mut **mover))
    }
}

impl Mover for Body {
    fn displace(&mut self, time: f64, displacement: &mut [Point]) -> Result<()> {
        let (nodes, driven) = (&self.setup.mesh.nodes, &self.setup.driven);
        let (from, given): (Vec<Point>, Vec<Point>) =
            driven.iter().map(|&node| (nodes[node], displacement[node])).unzip();
        let pose = fit(&from, &given, self.setup.mesh.dimension());
        let rigid = |node: usize| add(subtract(pose.turn(nodes[node]), nodes[node]), pose.translation);
        driven
            .iter()
            .for_each(|&node| displacement[node] = pose.turn_back(subtract(displacement[node], rigid(node))));
        (self.pose, self.misfit) = (pose, longest(driven.iter().map(|&node| displacement[node])));
        let allowed = self.tolerance * longest(given.iter().copied()) + 1e-13 * longest(from);
        match &mut self.elastic {
            Some(mover) => mover.displace(time, displacement)?,
            None if self.misfit > allowed => {
                let worst = driven.iter().find(|&&node| length(displacement[node]) == self.misfit);
                let message =
                    format!("the motion is not rigid: a node lies {:.3e} from the best fit", self.misfit);
                return Err(Error::failure(message)
                    .help("add `elastic: Spring()` for the rest or choose a mover that deforms; write a turn with its sine and cosine")
                    .at(worst.map_or([0.0; 3], |&node| nodes[node])));
            }
            None => {}
        }
        displacement
            .iter_mut()
            .enumerate()
            .for_each(|(node, moved)| *moved = add(rigid(node), pose.turn(*moved)));
        driven.iter().zip(given).for_each(|(&node, given)| displacement[node] = given);
        Ok(())
    }

    fn frame(&mut self) -> Result<Pose> {
        Ok(self.pose)
    }

    fn value(&mut self, _name: &str) -> Result<f64> {
        Ok(self.misfit)
    }
}

/// The pose that takes points nearest to where they are displaced to.
fn fit(points: &[Point], displacements: &[Point], dimension: usize) -> Pose {
    if displacements.iter().all(|each| *each == displacements[0]) {
        return Pose { translation: displacements.first().copied().unwrap_or_default(), ..Pose::default() };
    }
    let mean = |of: &[Point]| scale(1.0 / of.len() as f64, of.iter().copied().fold([0.0; 3], add));
    let (centre, shift) = (mean(points), mean(displacements));
    let arm = |(&point, &moved): (&Point, &Point)| {
        let before = subtract(point, centre);
        [before, add(before, subtract(moved, shift))]
    };
    let arms: Vec<[Point; 2]> = points.iter().zip(displacements).map(arm).collect();
    let rotation = if dimension == 3 { turn_in_space(&arms) } else { turn_in_plane(&arms) };
    let mut pose = Pose { rotation: rotation.matrix().transpose().into(), translation: [0.0; 3] };
    pose.translation = add(shift, subtract(centre, pose.turn(centre)));
    pose
}

fn turn_in_plane(arms: &[[Point; 2]]) -> Rotation3<f64> {
    let (sine, cosine) =
        arms.iter().fold((0.0, 0.0), |sums, &[a, b]| (sums.0 + cross(a, b)[2], sums.1 + dot(a, b)));
    Rotation3::new(Vector3::z() * f64::atan2(sine, cosine))
}

/// Two long arms give a first turn, and Gauss and Newton's method the best. Points on one line leave
/// the spin about it open, and get none.
fn turn_in_space(arms: &[[Point; 2]]) -> Rotation3<f64> {
    let farthest_from = |line: &[Point]| {
        let reach = |arm: &[Point; 2]| length(reject(arm[0], line));
        arms.iter().copied().max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or_default()
    };
    let long = farthest_from(&[]);
    let along = long.map(unit);
    let wide = farthest_from(&along[..1]);
    let collinear = length(reject(wide[0], &along[..1])) <= 1e-7 * length(long[0]);
    let across = match collinear {
        false => wide,
        true if distance(along[0], along[1]).min(length(add(along[0], along[1]))) > 1e-12 => {
            [cross(along[0], along[1]); 2]
        }
        true => [if along[0][0].abs() < 0.7 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] }; 2],
    };
    let [before, after] = [0, 1].map(|when| {
        let second = unit(reject(across[when], &[along[when]]));
        Matrix3::from([along[when], second, cross(along[when], second)])
    });
    let mut rotation = Rotation3::from_matrix_unchecked(after * before.transpose());
    if !rotation.matrix().iter().all(|entry| entry.is_finite()) {
        rotation = Rotation3::identity();
    }
    let spin = |arm: Vector3<f64>| Matrix3::identity() * arm.norm_squared() - arm * arm.transpose();
    let mut inertia: Matrix3<f64> = arms.iter().map(|arm| spin(arm[0].into())).sum();
    if collinear {
        inertia += Vector3::from(long[0]) * Vector3::from(long[0]).transpose();
    }
    let Some(inertia) = inertia.cholesky() else { return rotation };
    for _ in 0..100 {
        let torque = |&[a, b]: &[Point; 2]| {
            Vector3::from(a).cross(&(rotation.inverse() * Vector3::from(b) - Vector3::from(a)))
        };
        let step = inertia.solve(&arms.iter().map(torque).sum::<Vector3<f64>>());
        rotation *= Rotation3::new(step);
        if step.norm() < 1e-14 {
            break;
        }
    }
    rotation
}
