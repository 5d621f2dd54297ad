//! What a case says about the frame.

use std::collections::BTreeMap;
use tenon_sdk::prelude::*;

/// Checks or designs the flanges of a plane frame of welded I sections, with rigid joints.
///
/// In service, under the dead and the live load, it stays within limits of stress and displacement. In an accident, under the
/// dead and the extreme load, it may yield but not collapse. The theory is first-order bending: axial force and shear do
/// not weaken a section, and nothing buckles.
#[parameters]
pub struct FrameDesign {
    /// What to do.
    pub mode: Mode,
    /// The section of the members.
    pub section: Option<Section>,
    /// Those of some members or kinds.
    #[key(default)]
    pub groups: BTreeMap<String, Section>,
    /// Young's modulus.
    #[key(unit = "Pa", above = 0)]
    pub young: f64,
    /// The yield stress.
    #[key(unit = "Pa", above = 0)]
    pub yield_stress: f64,
    /// The greatest stress in service.
    #[key(unit = "Pa", above = 0)]
    pub allowable_stress: f64,
    /// Whether the members stretch under axial force.
    #[key(default)]
    pub extensible: bool,
    /// What holds some nodes.
    pub supports: Boundaries<Support>,
    /// The loads that always act. One on a node or a set is a force on each node; one on a member is for each unit of its
    /// length, and is shared among its nodes.
    #[key(default)]
    pub dead_loads: BTreeMap<String, Load>,
    /// Those that are added in service.
    #[key(default)]
    pub live_loads: BTreeMap<String, Load>,
    /// Those that are added in an accident.
    #[key(default)]
    pub extreme_loads: BTreeMap<String, Load>,
    /// How far some nodes may move in service.
    #[key(default)]
    pub displacement_limits: Boundaries<Limits>,
    /// The greatest complementary energy of the residual moments after an accident, which bounds the plastic deformation.
    #[key(unit = "J", above = 0)]
    pub energy_limit: Option<f64>,
    /// Whether each member has one thickness. Otherwise each cell has its own.
    #[key(default)]
    pub uniform: bool,
    /// A design's flanges are rounded up to multiples of this, and checked again.
    #[key(unit = "m", above = 0)]
    pub plate_step: Option<f64>,
}

/// A task.
#[parameters]
#[derive(Copy, PartialEq)]
pub enum Mode {
    /// Rates the `flange` that each section gives.
    Check,
    /// The paper's quick method: one elastic analysis with fictitious stiffnesses, scaled until all limits hold.
    Fictitious,
    /// The least weight that does not collapse, whatever the other limits.
    Plastic,
    /// The least weight within all limits that is found from the quick design.
    Optimal,
}

/// A welded I section with thin flanges.
#[parameters]
#[derive(Copy)]
pub struct Section {
    /// h, between the centres of the flanges.
    #[key(unit = "m", above = 0)]
    pub depth: f64,
    /// The thickness t of the web.
    #[key(unit = "m", above = 0)]
    pub web: f64,
    /// The width s of the flanges.
    #[key(unit = "m", above = 0)]
    pub width: f64,
    /// Their thickness v, for `Check`.
    #[key(unit = "m", above = 0)]
    pub flange: Option<f64>,
    /// The least and the greatest that a design may have.
    #[key(unit = "m", least = 0)]
    pub flange_range: Option<[f64; 2]>,
}

/// A support.
#[parameters]
#[derive(Copy)]
pub enum Support {
    /// The node neither moves nor turns.
    Clamped,
    /// It turns, but does not move.
    Pinned,
    /// Some of its motions are held.
    Held {
        /// Along x.
        #[key(default)]
        x: bool,
        /// Along y.
        #[key(default)]
        y: bool,
        /// Its rotation.
        #[key(default)]
        rotation: bool,
    },
}

/// A load.
#[parameters]
pub struct Load {
    /// Along x.
    #[key(default, unit = "N")]
    pub x: f64,
    /// Along y.
    #[key(default, unit = "N")]
    pub y: f64,
    /// Anticlockwise.
    #[key(default, unit = "N m")]
    pub moment: f64,
}

/// The greatest displacements of a node, either way.
#[parameters]
pub struct Limits {
    /// Along x.
    #[key(unit = "m", above = 0)]
    pub x: Option<f64>,
    /// Along y.
    #[key(unit = "m", above = 0)]
    pub y: Option<f64>,
}

/// A property of a section that is linear in the thickness of its flanges.
#[derive(Clone, Copy)]
pub struct Linear {
    pub web: f64,
    pub slope: f64,
}

impl Linear {
    pub fn at(self, flange: f64) -> f64 {
        self.web + self.slope * flange
    }

    /// The flange that gives a value.
    pub fn inverse(self, value: f64) -> f64 {
        (value - self.web) / self.slope
    }

    pub fn times(self, factor: f64) -> Self {
        Self { web: factor * self.web, slope: factor * self.slope }
    }
}

impl Section {
    /// t h + 2 s v
    pub fn area(&self) -> Linear {
        Linear { web: self.web * self.depth, slope: 2.0 * self.width }
    }

    /// t h² / 4 + s h v
    pub fn plastic_modulus(&self) -> Linear {
        Linear { web: self.web * self.depth.powi(2) / 4.0, slope: self.width * self.depth }
    }

    /// t h³ / 12 + s v h² / 2
    pub fn inertia(&self) -> Linear {
        Linear { web: self.web * self.depth.powi(3) / 12.0, slope: self.width * self.depth.powi(2) / 2.0 }
    }
}
