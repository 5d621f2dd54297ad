//! The equilibrium of the springs, in the directions in which each node is free.

use super::Spring;
use super::conjugate::{Conjugate, Matrix};
use super::energy::Stiffness;
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::{add, dot, length, reject, scale, subtract, unit};
use tenon_sdk::prelude::*;

const AXES: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// Up to this many nodes in a plane, a factorisation repays its cost within a few steps.
const FACTORED: usize = 500_000;

/// From this many unknowns on, multigrid does.
const MULTIGRID: usize = 20_000;

/// A node, and a direction in which it may move.
type Unknown = (usize, Point);

pub struct Network {
    given: Vec<usize>,
    /// The directions in which all sliding nodes are free.
    open: Vec<Point>,
    /// One for each component if they are independent, or else one for all.
    systems: Vec<System>,
    tolerance: f64,
    linear_solver: Choice<dyn LinearSolver>,
    host: Host,
}

struct System {
    unknowns: Vec<Unknown>,
    matrix: Matrix,
    /// An unknown, a given node, and the force on the one for each component of the other's motion.
    ties: Vec<(u32, u32, Point)>,
    iterative: Option<Conjugate>,
    /// Made when it is first needed.
    factors: Option<Box<dyn LinearSolver>>,
}

impl Network {
    pub fn boxed(spring: &Spring, setup: &MoverSetup, host: &Host) -> Result<Box<dyn Mover>> {
        let (mesh, given) = (&setup.mesh, setup.given());
        let (stiffness, axes) = (Stiffness::new(spring, mesh), &AXES[..mesh.dimension()]);
        let mut blocked = vec![Some(&[][..]); mesh.nodes.len()];
        setup.sliding.iter().for_each(|sliding| blocked[sliding.node] = Some(&sliding.normals));
        given.iter().for_each(|&node| blocked[node] = None);
        let mut unknowns: Vec<Unknown> = Vec::new();
        for (node, normals) in
            blocked.iter().enumerate().filter(|&(node, _)| stiffness.graph.row(node).len() > 1)
        {
            match normals {
                Some([]) => unknowns.extend(axes.iter().map(|&axis| (node, axis))),
                Some(normals) => {
                    unknowns.extend(complement(normals, axes).into_iter().map(|free| (node, free)))
                }
                None => {}
            }
        }
        let sets: Vec<Vec<Unknown>> =
            match !spring.is_axial() && unknowns.iter().all(|unknown| axes.contains(&unknown.1)) {
                true => axes
                    .iter()
                    .map(|axis| unknowns.iter().filter(|each| each.1 == *axis).copied().collect())
                    .collect(),
                false => vec![unknowns],
            };
        let direct = spring.direct.unwrap_or(mesh.dimension() < 3 && mesh.nodes.len() <= FACTORED);
        // Multigrid takes neighbours to move alike, which holds only within one component.
        let separate = sets.len() > 1;
        let system = |unknowns: Vec<Unknown>| {
            let iterative = (!direct).then(|| Conjugate::new(separate && unknowns.len() >= MULTIGRID));
            System::new(unknowns, &stiffness, |node| blocked[node].is_none(), iterative)
        };
        let normals = setup.sliding.iter().flat_map(|sliding| &sliding.normals).fold(
            Vec::new(),
            |mut normals, &normal| {
                let new = reject(normal, &normals);
                normals.extend((length(new) > 1e-12).then(|| unit(new)));
                normals
            },
        );
        Ok(Box::new(Self {
            given,
            open: complement(&normals, axes),
            systems: sets.into_iter().map(system).collect(),
            tolerance: spring.tolerance,
            linear_solver: spring.linear_solver.clone(),
            host: host.clone(),
        }))
    }
}

