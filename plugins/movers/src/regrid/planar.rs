//! An unstructured mesh in 2D made anew, with its named parts and its cell sizes.

use super::remeshing::remesh;
use super::triangulation::{Edge, Feature, Freedom, Node, Triangle, Triangulation, edge};
use std::collections::BTreeMap;
use tenon_sdk::mesh::{Corners, FaceIndex, Locator};
use tenon_sdk::prelude::*;

/// A cell is thin if it is this many times as long as it is high.
const THIN: f64 = 4.0;
/// Cells that are kept give way within this many layers of one that is worn.
const LAYERS: usize = 2;

pub struct Planar {
    first: Mesh,
    /// The edge length at each node of the first mesh.
    sizes: Vec<f64>,
    /// Where each node would lie in the first mesh. Sizes are looked up there, so they never blur.
    pub homes: Vec<Point>,
    /// Whether each cell is a quadrilateral or a thin cell of the first mesh, which triangles would not match.
    special: Vec<bool>,
}

/// Whether a cell is thin, and the side of the triangles that should replace it.
fn measure(mesh: &Mesh, cell: usize) -> (bool, f64) {
    let geometry = mesh.geometry(Entity::cell(cell));
    let (length, spanned) = (geometry.diameter(), geometry.jacobian(geometry.shape.centre()));
    let thin = length * length > THIN * spanned;
    (thin, if thin { length } else { (spanned / 0.75_f64.sqrt()).sqrt() })
}

impl Instance for Planar {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut special: Vec<f64> = self.special.iter().map(|&special| special.into()).collect();
        state.slice("special", On::Cells, &mut special)?;
        self.special = special.into_iter().map(|special| special != 0.0).collect();
        state.slice("homes", On::Nodes, self.homes.as_flattened_mut())
    }
}

impl Planar {
    /// Makes room for the state of this mesh.
    pub fn fit(&mut self, mesh: &Mesh) {
        self.homes.resize(mesh.nodes.len(), [0.0; 3]);
        self.special.resize(mesh.cell_count(), false);
    }

    pub fn new(mesh: &Mesh) -> Self {
        let (mut sums, mut special) = (vec![[0.0; 2]; mesh.nodes.len()], Vec::new());
        for cell in 0..mesh.cell_count() {
            let (thin, size) = measure(mesh, cell);
            special.push(thin || mesh.shape(cell) == Shape::Quad);
            mesh.cell_nodes(cell)
                .iter()
                .for_each(|&node| sums[node] = [sums[node][0] + size, sums[node][1] + 1.0]);
        }
        let sizes = sums.iter().map(|[sum, count]| sum / count).collect();
        Self { first: mesh.clone(), sizes, homes: mesh.nodes.clone(), special }
    }

    /// The new mesh, and the old numbers of its first cells, which are those that were kept.
    pub fn remake(&mut self, setup: &MoverSetup, wear: &[f64], host: &Host) -> (Mesh, Vec<usize>) {
        let (old, keeps) = (&setup.mesh, self.keeps(&setup.mesh, wear));
        let lost =
            |&cell: &usize| self.special[cell] && !keeps[cell] && measure(old, cell).0 && wear[cell] < 0.5;
        if (0..old.cell_count()).any(|cell| lost(&cell)) {
            let warning = Error::input(
                "thin cells have been replaced by triangles, so a layer is resolved less finely",
            );
            host.warn(warning.help("a lower `quality` or a greater `size_change` keeps them for longer"));
        }
        let (features, labels) = features(setup, &keeps);
        let mut triangulation =
            Triangulation::new(self.nodes(setup, &keeps), triangles(old, &keeps), features);
        let locator = Locator::new(&self.first);
        remesh(&mut triangulation, |home| {
            let weights = locator.closest(home).into_iter().flat_map(|found| self.first.weights(&found.site));
            weights.map(|(node, weight)| weight * self.sizes[node]).sum()
        });
        let kept: Vec<usize> = (0..old.cell_count()).filter(|&cell| keeps[cell]).collect();
        let (new, homes) = assemble(old, &kept, &triangulation, &labels);
        (self.homes, self.special) = (homes, (0..new.cell_count()).map(|cell| cell < kept.len()).collect());
        (new, kept)
    }

    fn keeps(&self, mesh: &Mesh, wear: &[f64]) -> Vec<bool> {
        let mut going: Vec<bool> =
            wear.iter().zip(&self.special).map(|(&wear, &special)| special && wear > 0.7).collect();
        // A triangle that is worn out may be so because it is wedged between cells that are kept.
        going.iter_mut().zip(wear).for_each(|(going, &wear)| *going |= wear > 1.5);
        for _ in 0..LAYERS {
            let mut touched = vec![false; mesh.nodes.len()];
            (0..going.len())
                .filter(|&cell| going[cell])
                .flat_map(|cell| mesh.cell_nodes(cell))
                .for_each(|node| touched[node] = true);
            going = (0..going.len())
                .map(|cell| mesh.cell_nodes(cell).iter().any(|&node| touched[node]))
                .collect();
        }
        going.iter().zip(&self.special).map(|(going, special)| special & !going).collect()
    }

    fn nodes(&self, setup: &MoverSetup, keeps: &[bool]) -> Vec<Node> {
        let node = |(&position, &home)| Node { position, home, pinned: false, driven: false };
        let mut nodes: Vec<Node> = setup.mesh.nodes.iter().zip(&self.homes).map(node).collect();
        setup.driven.iter().for_each(|&node| nodes[node].driven = true);
        let kept = (0..keeps.len()).filter(|&cell| keeps[cell]);
        kept.flat_map(|cell| setup.mesh.cell_nodes(cell)).for_each(|node| nodes[node].pinned = true);
        nodes
    }
}

