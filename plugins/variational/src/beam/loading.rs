//! The loads, integrated along the beam. Within an element, w is a cubic plus the solution of
//! EI w⁗ = p that starts from nothing at the element's first node.

use super::elements::{Elements, SAME};
use super::parameters::Beam;
use tenon_sdk::fem::dot;
use tenon_sdk::mesh::gauss;
use tenon_sdk::prelude::*;

/// w and its first three derivatives.
type Derivatives = [f64; 4];

pub struct Loading {
    /// Every node of the mesh or of an element, and every point load, in increasing order.
    pub stations: Vec<f64>,
    /// F
    pub forces: Vec<f64>,
    /// The particular solution just after each station but the last.
    after: Vec<Derivatives>,
    /// The particular solution at the end of each element.
    ends: Vec<Derivatives>,
    load: Formula<Space>,
    rigidity: f64,
    /// A point of the beam's axis.
    axis: Point,
}

impl Loading {
    pub fn new(beam: &Beam, mesh: &Mesh, elements: &Elements) -> Result<Self> {
        let (nodes, slack) = (&elements.nodes, SAME * elements.length);
        let others = mesh.nodes.iter().map(|node| node[0]).chain(beam.point_loads.iter().map(|load| load.at));
        let mut stations: Vec<f64> =
            others.filter(|&x| elements.node_at(x).is_none()).chain(nodes.clone()).collect();
        stations.sort_by(f64::total_cmp);
        stations.dedup_by(|next, kept| *next - *kept <= slack);
        let (mut forces, mut jumps) = (vec![0.0; 2 * nodes.len()], vec![0.0; stations.len()]);
        let mut apply = |element: usize, x: f64, force: f64| {
            let shares = elements.functions(element, x)[0];
            forces[2 * element..].iter_mut().zip(shares).for_each(|(sum, share)| *sum += share * force);
        };
        for load in &beam.point_loads {
            let station = stations.partition_point(|&x| x < load.at - 2.0 * slack);
            jumps[station] += load.force / beam.rigidity;
            apply(elements.containing(stations[station]), stations[station], load.force);
        }
        let mut loading = Self {
            stations: Vec::new(),
            forces: Vec::new(),
            after: Vec::new(),
            ends: vec![[0.0; 4]; nodes.len() - 1],
            load: beam.load.clone(),
            rigidity: beam.rigidity,
            axis: mesh.nodes[0],
        };
        for (&[from, to], jump) in stations.array_windows().zip(jumps) {
            let (element, pieces) = (elements.containing(from), loading.pieces(from, to)?);
            pieces.iter().for_each(|&(x, force)| apply(element, x, force));
            loading.ends[element][3] += jump;
            loading.after.push(loading.ends[element]);
            loading.ends[element] = loading.carried(loading.ends[element], from, to, &pieces);
        }
        Ok(Self { stations, forces, ..loading })
    }

    /// The distributed load between two points, as forces at Gauss points.
    fn pieces(&self, from: f64, to: f64) -> Result<Vec<(f64, f64)>> {
        let (rule, [_, y, z]) = (gauss(Shape::Line, 7), self.axis);
        let points: Vec<Point> = rule.iter().map(|([s, ..], _)| [from + s * (to - from), y, z]).collect();
        let loads = self.load.at(&points, 0.0)?;
        Ok((0..rule.len()).map(|i| (points[i][0], rule[i].1 * (to - from) * loads[i])).collect())
    }

    /// Carries a solution on from one point to another, past the forces between them.
    fn carried(&self, start: Derivatives, from: f64, to: f64, forces: &[(f64, f64)]) -> Derivatives {
        let taylor = |[a, b, c, d]: Derivatives, h: f64| {
            [a + h * (b + h * (c / 2.0 + h * d / 6.0)), b + h * (c + h * d / 2.0), c + h * d, d]
        };
        forces.iter().fold(taylor(start, to - from), |sum, (x, force)| {
            let own = taylor([0.0, 0.0, 0.0, force / self.rigidity], to - x);
            std::array::from_fn(|order| sum[order] + own[order])
        })
    }

    /// The whole solution at x. Where the shear force jumps, that on the side of `towards`.
    pub fn deflection(
        &self,
        elements: &Elements,
        unknowns: &[f64],
        x: f64,
        towards: f64,
    ) -> Result<Derivatives> {
        let inside = x + (4.0 * SAME * elements.length).copysign(towards - x);
        let station = self.stations.partition_point(|&each| each <= inside).clamp(1, self.after.len()) - 1;
        let from = self.stations[station];
        let (element, particular) =
            (elements.containing(from), self.carried(self.after[station], from, x, &self.pieces(from, x)?));
        let ([w, slope, ..], own) = (self.ends[element], &unknowns[2 * element..]);
        let cubic = [own[0], own[1], own[2] - w, own[3] - slope * elements.length];
        let functions = elements.functions(element, x);
        Ok(std::array::from_fn(|order| particular[order] + dot(&functions[order], &cubic)))
    }
}
