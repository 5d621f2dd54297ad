//! Every piece of a case in the manual is solved, within a case that has room for it at `$`.

use super::commands::folder_for;
use super::{blocks, pages};
use crate::support::*;

const SQUARE: &str = "mesh: Rectangle(size: (1, 1), cells: (6, 6), shape: Triangle)";
const PLATE: &str = r#"element: Dkt, thickness: 0.002, young: 70e9, poisson: 0.3, density: 2700, boundaries: { "all": Clamped }"#;

/// A field on the square, whose sides are patches of these names, from the left, the right and the bottom.
fn field(name: &str, patches: &[&str], keys: &str) -> String {
    let patches = patches.iter().zip(["xmin", "xmax", "ymin"]);
    let patches: String =
        patches.map(|(name, side)| format!(r#""{name}": (within: "{side}", select: "1"),"#)).collect();
    format!(r#""{name}": ({SQUARE}, patches: {{ {patches} }}, {keys})"#)
}

/// The cases around the snippets of a page, in their order. A whole file has `$` alone.
fn surroundings(page: &str) -> Vec<String> {
    let case = |fields: &str, rest: &str| format!("Case(fields: {{ {fields} }}, {rest})");
    let with_coupling = |text: &str| {
        let flutter = crate::coupling::small_flutter();
        let (start, end) = (flutter.find("coupling: (").unwrap(), flutter.find("time: (").unwrap());
        format!("{}{text}{}", &flutter[..start], &flutter[end..])
    };
    let transient = "time: (end: 1e-3, step: 5e-4)";
    let solid = |material: &str| case(&field("body", &["root", "bore"], material), "");
    match page {
        "cases" => {
            let gas = r#"solver: AleEuler(initial: (density: 1, velocity: (0, 0), pressure: 1), boundaries: { "all": SlipWall })"#;
            let fields = format!("{}, {}", field("air", &["wall"], gas), field("fluid", &[], gas));
            vec![
                "$".into(),
                case(
                    &fields,
                    &format!("coupling: (scheme: Staggered, exchanges: []), {transient}, results: {{ $ }}"),
                ),
            ]
        }
        "coupling" => vec![with_coupling("$"), edited(&crate::coupling::small_flutter(), "Staggered()", "$")],
        "flow" => vec![format!(
            "Case({transient}, fields: {{ {} }}, ¦)",
            field("air", &["inlet", "exit", "wing"], "$")
        )],
        "heat" => {
            let tube = shipped("heat/cooled-tube");
            let (start, end) =
                (tube.find("\"water\": (").unwrap(), tube.find("    },\n    coupling").unwrap());
            let wall = r#""wall": (mesh: File(path: "coated.inp"), $)"#;
            vec![case(wall, ""), format!("{}${}", &tube[..start], &tube[end..])]
        }
        "meshes" => vec![case(r#""body": ($)"#, ""); 3],
        "motion" => {
            let motion = r#"motion: { "xmin": Prescribed("100 * t * sin(pi * y)", 0) }, $"#;
            vec![format!("Case({transient}, fields: {{ {} }}, ¦)", field("air", &[], motion))]
        }
        "plates" => {
            vec![case(&field("plate", &[], &format!("solver: Plate({PLATE}, analysis: Modes(3))")), "$")]
        }
        "pressure-laws" => {
            let panel = field("panel", &[], &format!("solver: Plate({PLATE}, back_pressure: 34714)"));
            vec![case(
                &format!("{panel}, $"),
                &format!("coupling: (scheme: Staggered, exchanges: [¦]), {transient}"),
            )]
        }
        "solids" => vec![
            solid("$"),
            solid(
                r#"solver: Solid(material: VonMises(young: 2e11, poisson: 0.3, $), boundaries: { "root": Clamped })"#,
            ),
        ],
        "stability" => {
            let nodes =
                r#""apex": (0, 0, 3), "a": (1, 0, 0), "b": (0, 1, 0), "c": (-1, 0, 0), "d": (0, -1, 0)"#;
            let bars = r#""one": (through: ["a", "apex", "c"]), "two": (through: ["b", "apex", "d"])"#;
            let mesh = format!(
                r#"Members(nodes: {{ {nodes} }}, members: {{ {bars} }}, sets: {{ "feet": ["a", "b", "c", "d"] }})"#
            );
            vec![case(&format!(r#""truss": (mesh: {mesh}, $)"#), "")]
        }
        "torsion" => vec![case(r#""beam": (mesh: Line(length: 6, cells: 12), solver: $)"#, "")],
        _ => Vec::new(),
    }
}

/// Two squares, of which the second is a coating.
const COATED: &str = "*Node\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n*Element, type=CPS4, elset=metal\n1,1,2,5,4\n\
    *Element, type=CPS4, elset=coating\n2,2,3,6,5\n*Nset, nset=root\n1,4\n*Nset, nset=gas\n3,6\n";

#[test]
fn every_snippet_of_a_case_is_solved() {
    for (path, page) in pages() {
        let (around, folder) =
            (surroundings(path.trim_start_matches("docs/").trim_end_matches(".md")), folder_for(&page));
        folder.write("coated.inp", COATED);
        folder.write("plate-clamped.ron", shipped("plate/plate-clamped"));
        for (index, snippet) in blocks(&page, "ron").into_iter().enumerate() {
            let around = around.get(index).map_or("$", String::as_str);
            // A snippet in two parts has its second at `¦`.
            let cut = ["\nresults:", "\n// and in"]
                .iter()
                .find_map(|start| snippet.find(start))
                .filter(|_| around.contains('¦'));
            let (first, second) = snippet.split_at(cut.unwrap_or(snippet.len()));
            let text = around.replace('$', first).replace('¦', second);
            folder.write("snippet.ron", &text);
            let said = folder.tenon(&[
                if text.contains("Study(") { "study" } else { "run" },
                "snippet.ron",
                "--threads=1",
            ]);
            assert_eq!(said.status, 0, "{path}, snippet {index}:\n{}", said.stderr);
        }
    }
}
