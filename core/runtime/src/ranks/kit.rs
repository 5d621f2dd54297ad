//! All that a rank builds its share of a field from. Only the first rank reads the case and its files.

use super::cut::Cut;
use serde::{Deserialize, Serialize};
use tenon_case::{Method, Motion, Region, Whole};
use tenon_sdk::mesh::{Numbers, packed};
use tenon_sdk::prelude::*;
use tenon_sdk::split::{MoverShare, Share};

/// What is the same on every rank.
#[derive(Serialize, Deserialize, Clone)]
#[serde(bound = "")]
pub struct Keys {
    pub solver: Option<Method<dyn FieldSolver>>,
    pub mover: Option<Method<dyn Mover>>,
    pub motion: Boundaries<Motion>,
    pub other_movers: Vec<String>,
    pub driven: Vec<Region>,
    pub transient: bool,
    pub outline: Numbers,
}

#[derive(Serialize, Deserialize)]
pub struct Kit {
    pub keys: Keys,
    pub mesh: Mesh,
    pub share: Share,
    /// The position of each of its boundary faces among those of the whole.
    #[serde(with = "packed")]
    pub faces: Vec<u32>,
    pub for_mover: Option<(Mesh, MoverShare)>,
}

/// Makes the kits of a field, one at a time.
pub struct Packer {
    keys: Keys,
    pub whole: Whole,
    cut: Cut,
    exterior: Place,
    /// Those of the outline, if the mover needs them. They take every grid line, so they are found once.
    arcs: Option<Vec<Point>>,
}

impl Packer {
    pub fn new(keys: Keys, whole: Whole, cut: Cut) -> Result<Self> {
        let is_structured = keys.mover.as_ref().is_some_and(|mover| mover.declaration.structured);
        let arcs = is_structured.then(|| whole.arcs(&whole.outline.nodes)).transpose()?;
        Ok(Self { keys, exterior: whole.mesh.exterior(), whole, cut, arcs })
    }

    pub fn kit(&self, rank: usize) -> Result<Kit> {
        let (mesh, share) = self.cut.share(&self.whole, rank)?;
        let position =
            |face| self.exterior.partition_point(|&each| each < share.numbers.whole_entity(face)) as u32;
        let faces = mesh.exterior().into_iter().map(position).collect();
        let for_mover = self.keys.mover.as_ref().map(|_| self.for_mover(&share.numbers)).transpose()?;
        Ok(Kit { keys: self.keys.clone(), mesh, share, faces, for_mover })
    }

    fn for_mover(&self, numbers: &Numbers) -> Result<(Mesh, MoverShare)> {
        let (mut share, outline, mesh) = (MoverShare::default(), &self.whole.outline, &mut Mesh::default());
        (*mesh, share.numbers) = self.whole.excerpt([&outline.cells[..], &numbers.cells].concat())?;
        if let Some(of_outline) = &self.arcs {
            (share.block_cells, share.arcs) =
                (self.whole.mesh.block_cells(), vec![[0.0; 3]; mesh.nodes.len()]);
            for (nodes, arcs) in
                [(&outline.nodes, of_outline), (&numbers.nodes, &self.whole.arcs(&numbers.nodes)?)]
            {
                share
                    .numbers
                    .slots(nodes)
                    .into_iter()
                    .zip(arcs)
                    .for_each(|(slot, &arc)| share.arcs[slot as usize] = arc);
            }
        }
        Ok((std::mem::take(mesh), share))
    }
}
