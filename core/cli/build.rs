//! Lists the shipped cases, for `tenon new` to carry.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn sorted(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=cases");
    let mut items = String::new();
    for topic in sorted(&Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("cases"))?
        .iter()
        .filter(|path| path.is_dir())
    {
        for case in
            sorted(topic)?.iter().filter(|path| path.extension().is_some_and(|extension| extension == "ron"))
        {
            let [topic, name] = [topic, case].map(|path| path.file_stem().unwrap_or_default());
            items +=
                &format!("Example {{ topic: {topic:?}, name: {name:?}, text: include_str!({case:?}) }},\n");
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("examples.rs"), format!("&[{items}]"))?)
}
