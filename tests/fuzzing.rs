//! Changed copies of our own files, and extreme values for every key. `TENON_THOROUGH=N` tries N times as much.

use crate::coupling::rollback::trials;
use crate::support::*;
use serde_json::Value;
use std::collections::BTreeMap;
use std::process::Stdio;
use std::time::{Duration, Instant};
use tenon_case::schema::{Form, Schema};
use tenon_case::study::Study;
use tenon_case::{Catalogue, Input, Severity};
use tenon_fuzz::fuzz;
use tenon_runtime::{Registry, SearchPlace};
use tenon_sdk::boundary::Chosen;
use tenon_sdk::formula::Expression;
use tenon_sdk::{Declaration, Description};

/// The bundled components, on a machine so small that no mesh takes long to make.
struct Small(Registry);

impl Small {
    fn new() -> Self {
        let listed = Folder::new().tenon(&["plugins", "--json"]).json();
        let libraries =
            listed["components"].as_array().unwrap().iter().map(|each| each["library"].as_str().unwrap());
        Self(Registry::load(
            libraries.map(|library| SearchPlace::new("", library.as_ref())).collect(),
            |_, _| Ok(()),
        ))
    }
}

impl Catalogue for Small {
    fn descriptions(&self) -> Vec<&Description> {
        self.0.descriptions()
    }

    fn search_notes(&self) -> Vec<String> {
        Vec::new()
    }

    fn declaration(&self, kind: &str, chosen: &Chosen) -> Option<Declaration> {
        self.0.declaration(kind, chosen)
    }

    fn memory(&self) -> f64 {
        6e7
    }
}

/// The shipped studies, or else the cases.
fn samples(studies: bool) -> Vec<String> {
    let listed = Folder::new().tenon(&["new", "--json"]).json();
    let text = |example: &Value| {
        shipped(&format!("{}/{}", example["topic"].as_str().unwrap(), example["name"].as_str().unwrap()))
    };
    listed["examples"]
        .as_array()
        .unwrap()
        .iter()
        .map(text)
        .filter(|text| tenon_case::study::is_study(text) == studies)
        .collect()
}

fn fuzz_text(name: &str, samples: &[String], count: usize, mut read: impl FnMut(&str) -> bool) {
    let samples: Vec<&[u8]> = samples.iter().map(String::as_bytes).collect();
    let refused = fuzz(name, &samples, count, |bytes| read(&tenon_case::mesh_files::text::decoded(bytes)));
    assert!((1..count * tenon_fuzz::thoroughness()).contains(&refused));
}

#[test]
fn a_changed_case_is_sound_or_has_errors_that_can_be_shown() {
    let catalogue = Small::new();
    fuzz_text("case", &samples(false), 5000, |text| {
        let checked = tenon_case::check(
            Input { name: "case.ron", text, overrides: &[], overrides_folder: None },
            &catalogue,
        );
        assert!(checked.diagnostics.iter().all(|each| each.render(false).len() > 10));
        let is_sound = checked.diagnostics.iter().all(|each| each.severity == Severity::Warning);
        assert!(!is_sound || !checked.case.fields.is_empty());
        is_sound
    });
}

#[test]
fn a_changed_study_has_rows_or_errors_that_can_be_shown() {
    let catalogue = Small::new();
    fuzz_text("study", &samples(true), 5000, |text| match Study::read("study.ron", text, &catalogue) {
        Ok(study) => !study.variants().is_empty() && !study.levels().is_empty(),
        Err(mistakes) => mistakes.iter().map(|each| each.render(false)).all(|shown| shown.is_empty()),
    });
}

