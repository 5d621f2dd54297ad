//! Plugins in C, C++ and Fortran. These need make and the three compilers.

use super::shell;
use crate::support::*;

fn started(language: &str, kind: &str) -> Folder {
    let folder = Folder::new();
    folder.tenon(&["plugin", "new", kind, "mine", "--lang", language]).ends(0, &[]);
    folder
}

#[test]
#[ignore = "needs compilers"]
fn each_start_builds_without_warnings_and_gives_the_known_answer() {
    for (language, kind) in
        ["c", "cpp", "fortran"].into_iter().flat_map(|each| [(each, "element"), (each, "solver")])
    {
        let folder = started(language, kind);
        let readme = folder.read("mine/README.md");
        let said = shell(
            &folder,
            &format!("cd mine\n{}", readme.split("```").nth(1).unwrap().trim_start_matches("sh")),
        );
        assert!(!said.ends(0, &[]).stderr.to_lowercase().contains("warning"), "{}", said.stderr);
        assert!(
            said.stdout.contains("1 passed, 0 failed") && !said.stdout.contains("skipped"),
            "{}",
            said.stdout
        );
        if kind == "element" {
            let run = |element| {
                shell(
                    &folder,
                    &format!("tenon run mine/case.ron --json --set fields.plate.solver.element={element}"),
                )
            };
            assert_near(run("Mine").result("w"), run("Morley").result("w"), 1e-8);
        }
    }
}

/// Runs the solver's case with one change to its source.
fn changed(language: &str, extension: &str, old: &str, new: &str, more: &str) -> Said {
    let (folder, source) = (started(language, "solver"), format!("mine/plugin.{extension}"));
    folder.write(&source, edited(&folder.read(&source), old, new));
    shell(&folder, &format!("make -sC mine; tenon run mine/case.ron --json --plugins mine {more}"))
}

#[test]
#[ignore = "needs compilers"]
fn mistakes_in_the_case_and_in_the_plugin_are_located() {
    let (loop_end, step, library) = ("i < count; i++) values", "double dt = end - start,", "mine/libmine.so");
    let in_c = |old, new, more| changed("c", "c", old, new, more);
    in_c(step, step, "--set m=-1").ends(2, &["above 0", "case.ron:"]);
    in_c(step, step, "--set fields.bed.solver.stifness=1").ends(2, &["did you mean `stiffness`?"]);
    in_c(step, step, "--set 'fields.bed.solver.initial_velocity=1 / x'").ends(2, &["the formula gives inf"]);
    in_c("dimension != 2", "dimension == 2", "")
        .ends(2, &["a bed needs a mesh", "use `Rectangle`", "case.ron:"]);
    in_c(loop_end, "i < count / 3; i++) values", "")
        .ends(3, &["only 25 of the 75 numbers of `displacement`", library]);
    in_c(loop_end, "i <= count; i++) values", "").ends(3, &["more than the 75 numbers", library]);
    in_c("] : 0.0;", "] : NAN;", "").ends(3, &["`displacement` is NaN", library]);
    in_c(r#"(call, "mass")"#, r#"(call, "weight")"#, "")
        .ends(3, &["reads `weight`, but declares no such key", library]);
    in_c(".size = sizeof methods", ".size = 0", "").ends(2, &["`Mine` has no `create`", library]);
    in_c("tenon_solver methods", "abort(); tenon_solver methods", "")
        .ends(2, &["ends the program while it loads", library]);
    in_c(", .state = state", "", "").ends(2, &["`Mine` cannot save and restore its state"]);
    let failing = r#"if (end > 0.1) tenon_fail(call, "too late", "end earlier"); double dt = end - start,"#;
    in_c(step, failing, "").ends(3, &["too late", "in field `bed`", "at t = 0.1"]);
    changed("cpp", "cpp", "at(i / 3)", "at(i)", "").ends(3, &["range_check", library]);
    let failing = "dt = end - start\n    if (end > 0.1) call tenon_fail(call, 'too late')";
    changed("fortran", "f90", "dt = end - start", failing, "").ends(3, &["too late", "in field `bed`"]);
}

#[test]
#[ignore = "needs compilers"]
fn tables_of_an_older_or_a_newer_header_load() {
    let table = "tenon_offer_solver(call, \"Mine\", \"0.1.0\", \"A mass on springs at each node of a plane.\", &methods);";
    let offer = |size: &str| {
        let grown = "struct { tenon_solver known; void (*novel)(void); } grown = {methods, abort};";
        format!("{grown} grown.known.size = {size}; {}", table.replace("&methods", "&grown.known"))
    };
    let staggered = "--set coupling.scheme=Staggered";
    let [same, newer, older] = ["sizeof methods", "sizeof grown", "offsetof(tenon_solver, state)"]
        .map(|size| changed("c", "c", table, &offer(size), staggered).result("w"));
    assert!(newer == same && older == same);
    changed("c", "c", table, &offer("offsetof(tenon_solver, state)"), "")
        .ends(2, &["cannot save and restore"]);
}

#[test]
#[ignore = "needs compilers"]
fn lists_texts_boundaries_and_cells_reach_both_languages() {
    let case = r#"Case(fields: {
        "source": (mesh: Rectangle(size: (2, 1), cells: (5, 4)), solver: Echo(weights: [2, 3])),
        "sink": (mesh: Rectangle(size: (2, 1), cells: (3, 2), shape: Triangle), solver: Echo(side: "ymin", power: 2)) },
        coupling: (scheme: Staggered, exchanges: [(send: "level", from: "source", to: "sink")]),
        results: { "sent": Integral(of: "level", on: "source"), "kept": Integral(of: "level", on: "sink") })"#;
    for (language, extension, source) in
        [("c", "c", include_str!("echo.c")), ("fortran", "f90", include_str!("echo.f90"))]
    {
        let folder = started(language, "solver");
        folder.write(&format!("mine/plugin.{extension}"), source);
        folder.write("case.ron", case);
        let run =
            |more| shell(&folder, &format!("make -sC mine; tenon run case.ron --json --plugins mine {more}"));
        // The level is the sum of the weights times a power of the number of nodes on the side, plus what arrives.
        assert_near(run("").ends(0, &["warning: it is steady"]).result("sent"), 2.0 * 5.0 * 5.0, 1e-12);
        assert_near(run("").result("kept"), 2.0 * 16.0 + 50.0, 1e-12);
        run("--set 'fields.sink.solver.side=\"ymn\"'").ends(2, &["did you mean `ymin`?"]);
    }
}
