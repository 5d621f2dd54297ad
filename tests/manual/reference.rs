//! `docs/reference`, which is what `tenon explain` prints. `TENON_WRITE_REFERENCE=1` writes it anew.

use crate::support::*;
use std::collections::BTreeMap;
use std::fs;

const NOTICE: &str = "Generated from the schemas that check a case. `tenon explain NAME` prints the same.";

fn generate() -> BTreeMap<String, String> {
    let folder = Folder::new();
    let explain = |name: &str| folder.tenon(&["explain", name]).ends(0, &[]).stdout.clone();
    let section = |name: &str, text: &str| format!("\n## {name}\n\n```text\n{}\n```\n", text.trim_end());
    let format: String = ["Case", "Study"].map(|name| section(name, &explain(name))).concat();
    let mut pages =
        BTreeMap::from([("files.md".into(), format!("# Case and study files\n\n{NOTICE}\n{format}"))]);
    let mut index = BTreeMap::<String, Vec<String>>::new();
    for component in folder.tenon(&["plugins", "--json"]).json()["components"].as_array().unwrap() {
        let [kind, name] = ["kind", "name"].map(|key| component[key].as_str().unwrap());
        // Components of several kinds may share a name.
        let (all, opening) = (format!("\n{}", explain(name)), format!("\n{name} ("));
        let text =
            all.split(&opening).find(|text| text.starts_with(kind)).unwrap().split_once("\n\n").unwrap().1;
        let file = format!("{}s.md", kind.replace(' ', "-"));
        index.entry(kind.into()).or_default().push(format!("[`{name}`]({file}#{})", name.to_lowercase()));
        let title = format!("# {}{}s\n\n{NOTICE}\n", kind[..1].to_uppercase(), &kind[1..]);
        *pages.entry(file).or_insert(title) += &section(name, text);
    }
    let rows: String =
        index.iter().map(|(kind, links)| format!("| {kind} | {} |\n", links.join(", "))).collect();
    let files =
        "The keys of [case and study files](files.md) have a page, and so has each kind of component.";
    pages.insert(
        "README.md".into(),
        format!("# Reference\n\n{NOTICE}\n{files}\n\n| kind | components |\n|---|---|\n{rows}"),
    );
    pages
}

#[test]
fn the_reference_is_current() {
    let (folder, pages) = (project().join("docs/reference"), generate());
    if std::env::var_os("TENON_WRITE_REFERENCE").is_some() {
        fs::create_dir_all(&folder).unwrap();
        pages.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    }
    for (name, text) in &pages {
        let is_current = fs::read_to_string(folder.join(name)).is_ok_and(|kept| kept == *text);
        assert!(is_current, "{name} is out of date: run this test with TENON_WRITE_REFERENCE=1");
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), pages.len());
}