fn triangles(mesh: &Mesh, keeps: &[bool]) -> Vec<Triangle> {
    let fan = |parent: usize| {
        let nodes = mesh.cell_nodes(parent);
        (2..nodes.len())
            .map(move |last| Triangle { corners: [nodes[0], nodes[last - 1], nodes[last]], parent })
    };
    (0..keeps.len()).filter(|&cell| !keeps[cell]).flat_map(fan).collect()
}

fn ends(mesh: &Mesh, face: Entity) -> Edge {
    let nodes = mesh.entity(face).1;
    edge(nodes[0], nodes[1])
}

/// The boundaries and then the groups.
fn named_parts(mesh: &Mesh) -> impl Iterator<Item = &Place> {
    mesh.boundaries().iter().map(|each| &each.faces).chain(mesh.groups().iter().map(|each| &each.place))
}

/// The edges that must survive, and for each of their labels the named parts that it stands for.
fn features(setup: &MoverSetup, keeps: &[bool]) -> (BTreeMap<Edge, Feature>, Vec<Vec<usize>>) {
    let (mesh, mut parts) = (&setup.mesh, BTreeMap::<Entity, Vec<usize>>::new());
    for (part, place) in named_parts(mesh).enumerate() {
        place.iter().for_each(|&entity| parts.entry(entity).or_default().push(part));
    }
    let mut fixed = vec![false; mesh.nodes.len()];
    setup.fixed.iter().for_each(|&node| fixed[node] = true);
    let (mut features, mut labels) = (BTreeMap::new(), Vec::new());
    FaceIndex::new(mesh).for_each(|faces| {
        let named: Vec<usize> = faces.iter().filter_map(|face| parts.get(face)).flatten().copied().collect();
        let groups = |face: &Entity| parts.get(&Entity::cell(face.cell as usize));
        let (ends, inner) = (ends(mesh, faces[0]), faces.len() > 1);
        let freedom = match faces.iter().any(|face| keeps[face.cell as usize]) {
            true => Freedom::Locked,
            false if inner && named.is_empty() && groups(&faces[0]) == groups(&faces[1]) => return,
            false if !inner && ends.iter().all(|&node| fixed[node]) => Freedom::Fixed,
            false => Freedom::Free,
        };
        let label = labels.iter().position(|label| *label == named).unwrap_or_else(|| {
            labels.push(named);
            labels.len() - 1
        });
        features.insert(ends, Feature { label, freedom });
    });
    (features, labels)
}

/// The mesh of the kept cells and the triangles, and the homes of its nodes.
fn assemble(
    old: &Mesh,
    kept: &[usize],
    triangulation: &Triangulation,
    labels: &[Vec<usize>],
) -> (Mesh, Vec<Point>) {
    let mut triangles: Vec<&Triangle> = triangulation.triangles.iter().flatten().collect();
    // Cells that were neighbours in memory stay so.
    triangles.sort_by_key(|triangle| triangle.parent);
    let mut cells: Vec<(usize, Corners<usize>)> =
        kept.iter().map(|&cell| (cell, old.cell_nodes(cell))).collect();
    cells.extend(triangles.iter().map(|triangle| (triangle.parent, triangle.corners.into_iter().collect())));
    let (mut numbers, mut sources) = (vec![None; triangulation.nodes.len()], Vec::new());
    let mut number = |&node: &usize| {
        *numbers[node].get_or_insert_with(|| {
            sources.push(node);
            sources.len() - 1
        })
    };
    let shape = |corners: usize| if corners == 3 { Shape::Triangle } else { Shape::Quad };
    let listed = cells.iter().map(|(_, nodes)| (shape(nodes.len()), nodes.iter().map(&mut number).collect()));
    let mut new = Mesh::listed(2, Vec::new(), listed);
    new.nodes = sources.iter().map(|&node| triangulation.nodes[node].position).collect();

    let (mut faces, mut middles) = (vec![Place::new(); named_parts(old).count()], Vec::new());
    FaceIndex::new(&new).for_each(|same| {
        let ends = ends(&new, same[0]);
        let [a, b] = ends.map(|node| sources[node]);
        let feature = triangulation.features.get(&edge(a, b));
        feature.iter().flat_map(|feature| &labels[feature.label]).for_each(|&part| faces[part].push(same[0]));
        if feature.is_some()
            && ends.iter().all(|&node| old.nodes.get(sources[node]) == Some(&new.nodes[node]))
        {
            middles.push((ends, old.edge_middle(a, b)));
        }
    });
    new.curve(middles);
    let mut faces = faces.into_iter();
    for (boundary, faces) in old.boundaries().iter().zip(&mut faces) {
        new.add_boundary(&boundary.name, faces, boundary.within.as_deref()).number = boundary.number;
    }
    for (group, mut place) in old.groups().iter().zip(faces) {
        let member = |&cell: &usize| group.place.binary_search(&Entity::cell(cells[cell].0)).is_ok();
        place.extend((0..cells.len()).filter(member).map(Entity::cell));
        place.dedup();
        new.add_group(&group.name, group.number, place);
    }
    (new, sources.iter().map(|&node| triangulation.nodes[node].home).collect())
}
