//! Finding cells by position.

use crate::{Entity, Mesh, Point, Site};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// A box whose sides follow the axes.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The least of each coordinate.
    pub low: Point,
    /// The greatest of each coordinate.
    pub high: Point,
}

impl Bounds {
    /// The smallest box around these points.
    pub fn around(points: &[Point]) -> Self {
        let empty = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };
        points.iter().fold(empty, |Self { low, high }, point| Self {
            low: std::array::from_fn(|axis| low[axis].min(point[axis])),
            high: std::array::from_fn(|axis| high[axis].max(point[axis])),
        })
    }

    /// The box grown by `margin` on every side.
    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low.map(|low| low - margin), high: self.high.map(|high| high + margin) }
    }

    /// The length of its diagonal.
    pub fn diagonal(self) -> f64 {
        crate::vector::distance(self.low, self.high)
    }

    fn distance(self, point: Point) -> f64 {
        let outside =
            |axis: usize| (self.low[axis] - point[axis]).max(point[axis] - self.high[axis]).max(0.0);
        crate::vector::length(std::array::from_fn(outside))
    }
}

/// The point of a mesh that is closest to a given one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Found {
    /// Where it lies.
    pub site: Site,
    /// How far away it is.
    pub gap: f64,
}

impl Mesh {
    /// The closest point of a place, by looking at all of it. For many points use a [`Locator`].
    pub fn closest(&self, place: &[Entity], point: Point) -> Option<Found> {
        let gaps: Vec<f64> = place
            .iter()
            .map(|&entity| Bounds::around(&self.geometry(entity).corners).distance(point))
            .collect();
        let likeliest = (0..place.len()).min_by(|&a, &b| gaps[a].total_cmp(&gaps[b]))?;
        let mut best = self.closest_in(place[likeliest], point);
        for (&entity, &gap) in place.iter().zip(&gaps) {
            if gap < best.gap {
                best = nearer(best, self.closest_in(entity, point));
            }
        }
        Some(best)
    }

    /// The closest point of one cell or face.
    pub fn closest_in(&self, entity: Entity, point: Point) -> Found {
        let (local, gap) = self.geometry(entity).closest(point);
        Found { site: self.site(entity, local), gap }
    }
}

fn nearer(best: Found, other: Found) -> Found {
    if other.gap < best.gap { other } else { best }
}

/// A tree of the boxes around a mesh's cells.
pub struct Locator<'a> {
    mesh: &'a Mesh,
    tree: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl<'a> Locator<'a> {
    /// Indexes a mesh whose nodes are finite.
    pub fn new(mesh: &'a Mesh) -> Self {
        let boxed = |cell| {
            let bounds = Bounds::around(&mesh.geometry(Entity::cell(cell)).corners);
            GeomWithData::new(Rectangle::from_corners(bounds.low, bounds.high), cell)
        };
        Self { mesh, tree: RTree::bulk_load((0..mesh.cell_count()).map(boxed).collect()) }
    }

    /// The closest point of the mesh, unless it is empty.
    pub fn closest(&self, point: Point) -> Option<Found> {
        let mut best: Option<Found> = None;
        for (candidate, squared) in self.tree.nearest_neighbor_iter_with_distance_2(point) {
            if best.is_some_and(|best| best.gap <= squared.sqrt()) {
                break;
            }
            let found = self.mesh.closest_in(Entity::cell(candidate.data), point);
            best = Some(best.map_or(found, |best| nearer(best, found)));
        }
        best
    }

    /// The cells whose boxes touch `bounds`, in increasing order.
    pub fn touching(&self, bounds: Bounds) -> Vec<usize> {
        let envelope = AABB::from_corners(bounds.low, bounds.high);
        let mut cells: Vec<usize> =
            self.tree.locate_in_envelope_intersecting(envelope).map(|each| each.data).collect();
        cells.sort_unstable();
        cells
    }
}