/// Orthonormal directions that span `axes` together with the orthonormal `normals`.
fn complement(normals: &[Point], axes: &[Point]) -> Vec<Point> {
    let mut all = normals.to_vec();
    for &axis in axes {
        let rest = reject(axis, &all);
        if length(rest) > 0.5 {
            // Rounding in the normal of a plane that follows the axes must not couple the components.
            all.push(if length(subtract(rest, axis)) < 1e-14 { axis } else { unit(rest) });
        }
    }
    all.split_off(normals.len())
}

impl System {
    fn new(
        unknowns: Vec<Unknown>,
        stiffness: &Stiffness,
        is_given: impl Fn(usize) -> bool,
        iterative: Option<Conjugate>,
    ) -> Self {
        let mut of_node = vec![0..0; unknowns.last().map_or(0, |last| last.0 + 1)];
        for (number, &(node, _)) in unknowns.iter().enumerate() {
            of_node[node] = number - of_node[node].len()..number + 1;
        }
        let (mut matrix, mut ties) = (Matrix::default(), Vec::new());
        for (row, &(node, direction)) in unknowns.iter().enumerate() {
            for entry in stiffness.graph.row(node) {
                let (other, force) = (stiffness.graph.columns[entry], stiffness.along(entry, direction));
                if is_given(other as usize) {
                    ties.push((row as u32, other, scale(-1.0, force)));
                } else if other as usize <= node {
                    for column in of_node[other as usize].clone().take_while(|&column| column <= row) {
                        matrix.push(column, dot(force, unknowns[column].1));
                    }
                }
            }
        }

        Self { unknowns, matrix, ties, iterative, factors: None }
    }

    fn factored(&mut self, host: &Host, choice: &Choice<dyn LinearSolver>) -> Result<&mut dyn LinearSolver> {
        let factors = match self.factors.take() {
            Some(factors) => factors,
            None => {
                let whole = self.matrix.both_triangles();
                let mut factors = host.create(choice, &Pattern::of(&whole))?;
                factors.factor(whole.data()).map(|()| factors)?
            }
        };
        Ok(&mut **self.factors.insert(factors))
    }
}

impl Instance for Network {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let iterative = self.systems.iter_mut().filter_map(|system| system.iterative.as_mut());
        iterative.enumerate().try_for_each(|(index, solver)| state.nested(&index.to_string(), solver))
    }
}

impl Mover for Network {
    fn displace(&mut self, _time: f64, displacement: &mut [Point]) -> Result<()> {
        let given: Vec<Point> = self.given.iter().map(|&node| displacement[node]).collect();
        if given.is_empty() {
            return Ok(());
        }
        // A translation stretches no spring, so it is taken out, and no tolerance applies to it.
        let Bounds { low, high } = Bounds::around(&given);
        let common = if low == high { low } else { [0.0; 3] };
        let shift = self.open.iter().fold([0.0; 3], |sum, &free| add(sum, scale(dot(common, free), free)));
        let goal = self.tolerance * crate::longest(given.iter().map(|&each| subtract(each, shift)));
        let mut work: Vec<_> = self.systems.iter_mut().map(|system| (system, Vec::new(), None)).collect();
        self.host.for_each(&mut work, |(system, load, solution)| {
            load.resize(system.unknowns.len(), 0.0);
            for &(row, node, force) in &system.ties {
                load[row as usize] += dot(force, subtract(displacement[node as usize], shift));
            }
            *solution = match &mut system.iterative {
                _ if load.iter().all(|&force| force == 0.0) => Some(load.clone()),
                Some(solver) => solver.solve(&system.matrix, load, goal),
                None => None,
            };
        });
        for (system, load, solution) in work {
            let solution = match solution {
                Some(solution) => solution,
                None => {
                    let mut solution = vec![0.0; load.len()];
                    system
                        .factored(&self.host, &self.linear_solver)?
                        .solve(&load, &mut solution)
                        .map(|()| solution)?
                }
            };
            for (&(node, direction), amount) in system.unknowns.iter().zip(solution) {
                displacement[node] =
                    add(displacement[node], scale(amount + dot(shift, direction), direction));
            }
        }
        Ok(())
    }
}
