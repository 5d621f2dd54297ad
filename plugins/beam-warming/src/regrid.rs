//! Carrying the flow over to a new grid.

use crate::equations::is_physical;
use crate::lattice::Lattice;
use crate::metrics::Dual;
use crate::sample::Pool;
use crate::solver::{Flow, Level};
use tenon_gas::Variables;
use tenon_sdk::mesh::vector::{add, subtract};
use tenon_sdk::prelude::*;
use tenon_sdk::remap::Remap;

impl Flow {
    /// The same flow on another block that fills the same space.
    pub fn regridded(&self, setup: FieldSetup) -> Result<Self> {
        if setup.mesh.block_cells() != self.mesh.block_cells() {
            return Err(Error::failure(
                "`BeamWarming` can move only to a block with as many cells along each axis",
            ));
        }
        let resuming = setup.resuming;
        let mut new = Self::empty(self.keys.clone(), setup, &self.host)?;
        if resuming {
            new.now = self.now.clone();
            return new.begin().map(|()| new);
        }
        new.now = self.carried(&self.now, new.mesh.nodes.clone())?;
        new.begin()?;
        // The new nodes are given the last step of the old ones, so that the next is of second order too.
        let step_back = |point: usize| subtract(self.before.nodes[point], self.now.nodes[point]);
        let earlier = new.now.nodes.iter().enumerate().map(|(point, &node)| add(node, step_back(point)));
        let unit = new.pace.unit;
        match self.carried(&self.before, earlier.collect()) {
            Ok(before) => {
                let [from, to] =
                    [&before, &new.now].map(|level| Dual::new(&self.equations.lattice, &level.nodes));
                new.swept = to.faces(&from, &self.host).iter().map(|face| face[3]).collect();
                (new.before, new.pace) = (before, self.pace);
            }
            // There is no such grid: start again with a short step of first order.
            Err(_) => new.pace.longest = unit.min(self.pace.longest),
        }
        new.pace.unit = unit;
        let (pressures, loads) = (self.pressures.clone(), self.loads.clone());
        let &Self { steps, iterations, residual, .. } = self;
        Ok(Self {
            pressures,
            mean_pressures: self.mean_pressures.clone(),
            loads,
            steps,
            iterations,
            residual,
            ..new
        })
    }

    /// A level on other nodes. The value at a node counts as the mean over the cell around it.
    fn carried(&self, level: &Level, nodes: Vec<Point>) -> Result<Level> {
        let (lattice, gas) = (&self.equations.lattice, &self.problem.gas);
        // Cut open where it is periodic, so that both sets of cells end on the same boundary.
        let open = Lattice { counts: lattice.points, periodic: [false; 3], ..*lattice };
        let [old, new] = [&level.nodes, &nodes].map(|nodes| Dual::new(&open, nodes));
        let parts = new.volumes(&self.host);
        if parts.iter().any(|&volume| volume <= 0.0) {
            return Err(Error::failure("the new grid has a node without volume"));
        }
        let means: Vec<Variables> = self.unknowns.iter().map(|&node| level.conserved[node]).collect();
        let admissible = |conserved: &Variables| is_physical(&gas.primitive(conserved));
        let carried = Remap::new(&old.mesh(), &new.mesh())?.carry(&means, admissible);
        let mut pool = Pool::new(lattice.len());
        (0..parts.len()).for_each(|point| pool.add(self.unknowns[point], parts[point], carried[point]));
        Ok(Level { volumes: Dual::new(lattice, &nodes).volumes(&self.host), nodes, conserved: pool.means })
    }
}
