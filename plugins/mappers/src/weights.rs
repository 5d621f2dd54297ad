//! A mapping once it is built: a sparse matrix whose rows sum to 1.

use tenon_sdk::prelude::*;

#[derive(Default)]
pub struct Weights {
    sources: Vec<Site>,
    /// Where each row ends in `entries`.
    ends: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl Weights {
    /// Asks the sender for its value at a site, and returns that value's column.
    pub fn source(&mut self, site: Site) -> usize {
        self.sources.push(site);
        self.sources.len() - 1
    }

    /// Adds the row of the receiver's next site.
    pub fn row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len());
    }
}

impl Instance for Weights {}

impl Mapper for Weights {
    fn source_sites(&mut self) -> Result<Vec<Site>> {
        Ok(self.sources.clone())
    }

    fn map(&mut self, components: usize, source: &[f64], target: &mut [f64]) -> Result<()> {
        let mut start = 0;
        for (&end, values) in self.ends.iter().zip(target.chunks_mut(components)) {
            let row = &self.entries[std::mem::replace(&mut start, end)..end];
            for (component, value) in values.iter_mut().enumerate() {
                // Summed as differences from one of the values, so that a uniform pressure, which
                // is far larger than its variation, arrives without a bit changed.
                let at = |column: usize| source[column * components + component];
                let level = at(row[0].0);
                *value = level
                    + row[1..].iter().map(|&(column, weight)| weight * (at(column) - level)).sum::<f64>();
            }
        }
        Ok(())
    }
}
