//! VTK's XML formats, with arrays as compressed blocks in base64.

use crate::text::escape;
use crate::{Array, Frame};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use std::io::{self, Read, Write};
use tenon_mesh::{Mesh, Shape};

const BLOCK: usize = 1 << 20;

fn data_array(out: &mut impl Write, attributes: &str, bytes: impl Iterator<Item = u8>) -> io::Result<()> {
    let bytes: Vec<u8> = bytes.collect();
    // The count of blocks, their size, that of a shorter last one, and then each one's compressed size.
    let mut header = vec![bytes.len().div_ceil(BLOCK), BLOCK, bytes.len() % BLOCK];
    let mut compressed = Vec::new();
    for block in bytes.chunks(BLOCK) {
        let before = compressed.len();
        let mut encoder = ZlibEncoder::new(&mut compressed, Compression::fast());
        encoder.write_all(block)?;
        encoder.finish()?;
        header.push(compressed.len() - before);
    }
    let header: Vec<u8> = header.iter().flat_map(|&number| (number as u64).to_le_bytes()).collect();
    let (header, compressed) = (STANDARD.encode(header), STANDARD.encode(compressed));
    writeln!(out, "<DataArray {attributes} format=\"binary\">{header}{compressed}</DataArray>")
}

fn attributes(name: &str, components: &[String]) -> String {
    let mut attributes = format!("type=\"Float64\" Name=\"{}\"", escape(name));
    if !components.is_empty() {
        attributes += &format!(" NumberOfComponents=\"{}\"", components.len());
        attributes.extend(
            components.iter().enumerate().map(|(i, name)| format!(" ComponentName{i}=\"{}\"", escape(name))),
        );
    }
    attributes
}

fn reals(out: &mut impl Write, name: &str, components: &[String], values: &[f64]) -> io::Result<()> {
    data_array(out, &attributes(name, components), values.iter().flat_map(|value| value.to_le_bytes()))
}

pub fn cell_scalar(name: &str, values: Vec<f64>) -> Array {
    Array {
        name: name.into(),
        unit: String::new(),
        components: Vec::new(),
        on_nodes: false,
        deflects: false,
        values,
    }
}

fn cell_type(shape: Shape) -> u8 {
    match shape {
        Shape::Line => 3,
        Shape::Triangle => 5,
        Shape::Quad => 9,
        Shape::Tetrahedron => 10,
        Shape::Hexahedron => 12,
        Shape::Prism => 13,
        Shape::Pyramid => 14,
        _ => 1,
    }
}

/// The `Cells` element, which is the same in every frame.
pub fn cells(mesh: &Mesh) -> io::Result<Vec<u8>> {
    let (mut out, all) = (b"<Cells>\n".to_vec(), || 0..mesh.cell_count());
    let nodes = all().flat_map(|cell| mesh.cell_nodes(cell));
    data_array(
        &mut out,
        "type=\"Int32\" Name=\"connectivity\"",
        nodes.flat_map(|node| (node as i32).to_le_bytes()),
    )?;
    let ends = all().scan(0, |end, cell| {
        *end += mesh.shape(cell).corners().len() as i32;
        Some(*end)
    });
    data_array(&mut out, "type=\"Int32\" Name=\"offsets\"", ends.flat_map(i32::to_le_bytes))?;
    data_array(&mut out, "type=\"UInt8\" Name=\"types\"", all().map(|cell| cell_type(mesh.shape(cell))))?;
    out.extend(b"</Cells>\n");
    Ok(out)
}

