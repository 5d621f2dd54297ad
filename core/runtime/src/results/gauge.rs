//! A formula on a place of a field, reduced to one number.

use super::reading::{Reading, has_cells, inside, near, outside, ranks_of};
use super::tally::{Tally, outdoes};
use crate::field::Field;
use crate::ranks::Search;
use serde::{Deserialize, Serialize};
use tenon_case::{Reduction, Region, short};
use tenon_sdk::formula::Program;
use tenon_sdk::mesh::Numbers;
use tenon_sdk::prelude::*;

/// Sites are evaluated this many at a time, so that their values stay in the cache.
const BATCH: usize = 8192;

/// What a gauge is made from.
#[derive(Serialize, Deserialize, Clone)]
pub struct Recipe {
    pub name: String,
    pub formula: Program,
    pub region: Region,
    pub reduction: Reduction,
}

pub struct Gauge {
    pub field: usize,
    name: String,
    reading: Reading,
    region: Region,
    reduction: Reduction,
    rule: Quadrature,
    /// The revision of the mesh that `rule` was made for.
    revision: Option<u64>,
    /// How often the mesh had been replaced when `region` was found.
    generation: u64,
}

impl Gauge {
    pub fn new(index: usize, field: &Field, Recipe { name, formula, region, reduction }: Recipe) -> Self {
        Self {
            field: index,
            name,
            reading: Reading::new(field, formula),
            region,
            reduction,
            rule: Quadrature::default(),
            revision: None,
            generation: 0,
        }
    }

    /// Refuses a probe that misses the mesh.
    pub fn check(&self, field: &mut Field) -> Result<()> {
        let Reduction::Probe(point) = self.reduction else { return Ok(()) };
        let hits = match ranks_of(field, &self.region) {
            Some(ranks) => ranks.locate(&self.region, &[point], Search::Anywhere)?[0].is_some(),
            None => {
                field.mesh.closest(&self.region.place, point).is_some_and(|found| near(&field.mesh, &found))
            }
        };
        if hits {
            return Ok(());
        }
        Err(outside(&field.mesh, &self.region, &format!("the point ({})", point.map(short).join(", ")))
            .in_key("at"))
    }

    fn renew(&mut self, field: &mut Field) -> Result<()> {
        self.rule = match self.reduction {
            Reduction::Probe(point) if let Some(ranks) = ranks_of(field, &self.region) => {
                let mut found = None;
                for search in
                    self.rule.sites.iter().map(|site| Search::In(site.entity)).chain([Search::Anywhere])
                {
                    if found.is_none() {
                        found = ranks.locate(&self.region, &[point], search)?[0];
                    }
                }
                Quadrature { sites: found.into_iter().collect(), weights: vec![1.0] }
            }
            Reduction::Probe(point) => {
                let last = self.rule.sites.first().map(|site| field.mesh.closest_in(site.entity, point));
                let found = last
                    .filter(|found| inside(&field.mesh, found))
                    .or_else(|| field.mesh.closest(&self.region.place, point));
                let found =
                    found.filter(|found| found.site.entity.side().is_some() || inside(&field.mesh, found));
                Quadrature { sites: found.iter().map(|found| found.site).collect(), weights: vec![1.0] }
            }
            // Extremes are sought at the same sites whatever the mesh does.
            Reduction::Min | Reduction::Max | Reduction::Where { .. } if self.revision.is_some() => {
                return Ok(());
            }
            Reduction::Min | Reduction::Max | Reduction::Where { .. } => {
                let mut rule = field.quadrature(&self.region.place)?;
                if self.reading.holds_at_nodes() {
                    rule.sites.extend(field.mesh.node_sites(&self.region.place).1);
                }
                rule
            }
            _ => field.quadrature(&self.region.place)?,
        };
        Ok(())
    }

    /// The sites that depend on where the mesh has been, and not only on where it is.
    pub fn kept_sites(&self, field: &Field) -> Option<Vec<Site>> {
        let is_kept = matches!(
            self.reduction,
            Reduction::Probe(_) | Reduction::Min | Reduction::Max | Reduction::Where { .. }
        );
        let outline = self.outline(field);
        let whole = |site: &Site| outline.map_or(*site, |outline| outline.whole_site(site));
        (is_kept && field.revision > 0 && !self.is_on_ranks(field))
            .then(|| self.rule.sites.iter().map(whole).collect())
    }

