//! Lists the texts that the program carries: the shipped cases, the starts of plugins, and the SDK's source.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const CARRIED: [&str; 13] = [
    "cases",
    "core/cli/templates",
    "core/foreign/include",
    "core/abi",
    "core/fem",
    "core/formula",
    "core/mesh",
    "core/remap",
    "core/sdk",
    "Cargo.toml",
    "Cargo.lock",
    "LICENSE-APACHE",
    "LICENSE-MIT",
];

/// What an editor or a stray build leaves is not among these.
fn is_source(path: &Path) -> bool {
    let known = ["ron", "rs", "toml", "lock", "md", "c", "cpp", "h", "f90"];
    path.extension().is_none_or(|extension| known.iter().any(|&each| extension == each))
}

fn search(path: PathBuf, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.starts_with(['.', '#']) || name.ends_with('~') || name == "target" || name == "out" {
        return Ok(());
    }
    if !path.is_dir() {
        files.extend(is_source(&path).then_some(path));
        return Ok(());
    }
    let mut paths = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    paths.into_iter().try_for_each(|path| search(path, files))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (project, mut files) = (PathBuf::from(env::var("CARGO_MANIFEST_DIR")?), Vec::new());
    for path in CARRIED {
        println!("cargo::rerun-if-changed={path}");
        search(project.join(path), &mut files)?;
    }
    let mut items = String::new();
    for file in files {
        let name = file.strip_prefix(&project)?.to_string_lossy().replace('\\', "/");
        items += &format!("({name:?}, include_str!({file:?})),\n");
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("carried.rs"), format!("&[{items}]"))?)
}