pub fn write_vtu(out: &mut impl Write, frame: &Frame, cell_count: usize, cells: &[u8]) -> io::Result<()> {
    writeln!(out, "<?xml version=\"1.0\"?>")?;
    let encoding = "byte_order=\"LittleEndian\" header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\"";
    writeln!(out, "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" {encoding}>\n<UnstructuredGrid>")?;
    writeln!(
        out,
        "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{cell_count}\">\n<Points>",
        frame.nodes.len()
    )?;
    reals(out, "Points", &["x", "y", "z"].map(String::from), frame.nodes.as_flattened())?;
    writeln!(out, "</Points>")?;
    out.write_all(cells)?;
    for (section, on_nodes) in [("PointData", true), ("CellData", false)] {
        // ParaView warps by the vectors that a file names.
        let vectors = frame
            .deflection()
            .map(|index| &frame.arrays[index])
            .filter(|_| on_nodes)
            .map(|array| format!(" Vectors=\"{}\"", escape(&array.name)));
        writeln!(out, "<{section}{}>", vectors.unwrap_or_default())?;
        for Array { name, components, values, .. } in
            frame.arrays.iter().filter(|array| array.on_nodes == on_nodes)
        {
            reals(out, name, components, values)?;
        }
        writeln!(out, "</{section}>")?;
    }
    writeln!(out, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

/// The file that joins the pieces of a frame with these arrays.
pub fn write_pvtu(out: &mut impl Write, frame: &Frame, pieces: &[String]) -> io::Result<()> {
    writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"PUnstructuredGrid\" version=\"1.0\">")?;
    let points = attributes("Points", &["x", "y", "z"].map(String::from));
    writeln!(out, "<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n<PDataArray {points}/>\n</PPoints>")?;
    let numbers = cell_scalar(crate::pieces::CELL_NUMBER, Vec::new());
    for (section, on_nodes) in [("PPointData", true), ("PCellData", false)] {
        writeln!(out, "<{section}>")?;
        for array in frame.arrays.iter().chain([&numbers]).filter(|array| array.on_nodes == on_nodes) {
            writeln!(out, "<PDataArray {}/>", attributes(&array.name, &array.components))?;
        }
        writeln!(out, "</{section}>")?;
    }
    pieces.iter().try_for_each(|piece| writeln!(out, "<Piece Source=\"{}\"/>", escape(piece)))?;
    writeln!(out, "</PUnstructuredGrid>\n</VTKFile>")
}

/// The values of the `DataArray` on this line, which [`reals`] wrote.
fn read_reals(line: &str) -> Option<Vec<f64>> {
    let encoded = line.split_once("format=\"binary\">")?.1.strip_suffix("</DataArray>")?;
    let numbers = |text: &str| {
        Some(Vec::from_iter(
            STANDARD.decode(text).ok()?.as_chunks().0.iter().copied().map(u64::from_le_bytes),
        ))
    };
    let blocks = usize::try_from(*numbers(encoded.get(..32)?)?.first()?)
        .ok()
        .filter(|&count| count < encoded.len())?;
    let (header, packed) = encoded.split_at_checked(4 * (8 * (3 + blocks)).div_ceil(3))?;
    let (packed, mut bytes) = (STANDARD.decode(packed).ok()?, Vec::new());
    let mut rest = &packed[..];
    for &size in numbers(header)?.get(3..)? {
        ZlibDecoder::new(rest.split_off(..usize::try_from(size).ok()?)?)
            .take(BLOCK as u64)
            .read_to_end(&mut bytes)
            .ok()?;
    }
    Some(bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
}

/// Puts into `frame` the nodes and the values of a file that was written from one like it.
pub fn read_back(text: &str, frame: &mut Frame) -> Option<()> {
    let arrays = frame.arrays.iter_mut().map(|array| (&*array.name, &mut array.values[..]));
    for (name, values) in [("Points", frame.nodes.as_flattened_mut())].into_iter().chain(arrays) {
        let opening = format!("<DataArray type=\"Float64\" Name=\"{}\"", escape(name));
        let read = read_reals(text.lines().find(|line| line.starts_with(&opening))?)?;
        (read.len() == values.len()).then(|| values.copy_from_slice(&read))?;
    }
    Some(())
}

/// The list of a field's frames, each a time and a file.
pub fn write_pvd(out: &mut impl Write, frames: &[(f64, String)]) -> io::Result<()> {
    writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
    for (time, file) in frames {
        writeln!(out, "<DataSet timestep=\"{time:?}\" part=\"0\" file=\"{}\"/>", escape(file))?;
    }
    writeln!(out, "</Collection>\n</VTKFile>")
}
