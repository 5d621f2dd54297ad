//! A case whose every name has been found and every number worked out.

use crate::{Abscissa, Motion, Output, Time, Whole, short};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use tenon_sdk::formula::Program;
use tenon_sdk::prelude::*;

/// The keys that lead to something in the case file.
pub type Key = Vec<String>;

/// A checked case. If the check found errors, it holds only the parts that were sound.
#[derive(Default)]
pub struct Case {
    /// What it is.
    pub title: String,
    /// Its fields, by name.
    pub fields: IndexMap<String, Field>,
    /// How they are coupled.
    pub coupling: Option<Coupling>,
    /// The time to cover, unless it is steady.
    pub time: Option<Time>,
    /// What to write.
    pub output: Output,
    /// What to measure, by name, in the order of the file.
    pub results: IndexMap<String, Measurement>,
    /// The positions of the results, each after those that it is made from.
    pub result_order: Vec<usize>,
    /// The results that are curves.
    pub profiles: IndexMap<String, Profile>,
    /// The units of parameters, results and profiles, where they are known.
    pub units: IndexMap<String, String>,
    /// About how many bytes a run takes.
    pub memory: f64,
    /// The other files that were read.
    pub files: Vec<std::path::PathBuf>,
    /// What the results should be.
    pub expectations: IndexMap<String, Expectation>,
    /// All of it as plain data, with the defaults filled in.
    pub resolved: serde_json::Value,
}

/// A component, as the case chooses it and as it declares itself.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Method<K: ?Sized> {
    /// Its name and parameters.
    pub choice: Choice<K>,
    /// Its quantities and abilities.
    pub declaration: Declaration,
}

impl<K: ?Sized> Clone for Method<K> {
    fn clone(&self) -> Self {
        Self { choice: self.choice.clone(), declaration: self.declaration.clone() }
    }
}

/// One mesh and what happens on it.
#[derive(Default)]
pub struct Field {
    /// The mesh, with its patches; empty if the solver needs none.
    pub mesh: Mesh,
    /// The physics.
    pub solver: Option<Method<dyn FieldSolver>>,
    /// What moves the mesh.
    pub mover: Option<Method<dyn Mover>>,
    /// How boundaries move.
    pub motion: Boundaries<Motion>,
    /// The other movers that could deform this mesh under this solver.
    pub other_movers: Vec<String>,
    /// If it is split over ranks, what `mesh` is the outline of.
    pub whole: Option<Whole>,
    /// If there are several ranks and it is not, why.
    pub obstacle: Option<String>,
}

/// The scaled Jacobian, which every field has.
pub const QUALITY: &str = "quality";
/// The motion of the mesh, which every field has.
pub const MESH_DISPLACEMENT: &str = "mesh_displacement";

/// A solver's quantities, and then those of its mesh.
pub fn quantities(solver: Option<&Declaration>) -> Vec<Quantity> {
    let of_mesh = [
        Quantity::scalar(QUALITY, "", "the scaled Jacobian").on(Location::Cells),
        Quantity::vector(MESH_DISPLACEMENT, "m", "the motion of the mesh"),
    ];
    solver.iter().flat_map(|solver| solver.gives.clone()).chain(of_mesh).collect()
}

/// Cells or boundary faces of a field.
#[derive(Serialize, Deserialize, Clone)]
pub struct Region {
    /// The field's name.
    pub field: String,
    /// The name of the boundary or group, unless it is the whole field.
    pub part: Option<String>,
    /// The cells or faces, in increasing order. Another rank finds its own.
    #[serde(skip)]
    pub place: Place,
}

impl Region {
    /// Finds its cells or faces again, on a mesh that replaces the field's.
    pub fn follow(&mut self, mesh: &Mesh) -> Result<()> {
        self.place = match &self.part {
            None => mesh.cells(),
            Some(name) => mesh.place(name).filter(|place| !place.is_empty()).ok_or_else(|| {
                Error::failure(format!("the new mesh of `{}` has no part `{name}`", self.field))
                    .help("this is a bug in the mover's plugin")
            })?,
        };
        Ok(())
    }
}

/// The coupling of fields.
pub struct Coupling {
    /// What drives them.
    pub scheme: Method<dyn Coupler>,
    /// One for each quantity that is sent.
    pub exchanges: Vec<Exchange>,
}

/// One quantity's way from one field to another.
#[derive(Clone)]
pub struct Exchange {
    /// Where it stands in the case.
    pub key: Key,
    /// What leaves.
    pub sent: Quantity,
    /// What arrives.
    pub received: Quantity,
    /// Where from.
    pub from: Region,
    /// Where to.
    pub to: Region,
    /// Whether the receiver is the field's mover, and not its solver.
    pub drives_mesh: bool,
    /// What carries it.
    pub mapper: Choice<dyn Mapper>,
}

