//! The plugin libraries on the search path, and their components.

use crate::digest::file_sha256;
use crate::loading::{Refusal, open};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use tenon_case::{Catalogue, Diagnostic, Severity};
use tenon_sdk::boundary::abi::tables::LibraryObject;
use tenon_sdk::boundary::{Chosen, decode, encode, unwrap_reply};
use tenon_sdk::{Declaration, Description, Error};

/// One of the places in which plugins are looked for.
pub struct SearchPlace {
    /// How the user knows it, such as `--plugins`.
    pub origin: String,
    /// A folder, or a single library.
    pub path: PathBuf,
    /// The libraries there.
    pub libraries: Vec<PathBuf>,
    /// Their SHA-256 sums, if those are known without reading them.
    pub hashes: Vec<String>,
    /// If this is given, a library is loaded only when one of its components is used.
    pub deferred: Option<Deferred>,
}

/// What is known of a place's libraries before they are loaded.
pub struct Deferred {
    /// The components of each.
    pub descriptions: Vec<Vec<Description>>,
    /// Makes sure of a library.
    pub provide: Provide,
}

/// Hands the path of a sound copy of the library with this number to a function that loads it.
pub type Provide = fn(usize, &mut dyn FnMut(&Path)) -> Result<(), Diagnostic>;

impl SearchPlace {
    /// The origin of the libraries that come with the program.
    pub const BUNDLED: &str = "bundled";

    /// A library, or those directly in a folder in the order of their names.
    pub fn new(origin: &str, path: &Path) -> Self {
        let entries = std::fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut libraries: Vec<PathBuf> = entries
            .filter(|file| {
                file.extension().is_some_and(|extension| extension == std::env::consts::DLL_EXTENSION)
            })
            .collect();
        libraries.sort();
        libraries.extend(path.is_file().then(|| path.into()));
        Self { origin: origin.into(), path: path.into(), libraries, hashes: Vec::new(), deferred: None }
    }
}

pub(crate) struct Library {
    pub path: PathBuf,
    table: OnceLock<Result<LibraryObject, Error>>,
    source: Option<(Provide, usize)>,
    hash: OnceLock<String>,
}

impl Library {
    pub fn table(&self) -> Result<&LibraryObject, Error> {
        let load = || {
            let mut opened = Err(Refusal::new("was not unpacked", ""));
            if let Some((provide, number)) = self.source {
                provide(number, &mut |path| opened = open(path))
                    .map_err(|problem| Error::failure(problem.message))?;
            }
            let refusal = |Refusal { reason, fix }| {
                Error::failure(format!("{} {reason}", self.path.display())).help(fix)
            };
            opened.map(|(table, _)| table).map_err(refusal)
        };
        self.table.get_or_init(load).as_ref().map_err(Error::clone)
    }

    pub fn sha256(&self) -> &str {
        self.hash.get_or_init(|| file_sha256(&self.path))
    }
}

/// A component that a library offers.
pub struct Entry {
    /// What it says of itself.
    pub description: Description,
    /// The [`origin`](SearchPlace::origin) of its library.
    pub origin: String,
    /// The library of the component of the same kind and name that was found first.
    pub hidden_by: Option<PathBuf>,
    pub(crate) library: Arc<Library>,
    pub(crate) index: usize,
}

impl Entry {
    /// Whether it comes with the program.
    pub fn is_bundled(&self) -> bool {
        self.origin == SearchPlace::BUNDLED
    }

    /// Its file.
    pub fn library(&self) -> &Path {
        &self.library.path
    }
}

/// All components that were found, in the order of the search.
pub struct Registry {
    entries: Vec<Entry>,
    places: Vec<SearchPlace>,
    /// The files that could not be loaded, and why.
    refused: Vec<(PathBuf, Refusal)>,
}

