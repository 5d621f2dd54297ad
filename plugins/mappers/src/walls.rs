//! Telling apart the two walls of a thin body.
//!
//! Where the meshes of a curved wall lie further apart than the body is thick, the closest wall is
//! the wrong one. The right one is known by the side that it faces.

use crate::gap::Searched;
use crate::overlap::Chart;
use tenon_sdk::mesh::vector::{distance, subtract};
use tenon_sdk::mesh::{Bounds, Found};
use tenon_sdk::prelude::*;

/// About this many receiving cells are asked which way the sender faces.
const VOTERS: usize = 500;

pub struct Walls<'a> {
    pub sender: &'a Searched<'a>,
    /// 1 if the two meshes of a wall face the same way, −1 if they face each other, and 0 if there is no telling.
    sense: f64,
}

fn chart(mesh: &Mesh, cell: Entity) -> Chart {
    Chart::new(&mesh.geometry(cell))
}

impl<'a> Walls<'a> {
    pub fn new(sender: &'a Searched<'a>, target: &Mesh) -> Self {
        let (mut sum, mut votes) = (0.0, 0.0);
        if target.dimension() == sender.mesh.dimension() && matches!(target.dimension(), 1 | 2) {
            for cell in (0..target.cell_count()).step_by(1 + target.cell_count() / VOTERS).map(Entity::cell) {
                // Corners lie on the true wall, where the middle of a cell may not.
                for found in target.geometry(cell).corners.iter().filter_map(|&at| sender.locator.closest(at))
                {
                    sum += chart(target, cell).facing(&chart(sender.mesh, found.site.entity));
                    votes += 1.0;
                }
            }
        }
        Self { sender, sense: if sum.abs() > 0.05 * votes { sum.signum() } else { 0.0 } }
    }

    fn position(&self, found: &Found) -> Point {
        self.sender.mesh.interpolate(&self.sender.mesh.nodes, &found.site)
    }

    /// Moves the closest point to a site of the receiver across the body, if it is on the wrong wall.
    pub fn correct(&self, target: &Mesh, site: &Site, found: Found) -> Found {
        if self.sense == 0.0 {
            return found;
        }
        let (own, mesh) = (chart(target, site.entity), self.sender.mesh);
        let facing = |cell: Entity| self.sense * own.facing(&chart(mesh, cell));
        if facing(found.site.entity) >= 0.0 {
            return found;
        }
        let size = target.geometry(site.entity).diameter().max(mesh.geometry(found.site.entity).diameter());
        let (point, reach) = (target.interpolate(&target.nodes, site), found.gap + 0.25 * size);
        let near = self.sender.locator.touching(Bounds::around(&[point]).widened(reach));
        (near.into_iter().map(Entity::cell).filter(|&cell| facing(cell) > 0.0))
            .map(|cell| mesh.closest_in(cell, point))
            .filter(|other| other.gap <= reach)
            .filter(|other| own.is_across(subtract(self.position(other), self.position(&found))))
            .min_by(|a, b| a.gap.total_cmp(&b.gap))
            .unwrap_or(found)
    }

    /// Whether a site of the receiver belongs to another wall than that of this sending cell.
    pub fn hides(&self, target: &Mesh, site: &Site, cell: usize) -> bool {
        let (point, geometry) = (target.interpolate(&target.nodes, site), target.geometry(site.entity));
        let Some(closest) = self.sender.locator.closest(point) else { return false };
        let [right, this] =
            [self.correct(target, site, closest), self.sender.mesh.closest_in(Entity::cell(cell), point)]
                .map(|found| self.position(&found));
        distance(right, this) > 1e-9 * geometry.diameter()
            && Chart::new(&geometry).is_across(subtract(right, this))
    }
}
