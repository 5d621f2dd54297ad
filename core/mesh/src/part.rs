//! A place taken out of its mesh.

use crate::{Entity, Geometry, Mesh, Place, Site};

/// A place as a mesh of its own, in which the faces of a boundary have become cells.
pub struct Part {
    /// The mesh of the place.
    pub mesh: Mesh,
    place: Place,
}

impl Part {
    /// Takes a place, given in increasing order, out of `whole`.
    pub fn new(whole: &Mesh, place: &[Entity]) -> Self {
        let (kept, _) = whole.node_sites(place);
        let cells = place.iter().map(|&entity| {
            let (shape, nodes) = whole.entity(entity);
            (shape, nodes.iter().map(|node| kept.partition_point(|each| each < node)).collect())
        });
        let dimension = place.first().map_or(0, |&entity| whole.entity(entity).0.dimension());
        let nodes = kept.iter().map(|&node| whole.nodes[node]).collect();
        Self { mesh: Mesh::listed(dimension, nodes, cells), place: place.to_vec() }
    }

    /// A site of the part as one of the whole, if the part has its cell.
    pub fn to_whole(&self, whole: &Mesh, site: &Site) -> Option<Site> {
        Some(whole.site(*self.place.get(site.entity.cell as usize)?, site.local))
    }

    /// A site of the whole as one of the part, if it lies on the place.
    pub fn to_part(&self, whole: &Mesh, site: &Site) -> Option<Site> {
        let entity = Entity::cell(self.place.binary_search(&site.entity).ok()?);
        let Some(side) = site.entity.side() else { return Some(Site { entity, local: site.local }) };
        let shape = whole.shape(site.entity.cell as usize);
        let corners = shape.sides()[side].iter().map(|&corner| shape.corners()[corner]).collect();
        Some(Site { entity, local: Geometry { shape: shape.side(side), corners }.local(site.local) })
    }
}
