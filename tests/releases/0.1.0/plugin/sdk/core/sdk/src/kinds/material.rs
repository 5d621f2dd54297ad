//! Stress from strain, temperature and history.

use crate::boundary::{Exported, Imported, decode, encode, finite, kind, unwrap_reply};
use crate::{Instance, Result};
use abi_stable::std_types::{ROption, RSlice, RSliceMut, RStr};
use serde::{Deserialize, Serialize};
use tenon_abi::{Message, Reply, tables};

/// A symmetric tensor, in the order of [`COMPONENTS`]. A strain has its shear components doubled, so that its
/// product with a stress is a work.
pub type Voigt = [f64; 6];

/// The names of the components of a [`Voigt`].
pub const COMPONENTS: [&str; 6] = ["xx", "yy", "zz", "xy", "yz", "zx"];

/// What a material is built on.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct MaterialSetup {
    /// The temperature at which the body is free of strain.
    pub reference_temperature: f64,
}

impl MaterialSetup {
    /// A setup with these parts.
    pub fn new(reference_temperature: f64) -> Self {
        Self { reference_temperature }
    }
}

/// What a material keeps at each point, and what a solver may assume of it.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct MaterialLayout {
    /// The name and the length of each part of a point's history, all of which start at zero. A quantity that the
    /// material declares is the part of that name. A part called `plastic_strain` is the equivalent one.
    pub parts: Vec<(String, usize)>,
    /// Whether the stress is linear in the strain, and depends on no history.
    pub linear: bool,
    /// Whether the tangent is the same in every state, at every temperature.
    pub constant: bool,
    /// Whether the tangent can be unsymmetric.
    pub unsymmetric: bool,
}

impl MaterialLayout {
    /// Adds a part to the history.
    pub fn with(mut self, name: &str, length: usize) -> Self {
        self.parts.push((name.into(), length));
        self
    }

    /// The numbers in the history of one point.
    pub fn width(&self) -> usize {
        self.parts.iter().map(|part| part.1).sum()
    }

    /// Where a part lies in that history.
    pub fn find(&self, name: &str) -> Option<std::ops::Range<usize>> {
        let index = self.parts.iter().position(|part| part.0 == name)?;
        let start = self.parts[..index].iter().map(|part| part.1).sum();
        Some(start..start + self.parts[index].1)
    }
}

/// A block of points at the end of a step.
#[non_exhaustive]
pub struct MaterialPoints<'a> {
    /// When the step begins and ends. In a steady case these are the parts of the load that act.
    pub times: [f64; 2],
    /// The strain of each, less its [free strain](Material::free_strains).
    pub strains: &'a [Voigt],
    /// The temperature of each.
    pub temperatures: &'a [f64],
    /// That of one point after another: as of the start of the step, to be brought to its end.
    pub history: &'a mut [f64],
    /// To be filled.
    pub stresses: &'a mut [Voigt],
    /// To be filled, with a row for each component of the stress: its derivatives by the strain.
    pub tangents: &'a mut [[Voigt; 6]],
}

impl<'a> MaterialPoints<'a> {
    /// A block with these parts.
    pub fn new(
        times: [f64; 2],
        (strains, temperatures): (&'a [Voigt], &'a [f64]),
        history: &'a mut [f64],
        (stresses, tangents): (&'a mut [Voigt], &'a mut [[Voigt; 6]]),
    ) -> Self {
        Self { times, strains, temperatures, history, stresses, tangents }
    }

    /// The same points, to lend to a material that this one wraps, with that one's `history`.
    pub fn with_history<'b>(&'b mut self, history: &'b mut [f64]) -> MaterialPoints<'b> {
        MaterialPoints::new(
            self.times,
            (self.strains, self.temperatures),
            history,
            (self.stresses, self.tangents),
        )
    }
}

/// A small-strain material in three dimensions. It keeps no state of its own: a solver hands it the same history
/// for every iteration of a step, and keeps the new one only once the step has converged.
pub trait Material: Instance {
    /// What it keeps.
    fn layout(&mut self) -> Result<MaterialLayout>;

    /// Fills in the strain that each temperature gives without stress. They start as zeros.
    fn free_strains(&mut self, _temperatures: &[f64], _strains: &mut [Voigt]) -> Result<()> {
        Ok(())
    }

    /// Takes the points through a step.
    fn respond(&mut self, points: MaterialPoints) -> Result<()>;
}

kind!(Material, "material", MaterialSetup, Material_TO);

impl tables::Material for Exported<dyn Material> {
    fn ask(&mut self, name: RStr<'_>, revision: u32, request: Message) -> Reply<ROption<Message>> {
        self.respond(name, revision, request)
    }

    fn layout(&mut self) -> Reply<Message> {
        self.call(|material| encode(&material.layout()?))
    }

    fn free_strains(&mut self, temperatures: RSlice<'_, f64>, strains: RSliceMut<'_, Voigt>) -> Reply<()> {
        let strains: &mut [Voigt] = strains.into();
        self.call(|material| {
            strains.fill([0.0; 6]);
            material.free_strains(&temperatures, strains)?;
            finite("a free strain", strains.as_flattened(), &temperatures)
        })
    }

    fn step(&mut self, points: tables::Points<'_>) -> Reply<()> {
        let tables::Points { times, strains, temperatures, history, stresses, tangents } = points;
        let (stresses, tangents): (&mut [Voigt], &mut [[Voigt; 6]]) = (stresses.into(), tangents.into());
        self.call(|material| {
            material.respond(MaterialPoints::new(
                times,
                (&strains, &temperatures),
                history.into(),
                (stresses, tangents),
            ))?;
            finite("a stress", stresses.as_flattened(), strains.as_flattened())?;
            finite("a tangent", tangents.as_flattened().as_flattened(), strains.as_flattened())
        })
    }
}

impl Material for Imported<Table> {
    fn layout(&mut self) -> Result<MaterialLayout> {
        decode(&unwrap_reply(self.table.layout())?)
    }

    fn free_strains(&mut self, temperatures: &[f64], strains: &mut [Voigt]) -> Result<()> {
        unwrap_reply(self.table.free_strains(temperatures.into(), strains.into()))
    }

    fn respond(&mut self, points: MaterialPoints) -> Result<()> {
        let MaterialPoints { times, strains, temperatures, history, stresses, tangents } = points;
        unwrap_reply(self.table.step(tables::Points {
            times,
            strains: strains.into(),
            temperatures: temperatures.into(),
            history: history.into(),
            stresses: stresses.into(),
            tangents: tangents.into(),
        }))
    }
}
