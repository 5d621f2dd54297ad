use tenon_sdk::prelude::*;

/// A unit mass on a spring, tied by another spring to a partner: ü = −k u − c (u − partner).
#[parameters]
pub struct Mass {
    /// k
    #[key(above = 0)]
    spring: f64,
    /// c
    tie: f64,
    /// Where it starts, at rest.
    #[key(default)]
    start: f64,
}

struct Motion {
    mass: Mass,
    position: f64,
    velocity: f64,
    partner: Samples,
}

impl Component for Mass {
    type Kind = dyn FieldSolver;
    const NAME: &str = "Mass";

    fn declare() -> Declaration {
        Declaration::default()
            .give(Quantity::scalar("position", "m", "its own"))
            .take(Quantity::scalar("partner", "m", "the other's position"))
            .able(&[Ability::Transient])
    }

    fn build(self, _: FieldSetup, _: &Host) -> Result<Box<dyn FieldSolver>> {
        Ok(Box::new(Motion {
            position: self.start,
            velocity: 0.0,
            partner: Samples::single(0.0, vec![0.0]),
            mass: self,
        }))
    }
}

impl Instance for Motion {}

impl FieldSolver for Motion {
    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        Ok(Quadrature {
            sites: vec![Site { entity: inlet.place[0], local: [0.5, 0.0, 0.0] }],
            weights: vec![1.0],
        })
    }

    fn receive(&mut self, _: usize, samples: Samples) -> Result<()> {
        self.partner = samples;
        Ok(())
    }

    /// The trapezoidal rule.
    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        let (dt, stiffness) = (end - start, self.mass.spring + self.mass.tie);
        let force = self.mass.tie * self.partner.mean()[0] - stiffness * self.position;
        let change = (dt * self.velocity + 0.5 * dt * dt * force) / (1.0 + 0.25 * dt * dt * stiffness);
        (self.position, self.velocity) = (self.position + change, 2.0 * change / dt - self.velocity);
        Ok(())
    }

    fn evaluate(&mut self, _: &str, _: &[Site], values: &mut [f64]) -> Result<()> {
        values.fill(self.position);
        Ok(())
    }
}
