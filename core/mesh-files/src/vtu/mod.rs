//! VTK's unstructured grid in XML.

mod arrays;

use crate::cursor::find;
use crate::draft::{Draft, Set};
use crate::element::{Kind, Numbering, unsupported};
use crate::source::{DAMAGED, Result, flaw};
use arrays::{Appended, Arrays, broken, number};
use roxmltree::{Document, Node};
use std::collections::BTreeMap;

/// The cell arrays in which programs keep the numbers of regions, each with the least that counts.
const GROUP_ARRAYS: [(&str, f64); 7] = [
    ("gmsh:physical", 1.0),
    ("MaterialIDs", 0.0),
    ("CellEntityIds", 0.0),
    ("su2:tag", 1.0),
    ("medit:ref", 1.0),
    ("attribute", 0.0),
    ("material", 0.0),
];

const COMPRESSORS: [&str; 3] = ["vtkZLibDataCompressor", "vtkLZMADataCompressor", "vtkLZ4DataCompressor"];

/// Parts the XML from the data that are appended to it, which need not be text.
fn split(bytes: &[u8]) -> Result<(String, Appended<'_>)> {
    // Only ASCII matters here, and offsets must stay as they are.
    let ascii = |bytes: &[u8]| {
        let plain = bytes.iter().map(|&byte| if byte.is_ascii() { byte } else { b'_' });
        String::from_utf8(plain.collect()).unwrap_or_default()
    };
    let Some(start) = find(bytes, "<AppendedData") else { return Ok((ascii(bytes), Appended::default())) };
    let rest = &bytes[start..];
    let end = rest.windows(15).rposition(|window| window == b"</AppendedData>");
    let (mark, end) = find(rest, "_").zip(end).filter(|(mark, end)| mark < end).ok_or_else(|| {
        flaw(bytes.len(), "the file is cut short: it ends within its appended data", DAMAGED)
    })?;
    let appended = Appended { bytes: &rest[mark + 1..end], raw: find(&rest[..mark], "raw").is_some() };
    Ok((ascii(&bytes[..start]) + "</VTKFile>", appended))
}

fn child<'a>(parent: Node<'a, 'a>, tag: &str) -> Result<Node<'a, 'a>> {
    let missing =
        || flaw(parent.range().start, format!("<{}> has no <{tag}>", parent.tag_name().name()), DAMAGED);
    parent.children().find(|node| node.has_tag_name(tag)).ok_or_else(missing)
}

fn named<'a>(parent: Node<'a, 'a>, name: &str) -> Result<Node<'a, 'a>> {
    let found = parent
        .children()
        .find(|node| node.attribute("Name").is_some_and(|own| own.eq_ignore_ascii_case(name)));
    found.ok_or_else(|| flaw(parent.range().start, format!("the array `{name}` is missing"), DAMAGED))
}

pub fn read(bytes: &[u8]) -> Result<Draft> {
    let (text, appended) = split(bytes)?;
    let document = Document::parse(&text).map_err(|error| match error {
        roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
            flaw(text.len(), "the file is cut short: it ends within its XML", DAMAGED)
        }
        _ => {
            let before = text.split_inclusive('\n').take((error.pos().row as usize).saturating_sub(1));
            flaw(before.map(str::len).sum(), format!("the XML is malformed: {error}"), DAMAGED)
        }
    })?;
    let root = document.root_element();
    let (at, kind) = (root.range().start, root.attribute("type").unwrap_or(root.tag_name().name()));
    if kind != "UnstructuredGrid" {
        return Err(flaw(
            at,
            format!("the file holds `{kind}`, and no `UnstructuredGrid`"),
            "save it as one .vtu file",
        ));
    }
    if let Some(other) =
        root.attribute("compressor").filter(|name| !name.is_empty() && !COMPRESSORS.contains(name))
    {
        return Err(flaw(
            at,
            format!("unknown compressor `{other}`"),
            "save it with zlib, LZMA, LZ4 or none",
        ));
    }
    let (arrays, mut draft, mut groups) =
        (Arrays::new(root, appended), Draft::default(), BTreeMap::<i64, Set>::new());
    for piece in child(root, "UnstructuredGrid")?.children().filter(|node| node.has_tag_name("Piece")) {
        let part = read_piece(piece, &arrays)?;
        draft.in_pieces |= !draft.nodes.is_empty();
        let (_, first) = draft.append(&part);
        let tags = GROUP_ARRAYS
            .iter()
            .find_map(|&(name, least)| Some((named(child(piece, "CellData").ok()?, name).ok()?, least)));
        if let Some((array, least)) =
            tags.filter(|(array, _)| number(*array, "NumberOfComponents").unwrap_or(1) == 1)
        {
            for (element, tag) in (first..).zip(arrays.values(array, part.elements.len())?) {
                if tag >= least && tag.fract() == 0.0 {
                    groups.entry(tag as i64).or_default().elements.push(element);
                }
            }
        }
    }
    draft.sets = groups.into_iter().map(|(tag, set)| Set { number: Some(tag), ..set }).collect();
    Ok(draft)
}

