//! The plate as a field solver.

use crate::dynamics::Dynamics;
use crate::loads::{FACES, Loads};
use crate::parameters::Plate;
use crate::structure::Structure;
use crate::{quantities, statics};
use tenon_sdk::fem::{Newton, dot};
use tenon_sdk::prelude::*;

/// Beyond this slope, von Kármán's strain is off by more than about a twentieth.
const STEEP: f64 = 0.3;

struct Solver {
    plate: Plate,
    host: Host,
    structure: Structure,
    loads: Loads,
    newton: Newton,
    /// The free unknowns.
    x: Vec<f64>,
    dynamics: Option<Dynamics>,
    iterations: f64,
    /// Moments and membrane forces at the nodes, once they have been asked for at this x.
    resultants: Option<Vec<f64>>,
    warned: bool,
}

impl Component for Plate {
    type Kind = dyn FieldSolver;
    const NAME: &str = "Plate";

    fn declare() -> Declaration {
        quantities::declare()
            .take(Quantity::scalar(FACES[0], "Pa", "on the upper face, in place of its own").conserved())
            .take(Quantity::scalar(FACES[1], "Pa", "on the lower face, in place of its own").conserved())
            .able(&[Ability::Steady, Ability::Transient, Ability::Restore])
    }

    fn build(self, setup: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        if setup.transient && self.density.is_none() {
            return Err(
                Error::input("`Plate` needs a `density` in a case with `time`").help("add `density: ...`")
            );
        }
        let mass_per_area = self.density.filter(|_| setup.transient).map(|density| density * self.thickness);
        let mut structure = Structure::new(&self, setup.mesh, mass_per_area, host)?;
        let loads = Loads::new(&self, &mut structure.elements)?;
        let newton = Newton { tolerance: self.tolerance, max_iterations: self.max_iterations, reuse: false };
        let (mut x, mut dynamics) = (vec![0.0; structure.size()], None);
        if setup.transient {
            x = interpolate(&structure, &self.initial_displacement)?;
            let velocity = interpolate(&structure, &self.initial_velocity)?;
            dynamics.insert(Dynamics::new(self.spectral_radius, &structure, velocity)).settle(
                &mut structure,
                newton,
                &mut x,
            )?;
        }
        let (plate, host) = (self, host.clone());
        Ok(Box::new(Solver {
            plate,
            host,
            structure,
            loads,
            newton,
            x,
            dynamics,
            iterations: 0.0,
            resultants: None,
            warned: false,
        }))
    }
}

/// The free unknowns of a deflection that is given as a formula.
fn interpolate(structure: &Structure, deflection: &Formula) -> Result<Vec<f64>> {
    let (measures, mut all) =
        (structure.elements.measures(), vec![0.0; structure.elements.numbering.count()]);
    for part in 0..3 {
        // Only where the value is needed: a formula may have no slope at a held node.
        let is_free = |unknown| structure.supports.constraints.term(unknown).is_some();
        let needed: Vec<_> =
            measures.iter().filter(|each| each.weights[part] != 0.0 && is_free(each.unknown)).collect();
        let points: Vec<Point> = needed.iter().map(|measure| measure.position).collect();
        let values = if part == 0 {
            deflection.at(&points, 0.0)?
        } else {
            deflection.slope_at(&points, 0.0, part - 1)?
        };
        needed
            .iter()
            .zip(values)
            .for_each(|(measure, value)| all[measure.unknown] += measure.weights[part] * value);
    }
    Ok(structure.reduce(&all))
}

impl Solver {
    fn load(&self, time: f64) -> Result<Vec<f64>> {
        Ok(self.structure.reduce(&self.loads.at(time, &self.structure.elements)?))
    }

    fn accept(&mut self, iterations: usize) {
        self.iterations += iterations as f64;
        self.resultants = None;
        self.loads.accept();
        if self.structure.steepest > STEEP && !std::mem::replace(&mut self.warned, true) {
            let warning =
                Error::input(format!("the plate's slope has reached {:.3}", self.structure.steepest));
            self.host.warn(warning.help(
                "von Kármán's theory holds for slopes below about 0.2: check the loads and their units",
            ));
        }
    }
}

impl Instance for Solver {
    fn state(&mut self, state: &mut State) -> Result<()> {
        self.resultants = None;
        state.slice("displacement", On::Whole, &mut self.x)?;
        state.number("iterations", &mut self.iterations)?;
        state.nested("structure", &mut self.structure)?;
        state.nested("loads", &mut self.loads)?;
        self.dynamics.iter_mut().try_for_each(|dynamics| state.nested("dynamics", dynamics))
    }
}

impl FieldSolver for Solver {
    fn connect(&mut self, inlet: &Inlet) -> Result<Quadrature> {
        self.loads.connect(inlet)
    }

    fn receive(&mut self, inlet: usize, samples: Samples) -> Result<()> {
        self.loads.receive(inlet, samples);
        Ok(())
    }

    fn start(&mut self) -> Result<()> {
        let load = self.load(0.0)?;
        self.dynamics.iter_mut().try_for_each(|dynamics| dynamics.start(&mut self.structure, &load, &self.x))
    }

    fn solve(&mut self) -> Result<()> {
        let load = self.load(0.0)?;
        statics::solve(&mut self.structure, self.newton, &load, &mut self.x, &self.host)
            .map(|used| self.accept(used))
    }

    fn advance(&mut self, start: f64, end: f64) -> Result<()> {
        let dynamics =
            self.dynamics.as_mut().ok_or_else(|| Error::failure("the plate was built for a steady case"))?;
        let load =
            self.structure.reduce(&self.loads.at(dynamics.load_time(start, end), &self.structure.elements)?);
        dynamics
            .advance(&mut self.structure, self.newton, &load, end - start, &mut self.x)
            .map(|used| self.accept(used))
    }

    fn evaluate(&mut self, quantity: &str, sites: &[Site], values: &mut [f64]) -> Result<()> {
        let all = match (quantity, &self.dynamics) {
            ("velocity", Some(dynamics)) => self.structure.expand(&dynamics.velocity),
            ("velocity", None) => vec![0.0; self.structure.elements.numbering.count()],
            _ => self.structure.expand(&self.x),
        };
        match quantity {
            "displacement" | "velocity" => {
                quantities::motion(&mut self.structure.elements, &all, sites, values)
            }
            "slope" => quantities::slope(&mut self.structure.elements, &all, sites, values),
            _ => {
                let nodal = match self.resultants.take() {
                    Some(nodal) => nodal,
                    None => quantities::resultants(&self.plate, &mut self.structure, &all)?,
                };
                let mut sampled = vec![0.0; 6 * sites.len()];
                sample_nodes(
                    &self.structure.elements.mesh,
                    self.resultants.insert(nodal),
                    sites,
                    &mut sampled,
                );
                quantities::from_resultants(quantity, self.plate.thickness, &sampled, values)
            }
        }
    }

    fn value(&mut self, name: &str) -> Result<f64> {
        let kinetic = |dynamics: &Dynamics| {
            0.5 * dot(&dynamics.velocity, &self.structure.mass.times(&dynamics.velocity))
        };
        Ok(match name {
            "strain_energy" => self.structure.strain_energy(&self.x),
            "kinetic_energy" => self.dynamics.as_ref().map_or(0.0, kinetic),
            "unknowns" => self.x.len() as f64,
            _ => self.iterations,
        })
    }
}
