//! The commands of each page, run in their order in a folder that has the project's `cases`.

use super::{blocks, pages};
use crate::plugins::shell;
use crate::support::*;

/// Other tests run these pages: `plugins::starts` the tutorials, and `ranks` the one that needs an MPI.
const ELSEWHERE: [&str; 2] = ["docs/tutorial-", "docs/cluster"];

/// A folder with the files that a page shows, each of which begins with a comment that names it.
pub fn folder_for(page: &str) -> Folder {
    let folder = Folder::new();
    folder.copy(&project().join("cases"), "cases");
    for language in ["ron", "su2"] {
        for file in blocks(page, language) {
            let name = file.lines().next().unwrap().trim_start_matches(['/', '%', ' ']);
            if name.ends_with(&format!(".{language}")) && !name.contains(' ') {
                folder.write(name, file);
            }
        }
    }
    folder
}

#[test]
#[ignore = "long"]
fn every_command_of_the_manual_succeeds() {
    for (path, page) in
        pages().iter().filter(|(path, _)| !ELSEWHERE.iter().any(|start| path.starts_with(start)))
    {
        // Those of Cargo and of CI are what runs this test.
        let lines = blocks(page, "sh").into_iter().flat_map(str::lines);
        let lines =
            Vec::from_iter(lines.filter(|line| !line.contains("cargo ") && !line.starts_with(".ci/")));
        let said = shell(&folder_for(page), &lines.join("\n"));
        assert_eq!(said.status, 0, "{path}:\n{}{}", said.stdout, said.stderr);
    }
}
