//! Reductions over the ranks of a split field.

use crate::Host;
use crate::boundary::{resume, unwrap_reply};

/// Reductions can pass while halos are on their way.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Reductions,
    Halos,
}

/// All ranks of a split field. Every rank must make the same calls in the same order.
///
/// If one of them fails, a call that waits for it leaves the component as a panic would, and the host reports
/// the first failure. The default is a rank on its own.
#[derive(Clone, Default)]
pub struct Ranks {
    host: Host,
    rank: usize,
    others: usize,
}

impl Ranks {
    /// Those of a component that has been given a share, or else this one alone.
    pub fn new(is_split: bool, host: &Host) -> Self {
        let table = host.table.as_ref().filter(|_| is_split);
        let (rank, count) = table.map_or((0, 1), |table| table.rank().into_tuple());
        Self { host: host.clone(), rank, others: count - 1 }
    }

    /// The number of this one, from 0.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.others + 1
    }

    pub(super) fn send(&self, to: usize, stream: Stream, values: &[f64]) {
        if let Some(table) = &self.host.table {
            let sent = table.send(to, stream as u32, bytemuck::cast_slice(values).into());
            unwrap_reply(sent).unwrap_or_else(|error| resume(error));
        }
    }

    pub(super) fn receive(&self, from: usize, stream: Stream) -> Vec<f64> {
        let Some(table) = &self.host.table else { return Vec::new() };
        let bytes = unwrap_reply(table.receive(from, stream as u32)).unwrap_or_else(|error| resume(error));
        bytemuck::pod_collect_to_vec(&bytes)
    }

    /// Joins the values of all ranks up a tree, in a fixed order, and gives each the same outcome.
    fn reduce(&self, mut values: Vec<f64>, join: impl Fn(&mut Vec<f64>, Vec<f64>)) -> Vec<f64> {
        let children = (2 * self.rank + 1..self.count()).take(2);
        children.clone().for_each(|child| join(&mut values, self.receive(child, Stream::Reductions)));
        if let Some(parent) = self.rank.checked_sub(1).map(|before| before / 2) {
            self.send(parent, Stream::Reductions, &values);
            values = self.receive(parent, Stream::Reductions);
        }
        children.for_each(|child| self.send(child, Stream::Reductions, &values));
        values
    }

    fn each<const N: usize>(&self, mut values: [f64; N], join: fn(f64, f64) -> f64) -> [f64; N] {
        if self.others > 0 {
            let pairwise = |own: &mut Vec<f64>, other: Vec<f64>| {
                own.iter_mut().zip(other).for_each(|(own, other)| *own = join(*own, other));
            };
            let joined = self.reduce(values.into(), pairwise);
            values.copy_from_slice(&joined);
        }
        values
    }

    /// The sum of each value.
    pub fn sum<const N: usize>(&self, values: [f64; N]) -> [f64; N] {
        self.each(values, |a, b| a + b)
    }

    /// The greatest, or NaN if there is one.
    pub fn max(&self, value: f64) -> f64 {
        self.each([value], |a, b| if b > a || b.is_nan() { b } else { a })[0]
    }

    /// The least, or NaN if there is one.
    pub fn min(&self, value: f64) -> f64 {
        -self.max(-value)
    }

    /// Whether something holds on every rank.
    pub fn all(&self, holds: bool) -> bool {
        self.min(f64::from(holds)) > 0.0
    }

    /// The rows of all ranks, starting with those of the first.
    pub fn gather<const N: usize>(&self, rows: &[[f64; N]]) -> Vec<[f64; N]> {
        self.reduce(rows.as_flattened().into(), Vec::extend).as_chunks().0.into()
    }
}
