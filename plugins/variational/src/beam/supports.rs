//! What holds the beam, and whether that can balance its load.

use super::elements::Elements;
use super::parameters::{Beam, End};
use crate::bounded::restrain;
use crate::short;
use tenon_sdk::fem::dot;
use tenon_sdk::prelude::*;

pub struct Supports {
    /// The value of each unknown that is held.
    pub held: Vec<Option<f64>>,
    /// For each node that is not held, the gap to the highest support under it.
    pub gaps: Vec<Option<f64>>,
    /// The rigid motions that the held unknowns leave.
    pub motions: Vec<Vec<f64>>,
}

impl Supports {
    pub fn new(beam: &Beam, mesh: &Mesh, elements: &Elements) -> Result<Self> {
        let count = elements.nodes.len();
        let (mut held, mut gaps) = (vec![None; 2 * count], vec![None; count]);
        for (face, entry) in beam.boundaries.governing(mesh).map_err(|error| error.in_key("boundaries"))? {
            let (Some(entry), Some(node)) = (entry, elements.node_at(mesh.geometry(face).corners[0][0]))
            else {
                continue;
            };
            let end = beam.boundaries.0[entry];
            held[2 * node] = matches!(end, End::Pinned | End::Clamped).then_some(0.0);
            held[2 * node + 1] = matches!(end, End::Symmetry | End::Clamped).then_some(0.0);
        }
        let position = |node: usize| [elements.nodes[node], mesh.nodes[0][1], mesh.nodes[0][2]];
        if let Some(floor) = &beam.floor {
            gaps =
                floor.at(&(0..count).map(position).collect::<Vec<_>>(), 0.0)?.into_iter().map(Some).collect();
        }
        let clash = |node: usize, at: f64, other: f64| {
            Error::input(format!(
                "the beam is held at a deflection of {}, where a support has a gap of {}",
                short(at),
                short(other)
            ))
            .help("it cannot do both: remove one of them, or change the gap")
            .at(position(node))
        };
        for (index, support) in beam.supports.iter().enumerate() {
            let Some(node) = elements.node_at(support.at) else { continue };
            if !support.tied {
                gaps[node] = Some(support.gap.min(gaps[node].unwrap_or(f64::INFINITY)));
            } else if let Some(at) = held[2 * node].replace(support.gap).filter(|&at| at != support.gap) {
                return Err(clash(node, at, support.gap).in_key(index).in_key("supports"));
            }
        }
        for node in 0..count {
            if let Some(at) = held[2 * node]
                && let Some(gap) = gaps[node].take().filter(|&gap| gap < at - 1e-12 * elements.length)
            {
                return Err(clash(node, at, gap));
            }
        }
        let mut motions = Vec::from(elements.rigid_motions(elements.nodes[0]));
        for unknown in (0..held.len()).filter(|&unknown| held[unknown].is_some()) {
            restrain(&mut motions, |motion| motion[unknown]);
        }
        Ok(Self { held, gaps, motions })
    }

    /// Refuses a load that does work on a rigid motion which lifts the beam off all its supports.
    pub fn check_equilibrium(&self, elements: &Elements, load: &[f64]) -> Result<()> {
        let under: Vec<usize> = (0..self.gaps.len()).filter(|&node| self.gaps[node].is_some()).collect();
        let refusal = |cause: String| {
            Error::input(format!("the beam has no equilibrium: {cause}"))
                .help("add a support, tie one down with `tied: true`, or clamp an end")
        };
        let mut unstopped = self.motions.clone();
        under.iter().for_each(|node| restrain(&mut unstopped, |motion| motion[2 * node]));
        if !unstopped.is_empty() {
            return Err(refusal("it has too few supports to keep it from falling or tipping".into()));
        }
        let [sink, turn] = elements.rigid_motions(elements.nodes[0]).map(|motion| dot(load, &motion));
        let rounding = 1e-11 * load.iter().map(|load| load.abs()).sum::<f64>();
        match (&self.motions[..], under.first().zip(under.last())) {
            ([_, _], Some((&first, &last))) => {
                let [first, last] = [first, last].map(|node| elements.nodes[node]);
                let moment = |x| dot(load, &elements.rigid_motions(x)[1]);
                if moment(first) >= -rounding && moment(last) <= rounding {
                    return Ok(());
                }
                Err(refusal(match sink {
                    _ if sink < -rounding => format!("the loads add up to {} upward", short(-sink)),
                    _ if sink <= rounding => "the loads are a couple, which would turn it over".into(),
                    _ => format!(
                        "the resultant load acts at x = {}, outside the supports from {} to {}",
                        short(elements.nodes[0] + elements.length * turn / sink),
                        short(first),
                        short(last)
                    ),
                }))
            }
            ([motion], _) => {
                let work = dot(load, motion);
                if work.abs() <= rounding || under.iter().any(|node| work.signum() * motion[2 * node] > 1e-12)
                {
                    return Ok(());
                }
                Err(refusal("the loads lift it off every support that only pushes".into()))
            }
            _ => Ok(()),
        }
    }
}
