//! The manual does what it says.

pub mod commands;
mod reference;
mod snippets;

use crate::support::*;
use std::path::Path;

/// The README and the pages of `docs`, each after its path.
fn pages() -> Vec<(String, String)> {
    let files = std::fs::read_dir(project().join("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut paths = Vec::from_iter(
        files.map(|name| format!("docs/{}", name.display())).filter(|path| path.ends_with(".md")),
    );
    paths.sort();
    paths.push("README.md".into());
    paths
        .into_iter()
        .map(|path| (path.clone(), std::fs::read_to_string(project().join(path)).unwrap()))
        .collect()
}

pub fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&sign| sign.is_alphanumeric() || "-_".contains(sign)).collect()
}

#[test]
fn every_link_leads_somewhere_and_the_readme_names_every_page() {
    let pages = pages();
    for (path, text) in &pages {
        let prose: String = text.split("```").step_by(2).collect();
        for link in prose
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.starts_with("https:"))
        {
            let (file, part) = link.split_once('#').unwrap_or((link, ""));
            let target = project().join(if file.is_empty() {
                path.into()
            } else {
                Path::new(path).with_file_name(file)
            });
            let has_part = || {
                let page = std::fs::read_to_string(&target).unwrap();
                page.lines().any(|line| line.starts_with('#') && anchor(line) == part)
            };
            assert!(target.exists() && (part.is_empty() || has_part()), "{path} has a link to {link}");
        }
        assert!(path == "README.md" || pages.last().unwrap().1.contains(&format!("({path})")), "{path}");
    }
}
