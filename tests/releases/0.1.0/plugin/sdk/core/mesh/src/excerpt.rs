//! Some cells of a mesh as a mesh of their own, which still knows where the boundary of the whole is.

use crate::vector::distance;
use crate::{Boundary, Entity, Group, Mesh, Place, Point, Site};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The numbers that the cells and nodes of an excerpt have in the whole mesh. Both lists rise.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
pub struct Numbers {
    /// Those of the cells.
    #[serde(with = "crate::packed")]
    pub cells: Vec<u32>,
    /// Those of the nodes.
    #[serde(with = "crate::packed")]
    pub nodes: Vec<u32>,
}

fn in_cell(mut entity: Entity, cell: u32) -> Entity {
    entity.cell = cell;
    entity
}

impl Numbers {
    /// A cell or face of the whole as one of the excerpt, if that has it.
    #[doc(hidden)]
    pub fn entity_within(&self, entity: Entity) -> Option<Entity> {
        Some(in_cell(entity, self.cells.binary_search(&entity.cell).ok()? as u32))
    }

    /// A cell or face of the excerpt as one of the whole.
    #[doc(hidden)]
    pub fn whole_entity(&self, entity: Entity) -> Entity {
        in_cell(entity, self.cells[entity.cell as usize])
    }

    /// A site of the whole as one of the excerpt, if that has it.
    #[doc(hidden)]
    pub fn site_within(&self, site: &Site) -> Option<Site> {
        Some(Site { entity: self.entity_within(site.entity)?, ..*site })
    }

    /// A site of the excerpt as one of the whole.
    #[doc(hidden)]
    pub fn whole_site(&self, site: &Site) -> Site {
        Site { entity: self.whole_entity(site.entity), ..*site }
    }

    /// The excerpt's numbers for some nodes of the whole, all of which it has.
    pub fn slots(&self, nodes: &[u32]) -> Vec<u32> {
        nodes.iter().map(|node| self.nodes.partition_point(|each| each < node) as u32).collect()
    }
}

/// The numbers of the points of a lattice with these `counts` that lie at every combination of some steps.
#[doc(hidden)]
pub fn lattice_points(counts: [usize; 3], steps: &[Vec<usize>; 3]) -> Vec<u32> {
    let rows = steps[2].iter().flat_map(|k| steps[1].iter().map(move |j| (k * counts[1] + j) * counts[0]));
    rows.flat_map(|row| steps[0].iter().map(move |i| (row + i) as u32)).collect()
}

/// How far along a line each of its points lies, by arc length from 0 to 1.
pub fn arc_fractions(line: &[Point]) -> Vec<f64> {
    let mut arcs = vec![0.0];
    line.windows(2).for_each(|pair| arcs.push(arcs[arcs.len() - 1] + distance(pair[1], pair[0])));
    let total = arcs[arcs.len() - 1];
    arcs.into_iter().map(|arc| arc / total).collect()
}

impl Mesh {
    /// For a structured block, the nodes along each axis: 1 for an axis that it lacks.
    #[doc(hidden)]
    pub fn block_nodes(&self) -> Option<[usize; 3]> {
        let cells = self.block_cells()?;
        Some(std::array::from_fn(|axis| cells[axis] + usize::from(axis < self.dimension())))
    }

    /// The number of nodes, also of a block that has not been given their positions.
    pub fn node_count(&self) -> usize {
        self.block_nodes().map_or(self.nodes.len(), |counts| counts.iter().product())
    }

