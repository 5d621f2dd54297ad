//! Where plugins are looked for, and how the bundled ones get onto the disk.

use etcetera::{BaseStrategy, choose_base_strategy};
use std::path::{Path, PathBuf};
use tempfile::TempDir;
use tenon_case::Diagnostic;
use tenon_runtime::{Registry, SearchPlace};

/// The origin of the libraries in [`installed_folder`].
pub const INSTALLED: &str = "installed";

pub fn installed_folder() -> Option<PathBuf> {
    choose_base_strategy().ok().map(|folders| folders.data_dir().join("tenon/plugins"))
}

/// A crate's folder stands for that of its release build.
fn place(origin: &str, path: &Path) -> SearchPlace {
    match path.join("Cargo.toml").is_file() {
        true => SearchPlace::new(origin, &path.join("target/release")),
        false => SearchPlace::new(origin, path),
    }
}

/// Every plugin, and a folder that must live as long as they are needed. If `lazily`, a bundled one may be
/// left until it is used.
pub fn load(folders: &[PathBuf], lazily: bool) -> Result<(Registry, Option<TempDir>), Diagnostic> {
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

    if let Some(bundled) = lazily.then(crate::cache::indexed).flatten() {
        places.push(bundled);
        return Ok((Registry::load(places, crate::screen::screen), None));
    }
    let (bundled, temporary) = crate::cache::unpacked()?;
    places.push(bundled);
    let registry = Registry::load(places, crate::screen::screen);
    if lazily {
        crate::cache::write_index(&registry);
    }
    Ok((registry, temporary))
}
