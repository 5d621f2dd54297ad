//! Files on the search path that are no sound plugins, and plugins that give unsound numbers.

use crate::coupling::small_flutter;
use crate::outside_plugin::{ELEMENT, library_file, outside, run};
use crate::plate::SQUARE;
use crate::support::*;
use std::fs;
use std::path::Path;
use std::process::Command;

fn compile(folder: &Folder, name: &str, source: &str) {
    folder.write(&format!("{name}.rs"), source);
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--crate-type=cdylib", "--out-dir=odd", "-Lodd", &format!("{name}.rs")]);
    Said::by(rustc.current_dir(folder.path(""))).ends(0, &[]);
}

fn sound_library() -> Vec<u8> {
    fs::read(Path::new(outside()).join(library_file("outside"))).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn each_is_named_with_its_fix_and_is_an_error_only_where_it_is_needed() {
    let folder = Folder::with_case(SQUARE);
    folder.write("odd/libtext.so", "no library");
    folder.write("odd/libhalf.so", &sound_library()[..100_000]);
    let symbol =
        |name: &str, number: u32| format!("#[no_mangle] pub static {name}: [u32; 32] = [{number}; 32];");
    let calling = |link: &str| {
        format!(
            r#"{link} extern "C" {{ fn helper(); }} #[no_mangle] pub extern "C" fn go() {{ unsafe {{ helper() }} }}"#
        )
    };
    for (name, source) in [
        ("plain", symbol("OTHER", 1)),
        ("future", symbol("TENON_PLUGIN", 999)),
        ("later", symbol("tenon_c_plugin_v2", 0)),
        ("alien", symbol("TENON_PLUGIN", 1)),
        ("absent", r#"#[no_mangle] pub extern "C" fn helper() {}"#.into()),
        ("needy", calling(r#"#[link(name = "absent")]"#)),
        ("unlinked", calling("")),
        ("sudden", r#"extern "C" fn go() { panic!("too early") } #[used] #[link_section = ".init_array"] static GO: extern "C" fn() = go;"#.into()),
    ] {
        compile(&folder, name, &source);
    }
    fs::remove_file(folder.path("odd/libabsent.so")).unwrap();
    let (unused, needed) =
        (folder.run(&["n=2"], &["--plugins", "odd"]), folder.run(&[ELEMENT], &["--plugins", "odd"]));
    for (name, reason, fix) in [
        ("text", "is no plugin: it cannot be loaded", "build it as a shared library"),
        ("half", "ends the program while it loads", "copy it again"),
        ("plain", "is no plugin: it does not export", "`export!`"),
        ("future", "was built for another interface: version 999", "rebuild it"),
        ("later", "was built for another interface: version 2", "rebuild it"),
        ("alien", "was built for another interface", "rebuild it"),
        ("needy", "needs the library libabsent.so", "LD_LIBRARY_PATH"),
        ("unlinked", "uses `helper`", "link it against"),
        ("sudden", "ends the program while it loads", "too early"),
    ] {
        let file = format!("odd/lib{name}.so");
        unused.ends(0, &[&format!("warning: {file} {reason}"), fix]);
        needed.ends(
            2,
            &[&format!("it may be in {file}, which {reason}"), "odd (--plugins)", "(installed)", "(bundled)"],
        );
        for command in [&["plugins", "--plugins"][..], &["plugin", "test"], &["plugin", "install"]] {
            let said = folder.tenon(&[command, &[&file]].concat());
            assert!(said.ends(2, &[&format!("error: {file} {reason}"), fix]).stderr.lines().count() < 7);
        }
    }
}

#[test]
fn a_panic_while_listing_components_refuses_that_library_alone() {
    let folder = Folder::with_case(SQUARE);
    let said = Said::by(
        folder
            .command(&["run", "case.ron", "--set", "n=2", "--plugins", outside()])
            .env("OUTSIDE_PANICS", "1"),
    );
    said.ends(
        0,
        &[&format!(
            "{} could not list its components: the code panicked: on purpose",
            library_file("outside")
        )],
    );
}

#[test]
fn unsound_numbers_fail_the_solve_and_name_their_library() {
    let quads = "fields.panel.mesh.shape=Quad";
    for (settings, found) in [
        (&["fields.panel.solver.element=ElementNan", quads][..], "not finite"),
        (&["fields.panel.solver.element=ElementShort", quads], "does not match"),
        (&["fields.air.mover=MoverNan"], "the displacement of a node is not finite"),
        (&["coupling.exchanges.0.mapper=MapperNan"], "a mapped value is not finite"),
        (&["coupling.exchanges.0.mapper=MapperAstray"], "outside the exchange's place"),
        (&["coupling.scheme=Truncating"], "values that are missing"),
    ] {
        let name = settings[0].split_once('=').unwrap().1;
        let said = run(&Folder::with_case(&small_flutter()), settings);
        said.ends(
            3,
            &[found, &format!("`{name}` comes from"), &library_file("outside"), "tenon plugin test"],
        );
    }
}

#[test]
fn a_case_cannot_have_a_library_loaded() {
    let folder = Folder::with_case(SQUARE);
    let file = library_file("outside");
    for place in ["", "plugins/", "target/release/"] {
        folder.write(&format!("{place}{file}"), sound_library());
    }
    let element = |text: String| format!("fields.plate.solver.element={text}");
    for settings in [
        vec![ELEMENT.into()],
        vec![element(format!("{:?}", folder.path(&file)))],
        vec![element(format!("Quadratic(library: {file:?})"))],
        vec![ELEMENT.into(), format!("plugins.0={file:?}")],
    ] {
        let said = folder.run(&settings.iter().map(String::as_str).collect::<Vec<_>>(), &[]);
        said.ends(2, &["plate element"]);
    }
}
