//! `tenon mesh`.

use super::Ending;
use crate::console::{Console, table};
use serde_json::{Map, Value, json};
use std::path::Path;
use tenon_case::mesh_files::{self, MeshFile, Options};
use tenon_case::{Diagnostic, Document, Severity, short};
use tenon_report::{Status, significant};
use tenon_runtime::Observer;
use tenon_sdk::mesh::{Bounds, Entity, Mesh, Point};

/// A boundary, a group of cells, or faces inside the mesh.
struct NamedPart<'a> {
    /// Its key in the JSON object, and its word in the table.
    kind: (&'static str, &'static str),
    name: &'a str,
    number: Option<i64>,
    place: &'a [Entity],
}

const BOUNDARY: (&str, &str) = ("boundaries", "boundary");
const CELLS: (&str, &str) = ("groups", "cells");
const INTERFACE: (&str, &str) = ("interfaces", "inner faces");

fn named_parts(mesh: &Mesh) -> Vec<NamedPart<'_>> {
    let boundaries = mesh.boundaries().iter().map(|each| NamedPart {
        kind: BOUNDARY,
        name: &each.name,
        number: each.number,
        place: &each.faces,
    });
    let groups = mesh.groups().iter().map(|each| {
        let kind = if each.has_cells() { CELLS } else { INTERFACE };
        NamedPart { kind, name: &each.name, number: each.number, place: &each.place }
    });
    boundaries.chain(groups).collect()
}

fn measure(mesh: &Mesh, place: &[Entity]) -> f64 {
    place.chunks(4096).map(|batch| mesh.quadrature(batch, 2).weights.iter().sum::<f64>()).sum()
}

fn coordinates(mesh: &Mesh, point: Point) -> String {
    format!("({})", point.map(short)[..mesh.dimension()].join(", "))
}

pub fn mesh(path: &Path, join: Option<bool>, console: &Console) -> Result<Ending, Diagnostic> {
    let read = mesh_files::read(path, Options { join, ..Options::default() });
    let MeshFile { format, mesh, notes, warnings, .. } =
        read.map_err(|error| Document::default().explain(&error))?;
    let warning =
        |text| Diagnostic { help: None, ..Diagnostic::input(format!("{}: {text}", path.display()), "") };
    let warnings: Vec<_> = warnings.iter().map(|text| warning(text).with(Severity::Warning)).collect();
    warnings.iter().for_each(|warning| console.diagnostic(warning));

    let (cells, dimension, bounds) = (mesh.cell_count(), mesh.dimension(), Bounds::around(&mesh.nodes));
    let mut shapes = Map::new();
    for run in mesh.cells().chunk_by(|a, b| mesh.shape(a.cell as usize) == mesh.shape(b.cell as usize)) {
        let count = shapes.entry(format!("{:?}", mesh.shape(run[0].cell as usize))).or_insert(json!(0));
        *count = json!(count.as_u64().unwrap_or(0) + run.len() as u64);
    }
    let qualities: Vec<f64> = (0..cells).map(|cell| mesh.quality(cell)).collect();
    let worst = (0..cells).min_by(|&a, &b| qualities[a].total_cmp(&qualities[b])).unwrap_or(0);
    let (worst_at, mean) =
        (mesh.geometry(Entity::cell(worst)).centre(), qualities.iter().sum::<f64>() / cells as f64);
    let names: Vec<&str> = mesh.boundaries().iter().map(|boundary| &*boundary.name).collect();
    let exterior = mesh.assign(&names);
    let unnamed = exterior.values().filter(|entry| entry.is_none()).count();
    let (size, block) =
        (measure(&mesh, &mesh.cells()), mesh.block_cells().map(|counts| counts[..dimension].to_vec()));

    let traits = [
        block.as_ref().map(|counts| format!(", one block of {counts:?} cells")),
        mesh.is_curved().then(|| ", curved edges".into()),
    ];
    let by_shape: Vec<String> = shapes.iter().map(|(shape, count)| format!("{count} {shape}")).collect();
    let facts = [
        (
            "format",
            format!("{}, {dimension}D{}", format.name(), traits.into_iter().flatten().collect::<String>()),
        ),
        ("nodes", mesh.nodes.len().to_string()),
        ("cells", format!("{cells} ({})", by_shape.join(", "))),
        ("boundary faces", format!("{} ({unnamed} without a name)", exterior.len())),
        ("extent", format!("{} to {}", coordinates(&mesh, bounds.low), coordinates(&mesh, bounds.high))),
        (["length", "area", "volume"][dimension - 1], significant(size, 8)),
        (
            "quality",
            format!(
                "mean {mean:.3}, least {} near {}",
                significant(qualities[worst], 3),
                coordinates(&mesh, worst_at)
            ),
        ),
    ];
    let facts = facts.into_iter().chain(notes.iter().map(|note| ("note", note.clone())));
    let mut text = table(&facts.map(|(label, fact)| [label.into(), fact]).collect::<Vec<_>>());
    let mut json = json!({
        "status": Status::Ok,
        "format": format.name(),
        "dimension": dimension,
        "nodes": mesh.nodes.len(),
        "cells": cells,
        "measure": size,
        "boundaries": {},
        "groups": {},
        "interfaces": {},
        "boundary_faces": exterior.len(),
        "unnamed_faces": unnamed,
        "shapes": shapes,
        "block": block,
        "curved": mesh.is_curved(),
        "extent": [bounds.low, bounds.high],
        "quality": { "least": qualities[worst], "mean": mean, "worst_at": worst_at },
        "notes": notes,
        "diagnostics": warnings,
    });
    let mut rows = vec![["name", "number", "kind", "count", "size"].map(String::from)];
    for NamedPart { kind: (key, word), name, number, place } in named_parts(&mesh) {
        json[key][name] = Value::from(place.len());
        let number = number.map(|number| number.to_string()).unwrap_or_default();
        rows.push([
            name.into(),
            number,
            word.into(),
            place.len().to_string(),
            significant(measure(&mesh, place), 8),
        ]);
    }
    if rows.len() > 1 {
        text += &format!("\n{}", table(&rows));
    }
    Ok(Ending { status: Status::Ok, text, json })
}
