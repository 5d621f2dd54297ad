//! Isotropic materials whose properties vary with the temperature. They have the same keys, so one word swaps them.

mod elasticity;
mod plasticity;
mod properties;

use crate::rating::{PLASTIC, RATIO};
use elasticity::Hooke;
use plasticity::Plastic;
use properties::{Hardened, Properties};
use tenon_sdk::prelude::*;

/// Hooke's law, with thermal expansion.
#[parameters]
pub struct Elastic {
    #[serde(flatten)]
    properties: Properties,
    /// The yield stress in tension, which only rates the stress: it gives the quantity `utilisation`.
    #[key(unit = "Pa", above = 0)]
    yield_stress: Option<Formula<Hardened>>,
}

/// Von Mises plasticity with isotropic hardening. Its `compression_ratio` only rates the stress, in `burzynski`.
#[parameters]
pub struct VonMises {
    #[serde(flatten)]
    properties: Properties,
    /// The yield stress.
    #[key(unit = "Pa", above = 0)]
    yield_stress: Formula<Hardened>,
}

/// Burzyński's paraboloid, for a material that yields later in compression than in tension. Flow is normal to it.
///
/// Its `plastic_strain` κ is the plastic work over the yield stress in tension, step by step.
#[parameters]
pub struct Burzynski {
    #[serde(flatten)]
    properties: Properties,
    /// The yield stress in tension.
    #[key(unit = "Pa", above = 0)]
    yield_stress: Formula<Hardened>,
}

const UTILISATION: &str = "utilisation";
const TENSOR: &str = "plastic_tensor";

fn flows() -> Declaration {
    Declaration::default().give(Quantity::scalar(PLASTIC, "", "the equivalent plastic strain")).give(
        Quantity::scalar(TENSOR, "", "the plastic strain, as a tensor")
            .with_components(&COMPONENTS)
            .on(Location::Cells),
    )
}

impl Component for Elastic {
    type Kind = dyn Material;
    const NAME: &str = "Elastic";

    fn declare() -> Declaration {
        Declaration::default().give(
            Quantity::scalar(UTILISATION, "", "with a `yield_stress`: the Burzyński stress over it")
                .on(Location::Cells),
        )
    }

    fn amend(&self, mut declaration: Declaration) -> Declaration {
        declaration.gives.retain(|_| self.yield_stress.is_some());
        declaration
    }

    fn build(self, setup: MaterialSetup, _: &Host) -> Result<Box<dyn Material>> {
        Ok(Box::new(Hooke {
            properties: self.properties,
            yield_stress: self.yield_stress,
            reference: setup.reference_temperature,
        }))
    }
}

impl Component for VonMises {
    type Kind = dyn Material;
    const NAME: &str = "VonMises";

    fn declare() -> Declaration {
        flows()
    }

    fn build(self, setup: MaterialSetup, _: &Host) -> Result<Box<dyn Material>> {
        let (Self { properties, yield_stress }, reference) = (self, setup.reference_temperature);
        Ok(Box::new(Plastic { properties, yield_stress, ratio: 1.0.into(), reference }))
    }
}

impl Component for Burzynski {
    type Kind = dyn Material;
    const NAME: &str = "Burzynski";

    fn declare() -> Declaration {
        flows()
    }

    fn build(self, setup: MaterialSetup, _: &Host) -> Result<Box<dyn Material>> {
        let (Self { properties, yield_stress }, reference) = (self, setup.reference_temperature);
        Ok(Box::new(Plastic {
            ratio: properties.compression_ratio.clone(),
            properties,
            yield_stress,
            reference,
        }))
    }
}

/// The history that every material here begins with.
fn rated() -> MaterialLayout {
    MaterialLayout::default().with(RATIO, 1)
}
