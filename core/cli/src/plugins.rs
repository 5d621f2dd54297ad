//! Where plugins are looked for, and how the bundled ones get onto the disk.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use tempfile::{NamedTempFile, TempDir};
use tenon_case::Diagnostic;
use tenon_runtime::{Registry, SearchPlace};

static BUNDLED: &[(&str, &str, &[u8])] = tenon_bundle::libraries!();

/// The libraries of other builds are removed from the cache once they are this old.
const STALE: Duration = Duration::from_secs(7 * 24 * 3600);

/// The nanoseconds of the time that an unpacked library is dated with. Any later write changes them,
/// so a file that still has them need not be read. Reading all took most of a small run's time.
const UNTOUCHED: u32 = 314_159_200;

/// The origin of the libraries in [`installed_folder`].
pub const INSTALLED: &str = "installed";

pub fn installed_folder() -> Option<PathBuf> {
    dirs::data_dir().map(|data| data.join("tenon/plugins"))
}

/// A crate's folder stands for that of its release build.
fn place(origin: &str, path: &Path) -> SearchPlace {
    match path.join("Cargo.toml").is_file() {
        true => SearchPlace::new(origin, &path.join("target/release")),
        false => SearchPlace::new(origin, path),
    }
}

/// Every plugin, and a folder that must live as long as they are needed.
pub fn load(folders: &[PathBuf]) -> Result<(Registry, Option<TempDir>), Diagnostic> {
    if let Some(missing) = folders.iter().find(|folder| !folder.exists()) {
        return Err(Diagnostic::input(
            format!("there is no folder {}", missing.display()),
            "give `--plugins` the folder that holds the library",
        ));
    }
    let mut places: Vec<SearchPlace> = folders.iter().map(|folder| place("--plugins", folder)).collect();
    let listed = std::env::var_os("TENON_PLUGIN_PATH").unwrap_or_default();
    let listed = std::env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty());
    places.extend(listed.map(|folder| place("TENON_PLUGIN_PATH", &folder)));
    places.extend(installed_folder().map(|folder| SearchPlace::new(INSTALLED, &folder)));

    let cache =
        std::env::var_os("TENON_CACHE").map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("tenon")));
    let (bundled, temporary) = match cache.map(|cache| unpack(&cache.join("bundled"))) {
        Some(Ok(bundled)) => (bundled, None),
        _ => {
            TempDir::new().and_then(|folder| Ok((unpack(folder.path())?, Some(folder)))).map_err(|error| {
                Diagnostic::input(
                    format!("the bundled plugins cannot be unpacked: {error}"),
                    "set TENON_CACHE to a folder that you can write to",
                )
            })?
        }
    };
    places.push(bundled);
    Ok((Registry::load(places, crate::screen::screen), temporary))
}

/// Writes each library that is missing or damaged. Several first starts can do so at once.
fn unpack(folder: &Path) -> io::Result<SearchPlace> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)?;
    let libraries: Vec<PathBuf> = BUNDLED.iter().map(|(name, ..)| folder.join(name)).collect();
    for (path, (.., bytes)) in libraries.iter().zip(BUNDLED) {
        if !is_intact(path, bytes) {
            let mut file = NamedTempFile::new_in(folder)?;
            file.write_all(bytes)?;
            let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
            // Where the date cannot be set, the file is read at every start.
            drop(file.as_file().set_modified(UNIX_EPOCH + Duration::new(now.as_secs(), UNTOUCHED)));
            file.as_file().sync_all()?;
            file.persist(path)?;
            prune(folder, &libraries);
        }
    }
    let hashes = BUNDLED.iter().map(|&(_, hash, _)| hash.into()).collect();
    Ok(SearchPlace { origin: SearchPlace::BUNDLED.into(), path: folder.into(), libraries, hashes })
}

fn is_intact(path: &Path, bytes: &[u8]) -> bool {
    let Ok(file) = fs::metadata(path) else { return false };
    let date = file.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    file.len() == bytes.len() as u64
        && (date.is_some_and(|date| date.subsec_nanos() == UNTOUCHED)
            || fs::read(path).is_ok_and(|found| found == bytes))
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
