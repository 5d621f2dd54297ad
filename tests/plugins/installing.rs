//! `tenon plugin install` and `remove`.

use crate::outside_plugin::{ELEMENT, library_file, outside};
use crate::plate::SQUARE;
use crate::support::*;
use std::path::Path;

#[test]
fn an_installed_plugin_is_found_until_it_is_removed() {
    let (folder, [file, twin]) = (Folder::with_case(SQUARE), ["my_methods", "twin"].map(library_file));
    for name in [&file, &twin] {
        folder.copy(&Path::new(outside()).join(library_file("outside")), name);
    }
    let listed = |more: &[&str]| {
        let listed = folder.tenon(&[&["plugins", "--json"], more].concat()).json();
        listed["components"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|each| each["name"] == "Quadratic")
            .cloned()
            .collect::<Vec<_>>()
    };
    for name in ["Quadratic", "my-methods", &file] {
        // The second time replaces the first.
        (0..2).for_each(|_| {
            assert!(folder.tenon(&["plugin", "install", &file]).ends(0, &[]).stdout.contains("Quadratic"))
        });
        assert!(!folder.run(&[ELEMENT, "n=2"], &[]).ends(0, &[]).stderr.contains("warning"));
        let [first, second] = &listed(&["--plugins", &twin])[..] else { panic!("it is not there twice") };
        assert!(second["origin"] == "installed" && second["hidden_by"] == first["library"]);
        folder.tenon(&["plugin", "install", &twin]).ends(2, &["is installed already", "tenon plugin remove"]);
        folder.tenon(&["plugin", "remove", "../../../../case.ron"]).ends(2, &["these are installed", &file]);
        folder.tenon(&["plugin", "remove", name]).ends(0, &[]);
        assert!(listed(&[]).is_empty());
    }
    folder.tenon(&["plugin", "remove", "Dkt"]).ends(2, &["(bundled), which this command leaves alone"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_library_that_no_longer_loads_can_be_removed() {
    let folder = Folder::new();
    folder.write(".local/share/tenon/plugins/libtenon_plugin_old_one.so", "damaged");
    folder.tenon(&["plugins"]).ends(0, &["warning:", "old_one"]);
    folder.tenon(&["plugin", "remove", "old-one"]).ends(0, &[]);
    assert_eq!(folder.tenon(&["plugins"]).stderr, "");
}
