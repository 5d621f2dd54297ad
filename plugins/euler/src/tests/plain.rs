//! The block's step, against the same scheme written for one number at a time: Toro, "Riemann Solvers and
//! Numerical Methods for Fluid Dynamics", sections 14.4 and 16.5, with minmod and Rusanov's flux.

use super::*;
use std::array::from_fn;
use tenon_sdk::mesh::generate::{block, graded};

fn amounts(q: Variables) -> Variables {
    let energy = q[1] / 0.4 + 0.5 * q[0] * (q[2] * q[2] + q[3] * q[3] + q[4] * q[4]);
    [q[0], energy, q[0] * q[2], q[0] * q[3], q[0] * q[4]]
}

fn rusanov(left: Variables, right: Variables, axis: usize) -> Variables {
    let exact = |q: Variables| -> Variables {
        from_fn(|v| {
            q[2 + axis] * amounts(q)[v] + q[1] * if v == 1 { q[2 + axis] } else { f64::from(v == 2 + axis) }
        })
    };
    let fastest = [left, right].map(|q| q[2 + axis].abs() + (1.4 * q[1] / q[0]).sqrt());
    from_fn(|v| {
        0.5 * (exact(left)[v] + exact(right)[v]
            - fastest[0].max(fastest[1]) * (amounts(right)[v] - amounts(left)[v]))
    })
}

/// What each cell holds after one step, with `Outflow` all round.
fn step(lines: &[Vec<f64>], gas: &[Variables], step: f64) -> Vec<Variables> {
    let stride = |axis: usize| lines[..axis].iter().map(|line| line.len() - 1).product::<usize>();
    let place = |cell: usize, axis: usize| cell / stride(axis) % (lines[axis].len() - 1);
    let size = |cell: usize, axis: usize| lines[axis][place(cell, axis) + 1] - lines[axis][place(cell, axis)];
    let sides = |cell: usize, axis: usize| {
        let has = [place(cell, axis) > 0, place(cell, axis) + 2 < lines[axis].len()];
        [has[0].then(|| cell - stride(axis)), has[1].then(|| cell + stride(axis))]
    };
    let rise = |cell: usize, axis: usize| -> Variables {
        let [Some(before), Some(after)] = sides(cell, axis) else { return [0.0; 5] };
        let minmod = |a: f64, b: f64| if a * b <= 0.0 { 0.0 } else { a.signum() * a.abs().min(b.abs()) };
        from_fn(|v| minmod(gas[cell][v] - gas[before][v], gas[after][v] - gas[cell][v]))
    };
    let on_face = |cell: usize, axis: usize, sign: f64| -> Variables {
        let (q, mut state) = (gas[cell], from_fn(|v| gas[cell][v] + 0.5 * sign * rise(cell, axis)[v]));
        for axis in 0..lines.len() {
            let (rise, mut waves) = (rise(cell, axis), [0.0; 5]);
            (waves[0], waves[1], waves[2 + axis]) =
                (q[0] * rise[2 + axis], 1.4 * q[1] * rise[2 + axis], rise[1] / q[0]);
            state =
                from_fn(|v| state[v] - 0.5 * step / size(cell, axis) * (q[2 + axis] * rise[v] + waves[v]));
        }
        state
    };
    let advance = |cell: usize| {
        (0..lines.len()).fold(amounts(gas[cell]), |held, axis| {
            let ([before, after], low, high) =
                (sides(cell, axis), on_face(cell, axis, -1.0), on_face(cell, axis, 1.0));
            let entering = rusanov(before.map_or(low, |other| on_face(other, axis, 1.0)), low, axis);
            let leaving = rusanov(high, after.map_or(high, |other| on_face(other, axis, -1.0)), axis);
            from_fn(|v| held[v] + step / size(cell, axis) * (entering[v] - leaving[v]))
        })
    };
    (0..gas.len()).map(advance).collect()
}

#[test]
fn a_step_on_random_states_is_the_textbook_one() {
    let sizes =
        [&[1, 3][..], &[7, 5], &[8, 2], &[17, 301], &[2, 1, 3], &[15, 4, 3], &[16, 5, 2], &[203, 27, 4]];
    for (cells, moving) in sizes.into_iter().flat_map(|cells| [(cells, false), (cells, true)]) {
        let lines: Vec<Vec<f64>> = cells.iter().map(|&count| graded(0.0, 1.0, count, 2.0)).collect();
        let (mesh, noise) = (block(&lines), |seed: usize| format!("sin({seed}e4 * (x + 1.3 * y + 1.7 * z))"));
        let velocity = [3, 4, 5].map(noise);
        let velocity = &velocity.each_ref().map(String::as_str)[..cells.len()];
        let keys = AleEuler {
            initial: initial(&format!("2 + {}", noise(1)), velocity, &format!("2 + {}", noise(2))),
            flux: Flux::Rusanov,
            limiter: Limiter::Minmod,
            ..gas(&[0.0; 3][..cells.len()], &[("all", Condition::Outflow)])
        };
        // A mesh that may move has its faces measured, and one at rest only its spacings.
        let setup = FieldSetup::new(mesh.clone(), true, moving);
        let mut flow = Flow::new(keys, setup, Tuning { threads: 3, ..native() }, &Host::default()).unwrap();
        let means = |flow: &mut Flow| -> Vec<Variables> {
            let sites: Vec<Site> = mesh.cells().into_iter().map(|cell| mesh.centre(cell)).collect();
            let [density, pressure, velocity] =
                [("density", 1), ("pressure", 1), ("velocity", 3)].map(|(name, width)| {
                    let mut values = vec![0.0; width * sites.len()];
                    flow.evaluate(name, &sites, &mut values).map(|()| values).unwrap()
                });
            (0..sites.len())
                .map(|i| [density[i], pressure[i], velocity[3 * i], velocity[3 * i + 1], velocity[3 * i + 2]])
                .collect()
        };
        let (before, length) = (means(&mut flow), 0.5 * flow.stable_step().unwrap());
        flow.advance(0.0, length).unwrap();
        for (found, expected) in means(&mut flow).into_iter().zip(step(&lines, &before, length)) {
            assert!((0..5).all(|v| (amounts(found)[v] - expected[v]).abs() < 1e-11), "{cells:?} {moving}");
        }
    }
}
