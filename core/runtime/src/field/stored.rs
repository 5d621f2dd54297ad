//! A field in a checkpoint, and in a run that starts from another, whether either is split or not.

use super::Field;
use crate::checkpoint::{Legacy, Pieces};
use crate::ranks::{Extent, Holding};
use tenon_sdk::Snapshot;
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::distance;
use tenon_sdk::prelude::*;

/// The time that a field has reached.
pub struct Clock(pub f64);

impl Instance for Clock {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.number("time", &mut self.0)
    }
}

/// A solution, and where the nodes had got to if they move.
struct Heirloom<'a>(&'a mut dyn FieldSolver, &'a mut Vec<f64>);

impl Instance for Heirloom<'_> {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.array("nodes", On::Nodes, self.1)?;
        state.nested("solver", self.0)
    }
}

impl Instance for Field {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut clock = Clock(self.time);
        clock.state(state)?;
        self.time = clock.0;
        if let Some(motion) = &mut self.motion {
            state.nested("motion", motion)?;
            if state.restoring() {
                motion.place(&mut self.mesh);
                self.revision += 1;
            }
        }
        self.solver.iter_mut().try_for_each(|solver| state.nested("solver", &mut **solver))
    }
}

impl Field {
    /// One part of the state of a field that is not split, or of a share.
    pub fn save(&mut self, holding: Holding) -> Result<Snapshot> {
        let mut nodes =
            if self.moves() && holding == Holding::Legacy { self.mesh.nodes.concat() } else { Vec::new() };
        match (holding, &mut self.motion) {
            (Holding::Motion, motion) => motion.as_mut().map_or(Ok(Snapshot::default()), Snapshot::of),
            (Holding::Solver, _) => self.with_solver(|solver, _| Snapshot::of(solver)),
            (Holding::Legacy, _) => {
                self.with_solver(|solver, _| Snapshot::handed_over(&mut Heirloom(solver, &mut nodes)))
            }
        }
    }

    /// Takes a part of its saved state, which is either `whole` or among the `pieces`. A split field deals it out
    /// to its ranks, and any other leaves it whole.
    pub fn gather(&mut self, holding: Holding, whole: &mut Snapshot, pieces: &Pieces) -> Result<()> {
        let (name, mut extent) = (&self.key[1], None);
        if let Some(split) = self.split.as_mut().filter(|_| !whole.is_empty()) {
            return split.stage_whole(holding, &std::mem::take(whole));
        }
        pieces.each(name, holding, |piece| match &mut self.split {
            Some(split) => split.stage(piece),
            None => {
                let extent = extent.get_or_insert_with(|| Extent::part(Extent::counts(&self.mesh), 0, 1));
                extent.absorb(whole, (&piece.extent, &piece.state))
            }
        })
    }

    /// Follows the ranks of a split field, which `restore` puts into an earlier state.
    pub fn put_back(
        &mut self,
        restore: impl FnOnce(&mut crate::ranks::Split, f64) -> Result<()>,
    ) -> Result<()> {
        if let Some(split) = &mut self.split {
            restore(split, self.time)?;
            split.place(&mut self.mesh);
            self.revision += u64::from(split.moves());
        }
        Ok(())
    }

    /// What some of its cells add to the sum of a mesh of this `size`, before any motion.
    pub fn sum(&self, size: f64, counts: impl Fn(usize) -> bool) -> u32 {
        // No round number lies on the edge of a step of this size.
        let (mesh, step) = (self.unmoved(), std::f64::consts::FRAC_1_PI * 1e-5 * size);
        let mix = |sum: u64, word: u64| (sum.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let nodes = mesh.nodes.iter().map(|node| node.map(|place| (place / step).round() as i64 as u64));
        let nodes =
            Vec::from_iter(nodes.map(|steps| steps.into_iter().fold((size as f32).to_bits().into(), mix)));
        let of_cell = |cell: usize| {
            let number = self.numbers.cells.get(cell).map_or(cell as u64, |&number| number.into());
            (mesh.cell_nodes(cell).iter().map(|&node| nodes[node]).fold(number, mix) >> 32) as u32
        };
        (0..mesh.cell_count()).filter(|&cell| counts(cell)).map(of_cell).fold(0, u32::wrapping_add)
    }

    /// A sum that is the same for meshes that differ by no more than rounding, nearly always.
    fn mesh_sum(&mut self) -> Result<u32> {
        let size = Bounds::around(&self.unmoved().nodes).diagonal();
        match &mut self.split {
            Some(split) => split.sum(size),
            None => Ok(self.sum(size, |_| true)),
        }
    }

    /// What another run could start from, if it has a solver. The solution of a split field is in pieces.
    pub fn hand_over(&mut self) -> Result<Option<Legacy>> {
        let solution = match (&self.split, &self.solver) {
            (None, None) => return Ok(None),
            (None, _) => self.save(Holding::Legacy)?,
            _ => Snapshot::default(),
        };
        Ok(Some(Legacy { mesh: self.mesh_sum()?, cells: self.size().cells, solution }))
    }

    /// Starts from that.
    pub fn take_over(&mut self, legacy: &Legacy, pieces: &Pieces) -> Result<()> {
        let message = match (legacy.cells, self.size().cells) {
            (theirs, ours) if theirs != ours => {
                format!("the mesh had {theirs} cells there, and has {ours} here")
            }
            _ if legacy.mesh != self.mesh_sum()? => {
                "the two meshes have as many cells, but not the same".into()
            }
            _ => {
                let mut solution = legacy.solution.clone();
                self.gather(Holding::Legacy, &mut solution, pieces)?;
                return match &mut self.split {
                    Some(split) => split.take_over(),
                    None => self.inherit(&solution),
                };
            }
        };
        Err(Error::input(message).in_key("mesh"))
    }

    pub fn inherit(&mut self, solution: &Snapshot) -> Result<()> {
        let mut nodes = Vec::new();
        self.with_solver(|solver, _| solution.take_over(&mut Heirloom(solver, &mut nodes)))?;
        self.inherited_nodes = nodes.as_chunks().0.into();
        Ok(())
    }

    /// Once it has started, refuses a solution that belongs to the mesh in another position.
    pub fn require_in_place(&mut self) -> Result<()> {
        // A staggered coupling leaves its mesh at a predicted place, which is a little off.
        const SLACK: f64 = 0.02;
        if let Some(split) = &mut self.split {
            return split.require_in_place();
        }
        let (inherited, unmoved) = (std::mem::take(&mut self.inherited_nodes), self.unmoved());
        let theirs = if inherited.len() == self.mesh.nodes.len() { &inherited } else { &unmoved.nodes };
        for cell in 0..self.mesh.cell_count() {
            let geometry = self.mesh.geometry(Entity::cell(cell));
            let gap = |node: usize| distance(theirs[node], self.mesh.nodes[node]);
            let widest = self.mesh.cell_nodes(cell).into_iter().map(gap).fold(0.0, f64::max);
            if widest > SLACK * geometry.diameter() {
                let message =
                    format!("the mesh ended {} away from where it starts here", tenon_case::short(widest));
                return Err(Error::input(message).at(geometry.centre()));
            }
        }
        Ok(())
    }
}
