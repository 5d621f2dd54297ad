//! The shares in 2D: convex cells clipped against each other.

use crate::different_spaces;
use crate::stage::{Share, Stage};
use tenon_abi::Result;
use tenon_mesh::vector::{add, blend, cross, length, scale, subtract};
use tenon_mesh::{Bounds, Corners, Entity, Locator, Mesh, Point};

/// How far the two boundaries may lie apart, over the size of the coordinates.
const GAP: f64 = 1e-10;

/// A share below this part of both its cells is rounding along an edge that they have in common.
const SLIVER: f64 = 1e-15;

pub fn stage(old: &Mesh, new: &Mesh) -> Result<Stage> {
    let whole = |cell| {
        let corners = old.geometry(Entity::cell(cell)).corners;
        let (area, moment) = moments(&seen_from(corners[0], &corners));
        (area, scale(1.0 / area, moment))
    };
    // Centroids count from a corner, which keeps their digits in small cells far from the origin.
    let (areas, offsets): (Vec<f64>, Vec<Point>) = (0..old.cell_count()).map(whole).unzip();
    let (locator, mut given) = (Locator::new(old), vec![0.0; old.cell_count()]);
    let (mut shares, mut polygon, mut spare) = (Vec::new(), Vec::new(), Vec::new());
    for to in 0..new.cell_count() {
        let corners = new.geometry(Entity::cell(to)).corners;
        let (area, mut taken) = (moments(&seen_from(corners[0], &corners)).0, 0.0);
        for from in locator.touching(Bounds::around(&corners)) {
            let donor = old.geometry(Entity::cell(from)).corners;
            polygon.clear();
            polygon.extend(seen_from(donor[0], &donor));
            clip(&mut polygon, &seen_from(donor[0], &corners), &mut spare);
            let (volume, moment) = moments(&polygon);
            if volume > SLIVER * area.min(areas[from]) {
                let moment = subtract(moment, scale(volume, offsets[from]));
                shares.push(Share { from: from as u32, to: to as u32, volume, moment });
                given[from] += volume;
                taken += volume;
            }
        }
        check_covered(new, to, taken / area, area)?;
    }
    (0..old.cell_count())
        .try_for_each(|cell| check_covered(old, cell, given[cell] / areas[cell], areas[cell]))?;
    let centroid = |(cell, &offset): (usize, &Point)| add(old.nodes[old.cell_nodes(cell)[0]], offset);
    Ok(Stage::new(offsets.iter().enumerate().map(centroid).collect(), shares, new.cell_count()))
}

fn check_covered(mesh: &Mesh, cell: usize, part: f64, area: f64) -> Result<()> {
    let geometry = mesh.geometry(Entity::cell(cell));
    let width = Bounds::around(&geometry.corners).diagonal();
    let allowed = GAP * width * (width + length(geometry.corners[0]));
    if part > 0.0 && (part - 1.0).abs() * area <= allowed {
        Ok(())
    } else {
        Err(different_spaces(geometry.centre()))
    }
}

fn seen_from(origin: Point, corners: &[Point]) -> Corners<Point> {
    corners.iter().map(|&corner| subtract(corner, origin)).collect()
}

/// The area of a polygon, and the integral of the position over it.
fn moments(polygon: &[Point]) -> (f64, Point) {
    polygon.windows(2).skip(1).fold((0.0, [0.0; 3]), |(total, moment), edge| {
        let area = 0.5 * cross(subtract(edge[0], polygon[0]), subtract(edge[1], polygon[0]))[2];
        (total + area, add(moment, scale(area / 3.0, add(polygon[0], add(edge[0], edge[1])))))
    })
}

/// Sutherland and Hodgman: leaves the part of `polygon` within a convex, anticlockwise `window`.
fn clip(polygon: &mut Vec<Point>, window: &[Point], spare: &mut Vec<Point>) {
    for (index, &start) in window.iter().enumerate() {
        let along = subtract(window[(index + 1) % window.len()], start);
        let depth = |point: Point| cross(along, subtract(point, start))[2];
        let Some(&last) = polygon.last() else { return };
        let (mut last, mut before) = (last, depth(last));
        spare.clear();
        for &point in polygon.iter() {
            let now = depth(point);
            if (before < 0.0 && now > 0.0) || (before > 0.0 && now < 0.0) {
                spare.push(blend(last, point, before / (before - now)));
            }
            spare.extend((now >= 0.0).then_some(point));
            (last, before) = (point, now);
        }
        std::mem::swap(polygon, spare);
    }
}
