//! Embeds the dynamic library of each bundled plugin in the program.
//!
//! The plugins are ordinary dependencies of the program, so cargo builds them and keeps them fresh.
//! rustc is given each one's rlib, and the dynamic library lies beside it. Should cargo stop
//! passing them that way, only this macro has to change.

use proc_macro::TokenStream;
use sha2::{Digest, Sha256};
use std::path::Path;

const PREFIX: &str = "tenon_plugin_";

/// Expands to a `&[(&str, &str, u32, &[u8])]` of file names, which include a hash, SHA-256 sums, CRCs and contents.
/// Under `cargo check`, which builds no libraries, it is empty.
#[proc_macro]
pub fn libraries(_: TokenStream) -> TokenStream {
    // A long command line comes in a file.
    let expand = |argument: String| match argument.strip_prefix('@').map(std::fs::read_to_string) {
        Some(Ok(lines)) => lines.lines().map(String::from).collect(),
        _ => vec![argument],
    };
    let arguments: Vec<String> = std::env::args().flat_map(expand).collect();
    let externs =
        arguments.windows(2).filter(|pair| pair[0] == "--extern").filter_map(|pair| pair[1].split_once('='));
    let plugins = externs.filter(|(name, path)| name.starts_with(PREFIX) && path.ends_with(".rlib"));
    let items: String = plugins.map(|(name, rlib)| item(name, Path::new(rlib))).collect();
    format!("&[{items}]").parse().expect("the items are valid Rust")
}

fn item(name: &str, rlib: &Path) -> String {
    let stem = rlib
        .file_stem()
        .and_then(|stem| stem.to_str()?.strip_prefix("lib"))
        .expect("an rlib is called lib*.rlib");
    // The target's kind of library, which need not be that of the machine that builds.
    let kinds = [("lib", "so"), ("lib", "dylib"), ("", "dll")];
    let found = kinds.iter().find_map(|(prefix, extension)| {
        let path = std::path::absolute(rlib.with_file_name(format!("{prefix}{stem}.{extension}"))).ok()?;
        Some((std::fs::read(&path).ok()?, path, extension))
    });
    let (bytes, path, extension) =
        found.unwrap_or_else(|| panic!("{name} needs `crate-type = [\"cdylib\", \"rlib\"]`"));
    let hash: String = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
    let file = format!("{}-{}.{extension}", name[PREFIX.len()..].replace('_', "-"), &hash[..16]);
    format!("({file:?}, {hash:?}, {}, include_bytes!({path:?})),", crc32fast::hash(&bytes))
}
