//! Every sample is written here. Most are the strip: a unit square and two triangles beside it.
//!
//! ```text
//! 4 --- 5 --- 6
//! |     |  /  |     `floor` is 1-2-3, and `left half` is the square.
//! 1 --- 2 --- 3
//! ```

mod abaqus;
mod assembly;
mod gmsh;
mod plot3d;
mod su2;
mod vtu;

use crate::{MeshFile, Options, read};
use tenon_mesh::{Entity, Mesh};

const NODES: [[f64; 3]; 6] =
    [[0., 0., 0.], [1., 0., 0.], [2., 0., 0.], [0., 1., 0.], [1., 1., 0.], [2., 1., 0.]];

/// The name gives nothing away, so the format is told by content.
fn try_with(bytes: impl AsRef<[u8]>, options: Options) -> tenon_abi::Result<MeshFile> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sample"), bytes).unwrap();
    read(&folder.path().join("sample"), options)
}

#[track_caller]
fn load(bytes: impl AsRef<[u8]>) -> Mesh {
    try_with(bytes, Options::default()).unwrap().mesh
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, phrase: &str) {
    let error = try_with(bytes, Options::default()).unwrap_err();
    assert!(error.message.contains(phrase) && error.help.is_some(), "{error}");
}

#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no `{old}` to replace");
    text.replacen(old, new, 1)
}

fn measure(mesh: &Mesh, place: &[Entity]) -> f64 {
    mesh.quadrature(place, 2).weights.iter().sum()
}

#[track_caller]
fn assert_sizes(mesh: &Mesh, sizes: &[(&str, f64)]) {
    for &(name, size) in sizes {
        let place = if name.is_empty() { mesh.cells() } else { mesh.place(name).expect(name) };
        assert!((measure(mesh, &place) - size).abs() < 1e-12, "`{name}` measures {}", measure(mesh, &place));
    }
}

#[track_caller]
fn assert_strip(mesh: &Mesh, floor: &str, square: &str) {
    assert_eq!((&mesh.nodes[..], mesh.cell_count(), mesh.first_inverted(0..3)), (&NODES[..], 3, None));
    assert_sizes(mesh, &[("", 2.0), ("all", 6.0), (floor, 2.0), (square, 1.0)]);
}

/// Text reads the same however it was saved.
#[track_caller]
fn assert_any_text(text: &str) {
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace('\n', " \t\n\n"),
        format!("\u{feff}{text}"),
    ];
    for bytes in forms.map(String::into_bytes).into_iter().chain([wide[2..].to_vec(), wide]) {
        assert_eq!(format!("{:?}", load(bytes)), format!("{:?}", load(text)));
    }
}

/// Cut anywhere, a file is refused, warned of or still whole; changed in any way, it is refused or sound.
#[track_caller]
fn assert_survives_damage(bytes: impl AsRef<[u8]>) {
    let (bytes, mut random) = (bytes.as_ref(), fastrand::Rng::with_seed(1));
    let whole = format!("{:?}", load(bytes));
    for at in 0..bytes.len() {
        if let Ok(file) = try_with(&bytes[..at], Options::default()) {
            assert!(!file.warnings.is_empty() || format!("{:?}", file.mesh) == whole, "cut at {at}");
        }
        for byte in [random.u8(..), random.u8(b'0'..=b'9')] {
            let changed = [&bytes[..at], &[byte], &bytes[at + 1..]].concat();
            drop(try_with(changed, Options::default()));
        }
    }
    let path = std::path::Path::new("sample");
    let read =
        |changed: &[u8]| crate::parse(crate::Source::new(changed.into(), path), path, Options::default());
    let is_sound = |file: MeshFile| {
        assert!(file.mesh.first_inverted(0..file.mesh.cell_count()).is_none() && file.mesh.cell_count() > 0);
        true
    };
    assert!(tenon_fuzz::fuzz("mesh", &[bytes], 3000, |changed| read(changed).is_ok_and(is_sound)) > 0);
}

#[test]
fn what_is_no_mesh_is_called_by_its_name() {
    refused("", "sample:1: the file is empty");
    refused("# vtk DataFile Version 2.0\n", "legacy VTK");
    refused([0x1f, 0x8b, 8, 0], "compressed");
    refused("Dear Sir,\n", "no mesh");
}
