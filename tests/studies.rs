//! `tenon study`.

mod refusals;
mod reuse;
mod shipped;

use crate::outside_plugin::outside;
use crate::plate::SQUARE;
use crate::support::*;
use serde_json::{Value, json};

/// A line with no solver, whose results are known in closed form.
const LINE: &str = r#"Case(
    title: "A line",
    parameters: { "n": 4, "a": 1, "b": 2 },
    fields: { "line": (mesh: Line(length: "a", cells: "n")) },
    results: {
        "length": Integral(of: "1", on: "line"),
        "second": Formula("3 + b / n^2"),
        "wild": Formula("cos(pi * log2(n)) / n"),
        "parabola": Formula("b^2 - 2 * a"),
    },
    expect: { "length": (value: "a", tolerance: 1e-9, source: "its definition") },
)"#;

fn study_of(case: &str, keys: &str) -> Folder {
    let folder = Folder::with_case(case);
    folder.write("study.ron", format!("Study(case: \"case.ron\", {keys})"));
    folder
}

fn conduct(folder: &Folder, more: &[&str]) -> Said {
    folder.tenon(&[&["study", "study.ron", "--json"], more].concat())
}

#[track_caller]
fn rows(said: &Said) -> Vec<Value> {
    said.ends(0, &[]).json()["rows"].as_array().unwrap().clone()
}

#[test]
fn rows_are_every_combination_or_each_value_alone_under_each_alternative() {
    let sets = |keys: &str| {
        rows(&conduct(&study_of(LINE, keys), &[])).iter().map(|row| row["set"].clone()).collect::<Value>()
    };
    let vary = r#"vary: { "a": [2, 3], "b": [5, "2 * a"] }"#;
    assert_eq!(
        sets(vary),
        json!([{"a": 2, "b": 5}, {"a": 2, "b": "2 * a"}, {"a": 3, "b": 5}, {"a": 3, "b": "2 * a"}])
    );
    assert_eq!(
        sets(&format!("{vary}, combine: OneAtATime")),
        json!([{}, {"a": 2}, {"a": 3}, {"b": 5}, {"b": "2 * a"}])
    );
    let keys =
        r#"set: { "b": 3 }, alternatives: { "long": { "a": 4, "n": 1 }, "base": {} }, vary: { "b": [1, 2] }"#;
    let found = rows(&conduct(&study_of(LINE, keys), &[]));
    let found: Value =
        found.iter().map(|row| json!([row["alternative"], row["results"]["parabola"]])).collect();
    assert_eq!(found, json!([["long", -7.0], ["long", -4.0], ["base", -1.0], ["base", 2.0]]));
}

#[test]
fn refining_gives_the_order_and_the_limit_or_says_that_there_is_none() {
    // Sizes from a count in either order, from a size, and from the cells where the key is neither.
    let ways = [
        r#"refine: { "n": [4, 8, 16] }"#,
        r#"refine: { "n": [16, 8, 4] }"#,
        r#"set: { "n": "1 / a" }, refine: { "a": [0.25, 0.125, 0.0625] }"#,
        r#"set: { "n": "2^a" }, refine: { "a": [2, 3, 4] }"#,
    ];
    for keys in ways {
        let folder = study_of(LINE, keys);
        let [row] = &rows(&conduct(&folder, &[]))[..] else { panic!("one row is expected") };
        assert_near(number(&row["order"]["second"]), 2.0, 1e-9);
        assert_near(number(&row["extrapolated"]["second"]), 3.0, 1e-12);
        assert_near(number(&row["band"]["second"]), 1.25 * 2.0 / 256.0, 1e-9);
        assert_near(number(&row["levels"][0]["errors"]["second"]["absolute"]), 2.0 / 16.0, 1e-9);
        assert_eq!(
            (&row["errors"]["second"]["against"], &row["cost"]["cells"]),
            (&json!("extrapolated"), &json!(16))
        );
        assert!(row["extrapolated"]["wild"].is_null() && row["errors"]["wild"].is_null());
        assert!(folder.read("out/study/table.md").contains("not in the asymptotic range"));
        assert!(folder.read("out/study/plots/error.second.size.svg").contains("slope 2.00"));
    }
}

