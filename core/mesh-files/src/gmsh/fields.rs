//! The numbers of a Gmsh file, which come in the same order as text and as binary data.

use crate::cursor::{Cursor, float, real, unexpected, unsigned, whole};
use crate::source::{DAMAGED, Result, flaw};
use tenon_mesh::Point;

#[derive(Clone, Copy)]
pub struct Binary {
    pub big_endian: bool,
    /// The bytes of a count or a label.
    pub size: usize,
}

pub struct Fields<'a> {
    pub cursor: Cursor<'a>,
    pub binary: Option<Binary>,
}

impl Fields<'_> {
    pub fn integer(&mut self, what: &str) -> Result<i64> {
        match self.binary {
            Some(binary) => Ok((unsigned(self.cursor.take(4, what)?, binary.big_endian) as i32).into()),
            None => self.cursor.parse(what, whole),
        }
    }

    pub fn size(&mut self, what: &str) -> Result<usize> {
        match self.binary {
            Some(binary) => Ok(unsigned(self.cursor.take(binary.size, what)?, binary.big_endian) as usize),
            None => self.cursor.parse(what, whole),
        }
    }

    pub fn count(&mut self, items: &str) -> Result<usize> {
        let count = self.size("a count")?;
        self.cursor.credible(self.cursor.at, count, items)
    }

    pub fn real(&mut self) -> Result<f64> {
        match self.binary {
            Some(binary) => Ok(float(self.cursor.take(8, "a coordinate")?, binary.big_endian)),
            None => self.cursor.parse("a coordinate", real),
        }
    }

    pub fn skip_reals(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| match self.binary {
            Some(_) => self.real().map(drop),
            None => self.cursor.parse("a coordinate", |_| Some(())),
        })
    }

    pub fn point(&mut self) -> Result<Point> {
        let (at, point) = (self.cursor.at, [self.real()?, self.real()?, self.real()?]);
        match point.iter().all(|coordinate| coordinate.is_finite()) {
            true => Ok(point),
            false => Err(flaw(at, "a coordinate is not a finite number", DAMAGED)),
        }
    }

    /// A count, and then as many tags.
    pub fn tags(&mut self) -> Result<Vec<i64>> {
        (0..self.count("tags")?).map(|_| self.integer("a tag")).collect()
    }

    /// Starts on one of `count` items, which as text has a line of its own. Returns where it is.
    pub fn begin(&mut self, index: usize, count: usize, items: &str) -> Result<usize> {
        let at = if self.binary.is_some() { self.cursor.at } else { self.cursor.begin_record() };
        match self.cursor.rest().trim_ascii_start().starts_with(b"$End") {
            true => Err(flaw(at, format!("the file claims {count} {items}, but has only {index}"), DAMAGED)),
            false => Ok(at),
        }
    }

    pub fn end(&mut self) -> Result<()> {
        if self.binary.is_some() { Ok(()) } else { self.cursor.end_record() }
    }

    pub fn close(&mut self, section: &str) -> Result<()> {
        let mark = format!("$End{section}");
        match self.cursor.line() {
            Some((_, line)) if line == mark.as_bytes() => Ok(()),
            Some((at, line)) => Err(unexpected(at, &mark, line)),
            None => Err(self.cursor.ended(&mark)),
        }
    }
}
