//! State as named, versioned arrays.

mod rows;

pub use rows::Rows;

use crate::{Error, Extension, Instance, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::sync::Arc;

/// What an array has values for, in the order of the mesh's numbering.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum On {
    /// The same count of values for each node.
    Nodes,
    /// The same count of values for each cell.
    Cells,
    /// The same count of values for each boundary face.
    Faces,
    /// Nothing in the mesh.
    #[serde(other)]
    Whole,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Array {
    name: String,
    version: u32,
    on: On,
    rolls_back: bool,
    bytes: Shared,
}

/// Bytes that every restoring visit reads without a copy of its own.
#[derive(Clone, Debug, PartialEq)]
struct Shared(Arc<Vec<u8>>);

impl Serialize for Shared {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Shared {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        serde_bytes::deserialize(deserializer).map(|bytes| Self(Arc::new(bytes)))
    }
}

/// The saved state of a component and of those nested in it. Equal snapshots have equal bits.
#[derive(Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    arrays: Vec<Array>,
}

impl Snapshot {
    /// Saves a component's state.
    pub fn of(instance: &mut (impl Instance + ?Sized)) -> Result<Self> {
        Ok(State::new(Visit::Save, Self::default()).visit(instance)?.snapshot)
    }

    /// Puts all of the state back.
    pub fn restore(&self, instance: &mut (impl Instance + ?Sized)) -> Result<()> {
        State::new(Visit::Restore, self.clone()).visit(instance).map(drop)
    }

    /// Puts back what a repeated time window must start from.
    pub fn roll_back(&self, instance: &mut (impl Instance + ?Sized)) -> Result<()> {
        State::new(Visit::RollBack, self.clone()).visit(instance).map(drop)
    }

    /// Saves what another case could start from. See [`State::handing_over`].
    #[doc(hidden)]
    pub fn handed_over(instance: &mut (impl Instance + ?Sized)) -> Result<Self> {
        Ok(State::new(Visit::HandOver, Self::default()).visit(instance)?.snapshot)
    }

    /// Gives what was [handed over](Self::handed_over) to a solver that has not started yet.
    pub fn take_over(&self, instance: &mut (impl Instance + ?Sized)) -> Result<()> {
        State::new(Visit::TakeOver, self.clone()).visit(instance).map(drop)
    }

    /// Whether the component listed nothing.
    pub fn is_empty(&self) -> bool {
        self.arrays.is_empty()
    }
}

#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
enum Visit {
    Save,
    Restore,
    RollBack,
    HandOver,
    TakeOver,
}

/// One visit to a component's state, which either saves it or restores it.
#[derive(Serialize, Deserialize)]
pub struct State {
    visit: Visit,
    snapshot: Snapshot,
    prefix: String,
    version: u32,
    rolls_back: bool,
}

/// The visit itself crosses the boundary, and comes back with what it has gathered.
impl Extension for State {
    const NAME: &str = "tenon.state";
    const REVISION: u32 = 1;
    type Reply = Snapshot;
}

impl State {
    fn new(visit: Visit, snapshot: Snapshot) -> Self {
        Self { visit, snapshot, prefix: String::new(), version: 1, rolls_back: true }
    }

    fn visit(mut self, instance: &mut (impl Instance + ?Sized)) -> Result<Self> {
        instance.state(&mut self)?;
        Ok(self)
    }

    /// Whether values are being put back, so that what is derived from them must be renewed.
    pub fn restoring(&self) -> bool {
        !matches!(self.visit, Visit::Save | Visit::HandOver)
    }

    /// Whether this visit passes a solution from the end of one run to the start of another, for `--from`.
    ///
    /// The other has the same mesh, but may have other keys, be steady or not, and begins at t = 0. A solver
    /// whose state has clocks, counts or values that follow from its keys should then list its solution alone.
    /// An array that the first run did not list is left as it is.
    pub fn handing_over(&self) -> bool {
        matches!(self.visit, Visit::HandOver | Visit::TakeOver)
    }

    /// Sets the version of the arrays that follow, which starts at 1. Raise it when their meaning
    /// changes, and an older state is refused instead of misread.
    pub fn version(&mut self, version: u32) {
        self.version = version;
    }

    /// An array whose length may change.
    pub fn array(&mut self, name: &str, on: On, values: &mut Vec<f64>) -> Result<()> {
        if let Some(saved) = self.exchange(name, on, values)? {
            values.resize(saved.len() / size_of::<f64>(), 0.0);
            return fill(name, values, saved);
        }
        Ok(())
    }

