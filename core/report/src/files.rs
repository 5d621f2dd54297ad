//! Files that appear whole, under names that stay in their folder.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// The folder of the SVG files, within that of a run or a study.
pub const PLOTS: &str = "plots";

/// A file that could not be written.
#[derive(Debug)]
pub struct FileError {
    /// Which.
    pub path: PathBuf,
    /// Why.
    pub cause: io::Error,
}

impl FileError {
    /// What makes one for this path.
    pub fn about(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self { path: path.into(), cause }
    }
}

/// Writes a file so that it appears whole or not at all.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), FileError> {
    let partial = path.with_added_extension("partial");
    let written = File::create(&partial)
        .map(BufWriter::new)
        .and_then(|mut file| write(&mut file).and_then(|()| file.flush()));
    written
        .and_then(|()| fs::rename(&partial, path))
        .inspect_err(|_| drop(fs::remove_file(&partial)))
        .map_err(FileError::about(path))
}

/// Makes names of files from a user's or a plugin's words.
#[derive(Default)]
pub struct FileNames(HashSet<String>);

impl FileNames {
    /// One that is no path, and differs from the earlier ones even where case does not count.
    pub fn make(&mut self, words: &[&str], extension: &str) -> String {
        let safe = |word: &&str| {
            let word = word.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
            if word.is_empty() { "_".into() } else { word[..word.floor_char_boundary(60)].to_owned() }
        };
        let stem = words.iter().map(safe).collect::<Vec<_>>().join(".");
        let mut name = format!("{stem}.{extension}");
        for count in 2.. {
            if self.0.insert(name.to_lowercase()) {
                break;
            }
            name = format!("{stem}-{count}.{extension}");
        }
        name
    }
}

/// Old files must not pass for new ones. Only what the old `index` lists under `files` is removed.
pub fn remove_listed(folder: &Path, index: &str) -> Result<(), FileError> {
    let index = fs::read(folder.join(index)).ok();
    let index = index.and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok());
    let Some(index) = index.filter(|index| index["tenon"].is_string()) else { return Ok(()) };
    for file in index["files"].as_array().into_iter().flatten().filter_map(|file| file.as_str()) {
        let name = file.strip_prefix(&format!("{PLOTS}/")).unwrap_or(file);
        let path = folder.join(file);
        if Path::new(name).file_name() == Some(name.as_ref()) && path.is_file() {
            fs::remove_file(&path).map_err(FileError::about(&path))?;
        }
    }
    // This succeeds only if it is empty.
    drop(fs::remove_dir(folder.join(PLOTS)));
    Ok(())
}
