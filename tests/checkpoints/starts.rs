//! `--from`.

use super::*;

const FROM: [&str; 2] = ["--from", "first"];

fn first(case: &str, settings: &[&str]) -> (Folder, Said) {
    let folder = Folder::with_case(case);
    let said = folder.run(settings, &["--out", "first"]);
    said.ends(0, &[]);
    (folder, said)
}

#[test]
fn the_next_point_of_a_sweep_has_the_same_answer_for_less_work() {
    let (folder, _) = first(&shipped("convection/cavity"), &["n=8", "Ra=1e5", "fields.fluid.solver.order=1"]);
    let next =
        ["n=8", "Ra=1.2e5", "fields.fluid.solver.order=1", "fields.fluid.solver.reference_temperature=0"];
    let [cold, warm] = [&[][..], &FROM].map(|more| folder.run(&next, more));
    assert_near(warm.result("nusselt"), cold.result("nusselt"), 1e-7);
    assert!(2.0 * number(&warm.json()["cost"]["iterations"]) < number(&cold.json()["cost"]["iterations"]));
}

#[test]
fn a_steady_flow_stays_as_it_is_when_it_is_marched_in_time() {
    let mean = r#"results={"p": Mean(of: "pressure", on: "air/ymin")}"#;
    for method in ["fields.air.solver.method=AleEuler", "fields.air.solver.method=BeamWarming"] {
        let case = [method, "n=8", "M=0.4", mean, "expect={}"];
        let (folder, steady) = first(&shipped("flow/bump-channel"), &case);
        let drift = |more: &[&str]| {
            folder.run(&[&case[..], &["time=(end: 1, step: 0.05)"]].concat(), more).ends(0, &[]);
            folder.history("p")[1..].iter().map(|p| (p - steady.result("p")).abs()).fold(0.0, f64::max)
        };
        assert!(drift(&FROM) < 0.05 * drift(&[]), "{method}");
    }
}

#[test]
fn a_plate_that_is_released_from_its_load_swings_through_its_rest_position() {
    // One sine mode, with a period of 1 / π.
    let loaded = ["n=8", "fields.plate.solver.back_pressure=4 * pi^4 * sin(pi * x) * sin(pi * y)"];
    let (folder, bent) = first(crate::plate::SQUARE, &loaded);
    let released =
        ["n=8", "fields.plate.solver.back_pressure=0", r#"time=(end: "0.5 / pi", step: "0.005 / pi")"#];
    assert_near(folder.run(&released, &FROM).result("w"), -bent.result("w"), 0.01);
    assert_near(folder.history("w")[0], bent.result("w"), 1e-3);
}

#[test]
fn a_coupled_run_goes_on_from_the_same_motion_with_its_clock_at_zero() {
    let (folder, _) = first(&small_flutter(), &["duration=2"]);
    folder.run(&["duration=4"], &[]).ends(0, &[]);
    let unbroken = folder.history("w");
    folder.run(&["duration=2"], &FROM).ends(0, &[]);
    assert_eq!(folder.history("time")[0], 0.0);
    folder
        .history("w")
        .iter()
        .zip(&unbroken[20..])
        .for_each(|(&found, &expected)| assert_near(found, expected, 0.005));
    // Its own folder will do, since that is read before it is set aside.
    folder.run(&["duration=2", "lambda=350"], &["--from", "out/case"]).ends(0, &["previous/2"]);
    assert_near(folder.history("w")[0], unbroken[40], 0.005);
}

#[test]
fn what_does_not_agree_is_refused() {
    let (folder, _) = first(crate::plate::SQUARE, &["n=4"]);
    for (setting, phrase) in [
        ("n=5", "the mesh had 32 cells there, and has 50 here"),
        ("fields.plate.mesh.size=(1, 2)", "as many cells, but not the same"),
        ("fields.plate.solver.element=Morley", "kind of element"),
    ] {
        folder.run(&["n=4", setting], &FROM).ends(2, &["cannot start from first", phrase]);
    }
    folder.run(&["n=4"], &["--from", "nowhere"]).ends(2, &["it holds no checkpoint"]);
    folder.write("case.ron", crate::plate::SQUARE.replace("\"plate\"", "\"slab\""));
    folder.run(&["n=4"], &FROM).ends(2, &["share no field"]);
}

#[test]
fn a_flow_is_not_put_on_its_mesh_in_another_position() {
    let (folder, _) = first(&shipped("flow/moving-piston"), &[]);
    folder.run(&[], &FROM).ends(2, &["cannot start from first", "away from where it starts"]);
}

#[test]
fn another_gas_starts_at_the_same_pressure() {
    for method in ["fields.gas.solver.method=AleEuler", "fields.gas.solver.method=BeamWarming"] {
        let case = [
            method,
            "time=(end: 0.01, step: 0.002)",
            r#"results={"p": Mean(of: "pressure", on: "gas")}"#,
            "expect={}",
        ];
        let (folder, ended) = first(&shipped("flow/shock-tube"), &case);
        folder.run(&[&case[..], &["fields.gas.solver.gamma=1.2"]].concat(), &FROM).ends(0, &[]);
        assert_near(folder.history("p")[0], ended.result("p"), 1e-3);
    }
}

#[test]
fn a_start_from_another_run_outlives_an_early_kill() {
    let (folder, _) = first(&small_flutter(), &["duration=1"]);
    folder.run(&["duration=1"], &FROM).ends(0, &[]);
    let whole = contents(&folder, "out/case");
    fs::remove_file(folder.path("out/case/checkpoint.bin")).unwrap();
    folder.run(&["duration=1"], &["--resume"]).ends(0, &["from step 0"]);
    assert_eq!(differences(&whole, &contents(&folder, "out/case")), BTreeSet::new());
}
