//! Taking snapshots apart and putting them together, as the host does to move state between ranks.

use super::{Array, On, Shared, Snapshot};
use crate::{Error, Result};
use std::sync::Arc;

/// Which nodes, cells or faces of one mesh are which of another.
#[doc(hidden)]
pub struct Rows {
    /// How many the first has, and the second.
    pub counts: [usize; 2],
    pub pairs: Vec<[u32; 2]>,
}

#[doc(hidden)]
impl Snapshot {
    /// Takes from `other` the `rows` for nodes, cells and faces, and the arrays on neither that it lacks.
    pub fn absorb(&mut self, other: &Self, rows: &[Rows; 3]) -> Result<()> {
        for array in &other.arrays {
            let rows =
                [On::Nodes, On::Cells, On::Faces].iter().position(|&on| on == array.on).map(|at| &rows[at]);
            let own = self.arrays.iter().position(|own| own.name == array.name).unwrap_or_else(|| {
                let bytes = if rows.is_some() { Shared(Arc::default()) } else { array.bytes.clone() };
                self.arrays.push(Array { bytes, ..array.clone() });
                self.arrays.len() - 1
            });
            let source = &array.bytes.0;
            let Some(Rows { counts: [theirs, ours], pairs }) = rows.filter(|_| !source.is_empty()) else {
                continue;
            };
            let (width, target) =
                (source.len() / (*theirs).max(1), Arc::make_mut(&mut self.arrays[own].bytes.0));
            if width * theirs != source.len() || !target.is_empty() && target.len() != width * ours {
                return Err(Error::failure(format!(
                    "`{}` does not fit the mesh that it lies on",
                    array.name
                )));
            }
            target.resize(width * ours, 0);
            for [from, to] in pairs.iter().map(|pair| pair.map(|row| width * row as usize)) {
                target[to..to + width].copy_from_slice(&source[from..from + width]);
            }
        }
        Ok(())
    }

    /// Takes out the arrays whose names begin with `prefix`, and gives them without it.
    pub fn detach(&mut self, prefix: &str) -> Self {
        let taken = self.arrays.extract_if(.., |array| array.name.starts_with(prefix));
        Self {
            arrays: taken.map(|array| Array { name: array.name[prefix.len()..].into(), ..array }).collect(),
        }
    }

    /// Undoes that.
    pub fn attach(&mut self, prefix: &str, part: Self) {
        let named = |array: Array| Array { name: format!("{prefix}{}", array.name), ..array };
        self.arrays.extend(part.arrays.into_iter().map(named));
    }
}