#[test]
fn a_changed_formula_has_a_value_or_an_error_within_it() {
    let quoted = |text: &String| text.split('"').skip(1).step_by(2).map(String::from).collect::<Vec<_>>();
    let mut formulas: Vec<String> =
        [samples(false), samples(true)].concat().iter().flat_map(quoted).collect();
    formulas.retain(|text| text.contains(['*', '(']) && Expression::parse(text).is_ok());
    fuzz_text("formula", &formulas, 50_000, |text| {
        let bound = Expression::parse(text)
            .and_then(|formula| formula.bind(|name| (name != "x").then_some(0.7), &["x"]));
        bound
            .map(|program| program.at(&[0.3]))
            .inspect_err(|error| assert!(text.get(error.span.clone()).is_some()))
            .is_ok()
    });
}

/// Each numeric key under a schema, as a path and the text of a value in which `#` stands for the number.
fn numeric_keys(schema: Schema, depth: usize) -> Vec<(String, String)> {
    let wrapped = |inner: Schema, wrap: &dyn Fn(&str, &str) -> (String, String)| {
        numeric_keys(inner, depth + 1).iter().map(|(path, value)| wrap(path, value)).collect::<Vec<_>>()
    };
    // A whole struct is written out, with 1 for its other numbers, since the case may not have it yet.
    let filled = |schema: Schema, path: &str, value: &str| match schema.form() {
        Form::Struct(keys) => {
            let others = keys.iter().filter(|key| key.required && format!(".{}", key.name) != path);
            let plain = |schema: Schema| {
                numeric_keys(schema, depth + 2).first().map_or("1".into(), |each| each.1.replace('#', "1"))
            };
            let others: String = others.map(|key| format!(", {}: {}", key.name, plain(key.schema))).collect();
            format!("{}: {value}{others}", path.trim_start_matches('.'))
        }
        _ => value.to_owned(),
    };
    match schema.form() {
        _ if depth > 5 => Vec::new(),
        Form::Number { .. } | Form::Formula(_) => vec![(String::new(), "#".into())],
        Form::Struct(keys) if depth > 0 && schema.optional() => {
            let inner = keys.iter().flat_map(|key| {
                wrapped(key.schema, &|path, value| (format!(".{}{path}", key.name), value.into()))
            });
            inner
                .map(|(path, value)| (String::new(), format!("({})", filled(schema, &path, &value))))
                .collect()
        }
        Form::Struct(keys) => keys
            .iter()
            .flat_map(|key| {
                wrapped(key.schema, &|path, value| (format!(".{}{path}", key.name), value.into()))
            })
            .collect(),
        Form::List(inner) => wrapped(inner, &|path, value| {
            let item =
                if path.is_empty() { value.to_owned() } else { format!("({})", filled(inner, path, value)) };
            (
                String::new(),
                format!("[{}]", vec![item; schema.lengths().0.max(2).min(schema.lengths().1)].join(", ")),
            )
        }),
        Form::Map { values, .. } => wrapped(values, &|path, value| (format!(".all{path}"), value.into())),
        Form::Choice(variants) => {
            let of_variant = |name: &str, contents| {
                wrapped(contents, &|path, value| {
                    (String::new(), format!("{name}({})", filled(contents, path, value)))
                })
            };
            variants
                .iter()
                .filter_map(|variant| Some(of_variant(variant.name, variant.contents?)))
                .flatten()
                .collect()
        }
        _ => Vec::new(),
    }
}

