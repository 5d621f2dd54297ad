//! `Torsion`, `Obstacle` and `Beam`. With G = τ = 1, the load is given as f = 2θ.
//! "Extrapolated" values are from an independent finite-element code on nested meshes.

mod beam;
mod obstacle;
mod refusals;

use crate::support::*;
use std::f64::consts::PI;

const BAR: &str = r#"Case(
    parameters: { "n": 64, "f": 4 },
    fields: { "bar": (
        mesh: Rectangle(size: (1, 1), cells: ("n", "n"), shape: Triangle),
        solver: Torsion(shear_modulus: 1, shear_yield: 1, load: Twist("f / 2")),
    ) },
    results: {
        "T": Value(of: "torque", on: "bar"),
        "twist": Value(of: "twist", on: "bar"),
        "J": Value(of: "torsion_constant", on: "bar"),
        "limit": Value(of: "limit_torque", on: "bar"),
        "plastic": Value(of: "plastic_area", on: "bar"),
        "passes": Value(of: "iterations", on: "bar"),
        "peak": Max(of: "stress_function", on: "bar"),
        "shear": Max(of: "shear", on: "bar"),
    },
)"#;

const SOR: &str = "fields.bar.solver.algorithm=ProjectedSor";
const UZAWA: &str = "fields.bar.solver.algorithm=Uzawa";
const ACTIVE_SET: &str = "fields.bar.solver.algorithm=ActiveSet";
const QUADS: &str = "fields.bar.mesh.shape=Quad";
const MIRRORED: &str = r#"fields.bar.solver.boundaries={"mirror": Symmetry}"#;
const FIRST_YIELD: &str = r#"results.first=Value(of: "first_yield_twist", on: "bar")"#;

type Corners = Vec<[f64; 2]>;

fn rectangle([x, y]: [f64; 2], [right, top]: [f64; 2]) -> Corners {
    vec![[x, y], [right, y], [right, top], [x, top]]
}

fn unit_square() -> Corners {
    rectangle([0.0, 0.0], [1.0, 1.0])
}

fn ell() -> Corners {
    vec![[0.0, 0.0], [1.0, 0.0], [1.0, 0.5], [0.5, 0.5], [0.5, 1.0], [0.0, 1.0]]
}

/// A quarter of a circle in 32 edges, anticlockwise from the x axis.
fn arc(radius: f64) -> Corners {
    (0..=32).map(|i| (f64::from(i) * PI / 64.0).sin_cos()).map(|(y, x)| [radius * x, radius * y]).collect()
}

