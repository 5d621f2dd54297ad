//! What a component says of itself.

use crate::Curve;
use serde::{Deserialize, Serialize};

/// Something that a component can do.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ability {
    /// It solves a case that has no `time`.
    Steady,
    /// It advances through time.
    Transient,
    /// It chooses its own time step, so the case need not give one.
    OwnStep,
    /// It follows a mesh that moves.
    MovingMesh,
    /// It solves in a frame that moves with a rigid body.
    MovingFrame,
    /// It carries its state over to a new mesh.
    NewMesh,
    /// It moves the whole mesh as one body, so it cannot stand in for a mover that deforms it.
    WholeMesh,
    /// Its [`state`](crate::Instance::state) is complete, so a time window can be repeated.
    Restore,
    /// It needs no mesh.
    Meshless,
    /// It works on a mesh of lines or faces that lie anywhere in space, such as a frame or a wall.
    Embedded,
    /// It works on a [share](crate::split) of a mesh that is split over ranks.
    Split,
    /// It is the one of its kind to use where the case format lets the choice be left out.
    Fallback,
    /// An ability of a later release.
    #[serde(other)]
    Unknown,
}

impl Ability {
    /// The ability in words, to follow "can".
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Steady => "solve a steady case",
            Self::Transient => "advance in time",
            Self::OwnStep => "choose its own time step",
            Self::MovingMesh => "follow a moving mesh",
            Self::MovingFrame => "solve in a moving frame",
            Self::NewMesh => "carry its state to a new mesh",
            Self::WholeMesh => "move the whole mesh as one body",
            Self::Restore => "save and restore its state",
            Self::Meshless => "work without a mesh",
            Self::Embedded => "work on lines or faces in space",
            Self::Split => "be split over ranks",
            Self::Fallback => "stand in where the case names none",
            Self::Unknown => "do what only a later release knows of",
        }
    }
}

/// Where a quantity is at home, which is where it is written and where its extremes are sought.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Location {
    /// It has a value for each cell, and for each boundary face.
    Cells,
    /// It has a value for each boundary face, and is zero inside.
    Faces,
    /// It is continuous, with values at the nodes. One that only a later release knows of is sampled there too.
    #[default]
    #[serde(other)]
    Nodes,
}

/// A field of values, or a single number.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Quantity {
    /// Its name in formulas and exchanges.
    pub name: String,
    /// Its SI unit.
    pub unit: String,
    /// What it is, in a line.
    pub about: String,
    /// The names of its components: none for a scalar.
    pub components: Vec<String>,
    /// Where it is at home.
    pub location: Location,
    /// Whether it is a load or flux per unit area, whose total a mapper must keep.
    pub conserved: bool,
    /// Whether it is the motion of the body itself, which pictures are drawn displaced by.
    pub deflects: bool,
}

impl Quantity {
    /// A quantity with one component.
    pub fn scalar(name: &str, unit: &str, about: &str) -> Self {
        Self { name: name.into(), unit: unit.into(), about: about.into(), ..Self::default() }
    }

    /// A quantity with components `x`, `y` and `z`, whatever the mesh's dimension.
    pub fn vector(name: &str, unit: &str, about: &str) -> Self {
        Self::scalar(name, unit, about).with_components(&["x", "y", "z"])
    }

    /// Names its components.
    pub fn with_components(self, components: &[&str]) -> Self {
        Self { components: components.iter().map(|&name| name.into()).collect(), ..self }
    }

    /// Says where it is at home.
    pub fn on(self, location: Location) -> Self {
        Self { location, ..self }
    }

    /// Marks it as a load or flux.
    pub fn conserved(self) -> Self {
        Self { conserved: true, ..self }
    }

    /// Marks it as the body's own motion.
    pub fn deflects(self) -> Self {
        Self { deflects: true, ..self }
    }

    /// How many numbers it has at a point.
    pub fn width(&self) -> usize {
        self.components.len().max(1)
    }

    /// What a formula calls each of those numbers.
    pub fn variables(&self) -> Vec<String> {
        match &self.components[..] {
            [] => vec![self.name.clone()],
            components => components.iter().map(|component| format!("{}.{component}", self.name)).collect(),
        }
    }
}

