//! Gmsh's `.msh`: the sections, and what versions 2 and 4 share.

mod fields;
mod version2;
mod version4;

use crate::cursor::{Cursor, find, name, real, unexpected, whole};
use crate::draft::{Draft, Labels, Set};
use crate::element::{Kind, unsupported};
use crate::source::{Result, flaw};
use fields::{Binary, Fields};
use std::collections::{BTreeMap, HashMap};

/// A dimension, and a tag that is unique within it.
type Tag = (i64, i64);

const KNOWN: &str = "save it as version 4.1 or 2.2, as `gmsh -save -format msh41` does";

struct Reader<'a> {
    fields: Fields<'a>,
    draft: Draft,
    labels: Labels,
    physical_groups: BTreeMap<Tag, Set>,
    /// The physical groups of each geometrical entity.
    entities: HashMap<Tag, Vec<i64>>,
}

pub fn read(bytes: &[u8]) -> Result<Draft> {
    let (draft, labels, physical_groups, entities) = Default::default();
    let fields = Fields { cursor: Cursor::new(bytes), binary: None };
    let (mut reader, mut version) = (Reader { fields, draft, labels, physical_groups, entities }, None);
    while let Some((at, line)) = reader.fields.cursor.line() {
        let section = name(line.strip_prefix(b"$").ok_or_else(|| unexpected(at, "a Gmsh section", line))?);
        match (&*section, version) {
            ("MeshFormat", _) => version = Some(reader.header()?),
            ("PhysicalNames", _) => reader.names()?,
            ("Nodes" | "ParametricNodes", Some(2)) => reader.node_list(section != "Nodes")?,
            ("Elements", Some(2)) => reader.element_list()?,
            ("Entities" | "PartitionedEntities", Some(4)) => reader.entities(section != "Entities")?,
            ("Nodes", Some(4)) => reader.node_blocks()?,
            ("Elements", Some(4)) => reader.element_blocks()?,
            ("NOD" | "Nodes" | "Elements", None) => return Err(flaw(at, "$MeshFormat is missing", KNOWN)),
            _ => {
                let cursor = &mut reader.fields.cursor;
                cursor.at += find(cursor.rest(), &format!("$End{section}")).unwrap_or(cursor.rest().len());
            }
        }
        reader.fields.close(&section)?;
    }
    let Reader { mut draft, labels, physical_groups, .. } = reader;
    draft.resolve(|label| labels.get(label))?;
    draft.sets =
        physical_groups.into_iter().map(|((_, tag), set)| Set { number: Some(tag), ..set }).collect();
    Ok(draft)
}

impl Reader<'_> {
    /// Returns the major version.
    fn header(&mut self) -> Result<u8> {
        let cursor = &mut self.fields.cursor;
        let (at, version) = (cursor.begin_record(), cursor.parse("a version", real)?);
        let (binary, size) = (cursor.parse::<u8>("0 or 1", whole)? != 0, cursor.parse("a data size", whole)?);
        cursor.end_record()?;
        if !((2.0..=2.2).contains(&version) || version == 4.1) {
            return Err(flaw(at, format!("version {version:?} of Gmsh's format cannot be read"), KNOWN));
        }
        if binary {
            let big_endian = match (cursor.take(4, "the binary number 1")?, size) {
                ([1, 0, 0, 0], 4 | 8) => false,
                ([0, 0, 0, 1], 4 | 8) => true,
                _ => {
                    return Err(flaw(
                        at,
                        "the binary data are garbled",
                        "export it again, and copy it as binary",
                    ));
                }
            };
            self.fields.binary = Some(Binary { big_endian, size: if version < 3.0 { 4 } else { size } });
        }
        Ok(version as u8)
    }

    /// A count that is text, also in a binary file.
    fn count_line(&mut self, items: &str) -> Result<usize> {
        let cursor = &mut self.fields.cursor;
        let (at, count) = (cursor.begin_record(), cursor.parse("a count", whole)?);
        cursor.end_record()?;
        cursor.credible(at, count, items)
    }

    fn names(&mut self) -> Result<()> {
        for _ in 0..self.count_line("names")? {
            let cursor = &mut self.fields.cursor;
            cursor.begin_record();
            let tag = (cursor.parse("a dimension", whole)?, cursor.parse("a tag", whole)?);
            self.physical_groups.entry(tag).or_default().name = Some(name(cursor.rest_of_line()));
        }
        Ok(())
    }

    fn kind(&mut self) -> Result<Kind> {
        let code = self.fields.integer("an element type")?;
        Kind::from_gmsh(code).ok_or_else(|| unsupported(self.fields.cursor.at, code))
    }

    /// Reads the nodes that end an element's record.
    fn element(&mut self, kind: Kind, label: usize, at: usize, physical: &[i64]) -> Result<()> {
        let nodes =
            (0..kind.nodes).map(|_| self.fields.size("a node's number")).collect::<Result<Vec<_>>>()?;
        let element = self.draft.push(kind, label, at, &nodes);
        // The sign of a tag is only a sense of direction.
        for tag in physical.iter().filter(|&&tag| tag != 0).map(|tag| tag.saturating_abs()) {
            self.physical_groups
                .entry((kind.shape.dimension() as i64, tag))
                .or_default()
                .elements
                .push(element);
        }
        self.fields.end()
    }
}
