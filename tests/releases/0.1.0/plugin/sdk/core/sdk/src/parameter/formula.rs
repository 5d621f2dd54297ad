//! A parameter that varies.

use crate::formula::{Column, Expression, Program};
use crate::mesh::Point;
use crate::{Error, Result};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::marker::PhantomData;

/// The variables that a [`Formula`] may use.
pub trait Variables: Clone {
    /// Their names, in the order of the columns.
    const NAMES: &[&str];
}

/// `x`, `y` and `z`.
#[derive(Clone, Copy, Debug)]
pub struct Space;

impl Variables for Space {
    const NAMES: &[&str] = &["x", "y", "z"];
}

/// `x`, `y`, `z` and `t`.
#[derive(Clone, Copy, Debug)]
pub struct SpaceTime;

impl Variables for SpaceTime {
    const NAMES: &[&str] = &["x", "y", "z", "t"];
}

/// `t` alone.
#[derive(Clone, Copy, Debug)]
pub struct Time;

impl Variables for Time {
    const NAMES: &[&str] = &["t"];
}

#[derive(Serialize, Deserialize, Clone, Debug)]
#[serde(untagged)]
enum Written {
    Number(f64),
    Text { formula: String, constants: BTreeMap<String, f64>, key: Vec<String> },
}

/// A number or a formula from the case. A value that is not finite is an error that points at it.
#[derive(Serialize, Deserialize, Clone, Debug)]
#[serde(try_from = "Written", into = "Written", bound = "")]
pub struct Formula<V: Variables = SpaceTime> {
    written: Written,
    program: Program,
    variables: PhantomData<fn(V)>,
}

impl<V: Variables> Formula<V> {
    /// Reads a formula that uses no parameters.
    pub fn parse(text: &str) -> Result<Self> {
        Written::Text { formula: text.into(), constants: BTreeMap::new(), key: Vec::new() }.try_into()
    }

    /// The value, if it does not vary.
    pub fn constant(&self) -> Option<f64> {
        self.program.constant()
    }

    /// Whether it depends on this variable.
    pub fn uses(&self, variable: &str) -> bool {
        V::NAMES.iter().position(|&name| name == variable).is_some_and(|index| self.program.uses(index))
    }

    /// The values at `count` points, from one column for each variable.
    pub fn evaluate(&self, columns: &[Column], count: usize) -> Result<Vec<f64>> {
        let mut values = vec![0.0; count];
        self.program.evaluate(columns, &mut values);
        self.finite("the formula", columns, values)
    }

    /// The derivatives by the variable at position `by`.
    pub fn differentiate(&self, columns: &[Column], by: usize, count: usize) -> Result<Vec<f64>> {
        let (mut values, mut slopes) = (vec![0.0; count], vec![0.0; count]);
        self.program.differentiate(columns, by, &mut values, &mut slopes);
        self.finite(&format!("the formula's derivative by {}", V::NAMES[by]), columns, slopes)
    }

    /// The values, and their derivatives by the variable at position `by`.
    pub fn with_slopes(&self, columns: &[Column], by: usize, count: usize) -> Result<[Vec<f64>; 2]> {
        if !self.program.uses(by) {
            return Ok([self.evaluate(columns, count)?, vec![0.0; count]]);
        }
        let (mut values, mut slopes) = (vec![0.0; count], vec![0.0; count]);
        self.program.differentiate(columns, by, &mut values, &mut slopes);
        Ok([
            self.finite("the formula", columns, values)?,
            self.finite("the formula's derivative", columns, slopes)?,
        ])
    }

    /// The values at points in space, for variables that begin as those of [`SpaceTime`] do.
    pub fn at(&self, points: &[Point], time: f64) -> Result<Vec<f64>> {
        self.evaluate(&space_time(points, time), points.len())
    }

    /// The derivatives along one axis at points in space.
    pub fn slope_at(&self, points: &[Point], time: f64, axis: usize) -> Result<Vec<f64>> {
        self.differentiate(&space_time(points, time), axis, points.len())
    }

    fn finite(&self, what: &str, columns: &[Column], values: Vec<f64>) -> Result<Vec<f64>> {
        let Some(point) = values.iter().position(|value| !value.is_finite()) else { return Ok(values) };
        let used = (0..V::NAMES.len()).filter(|&variable| self.program.uses(variable));
        let place: Vec<_> =
            used.map(|each| format!("{} = {:.6}", V::NAMES[each], columns[each].at(point))).collect();
        let error = Error::input(format!("{what} gives {} at {}", values[point], place.join(", ")))
            .help("look for a root or logarithm of a negative number, or a division by zero; `if(c, a, b)` can guard it");
        match &self.written {
            Written::Text { key, .. } => Err(error.under(key)),
            Written::Number(_) => Err(error),
        }
    }
}

fn space_time(points: &[Point], time: f64) -> [Column<'_>; 4] {
    let axis =
        |axis| Column::Strided { values: points.as_flattened().get(axis..).unwrap_or_default(), stride: 3 };
    [axis(0), axis(1), axis(2), Column::Same(time)]
}

impl<V: Variables> From<f64> for Formula<V> {
    fn from(value: f64) -> Self {
        Self { written: Written::Number(value), program: Program::number(value), variables: PhantomData }
    }
}

impl<V: Variables> Default for Formula<V> {
    fn default() -> Self {
        0.0.into()
    }
}

impl<V: Variables> TryFrom<Written> for Formula<V> {
    type Error = Error;

    fn try_from(written: Written) -> Result<Self> {
        let program = match &written {
            Written::Number(value) => Program::number(*value),
            Written::Text { formula, constants, .. } => Expression::parse(formula)
                .and_then(|expression| expression.bind(|name| constants.get(name).copied(), V::NAMES))
                .map_err(|error| Error::input(error.message).help(error.help))?,
        };
        Ok(Self { written, program, variables: PhantomData })
    }
}

impl<V: Variables> From<Formula<V>> for Written {
    fn from(formula: Formula<V>) -> Self {
        formula.written
    }
}

impl<V: Variables> JsonSchema for Formula<V> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("Formula in {}", V::NAMES.join(", ")).into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "number", "x-formula": V::NAMES })
    }
}