    /// A list of arrays, whose number and lengths may change.
    pub fn arrays(&mut self, name: &str, on: On, arrays: &mut Vec<Vec<f64>>) -> Result<()> {
        let mut count = arrays.len();
        self.count(name, &mut count)?;
        // Each was saved as an array of its own, so a greater count is damage, and must not be allocated.
        arrays.resize_with(count.min(arrays.len().max(self.snapshot.arrays.len() + 1)), Vec::new);
        (0..arrays.len()).try_for_each(|index| self.array(&format!("{name}/{index}"), on, &mut arrays[index]))
    }

    /// An array of fixed length.
    pub fn slice(&mut self, name: &str, on: On, values: &mut [f64]) -> Result<()> {
        self.exchange(name, on, values)?.map_or(Ok(()), |saved| fill(name, values, saved))
    }

    /// A single number.
    pub fn number(&mut self, name: &str, value: &mut f64) -> Result<()> {
        self.slice(name, On::Whole, std::slice::from_mut(value))
    }

    /// A whole number.
    pub fn count(&mut self, name: &str, count: &mut usize) -> Result<()> {
        let mut number = *count as f64;
        self.number(name, &mut number).map(|()| *count = number as usize)
    }

    /// State that outlives a repeated window, such as an accelerator's history.
    pub fn kept(&mut self, list: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outer = std::mem::replace(&mut self.rolls_back, false);
        let outcome = list(self);
        self.rolls_back = outer;
        outcome
    }

    /// The state of a part, or of a nested component, under a name of its own.
    pub fn nested(&mut self, name: &str, instance: &mut (impl Instance + ?Sized)) -> Result<()> {
        let (length, version) = (self.prefix.len(), std::mem::replace(&mut self.version, 1));
        self.prefix += &format!("{name}/");
        let outcome = instance.state(self);
        self.prefix.truncate(length);
        self.version = version;
        outcome
    }

    /// Saves `values`, or returns what should replace them.
    fn exchange(&mut self, name: &str, on: On, values: &[f64]) -> Result<Option<&[u8]>> {
        let (name, version, rolls_back) = (format!("{}{name}", self.prefix), self.version, self.rolls_back);
        if !self.restoring() {
            let bytes = Shared(Arc::new(bytemuck::cast_slice(values).to_vec()));
            self.snapshot.arrays.push(Array { name, version, on, rolls_back, bytes });
            return Ok(None);
        }
        if self.visit == Visit::RollBack && !rolls_back {
            return Ok(None);
        }
        match self.snapshot.arrays.iter().find(|array| array.name == name) {
            Some(array) if array.version == version => Ok(Some(&array.bytes.0)),
            Some(Array { version: saved, .. }) => Err(Error::failure(format!(
                "`{name}` was saved in version {saved}, and its component now has version {version}"
            ))),
            None if self.handing_over() => Ok(None),
            None => Err(Error::failure(format!("the saved state has no `{name}`"))),
        }
    }

    /// Carries this visit on in another library.
    pub(crate) fn send(&mut self, remote: &mut impl Instance) -> Result<()> {
        let theirs = self
            .snapshot
            .arrays
            .iter()
            .filter(|array| self.restoring() && array.name.starts_with(&self.prefix));
        let snapshot = Snapshot { arrays: theirs.cloned().collect() };
        let gathered = Self { snapshot, prefix: self.prefix.clone(), ..*self }.ask(remote)?;
        self.snapshot.arrays.extend(gathered.unwrap_or_default().arrays);
        Ok(())
    }

    /// Carries on a visit that came from another library.
    pub(crate) fn receive(self, local: &mut (impl Instance + ?Sized)) -> Result<Snapshot> {
        let visited = self.visit(local)?;
        Ok(if visited.restoring() { Snapshot::default() } else { visited.snapshot })
    }
}

fn fill(name: &str, values: &mut [f64], saved: &[u8]) -> Result<()> {
    if saved.len() != size_of_val(values) {
        let (found, wanted) = (saved.len() / size_of::<f64>(), values.len());
        return Err(Error::failure(format!("the saved `{name}` has {found} values, not {wanted}")));
    }
    bytemuck::cast_slice_mut(values).copy_from_slice(saved);
    Ok(())
}
