//! Which crate may use which, and under what licences.

use crate::support::*;
use std::process::Command;

/// A crate uses only those of earlier rows. Plugins come after `TOOLKITS`, and never use each other.
const TOOLKITS: [&[&str]; 5] = [
    &["abi", "formula", "multigrid", "sdk-macros", "fuzz"],
    &["mesh"],
    &["fem", "remap"],
    &["sdk"],
    &["gas", "continuum"],
];
const HOST: [&[&str]; 5] = [
    &["mesh-files", "bundle"],
    &["case", "report", "foreign"],
    &["runtime"],
    &["study", "conformance"],
    &["multiphysics"],
];

fn cargo(arguments: &[&str]) -> Said {
    let said = Said::by(Command::new(env!("CARGO")).args(arguments).arg("--offline").current_dir(project()));
    said.ends(0, &[]);
    said
}

#[test]
fn dependencies_point_one_way() {
    let row = |name: &str| TOOLKITS.iter().chain(&HOST).position(|row| row.contains(&name)).expect(name);
    let metadata = cargo(&["metadata", "--no-deps", "--format-version=1"]).json();
    for package in metadata["packages"].as_array().unwrap() {
        let name = package["name"].as_str().unwrap().trim_start_matches("tenon-");
        let used = package["dependencies"].as_array().unwrap().iter();
        for used in used.filter_map(|each| each["name"].as_str()?.strip_prefix("tenon-")) {
            let is_allowed = match (name.starts_with("plugin-"), used.starts_with("plugin-")) {
                (_, true) => name == "multiphysics",
                (true, _) => ["sdk", "gas", "continuum", "multigrid"].contains(&used),
                // The host knows no physics and no method.
                _ if row(name) >= TOOLKITS.len() && ["gas", "continuum", "multigrid"].contains(&used) => {
                    false
                }
                _ => row(used) < row(name),
            };
            assert!(is_allowed, "{name} uses {used}");
        }
    }
}

#[test]
fn nothing_that_is_linked_is_copyleft() {
    const PERMISSIVE: [&str; 9] = [
        "MIT",
        "Apache-2.0",
        "BSD-2-Clause",
        "BSD-3-Clause",
        "ISC",
        "Zlib",
        "0BSD",
        "Unlicense",
        "Unicode-3.0",
    ];
    let listed =
        cargo(&["tree", "--workspace", "--edges=normal", "--prefix=none", "--format={l}|{p}"]).stdout;
    let packages = Vec::from_iter(listed.lines().filter_map(|line| line.split_once('|')));
    for (licence, package) in &packages {
        let can_choose = |part: &str| part.split([' ', '/', '(', ')']).any(|name| PERMISSIVE.contains(&name));
        assert!(licence.split(" AND ").all(can_choose), "{package} is under {licence}");
    }
    assert!(packages.iter().any(|(_, package)| package.starts_with("abi_stable")));
}
