//! The bundled plugins on the disk, from where they can be loaded.

use etcetera::{BaseStrategy, choose_base_strategy};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::{NamedTempFile, TempDir};
use tenon_case::Diagnostic;
use tenon_runtime::{Deferred, Registry, SearchPlace};
use tenon_sdk::Description;
use tenon_sdk::boundary::{decode, encode};

/// The name of each library's file, its SHA-256 sum, its CRC-32, and its bytes.
static BUNDLED: &[(&str, &str, u32, &[u8])] = tenon_bundle::libraries!();

/// What other builds have left in the cache is removed once it is this old.
const STALE: Duration = Duration::from_secs(7 * 24 * 3600);

fn folder() -> Option<PathBuf> {
    let cache = std::env::var_os("TENON_CACHE")
        .map(PathBuf::from)
        .or_else(|| Some(choose_base_strategy().ok()?.cache_dir().join("tenon")));
    cache.map(|cache| cache.join("bundled"))
}

fn place(folder: &Path) -> SearchPlace {
    SearchPlace {
        origin: SearchPlace::BUNDLED.into(),
        path: folder.into(),
        libraries: BUNDLED.iter().map(|(name, ..)| folder.join(name)).collect(),
        hashes: BUNDLED.iter().map(|&(_, hash, ..)| hash.into()).collect(),
        deferred: None,
    }
}

/// The file that lists the components of each library, after a CRC-32 of that list.
fn index(folder: &Path) -> PathBuf {
    let sums: String = BUNDLED.iter().map(|&(_, hash, ..)| &hash[..4]).collect();
    folder.join(format!("components-{sums}.index"))
}

/// The libraries in the user's cache, to be checked and loaded as they are needed, if it has their index.
pub fn indexed() -> Option<SearchPlace> {
    let folder = folder().filter(|folder| make_private(folder).is_ok())?;
    let bytes = fs::read(index(&folder)).ok()?;
    let (_, list) =
        bytes.split_first_chunk().filter(|(sum, list)| u32::from_le_bytes(**sum) == crc32fast::hash(list))?;
    let descriptions =
        decode::<Vec<Vec<Description>>>(list).ok().filter(|each| each.len() == BUNDLED.len())?;
    Some(SearchPlace { deferred: Some(Deferred { descriptions, provide }), ..place(&folder) })
}

fn provide(number: usize, load: &mut dyn FnMut(&Path)) -> Result<(), Diagnostic> {
    let (name, _, sum, bytes) = BUNDLED[number];
    match folder()
        .map(|folder| folder.join(name))
        .filter(|path| is_intact(path, bytes.len(), sum).unwrap_or(false))
    {
        Some(path) => load(&path),
        None => load(&unpacked()?.0.libraries[number]),
    }
    Ok(())
}

/// Writes the index, if every library was loaded from the user's cache.
pub fn write_index(registry: &Registry) -> Option<()> {
    let folder = folder()?.canonicalize().ok()?;
    let of_library = |path: &PathBuf| {
        let own = registry.entries().iter().filter(|entry| entry.library() == path);
        Some(own.map(|entry| &entry.description).collect::<Vec<_>>()).filter(|own| !own.is_empty())
    };
    let list = encode(&place(&folder).libraries.iter().map(of_library).collect::<Option<Vec<_>>>()?).ok()?;
    let mut file = NamedTempFile::new_in(&folder).ok()?;
    file.write_all(&[&crc32fast::hash(&list).to_le_bytes(), &list[..]].concat()).ok()?;
    file.persist(index(&folder)).ok().map(drop)
}

/// The libraries in the user's cache or, where that will not do, in a folder that must live as long as they are needed.
pub fn unpacked() -> Result<(SearchPlace, Option<TempDir>), Diagnostic> {
    if let Some(Ok(bundled)) = folder().map(|folder| unpack(&folder)) {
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
    let place = place(folder);
    for (path, &(.., sum, bytes)) in place.libraries.iter().zip(BUNDLED) {
        if !is_intact(path, bytes.len(), sum).unwrap_or(false) {
            let mut file = NamedTempFile::new_in(folder)?;
            file.write_all(bytes)?;
            file.persist(path)?;
            prune(folder, &place.libraries);
        }
    }
    Ok(place)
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
    let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_ours = |path: &PathBuf| {
        path.extension().is_some_and(|kind| kind == std::env::consts::DLL_EXTENSION || kind == "index")
    };
    for path in files.filter(|path| is_ours(path) && !current.contains(path) && stale(path)) {
        // Another program may have removed it first.
        drop(fs::remove_file(path));
    }
}
