//! Carrying a quantity between meshes.

use crate::boundary::{Exported, Imported, decode, encode, finite, kind, unwrap_reply};
use crate::mesh::{Mesh, Quadrature, Site};
use crate::{Instance, Location, Result};
use abi_stable::std_types::{ROption, RSlice, RSliceMut, RStr};
use serde::{Deserialize, Serialize};
use tenon_abi::{Message, Reply, tables};

/// What a mapper is built on. Each side is a mesh of just its place, before any motion.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct MapperSetup {
    /// The sender's place.
    pub source: Mesh,
    /// The receiver's place.
    pub target: Mesh,
    /// Where the receiver wants values, and its weights.
    pub wanted: Quadrature,
    /// Whether the quantity's integral must be kept.
    pub conserved: bool,
    /// Where the sender has the quantity at home, and so where a mapper of points should ask for it.
    pub location: Location,
}

impl MapperSetup {
    /// A setup with these parts.
    pub fn new(source: Mesh, target: Mesh, wanted: Quadrature, conserved: bool) -> Self {
        Self { source, target, wanted, conserved, location: Location::Nodes }
    }
}

/// A linear map from the sender's values, at sites of the mapper's choice, to the receiver's.
pub trait Mapper: Instance {
    /// Where the sender should evaluate the quantity. Asked once.
    fn source_sites(&mut self) -> Result<Vec<Site>>;

    /// Maps values that have `components` numbers for each site.
    fn map(&mut self, components: usize, source: &[f64], target: &mut [f64]) -> Result<()>;
}

kind!(Mapper, "mapper", MapperSetup, Mapper_TO);

impl tables::Mapper for Exported<dyn Mapper> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }
    fn source_sites(&mut self) -> Reply<Message> {
        self.call(|mapper| encode(&mapper.source_sites()?))
    }
    fn map(&mut self, components: usize, source: RSlice<'_, f64>, target: RSliceMut<'_, f64>) -> Reply<()> {
        let target: &mut [f64] = target.into();
        self.call(|mapper| {
            mapper.map(components, &source, target)?;
            finite("a mapped value", target, &source)
        })
    }
}

impl Mapper for Imported<Table> {
    fn source_sites(&mut self) -> Result<Vec<Site>> {
        decode(&unwrap_reply(self.table.source_sites())?)
    }
    fn map(&mut self, components: usize, source: &[f64], target: &mut [f64]) -> Result<()> {
        unwrap_reply(self.table.map(components, source.into(), target.into()))
    }
}
