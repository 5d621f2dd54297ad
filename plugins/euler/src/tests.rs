//! What the scheme must satisfy on meshes that move in ways that no mover would move them.

use crate::block::Tuning;
use crate::parameters::*;
use crate::solver::Flow;
use pulp::Arch;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use tenon_sdk::Snapshot;
use tenon_sdk::mesh::generate::{block, graded};
use tenon_sdk::prelude::*;

const LIMITERS: [Limiter; 5] =
    [Limiter::VanAlbada, Limiter::Minmod, Limiter::VanLeer, Limiter::MonotonizedCentral, Limiter::None];

/// A flow in the unit box, all of whose nodes jump about at random.
struct Shaken {
    flow: Flow,
    mesh: Mesh,
    random: fastrand::Rng,
    reach: f64,
    time: f64,
}

impl Shaken {
    fn new(cells: &[usize], gas: &AleEuler, tuning: Tuning) -> Self {
        let mesh = block(&cells.iter().map(|&count| graded(0.0, 1.0, count, 1.3)).collect::<Vec<_>>());
        let flow = gas.flow(FieldSetup::new(mesh.clone(), true, true), tuning, &Host::default()).unwrap();
        let reach = 0.15 / *cells.iter().max().unwrap() as f64;
        let mut shaken = Self { flow, mesh, random: fastrand::Rng::with_seed(6), reach, time: 0.0 };
        shaken.shake();
        shaken.flow.start().unwrap();
        shaken
    }

    /// Returns the mesh as it will stand.
    fn shake(&mut self) -> Mesh {
        let mut moved = self.mesh.clone();
        for node in &mut moved.nodes {
            node[..self.mesh.dimension()]
                .iter_mut()
                .for_each(|x| *x += self.reach * (2.0 * self.random.f64() - 1.0));
        }
        self.flow.move_mesh(&moved.nodes).unwrap();
        moved
    }

    fn window(&mut self) -> Mesh {
        let (moved, end) = (self.shake(), self.time + self.reach * (4.0 + 4.0 * self.random.f64()));
        self.flow.advance(std::mem::replace(&mut self.time, end), end).unwrap();
        moved
    }

    fn cells(&mut self, quantity: &str, width: usize) -> (Vec<f64>, Vec<f64>) {
        let rule = self.flow.quadrature(&self.mesh.cells()).unwrap().unwrap();
        let mut values = vec![0.0; width * rule.sites.len()];
        self.flow.evaluate(quantity, &rule.sites, &mut values).unwrap();
        (values, rule.weights)
    }

    fn total(&mut self, quantity: &str) -> f64 {
        let (values, volumes) = self.cells(quantity, 1);
        tenon_sdk::fem::dot(&values, &volumes)
    }
}

fn gas(velocity: &[f64], boundaries: &[(&str, Condition)]) -> AleEuler {
    AleEuler {
        gamma: 1.4,
        free_stream: Some(FreeStream { density: 1.4, velocity: velocity.to_vec(), pressure: 1.0 }),
        initial: None,
        boundaries: Boundaries(
            boundaries.iter().map(|&(name, condition)| (name.into(), condition)).collect(),
        ),
        limiter: Limiter::VanAlbada,
        integrator: Integrator::Rk3,
        cfl: 0.8,
    }
}

/// A blast, with every kind of boundary unless the box is closed.
fn blast(dimension: usize, closed: bool) -> AleEuler {
    use Condition::*;
    let open = [("xmin", FarField), ("ymax", Outflow), ("ymin", Symmetry), ("all", SlipWall)];
    let formula = |text| Formula::parse(text).unwrap();
    let initial = Initial {
        density: formula("if(x + y + z < 0.9, 3, 1.4)"),
        velocity: ["0.2 * sin(5 * y)", "0.1 * x", "0.1"][..dimension]
            .iter()
            .map(|text| formula(text))
            .collect(),
        pressure: formula("if(x + y + z < 0.9, 2.5, 1)"),
    };
    AleEuler {
        initial: Some(initial),
        ..gas(&[0.3, 0.1, 0.0][..dimension], &open[if closed { 3 } else { 0 }..])
    }
}

fn native() -> Tuning {
    Tuning { instructions: Arch::new(), threads: 1 }
}