fn read_piece(piece: Node, arrays: &Arrays) -> Result<Draft> {
    let count = |name: &str| {
        number(piece, name)
            .ok_or_else(|| flaw(piece.range().start, format!("`{name}` is not a count"), DAMAGED))
    };
    let (points, cells, mut draft) = (count("NumberOfPoints")?, count("NumberOfCells")?, Draft::default());
    if cells == 0 {
        return Ok(draft);
    }
    let array = child(child(piece, "Points")?, "DataArray")?;
    let width = number(array, "NumberOfComponents").unwrap_or(3).clamp(1, 3);
    let point = |values: &[f64]| std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(0.0));
    draft.nodes = arrays.values(array, points.saturating_mul(width))?.chunks(width).map(point).collect();

    let section = child(piece, "Cells")?;
    let indices = |name: &str, count: usize| {
        let array = named(section, name)?;
        let index = |value: f64| match value >= 0.0 && value.fract() == 0.0 {
            true => Ok(value as usize),
            false => Err(broken(array, format!("holds {value}, which is no index"))),
        };
        arrays.values(array, count)?.into_iter().map(index).collect::<Result<Vec<_>>>()
    };
    let (codes, ends) = (indices("types", cells)?, indices("offsets", cells)?);
    let (connectivity, mut start) = (indices("connectivity", ends[cells - 1])?, 0);
    let (at, types_at) =
        (named(section, "connectivity")?.range().start, named(section, "types")?.range().start);
    for (cell, (code, end)) in codes.into_iter().zip(ends).enumerate() {
        let nodes = connectivity.get(std::mem::replace(&mut start, end)..end);
        let mut nodes = nodes
            .ok_or_else(|| flaw(at, format!("the offsets do not increase at cell {cell}"), DAMAGED))?
            .to_vec();
        let kind = kind(code, &mut nodes).ok_or_else(|| {
            unsupported(types_at, format!("{code} with {} nodes, in cell {cell}", nodes.len()))
        })?;
        draft.push(kind, cell, at, &nodes);
    }
    draft.check_nodes()?;
    Ok(draft)
}

/// The kind of a cell, whose nodes are put in the usual order.
fn kind(code: usize, nodes: &mut [usize]) -> Option<Kind> {
    let usual = match (code, nodes.len()) {
        // A pixel or a voxel lists its corners row by row.
        (8, 4) | (11, 8) => {
            nodes.chunks_mut(4).for_each(|layer| layer.swap(2, 3));
            code + 1
        }
        // Polylines, polygons and Lagrange cells that are ordinary cells after all.
        (4, 2) | (68, 2 | 3) => return Kind::new(1, nodes.len(), Numbering::Vtk),
        (7, 3 | 4) | (69, 3 | 6) | (70, 4 | 9) => return Kind::new(2, nodes.len(), Numbering::Vtk),
        (71, 4 | 10) | (72, 8) | (73, 6) => return Kind::new(3, nodes.len(), Numbering::Vtk),
        _ => code,
    };
    Kind::from_vtk(usual).filter(|kind| kind.nodes == nodes.len())
}
