//! Results that are curves.

use crate::{Extension, Quantity};
use serde::{Deserialize, Serialize};

/// A table that a component can give at the end of a run, such as a load against a deflection.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
#[serde(default)]
#[non_exhaustive]
pub struct Curve {
    /// Its name, which becomes part of that of its file.
    pub name: String,
    /// What it is, in a line.
    pub about: String,
    /// A scalar for each column.
    pub columns: Vec<Quantity>,
    /// The columns of each chart by name: first the one across, then those that are plotted against it.
    /// With none, a report plots each column against the first.
    pub charts: Vec<Vec<String>>,
}

/// Carries [`Instance::curve`](crate::Instance::curve) across a library boundary.
#[derive(Serialize, Deserialize)]
pub(crate) struct CurveRequest {
    pub name: String,
}

impl Extension for CurveRequest {
    const NAME: &str = "tenon.curve";
    const REVISION: u32 = 1;
    type Reply = Vec<Vec<f64>>;
}
