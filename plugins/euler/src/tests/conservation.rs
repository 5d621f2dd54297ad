//! The geometric conservation law, and what a closed box keeps.

use super::*;
use tenon_sdk::mesh::generate::{block, graded};

#[test]
fn uniform_flow_survives_random_mesh_motion() {
    let schemes = (0..12).map(|index| (FLUXES[index % 3], INTEGRATORS[index / 3], [0.5, 2.0][index % 2]));
    for (mesh, (flux, integrator, mach)) in
        schemes.flat_map(|scheme| meshes().into_iter().map(move |mesh| (mesh, scheme)))
    {
        let velocity = &[0.8 * mach, -0.48 * mach, 0.36 * mach][..mesh.dimension()];
        let viscosity =
            (flux == Flux::Roe && can_be_viscous(integrator)).then_some(Viscosity::Constant(1e-3));
        let gas = AleEuler { flux, integrator, viscosity, ..gas(velocity, &[("all", Condition::FarField)]) };
        let mut shaken = Shaken::new(&mesh, gas, native());
        let moved = (0..100).map(|_| shaken.window()).last().unwrap();
        for (quantity, exact, width) in
            [("density", &[1.4][..], 1), ("pressure", &[1.0], 1), ("velocity", velocity, 3)]
        {
            let (values, _) = shaken.on(&mesh.cells(), quantity, width);
            let errors =
                values.chunks(width).flat_map(|value| exact.iter().zip(value).map(|(a, b)| (a - b).abs()));
            let error = errors.fold(0.0, f64::max);
            assert!(error < 1e-12, "{quantity} {error:e} {flux:?} {integrator:?} {:?}", mesh.shape(0));
        }
        for (cell, volume) in shaken.on(&mesh.cells(), "density", 1).1.into_iter().enumerate() {
            let geometric: f64 = moved.quadrature(&[Entity::cell(cell)], 4).weights.iter().sum();
            assert!((volume / geometric - 1.0).abs() < 1e-12, "{:?}", mesh.shape(cell));
        }
    }
}

#[test]
fn a_closed_box_keeps_its_mass() {
    for mesh in meshes() {
        let mut shaken = Shaken::new(&mesh, blast(mesh.dimension(), true), native());
        let mass = shaken.total("density");
        (0..100).for_each(|_| drop(shaken.window()));
        assert!((shaken.total("density") / mass - 1.0).abs() < 1e-12);
    }
}

/// A flat piston at constant speed does the work: mean pressure × swept volume.
#[test]
fn the_gas_gains_the_work_of_a_piston() {
    let tube = block(&[graded(0.0, 1.0, 20, 1.0), graded(0.0, 1.0, 1, 1.0)]);
    for mesh in [simplices(&tube), tube] {
        let mut shaken = Shaken::new(&mesh, blast(2, true), native());
        shaken.flow.move_mesh(&mesh.nodes).and_then(|()| shaken.flow.start()).unwrap();
        let before = shaken.total("energy");
        shaken
            .flow
            .move_mesh(&mesh.nodes.iter().map(|&[x, y, z]| [0.1 + 0.9 * x, y, z]).collect::<Vec<_>>())
            .unwrap();
        shaken.flow.advance(0.0, 0.5).unwrap();
        let (piston, mut pressure) = (mesh.centre(mesh.faces("xmin").unwrap()[0]), [0.0]);
        assert!(shaken.flow.window_mean("pressure", &[piston], &mut pressure).unwrap());
        assert!((shaken.total("energy") - before - 0.1 * pressure[0]).abs() < 1e-12);
    }
}

#[test]
fn a_new_mesh_keeps_mass_and_energy() {
    let plane = unit_box(&[9, 7]);
    let pairs = [
        (simplices(&plane), roughened(simplices(&unit_box(&[8, 11])), 0.02)),
        (plane.clone(), roughened(plane, 0.03)),
        (unit_box(&[4, 5, 3]), roughened(unit_box(&[4, 5, 3]), 0.04)),
    ];
    for (old, new) in pairs {
        let mut shaken = Shaken::new(&old, blast(old.dimension(), true), native());
        shaken.flow.move_mesh(&old.nodes).and_then(|()| shaken.flow.advance(0.0, 0.2)).unwrap();
        let before = ["density", "energy"].map(|quantity| shaken.total(quantity));
        shaken.flow.replace_mesh(FieldSetup::replacing(new.clone(), new.nodes.clone())).unwrap();
        shaken.mesh = new;
        let after = ["density", "energy"].map(|quantity| shaken.total(quantity));
        assert!(
            (0..2).all(|index| (after[index] / before[index] - 1.0).abs() < 1e-12),
            "{before:?} {after:?}"
        );
    }
}
