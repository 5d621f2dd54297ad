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

    /// Its mesh as one for a field of its own: with its curved edges, and the named parts that lie in it.
    #[doc(hidden)]
    pub fn into_field(self, whole: &Mesh) -> Mesh {
        let Self { mut mesh, place } = self;
        mesh.embedded = whole.embedded || mesh.dimension() < whole.dimension();
        let mut middles = Vec::new();
        for (cell, &entity) in place.iter().enumerate().filter(|_| whole.is_curved()) {
            let (own, (shape, theirs)) = (mesh.cell_nodes(cell), whole.entity(entity));
            middles.extend(
                shape
                    .edges()
                    .iter()
                    .map(|&[a, b]| ([own[a], own[b]], whole.edge_middle(theirs[a], theirs[b]))),
            );
        }
        mesh.curve(middles);
        let within = |entities: &[Entity]| -> Place {
            let own = |entity: &Entity| match place.binary_search(entity) {
                Ok(cell) => Some(Entity::cell(cell)),
                Err(_) => Some(Entity::face(
                    place.binary_search(&Entity::cell(entity.cell as usize)).ok()?,
                    entity.side()?,
                )),
            };
            entities.iter().filter_map(own).collect()
        };
        let exterior = mesh.exterior();
        let boundaries = whole
            .boundaries()
            .iter()
            .map(|each| (&each.name, each.number, &each.faces, each.within.as_deref()));
        for (name, number, entities, parent) in
            boundaries.chain(whole.groups().iter().map(|each| (&each.name, each.number, &each.place, None)))
        {
            match within(entities) {
                own if own.is_empty() => {}
                own if own.iter().all(|face| exterior.binary_search(face).is_ok()) => {
                    mesh.add_boundary(name, own, parent).number = number
                }
                own => mesh.add_group(name, number, own),
            }
        }
        mesh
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
