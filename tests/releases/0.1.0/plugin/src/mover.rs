use tenon_sdk::mesh::vector::{add, distance, scale};
use tenon_sdk::prelude::*;

/// Moves each node by a mean of the boundary's motion, weighted by inverse distance.
#[parameters]
pub struct FrozenMover {
    /// The power of the distance. A higher one keeps the cells near a wall more rigid.
    #[key(default = 3.0, above = 0, most = 12)]
    power: f64,
}

impl Component for FrozenMover {
    type Kind = dyn Mover;
    const NAME: &str = "FrozenMover";

    fn build(self, setup: MoverSetup, _: &Host) -> Result<Box<dyn Mover>> {
        Ok(Box::new(Weighing(self, setup)))
    }
}

struct Weighing(FrozenMover, MoverSetup);

impl Instance for Weighing {}

impl Mover for Weighing {
    fn displace(&mut self, _time: f64, displacement: &mut [Point]) -> Result<()> {
        let Self(keys, setup) = self;
        let (nodes, given) = (&setup.mesh.nodes, setup.given());
        for node in setup.free() {
            let (mut sum, mut total) = ([0.0; 3], f64::MIN_POSITIVE);
            for &source in &given {
                let weight = distance(nodes[node], nodes[source]).powf(-keys.power);
                sum = add(sum, scale(weight, displacement[source]));
                total += weight;
            }
            displacement[node] = scale(1.0 / total, sum);
        }
        setup.slide(displacement);
        Ok(())
    }
}

