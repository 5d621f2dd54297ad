//! The bytes of a file, and the way from a place in them to a line.

use crate::text::plain;
use std::path::{Path, PathBuf};
use tenon_abi::Error;

/// Enough for the most cells that a mesh may have, as text.
pub const LARGEST: u64 = 8 << 30;

/// What is wrong at an offset in the bytes.
#[derive(Debug)]
pub struct Flaw {
    pub at: usize,
    pub message: String,
    pub help: String,
}

pub type Result<T> = std::result::Result<T, Flaw>;

/// The way forward from a file that contradicts itself.
pub const DAMAGED: &str =
    "the file is cut short or damaged, or a count in it is wrong: export or copy it again";

pub fn flaw(at: usize, message: impl Into<String>, help: impl Into<String>) -> Flaw {
    Flaw { at, message: message.into(), help: help.into() }
}

/// A stretch of the bytes that comes from one file.
pub struct Stretch {
    pub start: usize,
    pub path: PathBuf,
    pub first_line: usize,
}

#[derive(Default)]
pub struct Source {
    pub bytes: Vec<u8>,
    pub stretches: Vec<Stretch>,
}

impl Source {
    pub fn open(path: &Path) -> tenon_abi::Result<Self> {
        let bytes = std::fs::metadata(path).and_then(|metadata| match metadata.is_file() {
            true if metadata.len() > LARGEST => Err(std::io::Error::other("it is larger than 8 GB")),
            true => std::fs::read(path),
            false => Err(std::io::Error::other("it is not a file")),
        });
        let bytes = bytes.map_err(|error| {
            Error::input(format!("cannot read {}: {error}", path.display()))
                .help("give the path of a mesh file; within a file, a path starts from that file's folder")
        })?;
        Ok(Self::new(bytes, path))
    }

    pub fn new(bytes: Vec<u8>, path: &Path) -> Self {
        Self { bytes: plain(bytes), stretches: vec![Stretch { start: 0, path: path.into(), first_line: 1 }] }
    }

    /// Names the file and the line or, among binary data, the byte.
    pub fn locate(&self, Flaw { at, message, help }: Flaw) -> Error {
        // The end of the file belongs to its last line.
        let at = at.min(self.bytes.len().saturating_sub(1));
        let stretch = &self.stretches[self.stretches.partition_point(|each| each.start <= at) - 1];
        let (before, path) = (&self.bytes[stretch.start..at], stretch.path.display());
        let message = if before.contains(&0) {
            format!("{path}, byte {at}: {message}")
        } else {
            format!(
                "{path}:{}: {message}",
                stretch.first_line + before.iter().filter(|&&b| b == b'\n').count()
            )
        };
        Error::input(message).help(help)
    }
}
