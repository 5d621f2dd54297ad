//! Tells the format of a file by its content or, failing that, by its name.

use crate::cursor::Cursor;
use crate::source::{Result, flaw};
use std::path::Path;

/// A format that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Gmsh 2.2 or 4.1.
    Gmsh,
    /// SU2's own.
    Su2,
    /// An input deck of Abaqus or CalculiX.
    Abaqus,
    /// VTK's unstructured grid in XML.
    Vtu,
    /// Structured blocks.
    Plot3d,
}

const ON_OFFER: &str = "save the mesh as Gmsh 2.2 or 4.1, SU2, Abaqus .inp, VTU or Plot3D";

impl Format {
    /// What people call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gmsh => "Gmsh",
            Self::Su2 => "SU2",
            Self::Abaqus => "Abaqus",
            Self::Vtu => "VTU",
            Self::Plot3d => "Plot3D",
        }
    }

    pub(crate) fn of(bytes: &[u8], path: &Path) -> Result<Self> {
        let mut cursor = Cursor::new(bytes);
        let Some((_, first)) = std::iter::from_fn(|| cursor.line()).find(|(_, line)| line[0] != b'%') else {
            return Err(flaw(0, "the file is empty", ON_OFFER));
        };
        let begins = |starts: &[&str]| starts.iter().any(|start| first.starts_with(start.as_bytes()));
        let other =
            |what: &str, help: &str| Err(flaw(0, format!("this is {what}, which cannot be read"), help));
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (first, &*extension) {
            ([0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..], _) => {
                other("a compressed archive", "unpack it first")
            }
            ([0x89, b'H', b'D', b'F', ..], _) => other("an HDF5 file, such as CGNS or MED", ON_OFFER),
            _ if begins(&["# vtk"]) => other("a legacy VTK file", ON_OFFER),
            ([b'(', ..], "msh" | "cas") => other("a Fluent file", ON_OFFER),
            ([b'$', ..], _) => Ok(Self::Gmsh),
            ([b'<', ..], _) => Ok(Self::Vtu),
            ([b'*', ..], _) => Ok(Self::Abaqus),
            _ if begins(&["NDIME", "NZONE", "NELEM", "NPOIN"]) => Ok(Self::Su2),
            _ if crate::plot3d::has_header(bytes) => Ok(Self::Plot3d),
            (_, "msh") => Ok(Self::Gmsh),
            (_, "su2") => Ok(Self::Su2),
            (_, "inp") => Ok(Self::Abaqus),
            (_, "vtu") => Ok(Self::Vtu),
            (_, "p3d" | "p2d" | "p3dfmt" | "p2dfmt" | "xyz" | "xy" | "x" | "g" | "grd") => Ok(Self::Plot3d),
            _ => Err(flaw(0, "this is no mesh in a format that can be read", ON_OFFER)),
        }
    }
}
