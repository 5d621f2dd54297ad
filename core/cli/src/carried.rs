//! The project's own files that the program carries, so that it needs no checkout.

static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/carried.rs"));

/// The files whose paths begin with `prefix`: the rest of each path, and the text.
pub fn under(prefix: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(move |(path, text)| Some((path.strip_prefix(prefix)?, *text)))
}

pub fn file(path: &str) -> Option<&'static str> {
    FILES.iter().find(|(each, _)| *each == path).map(|(_, text)| *text)
}
