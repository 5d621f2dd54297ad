//! What every plate element must satisfy, tried through [`PlateElement`] alone.

mod assembled;
mod probe;

use crate::{Check, Subject, agree, ensure};
use probe::{Probe, ROW_NAMES, position};
use tenon_sdk::nalgebra::{DVector, Rotation2, Vector2};
use tenon_sdk::prelude::*;

type Tried = Subject<dyn PlateElement>;

pub const CHECKS: &[Check<Tried>] = &[
    Check {
        title: "unknowns: each measures what its kind says",
        hint: "they go corner by corner and then edge by edge; slopes are ∂w/∂x and ∂w/∂y, not rotations; normals point out",
        run: |subject| repeatedly(subject, unknowns_are_what_they_say),
    },
    Check {
        title: "rigid modes: a plane has its deflection and slopes, and no strain",
        hint: "the deflection, the slope and the stretching slope must each be filled",
        run: |subject| repeatedly(subject, planes_are_exact),
    },
    Check {
        title: "rank: nothing but the three rigid modes is free of energy",
        hint: "raise `bending_degree` in the layout, or look for an unknown that has no curvature or shear",
        run: |subject| repeatedly(subject, only_rigid_motions_are_free),
    },
    Check {
        title: "constant curvature: a quadratic is exact, and has no shear",
        hint: "the curvature's rows are w,xx, w,yy and twice w,xy, with no minus sign",
        run: |subject| repeatedly(subject, quadratics_are_exact),
    },
    Check {
        title: "the curvature is the gradient of the slope",
        hint: "derivatives are by x and y, and not by the natural coordinates",
        run: |subject| repeatedly(subject, curvature_is_the_gradient_of_the_slope),
    },
    Check {
        title: "node order: the energy does not depend on the first corner",
        hint: "look for an index that does not go round with the others",
        run: |subject| repeatedly(subject, |probe| energy_is_invariant(probe, 1, 0.0)),
    },
    Check {
        title: "rotation: the energy does not depend on the axes",
        hint: "look for x and y that are swapped, or for an incomplete polynomial in x and y",
        run: |subject| repeatedly(subject, |probe| energy_is_invariant(probe, 0, 6.0)),
    },
    Check {
        title: "patch test: constant curvature leaves no force inside a distorted mesh",
        hint: "the mean normal slope along an edge must depend on that edge's unknowns alone",
        run: |subject| repeatedly(subject, assembled::passes_the_patch_test),
    },
    Check {
        title: "locking: a thin cell bends freely",
        hint: "pure bending must give no shear strain at the points of the rule",
        run: |subject| repeatedly(subject, thin_cells_do_not_lock),
    },
    Check {
        title: "observed order: a clamped plate converges at second order or better",
        hint: "look for a length that is missing, which cells of unit size hide",
        run: |subject| assembled::converges(&mut Probe::new(subject)?),
    },
];

/// Tries a property on some random cells.
fn repeatedly(subject: &Tried, property: fn(&mut Probe) -> Result<bool>) -> Result<bool> {
    let mut probe = Probe::new(subject)?;
    (0..20).try_fold(true, |_, _| property(&mut probe))
}

fn plane(p: Vector2<f64>) -> [f64; 3] {
    [1.0 + 2.0 * p.x - p.y, 2.0, -1.0]
}

fn quadratic(p: Vector2<f64>) -> [f64; 3] {
    let (x, y) = (p.x, p.y);
    [1.0 + 2.0 * x - y + 3.0 * x * x - 2.0 * x * y + 0.5 * y * y, 2.0 + 6.0 * x - 2.0 * y, -1.0 - 2.0 * x + y]
}

fn cubic(p: Vector2<f64>) -> [f64; 3] {
    [p.x.powi(3) + p.x * p.y * p.y, 3.0 * p.x * p.x + p.y * p.y, 2.0 * p.x * p.y]
}

fn unknowns_are_what_they_say(probe: &mut Probe) -> Result<bool> {
    let (cell, _) = probe.sample();
    for (unknown, (local, weights)) in probe.measures(&cell).into_iter().enumerate() {
        let rows = probe.operators(&cell, local)?;
        let found: Vec<f64> =
            rows.column_iter().map(|column| (0..3).map(|i| weights[i] * column[i]).sum()).collect();
        let exact: Vec<f64> = (0..found.len()).map(|other| f64::from(other == unknown)).collect();
        agree(&found, &exact, 1e-9, |other| {
            format!("with a unit {}, the {}", probe.name(other), probe.name(unknown))
        })?;
    }
    Ok(true)
}

