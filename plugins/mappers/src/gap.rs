//! The closest points of one place to the other, and the refusal of places that lie apart.

use tenon_sdk::mesh::{Bounds, Found, Locator};
use tenon_sdk::prelude::*;

/// The searches that one thread takes at a time.
pub const CHUNK: usize = 2048;

/// A place with its search tree.
pub struct Searched<'a> {
    pub mesh: &'a Mesh,
    pub locator: Locator<'a>,
    /// "sender" or "receiver", and the other.
    roles: [&'static str; 2],
}

impl<'a> Searched<'a> {
    pub fn sender(setup: &'a MapperSetup) -> Self {
        Self { mesh: &setup.source, locator: Locator::new(&setup.source), roles: ["sender", "receiver"] }
    }

    pub fn receiver(setup: &'a MapperSetup) -> Self {
        Self { mesh: &setup.target, locator: Locator::new(&setup.target), roles: ["receiver", "sender"] }
    }

    /// Refuses sites of the other place that are too far away. One that lies in the box of a small
    /// cell is near enough, which spares most of the searches.
    pub fn check(&self, other: &Mesh, sites: &[Site], max_gap: Option<f64>, host: &Host) -> Result<()> {
        let limit = max_gap.unwrap_or(0.1 * Bounds::around(&self.mesh.nodes).diagonal());
        let small =
            |cell: usize| Bounds::around(&self.mesh.geometry(Entity::cell(cell)).corners).diagonal() <= limit;
        let doubtful = |site: &Site| {
            let point = other.interpolate(&other.nodes, site);
            !self.locator.touching(Bounds { low: point, high: point }).into_iter().any(small)
        };
        self.closest(other, &sites.iter().copied().filter(doubtful).collect::<Vec<_>>(), max_gap, host)
            .map(drop)
    }

    /// The closest point to each site of the other place, none of which may be too far away.
    pub fn closest(
        &self,
        other: &Mesh,
        sites: &[Site],
        max_gap: Option<f64>,
        host: &Host,
    ) -> Result<Vec<Found>> {
        let points = other.positions(sites);
        let mut chunks: Vec<_> = points.chunks(CHUNK).map(|points| (points, None::<Vec<Found>>)).collect();
        host.for_each(&mut chunks, |(points, found)| {
            *found = points.iter().map(|&point| self.locator.closest(point)).collect();
        });
        let found: Option<Vec<_>> = chunks.into_iter().map(|(_, found)| found).collect();
        let found =
            found.ok_or_else(|| Error::input(format!("the {}'s place is empty", self.roles[0])))?.concat();
        let whole = Bounds::around(&self.mesh.nodes).diagonal();
        let too_far = |&index: &usize| {
            let Found { site, gap, .. } = found[index];
            let rounding = 1e-12 * points[index].iter().map(|x| x.abs()).sum::<f64>();
            let cell = || {
                self.mesh.geometry(site.entity).diameter().max(other.geometry(sites[index].entity).diameter())
            };
            gap > rounding && gap > rounding + max_gap.unwrap_or_else(|| cell().min(0.1 * whole))
        };
        match (0..found.len()).filter(too_far).max_by(|&a, &b| found[a].gap.total_cmp(&found[b].gap)) {
            None => Ok(found),
            Some(worst) => {
                let ([own, other], gap) = (self.roles, found[worst].gap);
                let gap = if gap < 0.01 { format!("{gap:.3e}") } else { format!("{gap:.4}") };
                Err(Error::input(format!("the two places lie apart: the {other} is up to {gap} from the {own}"))
                    .help("check the names of the places and the units of the meshes, or allow it with the mapper's `max_gap`")
                    .at(points[worst]))
            }
        }
    }
}
