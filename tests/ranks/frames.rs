//! The values in a run's snapshots, whether those are whole or in pieces.

use crate::support::*;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::collections::BTreeMap;
use std::io::Read;

/// The values of each array, for each cell in the order of the whole mesh.
pub type Cells = BTreeMap<String, BTreeMap<usize, Vec<f64>>>;

fn attribute<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    line.split(&format!(" {name}=\"")).nth(1)?.split('"').next()
}

/// An array of one block, whose header is four numbers.
fn values(line: &str) -> Vec<f64> {
    let packed = BASE64_STANDARD.decode(&line.split(['<', '>']).nth(2).unwrap()[44..]).unwrap();
    let mut bytes = Vec::new();
    flate2::read::ZlibDecoder::new(&packed[..]).read_to_end(&mut bytes).unwrap();
    bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect()
}

pub fn last_frame(folder: &Folder, out: &str, field: &str) -> Cells {
    let read = |name: &str| folder.read(&format!("{out}/{name}"));
    let series = read(&format!("{field}.pvd"));
    let last = series.lines().rev().find_map(|line| attribute(line, "file")).unwrap();
    let pieces = match last.ends_with(".pvtu") {
        true => read(last).lines().filter_map(|line| attribute(line, "Source")).map(read).collect(),
        false => vec![read(last)],
    };
    let mut cells = Cells::new();
    for piece in pieces {
        let count: usize = attribute(&piece, "NumberOfCells").unwrap().parse().unwrap();
        let lines = piece.split("<CellData>").nth(1).unwrap().lines();
        let mut arrays =
            BTreeMap::from_iter(lines.filter_map(|line| Some((attribute(line, "Name")?, values(line)))));
        let numbers =
            arrays.remove("cell_number").unwrap_or_else(|| (0..count).map(|cell| cell as f64).collect());
        for (name, values) in arrays {
            for (&cell, row) in numbers.iter().zip(values.chunks(values.len() / count)) {
                let twice = cells.entry(name.into()).or_default().insert(cell as usize, row.into());
                assert!(twice.is_none(), "cell {cell} is in two pieces");
            }
        }
    }
    assert!(cells.contains_key("density"));
    cells
}

/// Asserts that each array differs by at most this part of its largest value.
#[track_caller]
pub fn assert_same(found: &Cells, expected: &Cells, tolerance: f64, label: &str) {
    assert!(found.keys().eq(expected.keys()), "{label}");
    for (name, expected) in expected {
        assert!(found[name].keys().eq(expected.keys()), "{label}: {name}");
        let size = expected.values().flatten().fold(0.0, |most, value| value.abs().max(most));
        for (cell, (a, b)) in found[name].values().zip(expected.values()).enumerate() {
            let agree = |(a, b): (&f64, &f64)| a.to_bits() == b.to_bits() || (a - b).abs() < tolerance * size;
            assert!(a.iter().zip(b).all(agree), "{label}: {name} of cell {cell} is {a:?}, not {b:?}");
        }
    }
}