fn planes_are_exact(probe: &mut Probe) -> Result<bool> {
    let (cell, local) = probe.sample();
    let (found, [w, sx, sy]) =
        (probe.operators(&cell, local)? * probe.unknowns(&cell, &plane), plane(position(&cell, local)));
    let exact = [w, sx, sy, 0.0, 0.0, 0.0, sx, sy, 0.0, 0.0];
    agree(found.as_slice(), &exact, 1e-9, |row| format!("for w = 1 + 2 x − y, {}", ROW_NAMES[row]))
}

fn quadratics_are_exact(probe: &mut Probe) -> Result<bool> {
    let (cell, local) = probe.sample();
    let found = probe.operators(&cell, local)? * probe.unknowns(&cell, &quadratic);
    let [w, sx, sy] = quadratic(position(&cell, local));
    // The deflection and the stretching slope may be of lower degree.
    let w = if probe.layout.deflection_degree >= 2 { w } else { found[0] };
    let exact = [w, sx, sy, 6.0, 1.0, -4.0, found[6], found[7], 0.0, 0.0];
    agree(found.as_slice(), &exact, 1e-9, |row| {
        format!("for w = 1 + 2 x − y + 3 x² − 2 x y + y² / 2, {}", ROW_NAMES[row])
    })
}

fn curvature_is_the_gradient_of_the_slope(probe: &mut Probe) -> Result<bool> {
    const STEP: f64 = 1e-5;
    let (cell, [r, s]) = probe.sample();
    let unknowns = DVector::from_fn(probe.layout.unknowns(), |_, _| probe.random.f64());
    let mut at = |local| probe.operators(&cell, local).map(|rows| rows * &unknowns);
    let changes = [at([r + STEP, s])? - at([r - STEP, s])?, at([r, s + STEP])? - at([r, s - STEP])?];
    let [by_r, by_s] = PlatePoint::new(&cell, [r, s]).natural.map(|natural| natural.gradient / (2.0 * STEP));
    let [sx, sy] = [1, 2].map(|row| changes[0][row] * by_r + changes[1][row] * by_s);
    let differences = [sx.x, sy.y, sx.y + sy.x];
    agree(&at([r, s])?.as_slice()[3..6], &differences, 1e-6, |row| {
        format!("for random unknowns, {}", ROW_NAMES[3 + row])
    })
}

fn only_rigid_motions_are_free(probe: &mut Probe) -> Result<bool> {
    let (cell, _) = probe.sample();
    let eigenvalues = probe.stiffness(&cell, 10.0)?.symmetric_eigenvalues();
    let free = eigenvalues.iter().filter(|&&value| value < 1e-9).count();
    ensure(free == 3, || format!("a cell has {free} motions without energy, and should have 3"))
}

/// Starts the cell so many corners later, and turns it by up to this angle.
fn energy_is_invariant(probe: &mut Probe, corners: usize, angle: f64) -> Result<bool> {
    let ((cell, _), turn) = (probe.sample(), Rotation2::new(angle * probe.random.f64()));
    let shift = 0.5 * angle * Vector2::new(1.0, -2.0);
    let mut moved: Vec<[f64; 2]> =
        cell.iter().map(|&corner| (turn * Vector2::from(corner) + shift).into()).collect();
    moved.rotate_left(corners);
    let carried = |p: Vector2<f64>| {
        let [w, sx, sy] = cubic(turn.inverse() * (p - shift));
        let slope = turn * Vector2::new(sx, sy);
        [w, slope.x, slope.y]
    };
    let (found, first) = (probe.energy(&moved, &carried, 10.0)?, probe.energy(&cell, &cubic, 10.0)?);
    agree(&[found], &[first], 1e-7, |_| "after the change, the energy of w = x³ + x y²".into())
}

fn thin_cells_do_not_lock(probe: &mut Probe) -> Result<bool> {
    let (cell, _) = probe.sample();
    let ratio = probe.energy(&cell, &quadratic, 1e8)? / probe.energy(&cell, &quadratic, 0.0)?;
    agree(&[ratio], &[1.0], 1e-5, |_| "under constant curvature, the energy over that of bending".into())
}
