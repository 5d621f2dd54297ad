//! The plate's static equations, for a component that wraps it.

use crate::loads::Load;
use crate::parameters::Kinematics;
use crate::structure::{Blend, Structure};
use tenon_sdk::kinds::equilibrium::{Imbalance, Residual, Statics};
use tenon_sdk::prelude::*;

pub struct Offer<'a> {
    structure: &'a mut Structure,
    /// That which always acts, and that which the factor multiplies.
    loads: [Load; 2],
}

impl<'a> Offer<'a> {
    pub fn new(structure: &'a mut Structure, loads: [Load; 2]) -> Result<Self> {
        let error = match structure.supports.loose {
            Some(position) => Error::input("the plate is a mechanism: its supports leave it a rigid motion")
                .help("clamp an edge, or support edges that do not lie on one line")
                .at(position),
            _ if structure.kinematics == Kinematics::Linear => {
                Error::input("a `Linear` plate has no energy beyond buckling")
                    .help("leave `kinematics` out")
                    .in_key("kinematics")
            }
            _ if !loads.iter().all(|load| structure.is_conservative(load)) => {
                Error::input("a pressure that follows a plate with free edges has no energy")
                    .help("leave `kinematics` out")
            }
            _ => return Ok(Self { structure, loads }),
        };
        Err(error)
    }

    pub fn describe(self) -> Statics {
        let pattern = Pattern::of(self.structure.flat_tangent(Blend::shifted(0.0)));
        let Structure { elements, supports, thickness, .. } = &*self.structure;
        let unknowns =
            (0..elements.mesh.nodes.len()).flat_map(|node| elements.translations(node)).enumerate();
        let motions = unknowns.filter_map(|(part, unknown)| {
            supports.constraints.term(unknown).map(|(free, weight)| (part, free, weight))
        });
        Statics::new(pattern, motions.collect(), 5.0 * thickness)
    }

    pub fn at(self, request: &Residual) -> Result<Imbalance> {
        let (Self { structure, loads: [fixed, scaled] }, x) = (self, &request.unknowns);
        if x.len() != structure.size() {
            return Err(Error::bug(format!(
                "the plate has {} unknowns, and is asked about {}",
                structure.size(),
                x.len()
            )));
        }
        let load = fixed.plus(request.factor, &scaled);
        let mut found = Imbalance::new(structure.residual(x, &load).0, Vec::new(), Vec::new());
        if request.derivatives {
            found.load = structure.forces_of(x, &scaled);
            found.tangent = structure.tangent(x, &load, Blend::shifted(0.0), true).data().to_vec();
        }
        Ok(found)
    }
}