/// A component's quantities and abilities.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Declaration {
    /// What it can evaluate anywhere on its mesh. A report draws the first.
    pub gives: Vec<Quantity>,
    /// What it can receive.
    pub takes: Vec<Quantity>,
    /// The single numbers that it can give.
    pub values: Vec<Quantity>,
    /// The curves that it can give at the end of a run.
    pub curves: Vec<Curve>,
    /// What it can do.
    pub abilities: Vec<Ability>,
    /// What a coupler needs every field to be able to do, or a mover the solver of its field.
    pub needs: Vec<Ability>,
    /// Whether its mesh must be a structured block.
    pub structured: bool,
    /// Whether its integrals are over the body that its plane mesh sweeps round an axis.
    pub revolved: bool,
    /// The kinds of the components in its parameters whose quantities it gives too.
    pub relays: Vec<String>,
    /// The bytes that it takes for each cell of a mesh in 1D, 2D and 3D. The last entry that applies counts.
    pub memory: Vec<(Circumstance, [f64; 3])>,
    /// The layers of ghost cells that a solver needs if it is split. The last entry that applies counts.
    pub halo: Vec<(Circumstance, usize)>,
}

/// When a figure for a component's memory or halo applies.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Circumstance {
    /// In any case.
    Always,
    /// In a steady case.
    Steady,
    /// In a transient case on a structured block.
    TransientBlock,
    /// In one that a later release knows.
    #[serde(other)]
    Unknown,
}

impl Declaration {
    /// Adds a quantity that it can evaluate.
    pub fn give(mut self, quantity: Quantity) -> Self {
        self.gives.push(quantity);
        self
    }

    /// Adds a quantity that it can receive.
    pub fn take(mut self, quantity: Quantity) -> Self {
        self.takes.push(quantity);
        self
    }

    /// Adds a single number.
    pub fn value(mut self, name: &str, unit: &str, about: &str) -> Self {
        self.values.push(Quantity::scalar(name, unit, about));
        self
    }

    /// Adds a curve, with the name and the unit of each column. A report plots the other columns
    /// against the first.
    pub fn curve(mut self, name: &str, columns: &[(&str, &str)], about: &str) -> Self {
        let columns = columns.iter().map(|(name, unit)| Quantity::scalar(name, unit, "")).collect();
        self.curves.push(Curve { name: name.into(), about: about.into(), columns, ..Curve::default() });
        self
    }

    /// Adds a table, with the name and the unit of each column. A report shows its rows.
    pub fn table(self, name: &str, columns: &[(&str, &str)], about: &str) -> Self {
        let mut declaration = self.curve(name, columns, about);
        declaration.curves.last_mut().into_iter().for_each(|curve| curve.tabular = true);
        declaration
    }

    /// Asks for a chart of some columns of the last curve, together, in place of one for each.
    pub fn chart(mut self, across: &str, up: &[&str]) -> Self {
        if let Some(curve) = self.curves.last_mut() {
            curve.charts.push([&across].into_iter().chain(up).map(|&name| name.into()).collect());
        }
        self
    }

    /// Adds abilities.
    pub fn able(mut self, abilities: &[Ability]) -> Self {
        self.abilities.extend(abilities);
        self
    }

    /// Adds an ability that it needs of the fields that it drives.
    pub fn need(mut self, ability: Ability) -> Self {
        self.needs.push(ability);
        self
    }

    /// Says that it gives the quantities of the components of this kind in its parameters, besides its own.
    /// Without a mesh it gives them as values, with `_` before the name of a component.
    pub fn relay<K: crate::Kind + ?Sized>(mut self) -> Self {
        self.relays.push(K::NAME.into());
        self
    }

    /// Says that its mesh must be a structured block.
    pub fn on_blocks(self) -> Self {
        Self { structured: true, ..self }
    }

    /// Says about how many bytes it takes for each cell of a mesh in 1D, 2D and 3D, so that a case that cannot
    /// fit is refused before it allocates.
    pub fn memory(mut self, when: Circumstance, bytes: [f64; 3]) -> Self {
        self.memory.push((when, bytes));
        self
    }

    /// Says how many layers of ghost cells it needs if it is split, where one will not do.
    pub fn halo(mut self, when: Circumstance, layers: usize) -> Self {
        self.halo.push((when, layers));
        self
    }

    /// Whether it has this ability.
    pub fn can(&self, ability: Ability) -> bool {
        self.abilities.contains(&ability)
    }
}
