//! The folder of a run or a study. Its files appear whole, and it touches none that it did not write.
//!
//! A ledger names each file before that is made, so it is known to be ours even after a kill. Holding a lock
//! on the ledger keeps other runs out.

use crate::FileNames;
use indexmap::IndexSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

/// The folder of the SVG files, within that of a run or a study.
pub const PLOTS: &str = "plots";

const LEDGER: &str = "tenon-files.txt";
const HEADING: &str = "The files that Tenon wrote (+) and removed (-) here, in version 1 of this list.\n";

/// Where each file is written, before it gets its name.
const PARTIAL: &str = ".tenon-partial";

/// Where earlier results go, each into a folder with the next number.
const PREVIOUS: &str = "previous";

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

/// Writes a file by way of `partial`, so that it appears whole or not at all. `before` runs once it is complete.
fn write_by(
    partial: &Path,
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    before: impl FnOnce(&File) -> io::Result<()>,
) -> Result<(), FileError> {
    let written = File::create(partial).map(BufWriter::new).and_then(|mut file| {
        write(&mut file)?;
        file.flush()?;
        before(file.get_ref())?;
        fs::rename(partial, path)
    });
    written.inspect_err(|_| drop(fs::remove_file(partial))).map_err(FileError::about(path))
}

/// Writes a file of no [`Folder`] so that it appears whole or not at all.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), FileError> {
    write_by(&path.with_added_extension("partial"), path, write, |_| Ok(()))
}

/// A folder that this process has to itself.
pub struct Folder {
    path: PathBuf,
    ledger: File,
    ours: IndexSet<String>,
}

/// Whether a name from the ledger is one that could have been written here.
fn stays_inside(name: &str) -> bool {
    let name = name.strip_prefix(&format!("{PLOTS}/")).unwrap_or(name);
    Path::new(name).file_name() == Some(name.as_ref())
}

impl Folder {
    /// Makes the folder if need be. The error is of the kind `WouldBlock` if another process has it.
    pub fn claim(path: &Path) -> Result<Self, FileError> {
        fs::create_dir_all(path).map_err(FileError::about(path))?;
        let open = || {
            let mut ledger = File::options().read(true).append(true).create(true).open(path.join(LEDGER))?;
            // Where the file system has no locks, the run goes on without one.
            if let Err(TryLockError::WouldBlock) = ledger.try_lock() {
                return Err(ErrorKind::WouldBlock.into());
            }
            let mut text = Vec::new();
            ledger.read_to_end(&mut text)?;
            if let Some(missing) = HEADING.as_bytes().strip_prefix(&text[..]) {
                ledger.write_all(missing)?;
            } else if !text.starts_with(HEADING.as_bytes()) {
                return Err(ErrorKind::AlreadyExists.into());
            } else if !text.ends_with(b"\n") {
                // A full disk has cut its last line short, before that file was made.
                text.truncate(text.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1));
                ledger.set_len(text.len() as u64)?;
            }
            Ok((ledger, String::from_utf8_lossy(&text).into_owned()))
        };
        let (ledger, text) = open().map_err(FileError::about(&path.join(LEDGER)))?;
        let mut ours = IndexSet::new();
        for (sign, name) in
            text.lines().filter_map(|line| line.split_at_checked(1)).filter(|line| stays_inside(line.1))
        {
            match sign {
                "+" => ours.insert(name.to_owned()),
                _ => ours.swap_remove(name),
            };
        }
        Ok(Self { path: path.into(), ledger, ours })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files that were written here and still are.
    pub fn files(&self) -> impl Iterator<Item = String> {
        self.ours.iter().filter(|name| self.holds(name)).cloned()
    }

    /// Those, the ledger, and others that are about to be written.
    pub(crate) fn listing(&self, coming: impl Iterator<Item = String>) -> Vec<String> {
        self.files().chain(coming).chain([LEDGER.into()]).collect::<IndexSet<_>>().into_iter().collect()
    }

    /// Whether it has a file of this name that was written here.
    pub fn holds(&self, name: &str) -> bool {
        self.ours.contains(name) && self.path.join(name).symlink_metadata().is_ok()
    }

    /// The names in a folder within it, which may be itself, of what somebody else has put there.
    fn foreign(&self, within: &str) -> impl Iterator<Item = String> {
        let entries = fs::read_dir(self.path.join(within)).into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        names.filter(move |name| !self.ours.contains(format!("{within}/{name}").trim_start_matches('/')))
    }

