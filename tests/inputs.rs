//! Files as people save them, and the limits on their size.

use crate::support::*;

const CASE: &str = r#"// Träger, ±5 %
Case(
    title: "Pièce",
    parameters: { "scale": 0.5, "shift": -1 },
    fields: { "côté": (mesh: File(path: "mon réseau/Pièce.INP", scale: "scale")) },
    results: { "length": Integral(of: "1 +
        shift^2", on: "côté/arête") },
)
"#;
const DECK: &str = "** Géométrie\n*Node\n1, 0, 0\n2, 3.5, 0\n3, 0, -1\n*Element, type=CPS3\n1, 1, 3, 2\n*Nset, nset=arête\n1, 2\n*End Step\n";
const STUDY: &str =
    "// Étude\nStudy(\n    case: \"mon cas.RON\",\n    alternatives: { \"élancé\": { \"scale\": 2 } },\n)\n";

fn savings(text: &str) -> Vec<Vec<u8>> {
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let latin = |text: &str| text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let plain = [
        text.into(),
        marked.clone(),
        windows.clone(),
        text.replace('\n', "\r"),
        text.replace("    ", "\t").replace('\n', " \t\n"),
    ];
    let others = [
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&format!("        \n{windows}"), u16::to_le_bytes),
        latin(text),
        latin(&windows),
    ];
    plain.map(String::into_bytes).into_iter().chain(others).collect()
}

#[test]
fn however_the_three_files_are_saved_the_result_is_the_same() {
    let files = [
        ("mes cas/mon cas.RON", CASE),
        ("mes cas/mon réseau/Pièce.INP", DECK),
        ("mes cas/l'étude.Ron", STUDY),
    ];
    for (name, text) in files {
        for bytes in savings(text) {
            let folder = Folder::new();
            files.iter().for_each(|(name, text)| folder.write(name, text));
            folder.write(name, &bytes);
            let row = folder.tenon(&["study", files[2].0, "--json"]).ends(0, &[]).json()["rows"][0].clone();
            assert_eq!(row["alternative"], "élancé");
            assert_near(number(&row["results"]["length"]), 2.0 * 2.0 * 3.5, 1e-12);
            folder.tenon(&["verify", "mes cas"]).ends(0, &[]);
        }
    }
}

#[test]
fn what_a_word_processor_or_a_locale_does_is_named() {
    let line = r#"Case(
        title: "a “b” – c",   // “fine”
        parameters: { "a": 0.5, "b": -1, "c": "-0.5 * a" },
        fields: { "f": (mesh: Rectangle(size: (1.5, 2), cells: (2, 2)), mover: Tfi) },
        time: (end: 1.5, step: 0.5),
    )"#;
    solve(line, &[]).ends(0, &[]);
    for (old, new, phrase) in [
        ("0.5,", "0,5,", "decimal"),
        ("-0.5 *", "-0,5 *", "decimal"),
        ("(1.5, 2)", "(1,5, 2)", "decimal comma"),
        ("end: 1.5", "end: 1,5", "decimal comma"),
        ("\"-0.5 * a\"", "\"if(a, 0,5, 1)\"", "decimals take a point"),
        ("-0.5 * a", "max(a, 0,5)", "decimal comma"),
        ("(2, 2)", "(2,5, 2.0)", "decimal comma"),
        ("-1", "−1", "typographic dash"),
        ("-1", "–1", "typographic dash"),
        ("\"-0.5", "\"−0.5", "typographic dash"),
        ("\"a\"", "“a”", "typographic quote"),
        ("\"f\"", "\"f”", "typographic quote"),
        ("\"b\"", "„b“", "typographic quote"),
        (": -1", ":\u{a0}-1", "no-break"),
        ("Tfi", "TFI", "Upper and lower case count"),
        ("Rectangle", "rectangle", "Upper and lower case count"),
    ] {
        solve(&edited(line, old, new), &[]).ends(2, &[phrase]);
    }
    solve(line, &["a=0,5"]).ends(2, &["decimal comma"]);
    for sound in ["a=max(1,2,3, 4)", "a=max(0.1,2, 3)", "a=max(pow(2,3), 1)", "fields.f.mesh.cells=(2,2, )"] {
        solve(line, &[sound]).ends(0, &[]);
    }
    let folder = Folder::with_case(line);
    folder.write("study.ron", r#"Study(case: "case.ron", vary: { "a": [1,5, 2,7] })"#);
    folder.tenon(&["check", "study.ron"]).ends(2, &["decimal comma"]);
    let su2 = "NDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0 0\n1.5 0\n-1 1\nNMARK= 0\n";
    for (name, text, phrase) in [
        ("a.su2", edited(su2, "1.5", "1,5"), "decimal comma"),
        ("a.su2", edited(su2, "-1", "−1"), "typographic dash"),
        ("a.xyz", "2 2\n0,0 1,5 0,0 1,5\n0,0 0,0 1,0 1,0\n".into(), "decimal comma"),
        ("a.inp", edited(DECK, "-1", "−1"), "typographic dash"),
        ("a.inp", edited(DECK, "3.5, 0", "3,5, 0"), "decimal comma"),
        ("a.inp", edited(DECK, "3.5, 0", "3,5,0,25"), "decimal comma"),
    ] {
        let folder = Folder::new();
        folder.write(name, text);
        folder.tenon(&["mesh", name]).ends(2, &[phrase]);
    }
}

#[test]
fn check_estimates_the_steps_and_the_memory() {
    let folder = Folder::with_case(&shipped("flow/shock-tube"));
    let settings = [
        "fields.gas.mesh.cells=(600, 300)",
        "fields.gas.mesh.size=(1, 0.5)",
        "time.end=0.002",
        "output.snapshots=0",
    ];
    let arguments: Vec<&str> = ["check", "case.ron", "--json"]
        .into_iter()
        .chain(settings.iter().flat_map(|each| ["--set", each]))
        .collect();
    let (estimate, run) = (folder.tenon(&arguments).json(), folder.run(&settings, &[]).json());
    assert_near(number(&estimate["steps"]), number(&run["steps"]), 0.5);
    run["cost"]["peak_memory_mb"]
        .as_f64()
        .iter()
        .for_each(|&peak| assert_near(number(&estimate["memory_mb"]), peak, 0.4));
    assert_eq!(
        Folder::with_case(&shipped("coupling/elastic-tube")).tenon(&["check", "case.ron", "--json"]).json()["steps"],
        100.0
    );
}

#[test]
fn a_case_that_cannot_fit_is_refused_before_any_mesh_is_made() {
    // With this much address space, the first of these meshes could not even be built.
    let limited = |case: &str, setting: &str| {
        let folder = Folder::with_case(&shipped(case));
        crate::checkpoints::kills::under_shell(
            &folder,
            r#"ulimit -v 1000000; exec "$@""#,
            &["run", "case.ron", "--threads", "1", "--set", setting],
        )
    };
    limited("plate/plate-clamped", "n=4500")
        .ends(2, &["the case needs about 410 GB of memory, and there are 1 GB", "case.ron:8:"]);
    limited("flutter/flutter-euler", "n=300").ends(2, &["`air` has", "TENON_MEMORY_MB"]);
    limited("torsion/torsion-square", "fields.bar.mesh.cell_size=3e-4").ends(2, &["of memory"]);
    limited("coupling/elastic-tube", "n=3e6").ends(2, &["of memory"]);
    limited("coupling/elastic-tube", "time.end=5e5").ends(2, &["with the history of its windows"]);
    limited("plate/plate-clamped", "n=1e6").ends(2, &["the most is 5e7"]);
}

#[test]
fn nesting_and_size_have_limits() {
    let deep = |open: &str, close: &str| format!("{}1{}", open.repeat(5000), close.repeat(5000));
    solve(&format!("Case(title: {})", deep("[", "]")), &[]).ends(2, &["nested too deeply"]);
    solve(&format!(r#"Case(parameters: {{ "a": "{}" }}, fields: {{}})"#, deep("(", ")")), &[])
        .ends(2, &["nested more than 100 deep"]);
    solve(&format!("{}Case()", " ".repeat(17 << 20)), &[]).ends(2, &["larger than 16 MB"]);
}
