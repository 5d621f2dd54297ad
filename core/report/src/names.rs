//! Names of files that stay in their folder.

use std::collections::HashSet;

/// Makes names of files from a user's or a plugin's words.
#[derive(Default)]
pub struct FileNames(HashSet<String>);

impl FileNames {
    /// One that will make none of these.
    pub fn avoiding(taken: impl Iterator<Item = String>) -> Self {
        Self(taken.map(|name| name.to_lowercase()).collect())
    }

    /// One that is no path, and differs from the earlier ones even where case does not count.
    pub fn make(&mut self, words: &[&str], extension: &str) -> String {
        let safe = |word: &&str| {
            let word = word.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
            if word.is_empty() { "_".into() } else { word[..word.floor_char_boundary(60)].to_owned() }
        };
        let stem = words.iter().map(safe).collect::<Vec<_>>().join(".");
        let mut name = format!("{stem}.{extension}");
        for count in 2.. {
            if self.0.insert(name.to_lowercase()) {
                break;
            }
            name = format!("{stem}-{count}.{extension}");
        }
        name
    }
}
