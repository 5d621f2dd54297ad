//! The problems that we share with a peer, as its README states them.

use crate::contest::{Contest, within};
use crate::program::{Job, Peers, Result, figure};
use serde_json::Value;
use std::f64::consts::{PI, SQRT_2};
use std::path::Path;

/// One window, so that results are taken at the end only, as the peers take them.
const ONE_WINDOW: &str = "time.step=1e9";

pub fn riemann(peers: &Peers) -> Result<()> {
    // The top row of cells holds one plane shock, whose speed follows from the conservation of mass.
    let front = "(0.5 - t * 0.5323 * 1.206 / (1.5 - 0.5323))";
    let exact = format!("1.5 + (0.5323 - 1.5) * min(1, max(0, n * ({front} - x) + 0.5))");
    let error = format!(r#"Integral(of: "if(y > 1 - 1 / n, n * abs(density - ({exact})), 0)", on: "gas")"#);
    let job = Job::new("flow/riemann-2d")
        .set(ONE_WINDOW)
        .set("fields.gas.solver.flux=Roe")
        .set("fields.gas.solver.limiter=MonotonizedCentral")
        .set(format!("results.shock_l1={error}"));
    for cells in [200, 400] {
        let contest = Contest {
            title: &format!("riemann-2d, {cells}², with the peer's `Roe` and `MonotonizedCentral`"),
            rounds: 3,
            job: job.set(format!("n={cells}")),
            start_up: job.set("n=2"),
            set_up: None,
            peer: &format!("euler-clawpack {cells}"),
        };
        contest.hold(peers, |run, line| {
            let word = |error: f64, mean: f64| format!("shock_l1 {error:.5}, mean density {mean:.6}");
            let error = run.result("shock_l1")?;
            let ours = word(error, run.result("mean_density")?);
            let Some(line) = line else { return Ok([ours, String::new()]) };
            let theirs = figure(line, "/shock_l1")?;
            if error > 1.5 * theirs {
                return Err(format!("a shock_l1 of {error} is over 1.5 times the peer's {theirs}").into());
            }
            Ok([ours, word(theirs, figure(line, "/value")?)])
        })?;
    }
    Ok(())
}

pub fn blast_job(cells: usize) -> Job {
    Job::new("flow/blast")
        .set(ONE_WINDOW)
        .set(format!("n={cells}"))
        .set(r#"results.steps=Value(of: "steps", on: "gas")"#)
}

/// The blast on the same cells, which are first written to a file in this folder.
pub fn blast_from_file(cells: usize, folder: &Path) -> Result<Job> {
    let (job, folder) = (blast_job(cells), folder.join(cells.to_string()));
    job.set("time.end=1e-9").set("output.snapshots=1").run_into(&folder)?;
    Ok(job.set(format!("fields.gas.mesh=File(path: {:?})", folder.join("gas_0000.vtu"))))
}

/// The mass at the start, by counting the cells whose centre is in the ball.
fn mass(cells: usize) -> f64 {
    let square = |index: usize| (((index % cells) as f64 + 0.5) / cells as f64 - 0.5).powi(2);
    let inside = |cell: &usize| square(*cell) + square(cell / cells) + square(cell / cells / cells) < 0.04;
    0.125 + 0.875 * (0..cells.pow(3)).filter(inside).count() as f64 / cells.pow(3) as f64
}

fn blast_contest(
    peers: &Peers,
    [title, peer]: [&str; 2],
    cells: usize,
    job: impl Fn(usize) -> Result<Job>,
) -> Result<()> {
    let contest = Contest {
        title: &format!("euler3d, {cells}³{title}"),
        rounds: 3,
        job: job(cells)?,
        start_up: job(2)?,
        set_up: Some(job(cells)?.set("time.end=1e-9")),
        peer: &format!("{peer} {cells}"),
    };
    contest.hold(peers, within("mass", mass(cells), 1e-11))
}

pub fn blast(peers: &Peers) -> Result<()> {
    [48, 100].into_iter().try_for_each(|cells| {
        blast_contest(peers, ["", "euler3d-openfoam"], cells, |cells| Ok(blast_job(cells)))
    })
}

pub fn moving_wall(peers: &Peers) -> Result<()> {
    let job = |cells| {
        let lid = r#"fields.gas.motion={"zmax": Prescribed(0, 0, "0.2 * t * sin(pi * x) * sin(pi * y)")}"#;
        Ok(blast_job(cells).set(lid).set("fields.gas.mover=Tfi()"))
    };
    blast_contest(peers, [", with a rising lid: `Tfi`, in one window", "euler3d-openfoam-moving"], 48, job)
}

pub fn unstructured(peers: &Peers) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let job = |cells| Ok(blast_from_file(cells, folder.path())?.set("fields.gas.solver.integrator=Hancock"));
    blast_contest(peers, [", read from a file of hexahedra, with `Hancock`", "euler3d-openfoam"], 48, job)
}

pub fn motion(peers: &Peers) -> Result<()> {
    let job = Job::new("motion/lifted-wall");
    // Laplace's equation, by separation of variables. The peer solves it on the moving mesh, and so differs.
    let rise = 0.1 * (PI / SQRT_2).sinh() / (PI * SQRT_2).sinh();
    let mut contest = Contest {
        title: "motion, 32³, with edge springs",
        rounds: 5,
        start_up: job.set("n=2"),
        job: job.clone(),
        set_up: None,
        peer: "motion-openfoam 32",
    };
    let by_its_law = |rise: f64| format!("centre {rise:.7}, by its own law");
    let theirs =
        |line: Option<&Value>| line.map_or(Ok(String::new()), |line| figure(line, "/value").map(by_its_law));
    contest.hold(peers, |run, line| {
        let [ours, _] = within("centre", rise, 0.005)(run, None)?;
        Ok([ours, theirs(line)?])
    })?;
    let job = job.set("fields.cube.mover=Tfi()").set(r#"results.steps=Formula("round(t / 0.05)")"#);
    contest.set_up = Some(job.set("time.end=0.05"));
    (contest.title, contest.start_up, contest.job) = ("the same with `Tfi`", job.set("n=2"), job);
    contest.hold(peers, |run, line| Ok([by_its_law(run.result("centre")?), theirs(line)?]))
}

pub fn cavity(peers: &Peers) -> Result<()> {
    // The coarsest such mesh from which on the error stays within 0.1 %.
    let mesh = r#"fields.fluid.mesh=Block(
        x: (breaks: [0, 1], cells: [11]), y: (breaks: [0, 1], cells: [11]),
        warp: ["x - 0.8 * sin(2 * pi * x) / (2 * pi)", "y - 0.8 * sin(2 * pi * y) / (2 * pi)"])"#;
    let job = Job::new("convection/cavity");
    let contest = Contest {
        title: "cavity to 0.1 %, on 11² cells with the peer's grading, and a `tolerance` of 0.01",
        rounds: 11,
        job: job.set(mesh).set("fields.fluid.solver.tolerance=0.01"),
        start_up: job.set("n=1").set("Ra=0"),
        set_up: None,
        peer: "cavity-ngsolve",
    };
    // Le Quéré 1991.
    contest.hold(peers, within("nusselt", 8.8252, 1e-3))
}

pub fn plate(peers: &Peers) -> Result<()> {
    // One quarter, as the peer has, with an element that deforms in shear as its own does.
    let job = Job::new("plate/plate-clamped")
        .set(r#"fields.plate.mesh=Rectangle(size: ("a / 2", "a / 2"), cells: ("n", "n"))"#)
        .set(r#"fields.plate.solver.boundaries={"xmax": Symmetry, "ymax": Symmetry, "all": Clamped}"#)
        .set("fields.plate.solver.element=Mitc4")
        .set("fields.plate.solver.tolerance=1e-3");
    let contest = Contest {
        title: "plate to 0.5 %, on 10² cells of `Mitc4`, with a `tolerance` of 0.001",
        rounds: 11,
        job: job.set("n=10"),
        start_up: job.set("n=1").set("load=0"),
        set_up: None,
        peer: "plate-calculix",
    };
    // A converged Ritz series.
    let judge = within("w_over_h", 1.8560, 5e-3);
    contest.hold(peers, &judge)?;
    Contest { peer: "plate-opensees", ..contest }.hold(peers, judge)
}

pub fn torsion(peers: &Peers) -> Result<()> {
    let job = Job::new("torsion/torsion-grid").set("fields.bar.solver.tolerance=1e-7");
    let contest = Contest {
        title: "torsion, 512², with set-up, and a `tolerance` of 1e-7",
        rounds: 3,
        job: job.set("n=512"),
        start_up: job.set("n=24"),
        set_up: None,
        peer: "torsion-ngsolve 512",
    };
    // NGSolve's minimum on the same elements.
    contest.hold(peers, within("energy", -0.4184908522, 1e-8))
}
