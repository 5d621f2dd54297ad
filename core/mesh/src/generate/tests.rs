use super::*;
use crate::vector::*;
use crate::{Entity, Mesh, Shape};
use std::f64::consts::PI;

fn measure(mesh: &Mesh, place: &[Entity]) -> f64 {
    mesh.quadrature(place, 2).weights.iter().sum()
}

fn smallest_angle(mesh: &Mesh) -> f64 {
    let sine = (0..mesh.cell_count()).map(|cell| mesh.quality(cell)).fold(1.0, f64::min) * 0.75_f64.sqrt();
    sine.asin().to_degrees()
}

fn on_circle(mesh: &Mesh, boundary: &str, radius: f64) -> bool {
    mesh.faces(boundary).unwrap().iter().map(|&face| mesh.entity(face).1).all(|ends| {
        let points = [mesh.nodes[ends[0]], mesh.edge_middle(ends[0], ends[1])];
        points.iter().all(|&point| (length(point) / radius - 1.0).abs() < 1e-13)
    })
}

/// The area of a regular polygon in a circle.
fn inscribed(radius: f64, sides: f64) -> f64 {
    0.5 * sides * radius * radius * (2.0 * PI / sides).sin()
}

#[test]
fn a_disk_is_curved_however_it_is_turned() {
    let mut mesh = disk(2.0, 0.25);
    assert!((measure(&mesh, &mesh.cells()) - inscribed(2.0, 48.0)).abs() < 1e-12);
    assert_eq!(mesh.faces("outer"), mesh.faces("all"));
    assert!(mesh.is_curved() && on_circle(&mesh, "outer", 2.0) && smallest_angle(&mesh) > 40.0);
    mesh.nodes
        .iter_mut()
        .for_each(|node| *node = [3. * node[0] - 4. * node[1], 4. * node[0] + 3. * node[1], 0.]);
    assert!(on_circle(&mesh, "outer", 10.0));
}

#[test]
fn an_annulus_closes_on_itself() {
    for shape in [Shape::Quad, Shape::Triangle] {
        let mesh = annulus(&[1.0, 1.1, 2.0], 12, shape);
        assert!((measure(&mesh, &mesh.cells()) - inscribed(2.0, 12.0) + inscribed(1.0, 12.0)).abs() < 1e-12);
        assert!(on_circle(&mesh, "inner", 1.0) && on_circle(&mesh, "outer", 2.0));
        assert_eq!((mesh.exterior().len(), mesh.first_inverted(0..mesh.cell_count())), (24, None));
    }
}

#[cfg(feature = "polygon")]
mod polygons {
    use super::*;

    const SQUARE: [[f64; 2]; 4] = [[0., 0.], [1., 0.], [1., 1.], [0., 1.]];

    fn square(low: f64, high: f64) -> Vec<[f64; 2]> {
        SQUARE.map(|corner| corner.map(|part| low + part * (high - low))).into()
    }

    #[test]
    fn corners_holes_and_slits_keep_area_lengths_and_angles() {
        let ell = vec![[0., 0.], [0., 2.], [1., 2.], [1., 1.], [2., 1.], [2., 0.], [0., 0.]];
        let slit = vec![[0., 0.], [1., 0.], [1., 0.5], [0.5, 0.5], [1., 0.5], [1., 1.], [0., 1.]];
        let holes = vec![square(0.1, 0.3), square(0.31, 0.9), vec![[0.1, 0.5], [0.1, 0.8]]];
        let sections = [
            (ell, vec![], 3.0, vec![8.0]),
            (slit, vec![], 1.0, vec![5.0]),
            (square(0., 1.), holes, 1.0 - 0.04 - 0.59 * 0.59, vec![4.0, 0.8, 2.36, 0.6]),
        ];
        for (outline, holes, area, lengths) in sections {
            for (size, turn, unit) in [(5.0, 0.0, 1.0), (0.11, 0.0, 1.0), (0.03, 0.7_f64, 1e-6)] {
                let (sine, cosine) = turn.sin_cos();
                let place = |ring: &Vec<[f64; 2]>| -> Vec<[f64; 2]> {
                    ring.iter()
                        .map(|[x, y]| [cosine * x - sine * y, sine * x + cosine * y].map(|v| unit * v))
                        .collect()
                };
                let mesh =
                    polygon(&place(&outline), &holes.iter().map(place).collect::<Vec<_>>(), size * unit)
                        .unwrap();
                assert!((measure(&mesh, &mesh.cells()) / (unit * unit) - area).abs() < 1e-11);
                for (boundary, length) in mesh.boundaries().iter().zip(&lengths) {
                    assert!((measure(&mesh, &boundary.faces) / unit - length).abs() < 1e-11);
                }
                // Both lips of a slit are free only if its nodes are doubled.
                assert!(
                    (measure(&mesh, &mesh.exterior()) / unit - lengths.iter().sum::<f64>()).abs() < 1e-11
                );
                assert!(smallest_angle(&mesh) > 27.9, "{}", smallest_angle(&mesh));
                assert!(mesh.cells().iter().all(|&cell| mesh.geometry(cell).diameter() < 2.0 * size * unit));
            }
        }
    }

    #[test]
    fn random_stars_are_filled() {
        let mut random = fastrand::Rng::with_seed(5);
        for corners in 4..60 {
            let step = 2.0 * PI / corners as f64;
            let radii: Vec<f64> = (0..corners).map(|_| 0.05 + random.f64()).collect();
            let corner = |i: usize| [(step * i as f64).cos(), (step * i as f64).sin()].map(|v| v * radii[i]);
            let mesh = polygon(&(0..corners).map(corner).collect::<Vec<_>>(), &[], 0.1).unwrap();
            let area: f64 =
                (0..corners).map(|i| 0.5 * radii[i] * radii[(i + 1) % corners] * step.sin()).sum();
            assert!((measure(&mesh, &mesh.cells()) - area).abs() < 1e-12 && smallest_angle(&mesh) > 0.0);
        }
    }

    #[test]
    fn impossible_outlines_are_refused() {
        let refusal =
            |outline: &[[f64; 2]], holes: &[Vec<[f64; 2]>]| polygon(outline, holes, 0.2).unwrap_err();
        let bow = refusal(&[[0., 0.], [1., 1.], [1., 0.], [0., 1.]], &[]);
        assert_eq!((&*bow.message, bow.position), ("the outline crosses itself", Some([0.5, 0.5, 0.0])));
        let pinched = [[0., 0.], [2., 0.], [1., 1.], [0., 3.], [2., 3.], [1., 1.]];
        let whisker = [[0., 0.], [1., 0.], [2., 0.], [1., 0.], [1., 1.]];
        for (error, words) in [
            (refusal(&SQUARE, &[square(2., 3.)]), "hole 1 lies outside the outline"),
            (refusal(&SQUARE, &[square(0.5, 3.)]), "hole 1 crosses the outline"),
            (refusal(&SQUARE, &[square(0., 0.5)]), "hole 1 touches"),
            (refusal(&SQUARE, &[square(0.1, 0.9), square(0.4, 0.5)]), "hole 2 lies inside hole 1"),
            (refusal(&pinched, &[]), "crosses itself"),
            (refusal(&whisker, &[]), "nothing to cut"),
            (refusal(&[[0., 0.], [1., 0.], [0., 0.]], &[]), "no area"),
            (polygon(&SQUARE, &[], 1e-7).unwrap_err(), "would have"),
        ] {
            assert!(error.message.contains(words), "{error}");
        }
    }
}
