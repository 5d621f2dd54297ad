//! Elastic-plastic torsion of a square on 512 x 512 cells, beside NGSolve.
//!
//!     cargo bench --bench torsion -- [FOLDER OF THE PEERS]

mod support;

use support::{Result, figure, peer, peers, spread, tenon};

const ROUNDS: usize = 3;
const CELLS: usize = 512;

fn main() -> Result<()> {
    println!("torsion-grid, {CELLS} x {CELLS}, one thread, CPU seconds from mesh to answer");
    let (mut ours, mut theirs, mut notes) = (Vec::new(), Vec::new(), [String::new(), String::new()]);
    // In turns, so that a busy machine slows both alike.
    for _ in 0..ROUNDS {
        // Our whole process, against the peer without its start-up. Neither writes the field.
        let run = tenon("torsion/torsion-grid", 1, &[&format!("n={CELLS}"), "output.snapshots=0"])?;
        let (passes, energy) =
            (figure(&run.summary, "/results/passes")?, figure(&run.summary, "/results/energy")?);
        ours.push(run.cpu_s);
        notes[0] = format!("{passes} passes, {:.0} MB, minimum {energy:.10}", run.peak_mb);
        if let Some(folder) = peers() {
            let line = peer(&folder, &["torsion-ngsolve", &CELLS.to_string()])?;
            let [passes, memory, minimum] =
                ["/active_set_steps", "/peak_mb", "/value"].map(|path| figure(&line, path));
            let minimum = minimum?;
            if (energy / minimum - 1.0).abs() > 1e-8 {
                return Err(format!("the minima differ: {energy} and {minimum}").into());
            }
            theirs.push(figure(&line, "/setup_cpu_s")? + figure(&line, "/solve_cpu_s")?);
            notes[1] = format!("{} passes, {:.0} MB, minimum {minimum:.10}", passes?, memory?);
        }
    }
    println!("  Tenon    {}; {}", spread(&ours), notes[0]);
    if !theirs.is_empty() {
        let ratios: Vec<f64> = ours.iter().zip(&theirs).map(|(ours, theirs)| theirs / ours).collect();
        println!("  NGSolve  {}; {}", spread(&theirs), notes[1]);
        println!("  speed-up {}", spread(&ratios));
    }
    Ok(())
}
