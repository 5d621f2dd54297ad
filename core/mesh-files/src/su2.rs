//! SU2's `.su2`: counted lists of elements, points and markers, with nodes numbered from 0.

use crate::cursor::{Cursor, name, real, unexpected, whole};
use crate::draft::{Draft, Set};
use crate::element::{Kind, unsupported};
use crate::source::{DAMAGED, Result, flaw};

struct Reader<'a> {
    cursor: Cursor<'a>,
    draft: Draft,
}

pub fn read(bytes: &[u8]) -> Result<Draft> {
    let mut reader = Reader { cursor: Cursor::new(bytes), draft: Draft::default() };
    let (mut dimension, mut has_markers) = (None, false);
    while let Some((at, line)) = reader.line() {
        let (key, value) = entry(line).ok_or_else(|| unexpected(at, "a keyword such as NPOIN=", line))?;
        match (key, dimension) {
            (b"NDIME", _) => {
                let known = whole(value).filter(|dimension| (2..=3).contains(dimension));
                dimension = Some(known.ok_or_else(|| unexpected(at, "2 or 3 dimensions", value))?);
            }
            (b"NZONE", _) if value != b"1" => {
                return Err(flaw(at, "the file has several zones", "save each zone as a file of its own"));
            }
            (b"NELEM", _) => drop(reader.elements(at, value)?),
            (b"NPOIN", Some(dimension)) => reader.points(at, value, dimension)?,
            (b"NPOIN", None) => {
                return Err(flaw(at, "NDIME= is missing", "put `NDIME= 2` or `3` at the top"));
            }
            (b"NMARK", _) => has_markers = reader.markers(at, value).map(|()| true)?,
            (b"MARKER_TAG", _) => {
                return Err(flaw(at, "the file has more markers than NMARK= claims", DAMAGED));
            }
            // Periodic maps and deformation boxes follow the mesh.
            _ if has_markers && !reader.draft.nodes.is_empty() && !reader.draft.elements.is_empty() => break,
            _ => {}
        }
    }
    if !has_markers {
        let help = format!("a mesh without markers ends in `NMARK= 0`; otherwise {DAMAGED}");
        return Err(flaw(bytes.len(), "the file ends where NMARK= should be", help));
    }
    reader.draft.check_nodes()?;
    if !reader.draft.sets.is_empty() {
        reader.draft.warn_of_open_line(bytes);
    }
    Ok(reader.draft)
}

fn entry(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let split = line.iter().position(|&byte| byte == b'=')?;
    Some((line[..split].trim_ascii(), line[split + 1..].trim_ascii()))
}

impl<'a> Reader<'a> {
    fn line(&mut self) -> Option<(usize, &'a [u8])> {
        std::iter::from_fn(|| self.cursor.line()).find(|(_, line)| line[0] != b'%')
    }

    fn count(&self, at: usize, value: &[u8], items: &str) -> Result<usize> {
        let count = Cursor::new(value).word().and_then(|(_, word)| whole(word));
        self.cursor.credible(at, count.ok_or_else(|| unexpected(at, "a count", value))?, items)
    }

    /// Reads as many lines as `value` says. Each may end in its own number, which SU2 ignores too.
    fn list(
        &mut self,
        (at, value): (usize, &[u8]),
        items: &str,
        mut item: impl FnMut(&mut Self, usize, usize) -> Result<()>,
    ) -> Result<()> {
        let count = self.count(at, value, items)?;
        for index in 0..count {
            let Some((start, _)) = self.line().filter(|(_, line)| !line[0].is_ascii_alphabetic()) else {
                return Err(flaw(
                    at,
                    format!("the file claims {count} {items}, but has only {index}"),
                    DAMAGED,
                ));
            };
            self.cursor.at = start;
            self.cursor.begin_record();
            item(self, index, start)?;
            self.cursor.rest_of_line();
        }
        Ok(())
    }

    fn points(&mut self, at: usize, value: &[u8], dimension: usize) -> Result<()> {
        self.list((at, value), "points", |this, _, _| {
            for coordinate in &mut this.draft.nodes.push_mut([0.0; 3])[..dimension] {
                *coordinate = this.cursor.parse("a coordinate", real)?;
            }
            Ok(())
        })
    }

    /// Returns their positions.
    fn elements(&mut self, at: usize, value: &[u8]) -> Result<Vec<usize>> {
        let first = self.draft.elements.len();
        self.list((at, value), "elements", |Self { cursor, draft }, index, at| {
            let code = cursor.parse("an element type", whole)?;
            let kind = Kind::from_vtk(code).ok_or_else(|| unsupported(at, code))?;
            let nodes = (0..kind.nodes).map(|_| cursor.parse("a node's number", whole));
            draft.push(kind, index, at, &nodes.collect::<Result<Vec<_>>>()?);
            Ok(())
        })?;
        Ok((first..self.draft.elements.len()).collect())
    }

    fn expect(&mut self, key: &str) -> Result<(usize, &'a [u8])> {
        let (at, line) = self.line().ok_or_else(|| self.cursor.ended(key))?;
        let (_, value) =
            entry(line).filter(|entry| entry.0 == key.as_bytes()).ok_or_else(|| unexpected(at, key, line))?;
        Ok((at, value))
    }

    fn markers(&mut self, at: usize, value: &[u8]) -> Result<()> {
        for _ in 0..self.count(at, value, "markers")? {
            let (name, (at, value)) = (name(self.expect("MARKER_TAG")?.1), self.expect("MARKER_ELEMS")?);
            let elements = self.elements(at, value)?;
            self.draft.sets.push(Set { name: Some(name), elements, ..Set::default() });
        }
        Ok(())
    }
}