#[test]
fn a_mesh_refined_along_one_axis_has_the_order_of_that_axis() {
    for refined in
        [r#""n": [4, 6, 12]"#, r#""fields.line.mesh.cells": [(4, 3), (6, 3), (12, 3)], "n": [4, 6, 12]"#]
    {
        let keys = format!(
            r#"set: {{ "fields.line.mesh": Rectangle(size: (1, 1), cells: ("n", 1)) }}, refine: {{ {refined} }}"#
        );
        assert_near(number(&rows(&conduct(&study_of(LINE, &keys), &[]))[0]["order"]["second"]), 2.0, 1e-9);
    }
}

#[test]
fn the_case_is_the_reference_only_while_the_problem_is_the_same() {
    // Navier's series.
    let case =
        edited(SQUARE, "    results:", r#"expect: { "w": (value: 0.00406235, tolerance: 0.2) }, results:"#);
    let references = |keys: &str| {
        let found = rows(&conduct(&study_of(&case, &format!(r#"set: {{ "n": 8 }}, {keys}"#)), &[]));
        found.iter().map(|row| row["errors"]["w"]["reference"].as_f64()).collect::<Vec<_>>()
    };
    let alternatives = r#"alternatives: {
        "element": { "fields.plate.solver.element": Dkq, "fields.plate.mesh.shape": Quad },
        "solver": { "fields.plate.solver.method": PlateDifferences, "fields.plate.mesh.shape": Quad },
        "result": { "results.more": Max(of: "displacement.z", on: "plate") },
        "load": { "fields.plate.solver.back_pressure": 2 },
        "edges": { "fields.plate.solver.boundaries.all": Clamped },
        "size": { "fields.plate.mesh.size": (2, 1) },
        "probe": { "results.w.at": (0.3, 0.5) },
        "own": { "fields.plate.solver.back_pressure": 2, "expect.w": (value: 0.0081247) },
    }"#;
    let navier = Some(0.00406235);
    assert_eq!(references(alternatives), [navier, navier, navier, None, None, None, None, Some(0.0081247)]);
    assert_eq!(references(r#"vary: { "h": [0.02] }, same_problem: true"#), [navier]);
    assert_eq!(references("same_problem: false"), [None]);
    assert_eq!(references(r#"refine: { "fields.plate.mesh.cells": [(4, 4), (6, 6)] }"#), [navier]);
    assert_eq!(references(r#"refine: { "fields.plate.solver.back_pressure": [0.5, 0.25] }"#), [None]);
    // A value that is a formula follows its parameter, and no other.
    let found =
        rows(&conduct(&study_of(LINE, r#"vary: { "a": [5], "results.length.of": ["1", "2"] }"#), &[]));
    assert_eq!(
        found.iter().map(|row| row["errors"]["length"]["reference"].as_f64()).collect::<Vec<_>>(),
        [Some(5.0), None]
    );
}

#[test]
fn a_search_finds_each_rows_zero_and_names_ends_of_one_sign() {
    let keys = r#"vary: { "a": [1, 8, 50] }, search: (parameter: "b", between: ("a / 100", 5), zero_of: "parabola", tolerance: 1e-6)"#;
    let folder = study_of(LINE, keys);
    let said = conduct(&folder, &[]);
    let found = rows(&said);
    for (row, zero) in found.iter().zip([2_f64.sqrt(), 4.0]) {
        assert_near(number(&row["found"]), zero, 1e-6);
        assert!(row["runs"].as_array().unwrap().len() <= 12);
    }
    let reason = "the same sign at both ends of the search: -99.75 at b = 0.5, and -75 at b = 5";
    assert!(found[2]["found"].is_null() && found[2]["reason"].as_str().unwrap().ends_with(reason));
    said.ends(0, &[reason]);
    assert!(folder.read("out/study/report.html").contains("The boundary at which parabola changes its sign"));
    conduct(&study_of(LINE, &edited(keys, "1, 8, ", "")), &["--quiet"]).ends(2, &[reason]);
    conduct(&study_of(LINE, &edited(keys, "1e-6", "1e-6, max_runs: 3")), &[]).ends(3, &["after 3 runs"]);
    conduct(&study_of(&edited(LINE, "b^2 - 2 * a", "1 / (b - 1.3)"), keys), &[]).ends(3, &["by a pole"]);
}

#[test]
fn a_run_that_fails_crashes_or_hangs_is_a_row_with_a_reason() {
    let case = r#"Case(
        fields: { "box": (mesh: Line(length: 1, cells: 2), solver: Faulty(fault: Panic)) },
        time: (end: 1, step: 0.25), results: { "level": Mean(of: "level", on: "box") },
    )"#;
    let keys = r#"time_limit: 5, alternatives: {
        "panics": {}, "aborts": { "fields.box.solver.fault": Abort }, "hangs": { "fields.box.solver.fault": Hang },
        "stops in time": { "time.end": 0.25 },
    }"#;
    let found = rows(&conduct(&study_of(case, keys), &["--plugins", outside(), "--jobs", "4"]));
    for (row, reason) in found.iter().zip(["on purpose", "it crashed (signal: 6", "the time limit of 5 s"]) {
        assert!(row["status"] == "failed" && row["results"]["level"].is_null(), "{row}");
        assert!(row["reason"].as_str().unwrap().contains(reason), "{row}");
    }
    assert_eq!((&found[3]["status"], &found[3]["results"]["level"]), (&json!("ok"), &json!(1.0)));
}

#[test]
fn an_element_from_outside_is_a_row_like_any_other() {
    // `Quadratic` is Morley's element, written apart from the bundled one.
    let keys =
        r#"vary: { "fields.plate.solver.element": [Morley, Quadratic] }, refine: { "n": [8, 16, 32] }"#;
    let found = rows(&conduct(&study_of(SQUARE, keys), &["--plugins", outside()]));
    assert_near(number(&found[1]["extrapolated"]["w"]), 0.00406235, 1e-3);
    assert_near(number(&found[1]["order"]["w"]), number(&found[0]["order"]["w"]), 1e-6);
    let cost = &found[1]["cost"];
    assert!(cost["unknowns"] == found[0]["cost"]["unknowns"] && number(&cost["unknowns"]) > 4000.0);
    assert!(
        number(&cost["cpu_s"]) > 0.0
            && number(&cost["peak_memory_mb"]) > 1.0
            && number(&cost["iterations"]) >= 1.0
    );
}

#[test]
fn another_method_is_held_to_the_tolerance_of_the_case_only_on_request() {
    let (case, keys) = (
        shipped("plate/plate-clamped"),
        r#"vary: { "fields.plate.solver.element": [Morley] }, refine: { "n": [8, 16] }"#,
    );
    study_of(&case, keys).tenon(&["verify", "study.ron"]).ends(0, &[]);
    study_of(&case, &format!("{keys}, same_problem: true")).tenon(&["verify", "study.ron"]).ends(1, &[]);
}

#[test]
fn verify_holds_a_study_to_its_expectations() {
    let keys = r#"refine: { "n": [4, 8, 16] }, expect: { "order.second": (value: 2, within: 0.01), "wild": (value: 7) }"#;
    for (more, count) in [("", 1), (", same_problem: true", 2)] {
        let said = study_of(LINE, &format!("{keys}{more}")).tenon(&["verify", "study.ron", "--json"]);
        assert_eq!(said.ends(0, &[]).json()["cases"][0]["expectations"].as_array().unwrap().len(), count);
    }
    let said = study_of(LINE, &edited(keys, "value: 2", "value: 3")).tenon(&["verify", "."]);
    assert!(said.ends(1, &[]).stdout.contains("MISSED"));
}

#[test]
fn words_stay_text_in_every_format_and_steer_no_file() {
    let (name, label) = (r#"=1+<b>,"&/../..\%_{"#, "@<script>|$x^2#");
    let case = edited(LINE, r#""second""#, &format!("{name:?}"));
    let keys = format!(
        r#"title: "</title><script>x", alternatives: {{ {label:?}: {{}} }}, refine: {{ "n": [2, 4, 8] }}"#
    );
    let folder = study_of(&case, &keys);
    let listed = conduct(&folder, &[]).ends(0, &[]).json()["files"].clone();
    for file in listed.as_array().unwrap().iter().map(|file| file.as_str().unwrap()) {
        assert!(!file.contains("..") && file.matches('/').count() <= 1, "{file}");
        let text = folder.read(&format!("out/study/{file}"));
        if file.ends_with(".svg") || file.ends_with(".html") {
            assert!(
                !text.contains("+<b>")
                    && text.matches("<script>").count() == usize::from(file.ends_with("html")),
                "{file}"
            );
        }
    }
    let mut table = csv::Reader::from_path(folder.path("out/study/table.csv")).unwrap();
    assert!(table.headers().unwrap().iter().any(|heading| heading == format!("'{name}")));
    assert_eq!(table.records().next().unwrap().unwrap()[0], format!("'{label}"));
    let latex = folder.read("out/study/table.tex");
    assert!(
        latex.contains(r"@$<$script$>$$|$\$x\textasciicircum{}2\# &")
            && latex.contains(r"\&/../..\textbackslash{}\%\_\{")
    );
    assert!(folder.read("out/study/table.md").contains(r"| @\<script\>\|\$x^2# |"));
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 1);
}