    /// The mesh of these cells, given in increasing order, with straight edges.
    ///
    /// It has every name of the whole, even those of which it has no face. The faces along which it was cut
    /// out are not part of its [`exterior`](Self::exterior).
    #[doc(hidden)]
    pub fn excerpt(&self, cells: Vec<u32>) -> (Self, Numbers) {
        // One bit for each node of the whole, which may be far larger.
        let mut used = vec![0_u64; self.node_count().div_ceil(64)];
        let corners = cells.iter().flat_map(|&cell| self.cell_nodes(cell as usize));
        corners.for_each(|node| used[node / 64] |= 1 << (node % 64));
        let (mut nodes, mut before) = (Vec::new(), Vec::with_capacity(used.len()));
        for (word, &bits) in used.iter().enumerate() {
            before.push(nodes.len());
            let set = (0..64).take_while(|bit| bits >> bit != 0).filter(|bit| bits >> bit & 1 == 1);
            nodes.extend(set.map(|bit| (64 * word + bit) as u32));
        }
        let slot = |&node: &usize| {
            before[node / 64] + (used[node / 64] & ((1 << (node % 64)) - 1)).count_ones() as usize
        };
        let cell = |&cell: &u32| {
            (self.shape(cell as usize), self.cell_nodes(cell as usize).iter().map(slot).collect())
        };
        let mesh = Self::listed(self.dimension(), Vec::new(), cells.iter().map(cell));
        self.furnish(mesh, Numbers { cells, nodes })
    }

    /// The same for the cells of a structured block that lie in these ranges, which are a block again.
    #[doc(hidden)]
    pub fn block_excerpt(&self, ranges: &[Range<usize>; 3]) -> Option<(Self, Numbers)> {
        let (cells, nodes) = (self.block_cells()?, self.block_nodes()?);
        let steps = |beyond: usize| {
            let beyond = |axis: usize| if axis < self.dimension() { beyond } else { 0 };
            std::array::from_fn(|axis| (ranges[axis].start..ranges[axis].end + beyond(axis)).collect())
        };
        let numbers =
            Numbers { cells: lattice_points(cells, &steps(0)), nodes: lattice_points(nodes, &steps(1)) };
        let counts = ranges.each_ref().map(Range::len);
        Some(self.furnish(Self::block(&counts[..self.dimension()], Vec::new()), numbers))
    }

    fn furnish(&self, mut mesh: Self, numbers: Numbers) -> (Self, Numbers) {
        let within = |place: &[Entity]| -> Place {
            place.iter().filter_map(|&entity| numbers.entity_within(entity)).collect()
        };
        let boundary = |whole: &Boundary| Boundary {
            name: whole.name.clone(),
            faces: within(&whole.faces),
            within: whole.within.clone(),
            number: whole.number,
            whole_size: Some(whole.size()),
        };
        let group = |whole: &Group| Group {
            name: whole.name.clone(),
            number: whole.number,
            place: within(&whole.place),
        };
        mesh.nodes = numbers.nodes.iter().map_while(|&node| self.nodes.get(node as usize).copied()).collect();
        mesh.boundaries = self.boundaries.iter().map(boundary).collect();
        mesh.groups = self.groups.iter().map(group).collect();
        (mesh.exterior, mesh.is_excerpt) = (within(&self.exterior()).into(), true);
        (mesh, numbers)
    }
}

#[cfg(test)]
mod tests {
    use crate::generate::{block, graded};

    #[test]
    fn an_excerpt_has_the_cells_and_the_conditions_of_the_whole() {
        let mut whole = block(&[4, 3, 5].map(|cells| graded(0.0, 1.0, cells, 2.0)));
        let all = whole.exterior();
        whole.add_boundary("most", all[2..].to_vec(), None);
        let names = ["xmin", "most", "zmax"];
        let governed = whole.assign(&names);
        let boxed = whole.block_excerpt(&[0..2, 1..3, 3..5]).unwrap();
        for (mesh, numbers) in [whole.excerpt(vec![0, 17, 18, 59]), boxed] {
            for cell in mesh.cells() {
                assert_eq!(mesh.geometry(cell).corners, whole.geometry(numbers.whole_entity(cell)).corners);
            }
            let kept =
                governed.iter().filter_map(|(&face, &entry)| Some((numbers.entity_within(face)?, entry)));
            assert_eq!(mesh.assign(&names), kept.collect());
        }
    }
}
