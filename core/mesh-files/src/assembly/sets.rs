//! The sets of a file become boundaries and groups.

use super::cells::{Renumbering, distinct};
use super::counted;
use crate::MeshFile;
use crate::draft::{Draft, Element, Set};
use crate::source::{Result, flaw};
use indexmap::IndexMap;
use tenon_mesh::{Corners, Entity, FaceIndex, Mesh, Place};

/// All that a file has under one name.
#[derive(Default)]
pub struct NamedPart {
    name: String,
    cells: (Option<i64>, Place),
    faces: (Option<i64>, Place),
    /// Whether some of its faces lie between two cells.
    inner: bool,
    nodes: Vec<usize>,
}

impl NamedPart {
    pub fn add_to(self, mesh: &mut Mesh) {
        let [(cell_number, cells), (number, faces)] = [self.cells, self.faces].map(|(number, mut place)| {
            place.sort_unstable();
            place.dedup();
            (number, place)
        });
        if !cells.is_empty() {
            mesh.add_group(&self.name, cell_number, cells);
        }
        // In a case, `all` is always the whole boundary.
        let name = if self.name == "all" {
            number.map_or("all_".into(), |number| number.to_string())
        } else {
            self.name
        };
        if self.inner {
            mesh.add_group(&name, number, faces);
        } else if !faces.is_empty() {
            mesh.add_boundary(&name, faces, None).number = number;
        }
    }
}

fn title(set: &Set) -> String {
    set.name
        .clone()
        .filter(|name| !name.is_empty())
        .or(set.number.map(|number| number.to_string()))
        .unwrap_or_default()
}

pub fn named_parts(
    draft: &Draft,
    numbers: &Renumbering,
    mesh: &Mesh,
    index: &FaceIndex,
    file: &mut MeshFile,
) -> Result<Vec<NamedPart>> {
    let is_face = |element: &Element| element.kind.shape.dimension() + 1 == mesh.dimension();
    let faces_of = |element: &Element| -> Vec<Entity> {
        let corners: Option<Corners<usize>> =
            distinct(draft.corners(element)).iter().map(|&node| numbers.nodes[node]).collect();
        corners.map_or(Vec::new(), |corners| index.on(&corners).collect())
    };
    let mut parts = IndexMap::<String, NamedPart>::new();
    for set in &draft.sets {
        let part =
            parts.entry(title(set)).or_insert_with(|| NamedPart { name: title(set), ..NamedPart::default() });
        part.nodes.extend(set.nodes.iter().filter_map(|&node| numbers.nodes[node]));
        for (element, cell) in set.elements.iter().map(|&each| (&draft.elements[each], numbers.cells[each])) {
            let (members, entity) = match cell {
                Some(cell) => (&mut part.cells, Entity::cell(cell)),
                None if !is_face(element) => continue,
                None => match faces_of(element)[..] {
                    [face] => (&mut part.faces, face),
                    _ if draft.has_seam_faces => continue,
                    [face, ..] => {
                        part.inner = true;
                        (&mut part.faces, face)
                    }
                    [] => {
                        let message =
                            format!("element {} of `{}` is not a side of any cell", element.label, part.name);
                        let help =
                            "save the cells that it bounds too, or embed it in the mesh, or take it out";
                        return Err(flaw(element.at, message, help));
                    }
                },
            };
            members.0 = members.0.or(set.number);
            members.1.push(entity);
        }
    }
    let loose = draft.elements.iter().filter(|element| is_face(element) && faces_of(element).is_empty());
    let loose = if draft.has_seam_faces || mesh.dimension() == 1 { 0 } else { loose.count() };
    file.warnings
        .extend(counted(loose, "elements of a lower dimension that are no side of a cell, left out"));

    let exterior =
        if parts.values().any(|part| !part.nodes.is_empty()) { mesh.exterior() } else { Vec::new() };
    for part in parts.values_mut() {
        if part.faces.1.is_empty() && !part.nodes.is_empty() {
            part.nodes.sort_unstable();
            let spanned = |face: &&Entity| {
                mesh.entity(**face).1.iter().all(|node| part.nodes.binary_search(node).is_ok())
            };
            part.faces.1 = exterior.iter().filter(spanned).copied().collect();
        }
        if part.name.contains(char::REPLACEMENT_CHARACTER) {
            file.warnings
                .push(format!("the name `{}` is not UTF-8: save the file as that to use it", part.name));
        }
        if part.cells.1.is_empty() && part.faces.1.is_empty() && !draft.has_seam_faces {
            file.notes.push(format!("`{}` holds no cell or face, and is left out", part.name));
        }
    }
    Ok(parts.into_values().collect())
}
