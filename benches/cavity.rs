//! The heated cavity at Ra = 1e6, to 0.1 % in the Nusselt number, beside NGSolve.
//!
//!     cargo bench --bench cavity -- [FOLDER OF THE PEERS]

mod support;

use support::{Result, figure, peer, peers, spread, tenon};

const ROUNDS: usize = 7;

/// Le Quéré 1991.
const NUSSELT: f64 = 8.8252;

/// The coarsest graded mesh from which on the error stays within 0.1 %.
const MESH: &str = r#"fields.fluid.mesh=Block(
    x: (breaks: [0, 1], cells: [12]), y: (breaks: [0, 1], cells: [12]),
    warp: ["x - 0.75 * sin(2 * pi * x) / (2 * pi)", "y - 0.75 * sin(2 * pi * y) / (2 * pi)"])"#;

fn note(nusselt: f64, peak_mb: f64) -> Result<String> {
    let error = 100.0 * (nusselt / NUSSELT - 1.0);
    if error.abs() > 0.1 {
        return Err(format!("a Nusselt number of {nusselt} is not within 0.1 %").into());
    }
    Ok(format!("{peak_mb:.0} MB, Nu {nusselt:.5} ({error:+.3} %)"))
}

fn main() -> Result<()> {
    println!("cavity, Ra = 1e6, one thread, CPU milliseconds");
    // NGSolve's script stops at a correction of 5 %, which is enough for 0.1 % in the Nusselt number.
    for tolerance in ["1e-2", "1e-8"] {
        println!("with a last correction of at most {tolerance}");
        compare(&format!("fields.fluid.solver.tolerance={tolerance}"))?;
    }
    Ok(())
}

fn compare(tolerance: &str) -> Result<()> {
    // From mesh to answer, and the whole process.
    let (mut ours, mut theirs, mut notes) = (Vec::new(), Vec::new(), [String::new(), String::new()]);
    // In turns, so that a busy machine slows both alike.
    for _ in 0..ROUNDS {
        let run = tenon("convection/cavity", 1, &[MESH, tolerance, "output.snapshots=0"])?;
        // The peer leaves out its start-up. Ours is a run on one cell.
        let start_up = tenon("convection/cavity", 1, &["n=1", "Ra=0", "output.snapshots=0"])?;
        ours.push([1e3 * (run.cpu_s - start_up.cpu_s), 1e3 * run.cpu_s]);
        notes[0] = note(figure(&run.summary, "/results/nusselt")?, run.peak_mb)?;
        if let Some(folder) = peers() {
            let line = peer(&folder, &["cavity-ngsolve"])?;
            theirs.push([1e3 * figure(&line, "/solve_cpu_s")?, 1e3 * figure(&line, "/cpu_s")?]);
            notes[1] = note(figure(&line, "/value")?, figure(&line, "/peak_mb")?)?;
        }
    }
    let row = |name: &str, rounds: &[[f64; 2]], note: &str| {
        let [solve, whole] =
            [0, 1].map(|part| spread(&Vec::from_iter(rounds.iter().map(|round| round[part]))));
        println!("  {name:<8} mesh to answer {solve}, process {whole}  {note}");
    };
    row("Tenon", &ours, &notes[0]);
    if !theirs.is_empty() {
        row("NGSolve", &theirs, &notes[1]);
        let ratios =
            ours.iter().zip(&theirs).map(|(ours, theirs)| [0, 1].map(|part| theirs[part] / ours[part]));
        row("speed-up", &Vec::from_iter(ratios), "");
    }
    Ok(())
}
