use super::*;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::io::Write;

/// The header and the data of an array, compressed in blocks of 32 bytes or not at all.
fn packed(bytes: Vec<u8>, zlib: bool) -> [Vec<u8>; 2] {
    let compress = |block: &[u8]| {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
        encoder.write_all(block).unwrap();
        encoder.finish().unwrap()
    };
    let blocks: Vec<Vec<u8>> = bytes.chunks(32).map(compress).collect();
    let sizes = [blocks.len(), 32, bytes.len() % 32].into_iter().chain(blocks.iter().map(Vec::len));
    match zlib {
        true => [sizes.flat_map(|size| (size as u32).to_le_bytes()).collect(), blocks.concat()],
        false => [(bytes.len() as u32).to_le_bytes().into(), bytes],
    }
}

fn strip(encoding: &str, zlib: bool) -> Vec<u8> {
    let mut appended = Vec::new();
    let mut array = |name: &str, kind: &str, values: &[f64]| {
        let bytes = |&value: &f64| {
            if kind == "Int32" { (value as i32).to_le_bytes() } else { (value as f32).to_le_bytes() }
        };
        let parts = packed(values.iter().flat_map(bytes).collect(), zlib);
        let (base64, offset) = (parts.each_ref().map(|part| STANDARD.encode(part)).concat(), appended.len());
        appended.extend(if encoding == "raw" { parts.concat() } else { base64.clone().into() });
        let rest = match encoding {
            "ascii" => format!(
                "format='ascii'>{}",
                values.iter().map(|value| format!(" {value}")).collect::<String>()
            ),
            "binary" => format!("format='binary'>{base64}"),
            _ => format!("format='appended' offset='{offset}'>"),
        };
        format!("<DataArray Name='{name}' type='{kind}' {rest}</DataArray>\n")
    };
    let compressor = if zlib { " compressor='vtkZLibDataCompressor'" } else { "" };
    let xml = format!(
        "<VTKFile type='UnstructuredGrid'{compressor}><UnstructuredGrid>\n<Piece NumberOfPoints='6' NumberOfCells='5'>\n\
         <Points>{}</Points><Cells>{}{}{}</Cells><CellData>{}</CellData></Piece></UnstructuredGrid>\n",
        array("Points", "Float32", NODES.as_flattened()),
        array("connectivity", "Int32", &[0., 1., 3., 4., 1., 2., 5., 1., 5., 4., 0., 1., 1., 2.]),
        array("offsets", "Int32", &[4., 7., 10., 12., 14.]),
        array("types", "Int32", &[8., 5., 7., 3., 3.]),
        array("MaterialIDs", "Int32", &[9., -1., -1., 7., 7.]),
    );
    let opening = format!("<AppendedData encoding='{encoding}'>\n_");
    let data = if ["raw", "base64"].contains(&encoding) {
        [opening.as_bytes(), &appended, b"\n</AppendedData>"].concat()
    } else {
        vec![]
    };
    [xml.as_bytes(), &data, b"</VTKFile>\n"].concat()
}

#[test]
fn every_encoding_reads_alike() {
    for encoding in ["ascii", "binary", "base64", "raw"] {
        for zlib in [false, true] {
            assert_strip(&load(strip(encoding, zlib)), "7", "9");
        }
    }
    assert_any_text(&String::from_utf8(strip("ascii", false)).unwrap());
    assert_survives_damage(strip("ascii", false));
    assert_survives_damage(strip("raw", true));
}

#[test]
fn faults_are_located() {
    let [text, compressed] = [("ascii", false), ("binary", true)]
        .map(|(encoding, zlib)| String::from_utf8(strip(encoding, zlib)).unwrap());
    refused(
        edited(&text, "Points='6'", "Points='7'"),
        "sample:3: the array `Points` has 18 values, but the file claims 21",
    );
    refused(
        edited(&compressed, "Cells='5'", "Cells='5000000000000'"),
        "sample:6: the array `types` would expand more than 1100 times",
    );
    refused(edited(&text, " 8 5 7", " 8 42 7"), "sample:6: unsupported element type 42");
    refused(edited(&text, " 1 2 5", " 1 2 6"), "sample:4: element 1 refers to node 6");
    refused(&text[..200], "sample:3: the file is cut short");
    refused("<VTKFile type='PolyData'/>", "`PolyData`");
}