fn polygon(outline: &[[f64; 2]], holes: &[Corners]) -> String {
    format!(r#"fields.bar.mesh=Polygon(outline: {outline:?}, holes: {holes:?}, cell_size: "1 / n")"#)
}

fn mirror(select: &str) -> String {
    format!(r#"fields.bar.patches={{"mirror": (within: "all", select: "{select}")}}"#)
}

fn torque(value: f64) -> String {
    format!("fields.bar.solver.load=Torque({value:?})")
}

fn probe(name: &str, of: &str, at: [f64; 2]) -> String {
    format!(r#"results.{name}=Probe(of: "{of}", on: "bar", at: {at:?})"#)
}

/// Asserts the torque at each f, and returns the last run.
#[track_caller]
fn torques(settings: &[&str], expected: &[(f64, f64)], tolerance: f64) -> Said {
    let mut last = None;
    for (f, torque) in expected {
        let said = last.insert(solve(BAR, &[settings, &[&format!("f={f}")]].concat()));
        assert_near(said.result("T"), *torque, tolerance);
    }
    last.unwrap()
}

#[test]
fn shipped_cases() {
    for name in ["torsion-circle", "torsion-square", "torsion-grid", "hollow-shaft"] {
        verify(&format!("torsion/{name}"));
    }
}

/// Closed form for a round bar of radius 1, plastic outside r = 2/f.
fn round_bar(f: f64) -> f64 {
    2.0 * PI / 3.0 * (1.0 - 2.0 / f.powi(3))
}

#[test]
fn the_four_formulations_on_satakes_quarter_circle() {
    // 32 rings of 32 sectors. A block cannot close at the centre, so a pinhole is left there.
    let rings = r#"fields.bar.mesh=Block(
        x: (breaks: [1e-4, 1], cells: [32]), y: (breaks: [0, "pi / 2"], cells: [32]), warp: ["x * cos(y)", "x * sin(y)"])"#;
    let (rings, lines) = (
        [rings, r#"fields.bar.solver.boundaries={"ymin": Symmetry, "ymax": Symmetry}"#, "n=32"],
        mirror("x * y < 1e-9"),
    );
    let triangles = polygon(&[vec![[0.0; 2]], arc(1.0)].concat(), &[]);
    let triangles = [&triangles, &lines, MIRRORED];
    let core = r#"results.core=Max(of: "(1 - plastic) * sqrt(x^2 + y^2) * (x^2 + y^2 < 0.8)", on: "bar")"#;
    for (algorithm, mesh) in [(ACTIVE_SET, rings), (UZAWA, rings), (ACTIVE_SET, triangles), (SOR, triangles)]
    {
        let quarter = [&mesh[..], &["n=40", core, algorithm]].concat();
        let said = solve(BAR, &quarter);
        assert_near(said.result("T"), round_bar(4.0), 0.0015);
        assert_near(said.result("peak"), 0.75, 0.0015);
        assert_near(said.result("J"), PI / 2.0, 0.0015);
        assert_near(said.result("plastic"), 0.75 * PI, 0.05);
        // The elastic core ends within a cell or two of r = 0.5.
        assert!((said.result("core") - 0.5).abs() < 0.04);
        let said = solve(BAR, &[&quarter[..], &[&torque(round_bar(4.0))]].concat());
        assert_near(said.result("T"), round_bar(4.0), 1e-6);
        assert_near(said.result("twist"), 2.0, 0.015);
    }
}

#[test]
fn a_round_bar_converges_at_second_order_and_its_stress_runs_anticlockwise() {
    let disk = r#"fields.bar.mesh=Disk(radius: 1, cell_size: "1 / n")"#;
    let probes = [probe("core", "shear_stress.y", [0.3, 0.01]), probe("rim", "shear_stress.x", [0.01, 0.8])];
    let [coarse, fine] =
        ["n=20", "n=40"].map(|n| solve(BAR, &[disk, n, &probes[0], &probes[1], FIRST_YIELD]));
    assert!(order(coarse.result("T") - round_bar(4.0), fine.result("T") - round_bar(4.0)) > 1.9);
    // τ = Gθr in the core, and the yield stress outside it; in a cell, both to first order.
    assert_near(fine.result("core"), 0.6, 0.05);
    assert_near(fine.result("rim"), -1.0, 0.01);
    assert_near(fine.result("first"), 1.0, 0.005);
    assert!(!fine.stderr.contains("re-entrant"));
}

#[test]
fn on_unaligned_triangles_the_multiplier_converges_from_below_at_first_order() {
    let disk = r#"fields.bar.mesh=Disk(radius: 1, cell_size: "1 / n")"#;
    let [coarse, fine] = ["n=6", "n=12"].map(|n| round_bar(4.0) - solve(BAR, &[disk, n, UZAWA]).result("T"));
    assert!(fine > 0.0 && order(coarse, fine) > 0.9);
}

#[test]
fn a_square_on_triangles_and_on_quadrilaterals() {
    // J and first yield are from Saint-Venant's series, the limit is the pyramid's; the rest is extrapolated.
    for shape in ["n=64", QUADS] {
        torques(&[shape], &[(1.0, 0.070289), (12.0, 0.327629)], 0.0015);
        for (f, torque, peak, plastic) in
            [(2.0, 0.140577, 0.14734, 0.0), (4.0, 0.264851, 0.28388, 0.15), (6.0, 0.306259, 0.35485, 0.4)]
        {
            let said = torques(&[shape, FIRST_YIELD], &[(f, torque)], 0.0015);
            assert_near(said.result("peak"), peak, 0.0015);
            assert!((said.result("plastic") - plastic).abs() <= 0.05);
            assert_near(said.result("J"), 0.140577, 0.0015);
            assert_near(said.result("limit"), 1.0 / 3.0, 0.0015);
            assert_near(2.0 * said.result("first"), 2.96158, 0.0015);
        }
        assert_near(2.0 * solve(BAR, &[shape, &torque(0.3)]).result("twist"), 5.483, 0.005);
    }
}

#[test]
fn a_faint_torque_is_elastic_and_none_does_nothing() {
    for algorithm in [ACTIVE_SET, UZAWA] {
        let said = solve(BAR, &["n=8", algorithm, &torque(1e-14)]);
        assert_near(said.result("J") * said.result("twist"), 1e-14, 1e-12);
        assert_eq!(solve(BAR, &["n=8", algorithm, &torque(0.0)]).result("twist"), 0.0);
    }
}

#[test]
fn the_three_algorithms_agree() {
    let satakes_step = "fields.bar.solver.relaxation=0.5";
    for shape in ["n=32", QUADS] {
        let square = |more: &[&str]| solve(BAR, &[&["n=32", "f=6", shape], more].concat());
        let exact = square(&[]).result("T");
        assert_near(square(&[SOR]).result("T"), exact, 2e-6);
        assert_near(square(&[SOR, "fields.bar.solver.relaxation=1.7"]).result("T"), exact, 2e-6);
        // The multiplier discretises the bound in another way, and keeps every cell within it.
        let (multiplier, stepped) = (square(&[UZAWA]), square(&[UZAWA, satakes_step]));
        assert_near(multiplier.result("T"), exact, 0.0015);
        assert_near(stepped.result("T"), multiplier.result("T"), 2e-4);
        assert!(multiplier.result("shear") <= 1.001 && stepped.result("shear") <= 1.001);
        for algorithm in [ACTIVE_SET, SOR] {
            assert_near(square(&[algorithm, &torque(exact)]).result("twist"), 3.0, 2e-5);
        }
        assert_near(square(&[UZAWA, &torque(multiplier.result("T"))]).result("twist"), 3.0, 0.002);
    }
}

#[test]
fn a_re_entrant_corner() {
    // Extrapolated.
    let (mesh, expected) = (polygon(&ell(), &[]), [(2.0, 0.05332), (4.0, 0.10306), (6.0, 0.13613)]);
    let said = torques(&[&mesh, FIRST_YIELD], &expected, 0.003);
    assert_near(said.result("J"), 0.053519, 0.006);
    assert_near(said.result("limit"), 0.169254, 0.003);
    said.ends(0, &["first yield depends on the mesh"]);
    assert_near(solve(BAR, &[&mesh, SOR, "f=6"]).result("T"), said.result("T"), 2e-6);
    torques(&[&mesh, UZAWA], &expected[2..], 0.009);
}

#[test]
fn a_slit() {
    // Extrapolated.
    let outline = [[0.0, 0.0], [1.0, 0.0], [1.0, 0.5], [0.5, 0.5], [1.0, 0.5], [1.0, 1.0], [0.0, 1.0]];
    let (mesh, expected) =
        (polygon(&outline, &[]), [(1.0, 0.0403), (2.0, 0.07906), (4.0, 0.14825), (6.0, 0.19147)]);
    let said = torques(&[&mesh], &expected, 0.01);
    assert_near(said.result("J"), 0.08110, 0.015);
    assert_near(said.result("limit"), 0.23434, 0.01);
    torques(&[&mesh, UZAWA, "n=48"], &expected[3..], 0.03);
    // Half of it, with the slit on the mirror line.
    let half = r#"fields.bar.mesh=Rectangle(size: (1, 0.5), cells: (64, 32))"#;
    torques(&[half, &mirror("y > 0.499 && x < 0.5"), MIRRORED], &expected[2..], 0.01);
}

#[test]
fn a_round_tube_whole_and_by_quarters() {
    // Closed form, for radii 0.5 and 1. From f = 4 on, all of it is plastic.
    let whole = "fields.bar.mesh=Annulus(radii: (0.5, 1), cells: (16, 128))";
    let quarter = polygon(&arc(1.0).into_iter().chain(arc(0.5).into_iter().rev()).collect::<Corners>(), &[]);
    let lines = mirror("x * y < 1e-9");
    for section in [&[whole][..], &[whole, UZAWA], &[&quarter, &lines, MIRRORED, "n=32"]] {
        let said = torques(section, &[(5.0, 1.832596), (2.5, 1.703594)], 0.002);
        assert_near(said.result("peak"), 0.44375, 0.002);
        assert_near(said.result("J"), 1.472622, 0.002);
        assert_near(said.result("limit"), 1.832596, 0.002);
        assert_near(solve(BAR, &[section, &[&torque(1.703594)]].concat()).result("twist"), 1.25, 0.005);
    }
}

#[test]
fn square_tubes() {
    // Extrapolated, but for the limit of the first, which is that of a frustum.
    let centred = polygon(&unit_square(), &[rectangle([0.25; 2], [0.75; 2])]);
    let level = probe("level", "stress_function", [0.25, 0.5]);
    for (f, torque, hole) in [(3.0, 0.19356, 0.157), (5.0, 0.26866, 0.225), (10.0, 0.28957, 0.25)] {
        let said = torques(&[&centred, &level], &[(f, torque)], 0.003);
        assert!((said.result("level") - hole).abs() < 0.001);
        assert_near(said.result("J"), 0.129132, 0.005);
        assert_near(said.result("limit"), 7.0 / 24.0, 0.003);
    }
    let eccentric = polygon(&unit_square(), &[rectangle([0.5, 0.25], [0.875, 0.75])]);
    let expected = [(3.0, 0.16992), (5.0, 0.2022), (10.0, 0.23038)];
    let said = torques(&[&eccentric], &expected, 0.003);
    assert_near(said.result("J"), 0.11802, 0.005);
    assert_near(said.result("limit"), 0.2426, 0.003);
    torques(&[&eccentric, UZAWA], &expected[1..2], 0.01);
}

#[test]
fn several_holes_and_a_crack_agree_with_the_multiplier() {
    // The second hole is reached most cheaply across the first, so the bound between them acts.
    let holes = [
        rectangle([0.06, 0.3], [0.3, 0.7]),
        rectangle([0.36, 0.35], [0.6, 0.6]),
        vec![[0.75, 0.2], [0.75, 0.7]],
    ];
    let (mesh, level) = (polygon(&unit_square(), &holes), probe("level", "stress_function", [0.6, 0.5]));
    for f in ["f=3", "f=8"] {
        let [nodal, multiplier] =
            [ACTIVE_SET, UZAWA].map(|algorithm| solve(BAR, &[&mesh, "n=40", f, algorithm, &level]));
        assert_near(nodal.result("T"), multiplier.result("T"), 0.015);
        assert_near(nodal.result("level"), multiplier.result("level"), 0.015);
    }
    let plastic = solve(BAR, &[&mesh, "n=48", "f=1e5", &level]);
    assert_near(plastic.result("level"), 0.06 + 0.06, 1e-9);
    assert_near(plastic.result("T"), plastic.result("limit"), 1e-6);
}

#[test]
fn mirror_lines_give_the_whole_section() {
    let whole = solve(BAR, &[QUADS, "n=32"]);
    for (size, lines) in
        [("(0.5, 1), cells: (16, 32)", "x > 0.499"), ("(0.5, 0.5), cells: (16, 16)", "max(x, y) > 0.499")]
    {
        let part =
            solve(BAR, &[&format!("fields.bar.mesh=Rectangle(size: {size})"), &mirror(lines), MIRRORED]);
        for name in ["T", "J", "limit", "plastic"] {
            assert_near(part.result(name), whole.result(name), 1e-9);
        }
    }
    // A sixth of an equilateral triangle of side 1. Closed forms: J = √3/80, and a limit of 1/12.
    let sixth = polygon(&[[0.0, 0.0], [0.5, 0.0], [0.5, 3.0_f64.sqrt() / 6.0]], &[]);
    let said = solve(BAR, &[&sixth, &mirror("y > 0"), MIRRORED, "n=100"]);
    assert_near(said.result("J"), 3.0_f64.sqrt() / 80.0, 0.001);
    assert_near(said.result("limit"), 1.0 / 12.0, 1e-9);
}

#[test]
fn units_rotation_position_and_sense_change_nothing() {
    let block = |size: f64, angle: f64, shift: f64| {
        let ((sin, cos), axis) = (angle.sin_cos(), "(breaks: [0, 1], cells: [\"n\"])");
        let [x, y] = [(cos, -sin), (sin, cos)]
            .map(|(a, b)| format!("{size} * ({shift} + {a} * (x + 0.3 * y) + {b} * y)"));
        format!(r#"fields.bar.mesh=Block(x: {axis}, y: {axis}, warp: ["{x}", "{y}"])"#)
    };
    let (size, modulus, strength) = (0.02_f64, 8e10, 2e8);
    let steel = [
        format!("fields.bar.solver.shear_modulus={modulus}"),
        format!("fields.bar.solver.shear_yield={strength}"),
    ];
    let (twist, moment) = (strength / (modulus * size), strength * size.powi(3));
    for (algorithm, n) in [(ACTIVE_SET, "n=48"), (SOR, "n=24"), (UZAWA, "n=16")] {
        for (plain, scaled) in [
            ("f=5".into(), format!("fields.bar.solver.load=Twist({})", -2.5 * twist)),
            (torque(0.24), torque(-0.24 * moment)),
        ] {
            let plain = solve(BAR, &[&block(1.0, 0.0, 0.0), &plain, algorithm, n]);
            let other = solve(BAR, &[&block(size, 0.7, 100.0), &scaled, &steel[0], &steel[1], algorithm, n]);
            for (name, unit) in [
                ("T", -moment),
                ("twist", -twist),
                ("J", size.powi(4)),
                ("limit", moment),
                ("shear", strength),
            ] {
                assert_near(other.result(name), unit * plain.result(name), 1e-6);
            }
        }
    }
}

#[test]
fn coarser_meshes_keep_the_passes_few_and_multigrid_changes_nothing() {
    // From a cold start the square takes 29 passes on 128 x 128.
    let (tube, factored) =
        (polygon(&ell(), &[rectangle([0.1; 2], [0.3; 2])]), "fields.bar.solver.linear_solver=Cholesky");
    for mesh in ["n=128", QUADS, &tube] {
        let said = solve(BAR, &["n=128", "f=6", mesh]);
        assert!(said.result("passes") <= 10.0, "{mesh}: {}", said.result("passes"));
        assert_near(said.result("T"), solve(BAR, &["n=128", "f=6", mesh, factored]).result("T"), 1e-10);
        let iterated =
            solve(BAR, &["n=128", "f=6", mesh, "fields.bar.solver.linear_solver=ConjugateGradient"]);
        assert_near(said.result("T"), iterated.result("T"), 1e-9);
    }
}

#[test]
fn threads_change_no_bit() {
    let folder = Folder::with_case(BAR);
    let [one, two] = ["1", "2"]
        .map(|threads| folder.run(&[], &["--threads", threads]).ends(0, &[]).json()["results"].clone());
    assert_eq!(one, two);
}

#[test]
fn the_torque_twist_curve_is_written_listed_and_plotted() {
    let folder = Folder::with_case(BAR);
    let disk = "fields.bar.mesh=Disk(radius: 1, cell_size: 0.04)";
    let summary =
        folder.run(&[disk, "fields.bar.solver.curve=(steps: 6, twist: -3)"], &[]).ends(0, &[]).json();
    let file = "bar.torque_twist.csv";
    assert_eq!(summary["curves"][0]["file"], file);
    assert_eq!(summary["curves"][0]["columns"][1]["unit"], "N m");
    assert_near(summary["results"]["T"].as_f64().unwrap(), round_bar(4.0), 0.0015);
    let text = folder.read(&format!("out/case/{file}"));
    let mut table = csv::Reader::from_reader(text.as_bytes());
    assert_eq!(table.headers().unwrap(), vec!["twist", "torque", "plastic_area"]);
    let rows: Vec<[f64; 3]> = table.deserialize().map(Result::unwrap).collect();
    assert_eq!((rows.len(), rows[0]), (7, [0.0; 3]));
    for (step, &[twist, torque, _]) in rows.iter().enumerate().skip(1) {
        assert_near(twist, -0.5 * step as f64, 1e-15);
        assert_near(torque, if twist > -1.0 { PI / 2.0 * twist } else { -round_bar(-2.0 * twist) }, 0.0015);
    }
    assert!(folder.read("out/case/report.html").contains("torque (N m)"));
    // A later run that asks for no curve leaves none behind.
    assert_eq!(folder.run(&["n=8"], &[]).ends(0, &[]).json()["curves"], serde_json::json!([]));
    assert!(!folder.path(&format!("out/case/{file}")).exists());
}
