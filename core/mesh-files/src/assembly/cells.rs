//! The elements of the highest dimension become the cells: each once, and the right way round.

use super::{counted, flatten, near, sets};
use crate::MeshFile;
use crate::draft::{Draft, Element};
use crate::source::{DAMAGED, Flaw, Result, flaw};
use indexmap::IndexMap;
use tenon_mesh::vector::add;
use tenon_mesh::{Corners, Entity, FaceIndex, Geometry, Mesh, Shape};

const MEND: &str = "mend the mesh there, or mesh again with smaller cells";

/// Where the nodes and the elements of a draft went, if they are in the mesh.
pub struct Renumbering {
    pub nodes: Vec<Option<usize>>,
    pub cells: Vec<Option<usize>>,
}

pub fn distinct(corners: impl IntoIterator<Item = usize>) -> Corners<usize> {
    let mut kept = Corners::new();
    for corner in corners {
        kept.extend((!kept.contains(&corner)).then_some(corner));
    }
    kept
}

/// Some programs write a triangle as a quadrilateral, or any solid as a hexahedron, by repeating nodes.
fn collapsed(shape: Shape, corners: Corners<usize>) -> Option<(Shape, Corners<usize>)> {
    if !(1..corners.len()).fold(false, |repeats, at| repeats | corners[..at].contains(&corners[at])) {
        return Some((shape, corners));
    }
    let nodes = distinct(corners.clone());
    let sides: Vec<_> =
        shape.sides().iter().map(|side| distinct(side.iter().map(|&corner| corners[corner]))).collect();
    let with = |count: usize| sides.iter().filter(move |side| side.len() == count);
    match (shape.dimension(), nodes.len(), with(3).count(), with(4).count()) {
        (2, 3, ..) if with(2).count() == 3 => Some((Shape::Triangle, nodes)),
        (3, 4, 4, 0) => Some((Shape::Tetrahedron, nodes)),
        (3, 5, 4, 1) => Some((Shape::Pyramid, distinct(with(4).flatten().copied().chain(nodes)))),
        (3, 6, 2, 3) => {
            let base = with(3).next()?;
            let edges = || with(4).flat_map(|side| (0..4).map(|i| (side[i], side[(i + 1) % 4])));
            let above =
                |&node: &usize| Some(edges().find(|(from, to)| *from == node && !base.contains(to))?.1);
            let top: Corners<usize> = base.iter().map(above).collect::<Option<_>>()?;
            Some((Shape::Prism, base.iter().copied().chain(top).collect()))
        }
        _ => None,
    }
}

pub fn unstructured(draft: &Draft, file: &mut MeshFile) -> Result<()> {
    let dimension = draft.elements.iter().map(|element| element.kind.shape.dimension()).max().unwrap_or(0);
    if dimension == 0 {
        return Err(flaw(
            usize::MAX,
            "the file ends without any cells",
            format!("mesh the geometry before saving it; otherwise {DAMAGED}"),
        ));
    }
    // By their sorted corners, since a file may repeat a cell for each group that it is in.
    let mut cells = IndexMap::<[u32; 8], &Element, _>::with_capacity_and_hasher(
        draft.elements.len(),
        foldhash::fast::RandomState::default(),
    );
    let mut numbers =
        Renumbering { nodes: vec![None; draft.nodes.len()], cells: vec![None; draft.elements.len()] };
    for (index, element) in
        draft.elements.iter().enumerate().filter(|(_, each)| each.kind.shape.dimension() == dimension)
    {
        let (corners, mut key) =
            (&draft.nodes_of(element)[..element.kind.shape.corners().len()], [u32::MAX; 8]);
        for (slot, &node) in key.iter_mut().zip(corners) {
            (*slot, numbers.nodes[node]) = (node as u32, Some(0));
        }
        key.sort_unstable();
        if key[..corners.len()].windows(2).any(|pair| pair[0] == pair[1]) {
            (1..8).rev().for_each(|at| key[at] = if key[at] == key[at - 1] { u32::MAX } else { key[at] });
            key.sort_unstable();
        }
        let entry = cells.entry(key);
        numbers.cells[index] = Some(entry.index());
        entry.or_insert(element);
    }
    let cells: Vec<&Element> = cells.into_values().collect();
    let mut nodes = Vec::new();
    for (number, &node) in numbers.nodes.iter_mut().zip(&draft.nodes).filter(|(number, _)| number.is_some()) {
        *number = Some(nodes.len());
        nodes.push(node);
    }
    let shift = flatten(&mut nodes, dimension, cells[0].at)?;

    let (mut listed, mut middles, mut turned) = (Vec::with_capacity(cells.len()), Vec::new(), 0);
    for element in &cells {
        let mut corners = draft.corners(element);
        corners.iter_mut().for_each(|node| *node = numbers.nodes[*node].unwrap_or_default());
        for (ends, &middle) in element.kind.edges().zip(&draft.nodes_of(element)[corners.len()..]) {
            let mut middle = add(draft.nodes[middle], shift);
            middle[dimension..].fill(0.0);
            middles.extend(Some((ends.map(|end| corners[end]), middle)).filter(|([a, b], _)| a != b));
        }
        let (shape, mut corners) = collapsed(element.kind.shape, corners)
            .ok_or_else(|| flaw(element.at, format!("element {} repeats a node", element.label), MEND))?;
        if (Geometry { shape, corners: corners.iter().map(|&node| nodes[node]).collect() }).is_mirrored() {
            corners = shape.mirror().iter().map(|&corner| corners[corner]).collect();
            turned += 1;
        }
        listed.push((shape, corners));
    }
    let mut mesh = Mesh::listed(dimension, nodes, listed.into_iter());
    let faces = FaceIndex::new(&mesh);
    check(&mesh, &faces, &cells)?;
    file.notes.extend(counted(turned, "cells turned the right way round"));
    let parts = sets::named_parts(draft, &numbers, &mesh, &faces, file)?;
    parts.into_iter().for_each(|part| part.add_to(&mut mesh));
    mesh.curve(middles);
    file.mesh = mesh;
    Ok(())
}

/// Turning cells round would hide a fold, so neighbours must be seen to lie on either side of their face.
fn check(mesh: &Mesh, faces: &FaceIndex, elements: &[&Element]) -> Result<()> {
    let blame = |entity: Entity, fault: String| -> Flaw {
        let element = elements[entity.cell as usize];
        flaw(
            element.at,
            format!("element {} {fault}, {}", element.label, near(mesh.geometry(entity).centre())),
            MEND,
        )
    };
    if let Some(cell) = mesh.first_inverted(0..mesh.cell_count()) {
        return Err(blame(cell, "is flat, twisted or not convex".into()));
    }
    let mut overlap = None;
    faces.for_each(|same| {
        let facing = |a: Entity, b: Entity| match mesh.dimension() {
            1 => a.side() != b.side(),
            2 => mesh.entity(a).1[0] != mesh.entity(b).1[0],
            // Each runs round the face anticlockwise as seen from outside.
            _ => {
                let (one, other) = (mesh.entity(a).1, mesh.entity(b).1);
                other
                    .iter()
                    .position(|&node| node == one[1])
                    .is_some_and(|at| other[(at + 1) % other.len()] == one[0])
            }
        };
        match *same {
            [a, b] if facing(a, b) => {}
            [a, .., b] => overlap = overlap.or(Some((a, b))),
            _ => {}
        }
    });
    overlap.map_or(Ok(()), |(a, b)| {
        Err(blame(b, format!("overlaps element {}", elements[a.cell as usize].label)))
    })
}