    /// What makes names that are free in a folder within it.
    pub(crate) fn free_names(&self, within: &str) -> FileNames {
        FileNames::avoiding(self.foreign(within))
    }

    /// Fails, with the kind `AlreadyExists`, if a file that is `needed` is somebody else's.
    pub fn require(&self, needed: impl Fn(&str) -> bool) -> Result<(), FileError> {
        let in_the_way = self
            .foreign("")
            .filter(|name| needed(name) || name == PLOTS && !self.path.join(name).is_dir())
            .min();
        in_the_way.map_or(Ok(()), |name| {
            Err(FileError::about(&self.path.join(name))(ErrorKind::AlreadyExists.into()))
        })
    }

    fn enter(&mut self, sign: char, name: &str) -> Result<(), FileError> {
        self.ledger
            .write_all(format!("{sign}{name}\n").as_bytes())
            .map_err(FileError::about(&self.path.join(LEDGER)))
    }

    /// Takes on a file that is known to be one of Tenon's.
    pub fn adopt(&mut self, name: &str) -> Result<(), FileError> {
        if self.ours.insert(name.into()) { self.enter('+', name) } else { Ok(()) }
    }

    /// The path for a file, which is ours from now on.
    fn reserve(&mut self, name: &str) -> Result<PathBuf, FileError> {
        let path = self.path.join(name);
        if !self.ours.contains(name) {
            if path.symlink_metadata().is_ok() {
                return Err(FileError { path, cause: ErrorKind::AlreadyExists.into() });
            }
            self.enter('+', name)?;
            self.ours.insert(name.into());
        }
        fs::create_dir_all(path.parent().unwrap_or(&self.path))
            .map_err(FileError::about(&path))
            .map(|()| path)
    }

    /// Writes a file.
    pub fn write(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), FileError> {
        write_by(&self.path.join(PARTIAL), &self.reserve(name)?, write, |_| Ok(()))
    }

    /// Gives its name to a file that another rank has written whole.
    pub(crate) fn rename(&mut self, hidden: &str, name: &str) -> Result<(), FileError> {
        let path = self.reserve(name)?;
        fs::rename(self.path.join(hidden), &path).map_err(FileError::about(&path))
    }

    /// Writes the first of two files. Only when it is on the disk does the one that it replaces become the second.
    pub(crate) fn write_keeping(
        &mut self,
        names: [&str; 2],
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), FileError> {
        let newest = self.reserve(names[0])?;
        let older = newest.exists().then(|| self.reserve(names[1])).transpose()?;
        write_by(&self.path.join(PARTIAL), &newest, write, |file| {
            file.sync_data().and(self.ledger.sync_data())?;
            older.map_or(Ok(()), |older| fs::rename(&newest, older))
        })
    }

    /// Removes the files that were written here, but for those that are `kept`.
    pub fn clear(&mut self, kept: impl Fn(&str) -> bool) -> Result<(), FileError> {
        for name in self.files().filter(|name| !kept(name)).collect::<Vec<_>>() {
            fs::remove_file(self.path.join(&name)).map_err(FileError::about(&self.path.join(&name)))?;
            self.enter('-', &name)?;
            self.ours.swap_remove(&name);
        }
        Ok(())
    }

    /// Moves the files that were written here into a new folder, which it returns if there were any.
    /// Those that come `first` do so, since a kill may leave the rest behind.
    pub fn set_aside(&mut self, first: impl Fn(&str) -> bool) -> Result<Option<PathBuf>, FileError> {
        let mut files: Vec<String> = self.files().collect();
        if files.is_empty() {
            return Ok(None);
        }
        files.sort_by_key(|name| !first(name));
        let last = self.foreign(PREVIOUS).filter_map(|name| name.parse::<u32>().ok()).max();
        let number = u64::from(last.unwrap_or(0)) + 1;
        let mut aside = Self::claim(&self.path.join(PREVIOUS).join(number.to_string()))?;
        for name in files {
            let path = aside.reserve(&name)?;
            fs::rename(self.path.join(name), &path).map_err(FileError::about(&path))?;
        }
        self.ours.clear();
        self.ledger.set_len(HEADING.len() as u64).map_err(FileError::about(&self.path.join(LEDGER)))?;
        Ok(Some(aside.path))
    }
}
