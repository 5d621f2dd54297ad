//! The bundled plugins on the disk, from where they can be loaded.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::{NamedTempFile, TempDir};
use tenon_case::Diagnostic;
use tenon_runtime::SearchPlace;

/// The name of each library's file, its SHA-256 sum, its CRC-32, and its bytes.
static BUNDLED: &[(&str, &str, u32, &[u8])] = tenon_bundle::libraries!();

/// What other builds have left in the cache is removed once it is this old.
const STALE: Duration = Duration::from_secs(7 * 24 * 3600);

/// The libraries in the user's cache or, where that will not do, in a folder that must live as long as they are needed.
pub fn unpacked() -> Result<(SearchPlace, Option<TempDir>), Diagnostic> {
    let cache =
        std::env::var_os("TENON_CACHE").map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("tenon")));
    if let Some(Ok(bundled)) = cache.map(|cache| unpack(&cache.join("bundled"))) {
        return Ok((bundled, None));
    }
    TempDir::new().and_then(|folder| Ok((unpack(&folder.path().join("bundled"))?, Some(folder)))).map_err(
        |error| {
            Diagnostic::input(
                format!("the bundled plugins cannot be unpacked: {error}"),
                "set TENON_CACHE to a folder that you can write to",
            )
        },
    )
}

/// Makes a folder that only this user can enter, or fails if it is somebody else's.
#[cfg(unix)]
fn make_private(folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
    fs::DirBuilder::new().mode(0o700).recursive(true).create(folder)?;
    match fs::symlink_metadata(folder)? {
        found if !found.is_dir() || found.uid() != rustix::process::geteuid().as_raw() => {
            Err(io::ErrorKind::PermissionDenied.into())
        }
        found if found.mode() & 0o077 != 0 => {
            fs::set_permissions(folder, fs::Permissions::from_mode(found.mode() & 0o700))
        }
        _ => Ok(()),
    }
}

#[cfg(not(unix))]
fn make_private(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

/// Writes each library that is missing or damaged. Several first starts can do so at once.
fn unpack(folder: &Path) -> io::Result<SearchPlace> {
    make_private(folder)?;
    let libraries: Vec<PathBuf> = BUNDLED.iter().map(|(name, ..)| folder.join(name)).collect();
    for (path, &(.., sum, bytes)) in libraries.iter().zip(BUNDLED) {
        if !is_intact(path, bytes.len(), sum).unwrap_or(false) {
            let mut file = NamedTempFile::new_in(folder)?;
            file.write_all(bytes)?;
            file.persist(path)?;
            prune(folder, &libraries);
        }
    }
    let hashes = BUNDLED.iter().map(|&(_, hash, ..)| hash.into()).collect();
    Ok(SearchPlace { origin: SearchPlace::BUNDLED.into(), path: folder.into(), libraries, hashes })
}

/// Nobody else can write there, so only accidents are to be found. SHA-256 would double the time of a small run.
fn is_intact(path: &Path, length: usize, expected: u32) -> io::Result<bool> {
    let found = fs::symlink_metadata(path)?;
    if !found.is_file() || found.len() != length as u64 {
        return Ok(false);
    }
    let (mut file, mut sum, mut buffer) = (File::open(path)?, crc32fast::Hasher::new(), vec![0; 1 << 16]);
    while let count @ 1.. = file.read(&mut buffer)? {
        sum.update(&buffer[..count]);
    }
    Ok(sum.finalize() == expected)
}

fn prune(folder: &Path, current: &[PathBuf]) {
    let stale = |path: &PathBuf| {
        fs::metadata(path)
            .and_then(|file| file.modified())
            .is_ok_and(|time| time.elapsed().is_ok_and(|age| age > STALE))
    };
    for path in
        SearchPlace::new("", folder).libraries.iter().filter(|path| !current.contains(path) && stale(path))
    {
        // Another program may have removed it first.
        drop(fs::remove_file(path));
    }
}
