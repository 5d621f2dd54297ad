//! Conduction and elasticity in 3D: how they grow, and elasticity beside CalculiX.

use crate::program::{Job, MEGABYTE, Peers, Result, median, rounds, spread};
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use wait4::Wait4;

pub fn growth(_: &Peers) -> Result<()> {
    println!("whole process on one thread, by multigrid");
    let families = [
        ("conduction, linear", Job::new("heat/warm-cube").set("fields.cube.solver.order=1"), [48, 101]),
        ("conduction, quadratic", Job::new("heat/warm-cube"), [24, 51]),
        ("elasticity, linear", Job::new("solid/cantilever").set("fields.beam.solver.order=1"), [13, 29]),
        ("elasticity, quadratic", Job::new("solid/cantilever"), [7, 15]),
    ];
    for (name, job, sizes) in families {
        let cost = |cells: usize| -> Result<[f64; 3]> {
            let runs = rounds(3, || job.set(format!("n={cells}")).run())?;
            Ok([runs[0].result("unknowns")?, median(runs.iter().map(|run| run.cpu_s)), runs[0].peak_mb])
        };
        let (few, many) = (cost(sizes[0])?, cost(sizes[1])?);
        let ([unknowns, seconds, megabytes], [more, slower, larger]) =
            (many, [0, 1, 2].map(|part| many[part] / few[part]));
        println!(
            "  {name:<23}unknowns {more:4.1}, time {slower:4.1}, memory {larger:4.1}; {unknowns} take {seconds:.2} s and {megabytes:.0} MB"
        );
    }
    Ok(())
}

/// The shipped cantilever in quadratic tetrahedra, `count` boxes thick, as a deck that both programs read.
fn deck(count: usize, solver: &str) -> Result<String> {
    let (mut numbers, mut cells) = (BTreeMap::<[usize; 3], usize>::new(), String::new());
    // Corners are numbered by their bits.
    let pieces = [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];
    for (label, (own, piece)) in
        (0..4 * count.pow(3)).flat_map(|own| pieces.map(|piece| (own, piece))).enumerate()
    {
        let first = [own / count / count, own / count % count, own % count];
        write!(cells, "{}", label + 1)?;
        for [a, b] in [[0, 0], [1, 1], [2, 2], [3, 3], [0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]] {
            let (at, next) = (
                [0, 1, 2].map(|axis| 2 * first[axis] + (piece[a] >> axis & 1) + (piece[b] >> axis & 1)),
                numbers.len() + 1,
            );
            write!(cells, ",{}", numbers.entry(at).or_insert(next))?;
        }
        cells.push('\n');
    }
    let (mut nodes, mut root) = (String::new(), String::new());
    for (at, number) in &numbers {
        let [x, y, z] = at.map(|index| index as f64 / (2 * count) as f64);
        writeln!(nodes, "{number},{x:.14},{y:.14},{z:.14}")?;
        if at[0] == 0 {
            writeln!(root, "{number},1,3")?;
        }
    }
    Ok(format!(
        "*NODE\n{nodes}*ELEMENT,TYPE=C3D10,ELSET=BEAM\n{cells}*NSET,NSET=TIP\n{}\n*BOUNDARY\n{root}\
         *MATERIAL,NAME=STEEL\n*ELASTIC\n200e9,0.3\n*DENSITY\n7700\n*SOLID SECTION,ELSET=BEAM,MATERIAL=STEEL\n\
         *STEP\n*STATIC,SOLVER={solver}\n*DLOAD\nBEAM,GRAV,10,0,0,-1\n*NODE PRINT,NSET=TIP\nU\n*END STEP\n",
        numbers[&[8 * count, 0, 0]]
    ))
}

/// Its CPU seconds, its peak megabytes, and the sag.
fn calculix(folder: &Path, name: &str) -> Result<[f64; 3]> {
    let mut command = Command::new("ccx");
    command
        .arg(name)
        .current_dir(folder)
        .env("OMP_NUM_THREADS", "1")
        .env("OPENBLAS_NUM_THREADS", "1")
        .stdout(Stdio::null());
    let used =
        command.spawn().map_err(|error| format!("ccx: {error}: is CalculiX installed?"))?.wait4()?.rusage;
    let printed = std::fs::read_to_string(folder.join(format!("{name}.dat")))?;
    let rise: f64 = printed.split_whitespace().last().ok_or("CalculiX printed no displacement")?.parse()?;
    Ok([(used.utime + used.stime).as_secs_f64(), used.maxrss as f64 / MEGABYTE, -rise])
}

pub fn elasticity(peers: &Peers) -> Result<()> {
    let (folder, solvers) = (tempfile::tempdir()?, ["SPOOLES", "ITERATIVE CHOLESKY"]);
    for count in [4, 9] {
        for (index, solver) in solvers.iter().enumerate() {
            std::fs::write(folder.path().join(format!("beam{index}.inp")), deck(count, solver)?)?;
        }
        let job = Job::new("solid/cantilever")
            .set(format!("fields.beam.mesh=File(path: {:?})", folder.path().join("beam0.inp")));
        let theirs = || {
            (0..solvers.len())
                .filter(|_| peers.are_given())
                .map(|index| calculix(folder.path(), &format!("beam{index}")))
        };
        let all = rounds(3, || Ok((job.run()?, theirs().collect::<Result<Vec<_>>>()?)))?;
        let (ours, sag) = (&all[0].0, all[0].0.result("sag")?);
        println!(
            "a cantilever of quadratic tetrahedra with {} unknowns: CPU seconds of the whole process",
            ours.result("unknowns")?
        );
        println!(
            "  {:<20}{:<24}{:.0} MB, sag {sag:.6e}",
            "tenon",
            spread(all.iter().map(|round| round.0.cpu_s)),
            ours.peak_mb
        );
        for (index, &[_, megabytes, their_sag]) in all[0].1.iter().enumerate() {
            if (their_sag / sag - 1.0).abs() > 1e-3 {
                return Err(format!("the sag is {sag}, and that of CalculiX {their_sag}").into());
            }
            let (seconds, ratio) = (
                spread(all.iter().map(|round| round.1[index][0])),
                spread(all.iter().map(|round| round.1[index][0] / round.0.cpu_s)),
            );
            println!(
                "  {:<20}{seconds:<24}{megabytes:.0} MB, sag {their_sag:.6e}; Tenon is {ratio} times as fast",
                solvers[index]
            );
        }
    }
    Ok(())
}