impl Exchange {
    /// Whether this is a force, and `back` a motion that returns between the same places.
    pub fn works_on(&self, back: &Self) -> bool {
        let same = |a: &Region, b: &Region| a.field == b.field && a.place == b.place;
        let widths = [self.sent.width(), back.sent.width()];
        ["Pa", "N/m", "N/m²", "N/m³"].contains(&&*self.received.unit)
            && ["m", "m²"].contains(&&*back.sent.unit)
            && (widths[0] == widths[1] || widths == [1, 3])
            && same(&self.from, &back.to)
            && same(&self.to, &back.from)
    }
}

/// The variables that a formula on a field has before the components of its [`quantities`].
pub const COORDINATES: [&str; 4] = ["x", "y", "z", "t"];

/// How the values on a place become one number.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
pub enum Reduction {
    /// The value at a point.
    Probe(Point),
    /// The mean.
    Mean,
    /// The integral.
    Integral,
    /// The root of the mean square.
    Rms,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// A coordinate of an extreme.
    Where {
        /// 1 for the greatest value, and −1 for the least.
        sign: f64,
        /// The coordinate.
        axis: usize,
    },
}

/// A property of a history.
#[derive(Clone, Copy, PartialEq)]
pub enum Trend {
    /// Half its range.
    Amplitude,
    /// The frequency of its dominant oscillation.
    Frequency,
    /// The growth rate of that oscillation.
    GrowthRate,
}

/// How a result is found.
pub enum Measurement {
    /// From a formula on a field.
    Field {
        /// A formula of the [`COORDINATES`] and the field's quantities.
        of: Program,
        /// Where.
        on: Region,
        /// How it is reduced.
        by: Reduction,
    },
    /// By asking a solver or, with no field, the coupler.
    Value {
        /// The number's name.
        of: String,
        /// The field's name.
        on: Option<String>,
    },
    /// From the work that exchanged loads have done so far.
    Work {
        /// The positions of each load's exchange, and of the motion's that comes back.
        pairs: Vec<[usize; 2]>,
        /// Whether it is counted by their receivers, and not by their senders.
        received: bool,
    },
    /// From the history of another result.
    History {
        /// That result's position.
        of: usize,
        /// The time from which it counts.
        after: f64,
        /// What is sought.
        trend: Trend,
    },
    /// From a formula whose variables are all results, and then the time.
    Formula(Program),
}

impl Measurement {
    /// The positions of the results that it is made from, out of `count`.
    pub fn needs(&self, count: usize) -> Vec<usize> {
        match self {
            Self::History { of, .. } => vec![*of],
            Self::Formula(program) => (0..count).filter(|&result| program.uses(result)).collect(),
            _ => Vec::new(),
        }
    }
}

/// A formula on a field, along a line.
pub struct Profile {
    /// A formula of the [`COORDINATES`] and the field's quantities.
    pub of: Program,
    /// Where.
    pub on: Region,
    /// The ends of a straight line and the points on it, unless the place itself is the line.
    pub line: Option<([Point; 2], usize)>,
    /// What it is plotted against, if the case says.
    pub against: Option<Abscissa>,
}

/// What a result should be.
#[derive(Clone, PartialEq)]
pub struct Expectation {
    /// A reference value, and the greatest absolute error.
    pub near: Option<(f64, f64)>,
    /// A lower bound.
    pub above: Option<f64>,
    /// An upper bound.
    pub below: Option<f64>,
    /// Whether the error was given relative to the value.
    pub relative: bool,
    /// Where the reference comes from.
    pub source: String,
}

impl Expectation {
    /// Whether a value meets it.
    pub fn is_met(&self, found: f64) -> bool {
        self.near.is_none_or(|(value, error)| (found - value).abs() <= error)
            && self.above.is_none_or(|bound| found > bound)
            && self.below.is_none_or(|bound| found < bound)
    }

    /// In a few characters, such as `1.2 ± 5 %`.
    pub fn describe(&self) -> String {
        let near = self.near.map(|(value, error)| match self.relative {
            true => format!("{} ± {} %", short(value), short(100.0 * error / value.abs())),
            false => format!("{} ± {}", short(value), short(error)),
        });
        let bounds = [(">", self.above), ("<", self.below)]
            .map(|(sign, bound)| Some(format!("{sign} {}", short(bound?))));
        [near].into_iter().chain(bounds).flatten().collect::<Vec<_>>().join(", ")
    }
}
