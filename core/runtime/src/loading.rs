//! Opening one plugin library, and saying why if that fails.

#![allow(unsafe_code)]

use std::path::Path;
use tenon_foreign::{ENTRY_STEM, EntryPoint, GENERATION};
use tenon_sdk::boundary::abi::tables::LibraryObject;
use tenon_sdk::boundary::{abi, decode, unwrap_reply};
use tenon_sdk::{Description, Error};

/// Why a file is of no use as a plugin.
#[derive(Clone)]
pub struct Refusal {
    /// What is wrong, to follow the file's name.
    pub reason: String,
    /// What would put it right.
    pub fix: String,
}

impl Refusal {
    /// A refusal with these parts.
    pub fn new(reason: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { reason: reason.into(), fix: fix.into() }
    }

    fn other_interface(detail: &str) -> Self {
        let fix =
            "rebuild it with the `sdk` folder or the header that this program's `tenon plugin new` writes";
        Self::new(format!("was built for another interface: {detail}"), fix)
    }

    fn faulty(error: Error) -> Self {
        Self::new(
            format!("could not list its components: {error}"),
            "this is a bug in the plugin: correct it, or remove the file",
        )
    }

    fn unloadable(path: &Path, error: &libloading::Error) -> Self {
        let cause = std::error::Error::source(error).map_or(error.to_string(), ToString::to_string);
        let cause = cause.trim_start_matches(&format!("{}: ", path.display()));
        match (cause.split_once(": cannot open shared object file"), cause.strip_prefix("undefined symbol: "))
        {
            (Some((needed, _)), _) => Self::new(
                format!("needs the library {needed}, which the system cannot find"),
                "install that library, or add its folder to LD_LIBRARY_PATH",
            ),
            (_, Some(symbol)) => Self::new(
                format!("uses `{symbol}`, which none of its libraries defines"),
                "link it against the library that has this symbol",
            ),
            _ => Self::new(
                format!("is no plugin: it cannot be loaded ({cause})"),
                "build it as a shared library on this machine, or remove it",
            ),
        }
    }
}

/// Binds every symbol at once. A missing one would otherwise end the process when it is first called.
fn load(path: &Path) -> Result<libloading::Library, libloading::Error> {
    #[cfg(unix)]
    {
        use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
        // SAFETY: loading runs the library's initialisers, which the user trusts by putting it on the search path.
        unsafe { Library::open(Some(path), RTLD_NOW | RTLD_LOCAL) }.map(Into::into)
    }
    #[cfg(not(unix))]
    // SAFETY: as above.
    unsafe {
        libloading::Library::new(path)
    }
}

/// Loads a library for good: its code must outlive every object that it makes.
pub fn open(path: &Path) -> Result<(LibraryObject, Vec<Description>), Refusal> {
    let library: &'static _ =
        Box::leak(Box::new(load(path).map_err(|error| Refusal::unloadable(path, &error))?));
    // SAFETY: the symbol is only an address so far.
    let table = match unsafe { library.get::<*const abi::Entry>(abi::ENTRY_SYMBOL) } {
        Ok(entry) => open_rust(*entry)?,
        Err(_) => open_foreign(library)?,
    };
    let descriptions = unwrap_reply(table.components()).and_then(|message| decode(&message));
    Ok((table, descriptions.map_err(Refusal::faulty)?))
}

fn open_rust(entry: *const abi::Entry) -> Result<LibraryObject, Refusal> {
    // SAFETY: in every generation of the boundary, the entry begins with the generation's number.
    let interface = unsafe { entry.cast::<u32>().read_unaligned() };
    if interface != abi::INTERFACE {
        return Err(Refusal::other_interface(&format!(
            "version {interface}, where this program has {}",
            abi::INTERFACE
        )));
    }
    // SAFETY: it is of our generation, so it is an `Entry`.
    let entry = unsafe { &*entry };
    let table = entry.header.is_valid().then(|| (entry.open)().open::<LibraryObject>()).flatten();
    table.ok_or_else(|| Refusal::other_interface("its tables of methods differ from this program's"))
}

fn open_foreign(library: &'static libloading::Library) -> Result<LibraryObject, Refusal> {
    // SAFETY: only the entry point of our own generation is called.
    let entry =
        |generation: u32| unsafe { library.get::<EntryPoint>(&*format!("{ENTRY_STEM}{generation}")) }.ok();
    if let Some(entry) = entry(GENERATION) {
        // SAFETY: a library with that entry point keeps to the header, and this one is never unloaded.
        return unsafe { tenon_foreign::open(*entry) }.map_err(Refusal::faulty);
    }
    Err(match (0..100).find(|&generation| entry(generation).is_some()) {
        Some(other) => {
            Refusal::other_interface(&format!("version {other}, where this program has {GENERATION}"))
        }
        None => Refusal::new(
            format!("is no plugin: it does not export `{}` or `{ENTRY_STEM}{GENERATION}`", abi::ENTRY_SYMBOL),
            "in Rust, list the components in `export!`; in C or Fortran, define that function; or remove the file",
        ),
    })
}