/// For each bundled component, a small case that uses it: its text, its settings, and the component's path.
fn hosts() -> BTreeMap<(String, String), (String, Vec<&'static str>, String)> {
    let tube =
        |more: &'static str| (shipped("coupling/elastic-tube"), vec!["E=1e6", "n=10", "time.end=0.03", more]);
    let accelerators = ["Relaxation", "Aitken", "IqnIls", "IqnImvj"]
        .map(|name| format!("coupling.scheme.accelerator={name}"));
    let mappers = ["Nearest", "Projection", "Rbf"].map(|name| format!("coupling.exchanges.0.mapper={name}"));
    let plate = |settings: &[&'static str]| (crate::plate::SQUARE.to_owned(), [&["n=4"], settings].concat());
    let solvers = ["Cholesky", "Ldlt", "Lu", "ConjugateGradient"]
        .map(|name| plate(&[format!("fields.plate.solver.linear_solver={name}").leak()]));
    let quads = ["Dkq", "Mitc4"].map(|name| {
        plate(&["fields.plate.mesh.shape=Quad", format!("fields.plate.solver.element={name}").leak()])
    });
    let others = accelerators.into_iter().chain(mappers).map(|setting| tube(setting.leak()));
    let materials = [
        (shipped("solid/burzynski-bar"), vec!["fields.bar.solver.material.method=VonMises"]),
        (shipped("forming/necking-sheet"), vec![]),
    ];
    let mut found = BTreeMap::new();
    let flow = (shipped("flow/shock-tube"), vec!["fields.gas.mesh.cells=(8, 2)", "time.end=0.01"]);
    for (case, settings) in [flow, plate(&[]), plate(&["fields.plate.solver.element=Morley"])]
        .into_iter()
        .chain(solvers)
        .chain(quads)
        .chain(others)
        .chain(trials())
        .chain(materials)
    {
        for used in solve(&case, &settings).ends(0, &[]).json()["components"].as_array().unwrap() {
            let [kind, name, key] =
                ["kind", "name", "key"].map(|part| used[part].as_str().unwrap().to_owned());
            // A default has its parent's key, and cannot be given values there.
            let last = key.rsplit('.').next().unwrap();
            if kind.replace(' ', "_").ends_with(last) && (last != "solver" || kind == "field solver")
                || (last, &*kind) == ("scheme", "coupler")
            {
                found.entry((kind, name)).or_insert((case.clone(), settings.clone(), key));
            }
        }
    }
    found
}

/// What is wrong with how a run ends, if anything.
fn trouble(case: &str, settings: &[&str]) -> Option<String> {
    let folder = Folder::with_case(case);
    let settings = settings
        .iter()
        .chain(&["output=(snapshots: 1, checkpoint_every: 0)"])
        .flat_map(|setting| ["--set", setting]);
    let mut command = folder
        .command(&["run", "case.ron", "--threads", "1"].into_iter().chain(settings).collect::<Vec<_>>());
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let (mut child, began) = (command.stdout(Stdio::null()).stderr(log).spawn().unwrap(), Instant::now());
    let status = loop {
        match child.try_wait().unwrap() {
            Some(status) => break status,
            None if began.elapsed() > Duration::from_secs(30) => child.kill().unwrap(),
            None => std::thread::sleep(Duration::from_millis(2)),
        }
    };
    let said = folder.read("log");
    let is_orderly = match status.code() {
        Some(0) => !folder.read("out/case/history.csv").contains("NaN"),
        Some(2 | 3) => said.contains("error") && !said.contains("panic") && !said.contains("a bug in"),
        _ => false,
    };
    (!is_orderly).then(|| {
        format!("{status}: {}", said.lines().find(|line| line.contains("error")).unwrap_or_default())
    })
}

#[test]
#[ignore = "long"]
fn every_numeric_key_of_every_component_takes_or_refuses_extreme_values() {
    let (catalogue, hosts, mut troubles, mut count) = (Small::new(), hosts(), Vec::new(), 0);
    for Description { kind, name, schema, .. } in catalogue.descriptions() {
        let (case, settings, key) = &hosts[&(kind.clone(), name.clone())];
        for (path, value) in numeric_keys(Schema::new(schema), 0) {
            for number in ["0", "-1", "1e300", "NaN"] {
                let setting = format!("{key}{path}={}", value.replace('#', number));
                troubles.extend(
                    trouble(case, &[&settings[..], &[&setting]].concat())
                        .map(|trouble| format!("{name}: {setting}: {trouble}")),
                );
                count += 1;
            }
        }
    }
    println!("tried {count} values");
    assert!(count > 1000 && troubles.is_empty(), "{}", troubles.join("\n"));
}
