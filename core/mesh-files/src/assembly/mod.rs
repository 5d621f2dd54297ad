//! From what a file has to a checked mesh, alike for every format.

mod block;
mod cells;
mod seams;
mod sets;

use crate::draft::Draft;
use crate::source::{Result, flaw};
use crate::{Format, MeshFile, Options};
use tenon_mesh::vector::scale;
use tenon_mesh::{Bounds, Mesh, Point};

/// How far a plane mesh may stray from its plane, relative to its size: single precision passes.
const FLAT: f64 = 1e-6;

pub fn assemble(mut draft: Draft, format: Format, options: Options) -> Result<MeshFile> {
    let warnings = std::mem::take(&mut draft.warnings);
    let mut file = MeshFile { format, mesh: Mesh::default(), notes: Vec::new(), warnings, files: Vec::new() };
    draft.nodes.iter_mut().for_each(|node| *node = scale(options.scale, *node));
    let has_cut = |sizes| {
        block::structured(draft.nodes.clone(), sizes).is_ok_and(|mesh| seams::doubled_faces(&mesh) > 0)
    };
    let join = options
        .join
        .unwrap_or_else(|| draft.in_pieces || options.close_cuts && draft.block.is_some_and(has_cut));
    match draft.block {
        Some(sizes) if !join => file.mesh = block::structured(draft.nodes, sizes)?,
        _ => {
            if let Some(sizes) = draft.block {
                let nodes = std::mem::take(&mut draft.nodes);
                draft.append_block(&nodes, sizes, None);
            }
            let joined = if join { seams::join(&mut draft) } else { 0 };
            file.notes.extend(counted(joined, "nodes that coincide with others, joined to them"));
            cells::unstructured(&draft, &mut file)?;
            remark_on_nodes(&draft, joined, &mut file);
        }
    }
    if options.join.is_none() {
        let what = "boundary faces that lie on others (`join: true` closes such a seam, and `join: false` keeps it as a slit)";
        file.warnings.extend(counted(seams::doubled_faces(&file.mesh), what));
    }
    Ok(file)
}

fn remark_on_nodes(draft: &Draft, joined: usize, file: &mut MeshFile) {
    let mut used = vec![false; draft.nodes.len()];
    draft.connectivity.iter().for_each(|&node| used[node] = true);
    let used = used.into_iter().filter(|&used| used).count();
    let (others, unused) = (used - file.mesh.nodes.len(), (draft.nodes.len() - used).saturating_sub(joined));
    file.notes.extend(counted(others, "nodes of elements that are no corner of a cell, not counted"));
    match draft.open_ended {
        true => file.warnings.extend(counted(unused, "nodes in no element, as if it were cut short")),
        false => file.notes.extend(counted(unused, "nodes in no element, left out")),
    }
}

/// A remark on some items, unless there are none.
fn counted(count: usize, what: &str) -> Option<String> {
    (count > 0).then(|| format!("{what}: {count}"))
}

/// Moves a plane mesh to z = 0, or a line to the x axis, and returns the shift.
fn flatten(nodes: &mut [Point], dimension: usize, at: usize) -> Result<Point> {
    let bounds = Bounds::around(nodes);
    if !(1e-60..1e60).contains(&bounds.diagonal()) {
        return Err(flaw(
            at,
            format!("the mesh is {:e} across", bounds.diagonal()),
            "check its coordinates, and `scale`",
        ));
    }
    for axis in dimension..3 {
        let (low, high) = (bounds.low[axis], bounds.high[axis]);
        if high - low > FLAT * bounds.diagonal() {
            let (found, home, lacking) = match dimension {
                1 => ("lines", "along x", "surface"),
                _ => ("surface cells", "parallel to the x-y plane", "volume"),
            };
            let message = format!(
                "the file has only {found}, and they do not lie {home}: {} runs from {low} to {high}",
                ["x", "y", "z"][axis]
            );
            return Err(flaw(
                at,
                message,
                format!(
                    "turn the mesh, or mesh the {lacking} too; Gmsh saves only physical groups if there are any"
                ),
            ));
        }
        nodes.iter_mut().for_each(|node| node[axis] = 0.0);
    }
    Ok(std::array::from_fn(|axis| if axis < dimension { 0.0 } else { -bounds.low[axis] }))
}

fn near(point: Point) -> String {
    format!("near ({})", point.map(|coordinate| (coordinate as f32).to_string()).join(", "))
}
