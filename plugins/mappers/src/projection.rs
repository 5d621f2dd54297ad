use crate::fit::fit_over_overlaps;
use crate::gap::{CHUNK, Searched};
use crate::operator::{Constraint, Level, Operator};
use crate::walls::Walls;
use tenon_sdk::mesh::Found;
use tenon_sdk::prelude::*;

/// Projects one mesh onto the other: second order, and exact for constant and linear fields.
///
/// A load or flux is integrated over the overlaps of the two meshes' cells and fitted by a linear
/// function in each receiving cell. Where the meshes cover the same line, flat surface or volume, that
/// keeps the total and its moment. Any other quantity is evaluated by its sender at the closest point.
#[parameters]
#[derive(Default)]
pub struct Projection {
    /// What is kept. The default is the integral of a load or flux, and the values of all else.
    pub constraint: Option<Constraint>,
    /// How far a receiving point may lie from the sender, and a load from the receiver. The default is the size of the larger of the
    /// two cells there, and at most a tenth of the size of the whole place.
    #[key(unit = "m", above = 0)]
    pub max_gap: Option<f64>,
}

impl Component for Projection {
    type Kind = dyn Mapper;
    const NAME: &str = "Projection";

    fn declare() -> Declaration {
        Declaration::default().able(&[Ability::Fallback, Ability::Restore])
    }

    fn build(self, setup: MapperSetup, host: &Host) -> Result<Box<dyn Mapper>> {
        let sender = Searched::sender(&setup);
        let (target, sites) = (&setup.target, &setup.wanted.sites);
        let walls = Walls::new(&sender, target);
        let closest = |sites: &[Site]| -> Result<Vec<Found>> {
            let mut found = sender.closest(target, sites, self.max_gap, host)?;
            let mut chunks: Vec<_> = found.chunks_mut(CHUNK).zip(sites.chunks(CHUNK)).collect();
            host.for_each(&mut chunks, |(found, sites)| {
                found
                    .iter_mut()
                    .zip(*sites)
                    .for_each(|(found, site)| *found = walls.correct(target, site, *found));
            });
            Ok(found)
        };
        // A point overlaps nothing but its closest.
        if Constraint::conserves(self.constraint, &setup)? && target.dimension() > 0 {
            let centres: Vec<Site> = target.cells().into_iter().map(|cell| target.centre(cell)).collect();
            // The sites reach further out, so theirs is the truer gap.
            let closest = closest(&centres).map_err(|error| closest(sites).err().unwrap_or(error))?;
            return Ok(Box::new(fit_over_overlaps(&setup, &walls, &closest, self.max_gap, host)?));
        }
        let sources = closest(sites)?.iter().map(|found| found.site).collect();
        Ok(Box::new(Operator { sources, level: Level::None, stages: Vec::new() }))
    }
}