    /// What the sites of its rule are numbered by, if not as in the whole mesh.
    fn outline<'a>(&self, field: &'a Field) -> Option<&'a Numbers> {
        field.split.as_ref().filter(|_| !has_cells(&self.region)).map(|split| &split.outline)
    }

    /// Whether each rank keeps a rule of its own for it.
    fn is_on_ranks(&self, field: &Field) -> bool {
        field.split.is_some() && has_cells(&self.region) && !matches!(self.reduction, Reduction::Probe(_))
    }

    /// Goes on with those, on a field that has been restored.
    pub fn recall(&mut self, mut sites: Vec<Site>, field: &Field) -> Result<()> {
        self.region.follow(&field.mesh)?;
        if let Some(outline) = self.outline(field) {
            sites = sites.iter().filter_map(|site| outline.site_within(site)).collect();
        }
        if !self.is_on_ranks(field) {
            (self.rule.sites, self.revision, self.generation) = (sites, Some(0), field.generation);
        }
        Ok(())
    }

    /// The result now, or `None` for a probe that the moving mesh has left behind.
    pub fn read(&mut self, field: &mut Field) -> Result<Option<f64>> {
        let (reduction, is_on_ranks) = (self.reduction, self.is_on_ranks(field));
        let Some(ranks) = field.split.as_mut().filter(|_| is_on_ranks) else {
            return Ok(self.tally(field)?.result(reduction));
        };
        let region =
            Region { field: self.region.field.clone(), part: self.region.part.clone(), place: Vec::new() };
        let tallies = ranks.tally(Recipe {
            name: self.name.clone(),
            formula: self.reading.formula.clone(),
            region,
            reduction,
        })?;
        Ok(tallies
            .into_iter()
            .reduce(|all, next| all.join(next, reduction))
            .and_then(|all| all.result(reduction)))
    }

    pub fn tally(&mut self, field: &mut Field) -> Result<Tally> {
        if self.generation != field.generation {
            self.region.follow(&field.mesh)?;
            (self.rule, self.revision, self.generation) = (Quadrature::default(), None, field.generation);
        }
        if self.revision != Some(field.revision) {
            self.renew(field)?;
            self.revision = Some(field.revision);
        }
        let (mut tally, mut best) = (Tally::default(), None);
        for (batch, sites) in self.rule.sites.chunks(BATCH).enumerate() {
            let mut values = self.reading.values_in(field, &self.region, sites)?;
            if let Reduction::Integral | Reduction::Mean | Reduction::Rms = self.reduction {
                let weights = &self.rule.weights[batch * BATCH..][..sites.len()];
                let squared = self.reduction == Reduction::Rms;
                values
                    .iter_mut()
                    .zip(weights)
                    .for_each(|(value, weight)| *value *= if squared { *value * weight } else { *weight });
                (tally.sum, tally.size) = (tally.sum + total(&values), tally.size + total(weights));
                continue;
            }
            for (value, site) in values.into_iter().zip(sites) {
                if tally.extreme.is_none_or(|extreme| outdoes(self.reduction, value, extreme)) {
                    (tally.extreme, best) = (Some(value), Some(site));
                }
            }
        }
        if let (Reduction::Where { axis, .. }, Some(site)) = (self.reduction, best) {
            let cell = field.numbers.cells.get(site.entity.cell as usize).copied().unwrap_or_default();
            tally.place = (cell, field.mesh.interpolate(&field.mesh.nodes, site)[axis]);
        }
        Ok(tally)
    }
}

/// Eight running sums, in a fixed order: faster than one, and with less rounding.
fn total(values: &[f64]) -> f64 {
    let (rows, rest) = values.as_chunks::<8>();
    let sums = rows.iter().fold([0.0; 8], |sums, row| std::array::from_fn(|lane| sums[lane] + row[lane]));
    sums.iter().chain(rest).sum()
}
