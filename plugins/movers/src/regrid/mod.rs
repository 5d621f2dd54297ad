//! A new mesh for the moved boundary, with another mover in between.

pub mod block;
mod planar;
mod remeshing;
mod triangulation;

use crate::spring::Spring;
use crate::tfi::Tfi;
use block::Block;
use planar::Planar;
use tenon_sdk::prelude::*;

/// Makes a new mesh when cells grow poor, or at set intervals. Another mover works in between.
///
/// A structured block, in 2D or 3D, keeps its cells and has its nodes placed anew. Any other mesh in 2D is
/// filled with new triangles of the sizes that it had; its quadrilaterals and thin cells stay while they are
/// sound. The solver's state is carried over conservatively, between time windows.
#[parameters]
pub struct Regrid {
    /// It regrids when a cell's quality falls below this, or by a fifth if it began below.
    #[key(default = 0.4, least = 0, most = 1)]
    pub quality: f64,
    /// It regrids when a cell's area or volume has grown or shrunk by this factor.
    #[key(default = 3.0, above = 1)]
    pub size_change: f64,
    /// It also regrids after this many time windows: 1 is every step.
    #[key(least = 1)]
    pub every: Option<usize>,
    /// The mover between regrids; by default `Tfi` on a structured block, and `Spring` on any other mesh.
    pub between: Option<Choice<dyn Mover>>,
}

impl Component for Regrid {
    type Kind = dyn Mover;
    const NAME: &str = "Regrid";

    fn declare() -> Declaration {
        <dyn Mover>::declaration().need(Ability::NewMesh).value(
            "regrids",
            "",
            "how many new meshes have been made",
        )
    }

    fn build(mut self, setup: MoverSetup, host: &Host) -> Result<Box<dyn Mover>> {
        let (maker, usual) = match (setup.mesh.dimension(), setup.mesh.block_cells()) {
            (2 | 3, Some(_)) => (Maker::Block(Block::new(&setup)), Tfi::NAME),
            (2, None) => (Maker::Planar(Planar::new(&setup.mesh)), Spring::NAME),
            (dimension, _) => {
                let what = if dimension == 3 { "an unstructured mesh in 3D" } else { "a mesh of lines" };
                return Err(Error::input(format!("`Regrid` cannot make {what}")).help(
                    "it makes blocks in 2D and 3D, and any mesh in 2D; `Spring` and `Rbf` can move this one",
                ));
            }
        };
        let choice = self.between.take().unwrap_or_else(|| Choice::named(usual));
        Ok(Box::new(Regridding {
            between: crate::deforming(&choice, "between", &setup, host)?,
            fresh: grades(&setup.mesh),
            parameters: self,
            choice,
            maker,
            setup,
            host: host.clone(),
            windows: 0.0,
            regrids: 0.0,
        }))
    }
}

enum Maker {
    Block(Block),
    Planar(Planar),
}

/// The quality and the size of each cell.
fn grades(mesh: &Mesh) -> Vec<[f64; 2]> {
    let size = |cell| mesh.geometry(Entity::cell(cell)).jacobian(mesh.shape(cell).centre());
    (0..mesh.cell_count()).map(|cell| [mesh.quality(cell), size(cell)]).collect()
}

impl Regrid {
    fn least_quality(&self, fresh: f64) -> f64 {
        if fresh > self.quality { self.quality } else { 0.8 * fresh }
    }

    /// How far a cell has come from its fresh grade: 1 or more calls for a new mesh.
    fn wear(&self, [quality, size]: [f64; 2], [first_quality, first_size]: [f64; 2]) -> f64 {
        let limit = self.least_quality(first_quality);
        let change = (size / first_size).max(first_size / size);
        ((first_quality - quality) / (first_quality - limit)).max((change - 1.0) / (self.size_change - 1.0))
    }
}

struct Regridding {
    parameters: Regrid,
    choice: Choice<dyn Mover>,
    between: Box<dyn Mover>,
    maker: Maker,
    /// Its mesh is put where the nodes are when a new one is asked for.
    setup: MoverSetup,
    host: Host,
    /// The quality and the size of each cell when it was made.
    fresh: Vec<[f64; 2]>,
    /// How often a new mesh has been asked for. The first time is before any window.
    windows: f64,
    regrids: f64,
}

impl Instance for Regridding {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.number("windows", &mut self.windows)?;
        state.number("regrids", &mut self.regrids)?;
        state.slice("fresh", On::Cells, self.fresh.as_flattened_mut())?;
        if let Maker::Planar(planar) = &mut self.maker {
            planar.state(state)?;
        }
        state.nested("between", &mut *self.between)
    }
}

impl Mover for Regridding {
    fn displace(&mut self, time: f64, displacement: &mut [Point]) -> Result<()> {
        self.between.displace(time, displacement)
    }

    fn regrid(&mut self, nodes: &[Point]) -> Result<Option<Mesh>> {
        let done = self.windows as usize;
        self.windows += 1.0;
        self.setup.mesh.nodes.copy_from_slice(nodes);
        let now = grades(&self.setup.mesh);
        let wear: Vec<f64> =
            now.iter().zip(&self.fresh).map(|(&now, &fresh)| self.parameters.wear(now, fresh)).collect();
        let due = self.parameters.every.is_some_and(|every| done > 0 && done.is_multiple_of(every));
        if !due && wear.iter().all(|&wear| wear < 1.0) {
            return Ok(None);
        }
        let (new, kept) = match &mut self.maker {
            Maker::Block(block) => {
                let (limits, fresh) = (&self.parameters, &self.fresh);
                let good = |mesh: &Mesh| {
                    (0..fresh.len()).all(|cell| mesh.quality(cell) > limits.least_quality(fresh[cell][0]))
                };
                (block.remake(&self.setup.mesh, good, &self.host)?, Vec::new())
            }
            Maker::Planar(planar) => planar.remake(&self.setup, &wear, &self.host),
        };
        let mut fresh = grades(&new);
        // A cell that was kept goes on wearing from where it began.
        fresh.iter_mut().zip(kept).for_each(|(fresh, old)| *fresh = self.fresh[old]);
        self.fresh = fresh;
        Ok(Some(new))
    }

    fn replace_mesh(&mut self, setup: MoverSetup) -> Result<()> {
        self.between = self.host.create(&self.choice, &setup)?;
        // These fit already, unless the mesh comes from a checkpoint, whose state is restored next.
        self.fresh.resize(setup.mesh.cell_count(), [0.0; 2]);
        if let Maker::Planar(planar) = &mut self.maker {
            planar.fit(&setup.mesh);
        }
        (self.setup, self.regrids) = (setup, self.regrids + 1.0);
        Ok(())
    }

    fn value(&mut self, _name: &str) -> Result<f64> {
        Ok(self.regrids)
    }
}

#[cfg(test)]
mod tests;
