//! A formula on a place of a field, reduced to one number.

use super::reading::{Reading, inside, near, outside};
use crate::field::Field;
use tenon_case::{Reduction, Region, short};
use tenon_sdk::formula::Program;
use tenon_sdk::prelude::*;

/// Sites are evaluated this many at a time, so that their values stay in the cache.
const BATCH: usize = 8192;

pub struct Gauge {
    pub field: usize,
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
    pub fn new(index: usize, field: &Field, formula: Program, region: Region, reduction: Reduction) -> Self {
        Self {
            field: index,
            reading: Reading::new(field, formula),
            region,
            reduction,
            rule: Quadrature::default(),
            revision: None,
            generation: 0,
        }
    }

    /// Refuses a probe that misses the mesh.
    pub fn check(&self, mesh: &Mesh) -> Result<()> {
        let Reduction::Probe(point) = self.reduction else { return Ok(()) };
        if mesh.closest(&self.region.place, point).is_some_and(|found| near(mesh, &found)) {
            return Ok(());
        }
        Err(outside(mesh, &self.region, &format!("the point ({})", point.map(short).join(", "))).in_key("at"))
    }

    fn renew(&mut self, field: &mut Field) -> Result<()> {
        self.rule = match self.reduction {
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
        (is_kept && field.revision > 0).then(|| self.rule.sites.clone())
    }

    /// Goes on with those, on a field that has been restored.
    pub fn recall(&mut self, sites: Vec<Site>, field: &Field) -> Result<()> {
        self.region.follow(&field.mesh)?;
        (self.rule.sites, self.revision, self.generation) = (sites, Some(0), field.generation);
        Ok(())
    }

    /// The result now, or `None` for a probe that the moving mesh has left behind.
    pub fn read(&mut self, field: &mut Field) -> Result<Option<f64>> {
        if self.generation != field.generation {
            self.region.follow(&field.mesh)?;
            (self.rule, self.revision, self.generation) = (Quadrature::default(), None, field.generation);
        }
        if self.revision != Some(field.revision) {
            self.renew(field)?;
            self.revision = Some(field.revision);
        }
        if let Reduction::Where { sign, axis } = self.reduction {
            let values = self.reading.values(field, &self.rule.sites)?;
            let best =
                (0..values.len()).rev().max_by(|&a, &b| (sign * values[a]).total_cmp(&(sign * values[b])));
            let best = best.filter(|_| !values.iter().any(|value| value.is_nan()));
            return Ok(Some(
                best.map_or(f64::NAN, |best| field.mesh.positions(&self.rule.sites[best..=best])[0][axis]),
            ));
        }
        let (mut sum, mut size, mut extreme) = (0.0, 0.0, None::<f64>);
        for (batch, sites) in self.rule.sites.chunks(BATCH).enumerate() {
            let mut values = self.reading.values(field, sites)?;
            let keep = |pick: fn(f64, f64) -> f64| {
                move |a: f64, b: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) }
            };
            match self.reduction {
                Reduction::Min | Reduction::Probe(_) => {
                    extreme = values.into_iter().chain(extreme).reduce(keep(f64::min))
                }
                Reduction::Max => extreme = values.into_iter().chain(extreme).reduce(keep(f64::max)),
                _ => {
                    let weights = &self.rule.weights[batch * BATCH..][..sites.len()];
                    let squared = self.reduction == Reduction::Rms;
                    values.iter_mut().zip(weights).for_each(|(value, weight)| {
                        *value *= if squared { *value * weight } else { *weight }
                    });
                    (sum, size) = (sum + total(&values), size + total(weights));
                }
            }
        }
        Ok(match self.reduction {
            Reduction::Integral => Some(sum),
            Reduction::Mean => Some(sum / size),
            Reduction::Rms => Some((sum / size).sqrt()),
            _ => extreme,
        })
    }
}

/// Eight running sums, in a fixed order: faster than one, and with less rounding.
fn total(values: &[f64]) -> f64 {
    let (rows, rest) = values.as_chunks::<8>();
    let sums = rows.iter().fold([0.0; 8], |sums, row| std::array::from_fn(|lane| sums[lane] + row[lane]));
    sums.iter().chain(rest).sum()
}
