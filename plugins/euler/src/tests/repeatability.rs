//! The same bits, however the work is shared and however often it is repeated.

use super::*;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use tenon_sdk::Snapshot;

const LIMITERS: [Limiter; 5] =
    [Limiter::VanAlbada, Limiter::Minmod, Limiter::VanLeer, Limiter::MonotonizedCentral, Limiter::None];

#[test]
fn neither_vector_width_nor_threads_change_a_bit() {
    let instructions = [
        Arch::new(),
        #[cfg(target_arch = "x86_64")]
        pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
    ];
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
        &[67, 71],
    ];
    let meshes = sizes
        .map(unit_box)
        .into_iter()
        .chain([simplices(&unit_box(&[31, 37])), simplices(&unit_box(&[7, 8, 9]))]);
    let choices = meshes.zip(LIMITERS.into_iter().cycle()).zip(FLUXES.into_iter().cycle());
    for (((mesh, limiter), flux), integrator) in choices.flat_map(|each| {
        [Integrator::Hancock, Integrator::Rk2].map(|integrator| (each.clone(), Some(integrator)))
    }) {
        let end_state = |tuning| {
            let keys = AleEuler { limiter, flux, integrator, ..blast(mesh.dimension(), false) };
            let mut shaken = Shaken::new(&mesh, keys.clone(), tuning);
            (0..3).for_each(|_| drop(shaken.window()));
            let mut at_rest =
                Flow::new(keys, FieldSetup::new(mesh.clone(), true, false), tuning, &Host::default())
                    .unwrap();
            at_rest.advance(0.0, shaken.reach).unwrap();
            [shaken.flow, at_rest].map(|mut flow| Snapshot::of(&mut flow).unwrap())
        };
        let plain = end_state(Tuning { instructions: Arch::Scalar, threads: 1 });
        for (&instructions, threads) in instructions.iter().zip([3, 2]) {
            assert!(
                end_state(Tuning { instructions, threads }) == plain,
                "{} {limiter:?}",
                mesh.cell_count()
            );
        }
    }
}

#[test]
fn a_window_repeats_bit_for_bit_after_a_rollback() {
    for (mesh, integrator) in
        meshes().into_iter().flat_map(|mesh| INTEGRATORS.map(|each| (mesh.clone(), each)))
    {
        let viscosity = can_be_viscous(integrator).then_some(Viscosity::Constant(0.01));
        let mut shaken = Shaken::new(
            &mesh,
            AleEuler { integrator, viscosity, ..blast(mesh.dimension(), false) },
            native(),
        );
        shaken.window();
        let (saved, random, time) =
            (Snapshot::of(&mut shaken.flow).unwrap(), shaken.random.clone(), shaken.time);
        let forces = shaken.on(&mesh.exterior(), "traction", 3).0;
        shaken.window();
        let first = Snapshot::of(&mut shaken.flow).unwrap();
        saved.roll_back(&mut shaken.flow).unwrap();
        assert!(shaken.on(&mesh.exterior(), "traction", 3).0 == forces);
        (shaken.random, shaken.time) = (random, time);
        shaken.window();
        assert!(first != saved && Snapshot::of(&mut shaken.flow).unwrap() == first, "{integrator:?}");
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
fn an_explicit_step_allocates_nothing() {
    for mesh in meshes() {
        let mut shaken = Shaken::new(&mesh, blast(mesh.dimension(), false), native());
        shaken.window();
        shaken.shake();
        let before = ALLOCATIONS.get();
        shaken.flow.advance(0.0, 0.3).unwrap();
        assert!(before > 0 && ALLOCATIONS.get() == before && shaken.flow.value("steps").unwrap() > 5.0);
    }
}