#[test]
fn uniform_flow_survives_random_mesh_motion() {
    for cells in [&[9, 7][..], &[6, 5, 4]] {
        for (mach, integrator) in
            [0.5, 2.0].into_iter().flat_map(|m| [(m, Integrator::Rk2), (m, Integrator::Rk3)])
        {
            let velocity = [0.8 * mach, -0.48 * mach, 0.36 * mach];
            let gas =
                AleEuler { integrator, ..gas(&velocity[..cells.len()], &[("all", Condition::FarField)]) };
            let mut shaken = Shaken::new(cells, &gas, native());
            let moved = (0..100).map(|_| shaken.window()).last().unwrap();
            for (quantity, exact) in [("density", &[1.4][..]), ("pressure", &[1.0]), ("velocity", &velocity)]
            {
                let (values, _) = shaken.cells(quantity, exact.len());
                let error = |value: &[f64]| {
                    (0..exact.len().min(cells.len())).map(|i| (value[i] - exact[i]).abs()).sum()
                };
                assert!(
                    values.chunks(exact.len()).map(error).all(|error: f64| error < 1e-12),
                    "{quantity} {cells:?}"
                );
            }
            for (cell, volume) in shaken.cells("density", 1).1.into_iter().enumerate() {
                let geometric: f64 = moved.quadrature(&[Entity::cell(cell)], 3).weights.iter().sum();
                assert!((volume / geometric - 1.0).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn a_closed_box_keeps_its_mass_and_gains_the_work_of_its_walls() {
    for cells in [&[9, 7][..], &[6, 5, 4]] {
        let mut shaken = Shaken::new(cells, &blast(cells.len(), true), native());
        let mass = shaken.total("density");
        (0..100).for_each(|_| drop(shaken.window()));
        assert!((shaken.total("density") / mass - 1.0).abs() < 1e-12);
    }
    // A flat piston at constant speed does the work: mean pressure × swept volume.
    let mesh = block(&[graded(0.0, 1.0, 20, 1.0), graded(0.0, 1.0, 1, 1.0)]);
    let mut shaken = Shaken::new(&[20, 1], &blast(2, true), native());
    shaken.flow =
        blast(2, true).flow(FieldSetup::new(mesh.clone(), true, true), native(), &Host::default()).unwrap();
    let before = shaken.total("energy");
    shaken
        .flow
        .move_mesh(&mesh.nodes.iter().map(|&[x, y, z]| [0.1 + 0.9 * x, y, z]).collect::<Vec<_>>())
        .unwrap();
    shaken.flow.advance(0.0, 0.5).unwrap();
    let mut pressure = [0.0];
    assert!(shaken.flow.window_mean("pressure", &[mesh.centre(Entity::face(0, 0))], &mut pressure).unwrap());
    assert!((shaken.total("energy") - before - 0.1 * pressure[0]).abs() < 1e-12);
}

#[test]
fn neither_vector_width_nor_tiles_change_a_bit() {
    let mut instructions = vec![Arch::new()];
    #[cfg(target_arch = "x86_64")]
    instructions.extend(pulp::x86::V3::try_new().map(Arch::V3));
    let sizes = [
        &[1, 1][..],
        &[2, 3],
        &[13, 1],
        &[67, 71],
        &[1, 2, 1],
        &[9, 1, 5],
        &[13, 29, 14],
        &[11, 14, 31],
        &[141, 9, 3],
    ];
    for (cells, limiter) in
        sizes.into_iter().zip(LIMITERS.into_iter().cycle()).chain([(&[67, 71][..], Limiter::None)])
    {
        let end_state = |tuning| {
            let mut shaken = Shaken::new(cells, &AleEuler { limiter, ..blast(cells.len(), false) }, tuning);
            (0..3).for_each(|_| drop(shaken.window()));
            Snapshot::of(&mut shaken.flow).unwrap()
        };
        let plain = end_state(Tuning { instructions: Arch::Scalar, threads: 1 });
        for (&instructions, threads) in instructions.iter().zip([3, 2]) {
            assert!(end_state(Tuning { instructions, threads }) == plain, "{cells:?} {limiter:?}");
        }
    }
}

#[test]
fn a_window_repeats_bit_for_bit_after_a_rollback() {
    for cells in [&[9, 7][..], &[6, 5, 4]] {
        let mut shaken = Shaken::new(cells, &blast(cells.len(), false), native());
        shaken.window();
        let (saved, random, time) =
            (Snapshot::of(&mut shaken.flow).unwrap(), shaken.random.clone(), shaken.time);
        shaken.window();
        let first = Snapshot::of(&mut shaken.flow).unwrap();
        saved.roll_back(&mut shaken.flow).unwrap();
        (shaken.random, shaken.time) = (random, time);
        shaken.window();
        assert!(first != saved && Snapshot::of(&mut shaken.flow).unwrap() == first);
    }
}

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[allow(unsafe_code)]
// SAFETY: every call goes on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_step_allocates_nothing() {
    let mut shaken = Shaken::new(&[6, 5, 4], &blast(3, false), native());
    shaken.shake();
    let before = ALLOCATIONS.get();
    shaken.flow.advance(0.0, 0.3).unwrap();
    assert!(before > 0 && ALLOCATIONS.get() == before && shaken.flow.value("steps").unwrap() > 5.0);
}

/// The RMS error in density of a vortex that has drifted until t = 2, on a mesh that sways by `sway`.
fn vortex_error(cells: usize, sway: f64) -> f64 {
    use std::f64::consts::PI;
    const COOLING: &str = "(1 - 25 * 0.4 / (8 * 1.4 * pi^2) * exp(1 - (x - t)^2 - (y - t)^2))";
    const SWIRL: &str = "5 / (2 * pi) * exp((1 - x^2 - y^2) / 2)";
    let formula = |text: String| Formula::parse(&text).unwrap();
    let density = formula(format!("{COOLING}^2.5"));
    let velocity = vec![formula(format!("1 - y * {SWIRL}")), formula(format!("1 + x * {SWIRL}"))];
    let vortex = AleEuler {
        free_stream: Some(FreeStream { density: 1.0, velocity: vec![1.0; 2], pressure: 1.0 }),
        initial: Some(Initial {
            density: density.clone(),
            velocity,
            pressure: formula(format!("{COOLING}^3.5")),
        }),
        limiter: Limiter::None,
        integrator: Integrator::Rk2,
        ..gas(&[], &[("all", Condition::FarField)])
    };
    let mesh = block(&[graded(-10.0, 10.0, cells, 1.0), graded(-10.0, 10.0, cells, 1.0)]);
    let mut flow =
        vortex.flow(FieldSetup::new(mesh.clone(), true, true), native(), &Host::default()).unwrap();
    for window in 0..cells / 2 {
        let [start, end] = [window, window + 1].map(|count| 4.0 * count as f64 / cells as f64);
        let shift = |[x, y, _]: Point| sway * (PI * x / 5.0).sin() * (PI * y / 5.0).sin() * (PI * end).sin();
        flow.move_mesh(
            &mesh
                .nodes
                .iter()
                .map(|&node| [node[0] + shift(node), node[1] + shift(node), 0.0])
                .collect::<Vec<_>>(),
        )
        .unwrap();
        flow.advance(start, end).unwrap();
    }
    let sites = flow.quadrature(&mesh.cells()).unwrap().unwrap().sites;
    let mut found = vec![0.0; sites.len()];
    flow.evaluate("density", &sites, &mut found).unwrap();
    let exact = density.at(&mesh.positions(&sites), 2.0).unwrap();
    (found.iter().zip(exact).map(|(found, exact)| (found - exact).powi(2)).sum::<f64>() / found.len() as f64)
        .sqrt()
}

#[test]
fn a_vortex_converges_at_second_order_on_a_fixed_and_on_a_moving_mesh() {
    let [fixed, moving] = [0.0, 0.5].map(|sway| [64, 128, 256].map(|cells| vortex_error(cells, sway)));
    println!("{fixed:?} {moving:?}");
    for errors in [fixed, moving] {
        assert!(errors.windows(2).all(|pair| (pair[0] / pair[1]).log2() > 1.9), "{errors:?}");
    }
    assert!(
        fixed.iter().zip(moving).all(|(fixed, moving)| (moving / fixed - 1.0).abs() < 0.3),
        "{fixed:?} {moving:?}"
    );
}
