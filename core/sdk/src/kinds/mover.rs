//! From the motion of the boundary to that of the whole mesh.

use crate::boundary::{Exported, Imported, kind, unwrap_reply};
use crate::mesh::{Mesh, Point};
use crate::{Instance, Result};
use abi_stable::std_types::{ROption, RSliceMut, RStr};
use serde::{Deserialize, Serialize};
use tenon_abi::{Message, Reply, tables};

/// A boundary node that may move within its plane, or along the edge where two planes meet.
#[derive(Serialize, Deserialize, Clone, Debug)]
pub struct Sliding {
    /// Its number.
    pub node: usize,
    /// The orthonormal directions in which it may not move.
    pub normals: Vec<Point>,
}

/// What a mover is built on. Each boundary node is in exactly one of the three lists.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct MoverSetup {
    /// The mesh before it moves.
    pub mesh: Mesh,
    /// The nodes whose displacement is prescribed or received.
    pub driven: Vec<usize>,
    /// The nodes that stay.
    pub fixed: Vec<usize>,
    /// The nodes that slide.
    pub sliding: Vec<Sliding>,
}

impl MoverSetup {
    /// A setup with these parts.
    pub fn new(mesh: Mesh, driven: Vec<usize>, fixed: Vec<usize>, sliding: Vec<Sliding>) -> Self {
        Self { mesh, driven, fixed, sliding }
    }
}

/// Moves the nodes of a mesh. The first quantity that it declares it takes drives the boundary.
pub trait Mover: Instance {
    /// Completes the displacement of every node from its first position. On entry it is given at
    /// the driven nodes and zero elsewhere. The host checks the cells afterwards.
    fn displace(&mut self, time: f64, displacement: &mut [Point]) -> Result<()>;
}

kind!(Mover, "mesh mover", MoverSetup, Mover_TO);

impl tables::Mover for Exported<dyn Mover> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }
    fn displace(&mut self, time: f64, displacement: RSliceMut<'_, Point>) -> Reply<()> {
        self.call(|mover| mover.displace(time, displacement.into()))
    }
}

impl Mover for Imported<Table> {
    fn displace(&mut self, time: f64, displacement: &mut [Point]) -> Result<()> {
        unwrap_reply(self.table.displace(time, displacement.into()))
    }
}