impl Registry {
    /// Loads every library of these places, but for those that `screen` refuses first.
    pub fn load(
        mut places: Vec<SearchPlace>,
        screen: impl Fn(&SearchPlace, &Path) -> Result<(), Refusal>,
    ) -> Self {
        let (mut entries, mut refused, mut seen) = (Vec::<Entry>::new(), Vec::new(), Vec::new());
        let mut deferred: Vec<Option<Deferred>> =
            places.iter_mut().map(|place| place.deferred.take()).collect();
        let files = places
            .iter()
            .enumerate()
            .flat_map(|(at, place)| (0..place.libraries.len()).map(move |number| (at, place, number)));
        for (at, place, number) in files {
            let file = &place.libraries[number];
            // Given a bare name, the system would search its own folders.
            let path = file.canonicalize().unwrap_or_else(|_| file.clone());
            if seen.contains(&path) {
                continue;
            }
            seen.push(path.clone());
            let (table, source, descriptions) = match &mut deferred[at] {
                Some(Deferred { descriptions, provide }) => {
                    (OnceLock::new(), Some((*provide, number)), std::mem::take(&mut descriptions[number]))
                }
                None => match screen(place, &path).and_then(|()| open(&path)) {
                    Ok((table, descriptions)) => (OnceLock::from(Ok(table)), None, descriptions),
                    Err(reason) => {
                        refused.push((file.clone(), reason));
                        continue;
                    }
                },
            };
            let hash = place.hashes.get(number).cloned().map_or_else(OnceLock::new, OnceLock::from);
            let library = Arc::new(Library { path, table, source, hash });
            for (index, description) in descriptions.into_iter().enumerate() {
                let same = |other: &&Entry| {
                    other.description.kind == description.kind && other.description.name == description.name
                };
                let hidden_by = entries.iter().find(same).map(|first| first.library().into());
                entries.push(Entry {
                    description,
                    origin: place.origin.clone(),
                    hidden_by,
                    library: library.clone(),
                    index,
                });
            }
        }
        Self { entries, places, refused }
    }

    /// Every component, hidden or not.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(crate) fn entry(&self, kind: &str, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.description.kind == kind && entry.description.name == name)
    }

    /// The sum of the library that a component now comes from.
    pub fn sha256(&self, kind: &str, name: &str) -> Option<&str> {
        self.entry(kind, name).map(|entry| entry.library.sha256())
    }

    /// Whether it now comes from a library that the program carries.
    pub fn is_bundled(&self, kind: &str, name: &str) -> bool {
        self.entry(kind, name).is_some_and(Entry::is_bundled)
    }

    fn searched(&self) -> String {
        let places: Vec<String> =
            self.places.iter().map(|place| format!("{} ({})", place.path.display(), place.origin)).collect();
        format!("plugins were looked for in: {}", places.join(", "))
    }

    /// The files that could not be loaded. One that the user named by itself is an error, and one
    /// that merely lies in a folder is a warning, until a case turns out to need it.
    pub fn problems(&self) -> Vec<Diagnostic> {
        let problem = |(file, Refusal { reason, fix }): &(PathBuf, Refusal)| {
            let diagnostic = Diagnostic {
                notes: vec![self.searched()],
                ..Diagnostic::input(format!("{} {reason}", file.display()), fix)
            };
            if self.places.iter().any(|place| place.path == *file) {
                diagnostic
            } else {
                diagnostic.with(Severity::Warning)
            }
        };
        self.refused.iter().map(problem).collect()
    }
}

impl Catalogue for Registry {
    fn descriptions(&self) -> Vec<&Description> {
        self.entries
            .iter()
            .filter(|entry| entry.hidden_by.is_none())
            .map(|entry| &entry.description)
            .collect()
    }

    fn declaration(&self, kind: &str, chosen: &Chosen) -> Option<Declaration> {
        let entry = self.entry(kind, &chosen.method)?;
        let reply = entry.library.table().ok()?.declare(entry.index, encode(chosen).ok()?);
        let mut declaration: Declaration = decode(&unwrap_reply(reply).ok()?).ok()?;
        crate::relay::complete(&mut declaration, chosen, |kind, nested| self.declaration(kind, nested));
        Some(declaration)
    }

    fn search_notes(&self) -> Vec<String> {
        let refused = self
            .refused
            .iter()
            .map(|(file, Refusal { reason, .. })| format!("it may be in {}, which {reason}", file.display()));
        refused.chain([self.searched()]).collect()
    }
}
