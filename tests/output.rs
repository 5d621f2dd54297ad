//! The run's folder. `outputs/` reads its files with other programs.

use crate::commands::BOX;
use crate::coupling::small_flutter;
use crate::support::*;

#[test]
fn the_summary_tells_what_ran_and_the_report_draws_it() {
    let folder = Folder::with_case(&small_flutter());
    let printed = folder.run(&["output.snapshots=3", "lambda=280"], &[]).ends(0, &[]).json();
    assert_eq!(
        printed,
        serde_json::from_str::<serde_json::Value>(&folder.read("out/case/summary.json")).unwrap()
    );
    assert_eq!(
        (&printed["status"], &printed["steps"], &printed["format_version"]),
        (&"ok".into(), &40.into(), &1.into())
    );
    assert_eq!(printed["case"]["parameters"]["lambda"], 280.0);
    assert_eq!(printed["case"]["fields"]["air"]["solver"]["parameters"]["gamma"], 1.4);
    let components = printed["components"].as_array().unwrap();
    let names: Vec<&str> = components.iter().map(|each| each["name"].as_str().unwrap()).collect();
    assert_eq!(
        names,
        ["AleEuler", "Tfi", "Plate", "Dkt", "Projection", "Projection", "Staggered", "Cholesky"]
    );
    assert!(
        components
            .iter()
            .all(|each| each["sha256"].as_str().unwrap().len() == 64 && each["wall_s"].as_f64() > Some(0.0))
    );
    // serde_json may read the last digit differently.
    assert_near(*folder.history("w").last().unwrap(), printed["results"]["w"].as_f64().unwrap(), 1e-15);
    let report = folder.read("out/case/report.html");
    assert!(report.contains("deflected") && report.matches("<figure class=\"film\">").count() == 2);
    assert!(report.contains(&folder.read("out/case/plots/history.w.svg")));
    // Five unknowns in each cell of the gas, and at least the deflection at each inner node of the panel.
    let [air, panel] = ["air", "panel"].map(|field| printed["fields"][field]["cells"].as_f64().unwrap());
    assert!((5.0 * air + 1.0..5.0 * (air + panel)).contains(&printed["cost"]["unknowns"].as_f64().unwrap()));
    assert_eq!(
        (&printed["cost"]["iterations"], &printed["units"]["frequency"]),
        (&40.0.into(), &"Hz".into())
    );
}

#[test]
fn names_stay_text_and_cannot_leave_the_folder() {
    let folder = Folder::with_case(&edited(&edited(BOX, "A box", "<script>&"), "\"rms\"", r#""a, \"<b>\"""#));
    folder.run(&["time=(end: 1, step: 0.5)"], &[]).ends(0, &[]);
    let report = folder.read("out/case/report.html");
    assert!(
        report.contains("&lt;script&gt;&amp;") && !report.contains("<script>&") && !report.contains("\"<b>")
    );
    assert_near(folder.history("a, \"<b>\"")[2], 3_f64.sqrt(), 1e-12);
    solve(r#"Case(fields: { "../x": (mesh: Line(length: 1, cells: 1)) })"#, &[])
        .ends(2, &["cannot be called `../x`"]);
}

#[test]
fn a_snapshot_serves_as_the_mesh_of_the_same_problem() {
    let walls = r#"fields.fluid.patches={"hot": (within: "all", select: "x < 1e-9"), "cold": (within: "all", select: "x > 1 - 1e-9")}"#;
    let thermal = r#"fields.fluid.solver.thermal={"hot": Temperature(1), "cold": Temperature(0)}"#;
    let cavity = ["n=6", "Ra=1e4", walls, thermal, "results.nusselt.on=\"fluid/cold\""];
    for (case, field, result, settings) in [
        ("convection/cavity", "fluid", "nusselt", &cavity[..]),
        ("torsion/torsion-circle", "bar", "torque", &["fields.bar.mesh.cell_size=0.1"]),
    ] {
        let folder = Folder::with_case(&shipped(case));
        let generated = folder.run(settings, &[]).result(result);
        let mesh = format!(r#"fields.{field}.mesh=File(path: "out/case/{field}_0000.vtu")"#);
        let read = folder.run(&[settings, &[&mesh]].concat(), &["--out", "again"]).result(result);
        assert_near(read, generated, 1e-8);
    }
}
