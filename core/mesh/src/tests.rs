use crate::generate::*;
use crate::vector::*;
use crate::*;

/// Unit boxes of every shape, with their inner nodes shaken.
fn shaken() -> Vec<Mesh> {
    let mut random = fastrand::Rng::with_seed(2);
    let axes = [graded(0., 1., 4, 2.), graded(0., 1., 3, 1.), clustered(0., 1., 5, 1.5)];
    let mut meshes =
        vec![block(&axes[..1]), block(&axes[..2]), triangulate(&block(&axes[..2])), block(&axes)];
    for coordinate in meshes.iter_mut().flat_map(|mesh| mesh.nodes.as_flattened_mut()) {
        if *coordinate > 0.0 && *coordinate < 1.0 {
            *coordinate += 0.06 * (random.f64() - 0.5);
        }
    }
    meshes
}

#[test]
fn rules_integrate_monomials_exactly() {
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    for degree in 0..=9 {
        for (a, b) in (0..=degree).map(|a| (a, degree - a)) {
            let sum = |shape| -> f64 {
                gauss(shape, degree).iter().map(|(p, w)| w * p[0].powi(a as i32) * p[1].powi(b as i32)).sum()
            };
            // Dirichlet's integral over the unit triangle.
            assert!(
                (sum(Shape::Triangle) - factorial(a) * factorial(b) / factorial(degree + 2)).abs() < 1e-15
            );
            assert!((sum(Shape::Hexahedron) - 1.0 / ((a + 1) * (b + 1)) as f64).abs() < 1e-14);
        }
    }
}

#[test]
fn cells_fill_the_box_and_boundaries_obey_the_divergence_theorem() {
    for mesh in shaken() {
        assert!((mesh.quadrature(&mesh.cells(), 3).weights.iter().sum::<f64>() - 1.0).abs() < 1e-13);
        if mesh.dimension() > 1 {
            let rule = mesh.quadrature(&mesh.faces("all").unwrap(), 3);
            let outflow = rule.sites.iter().zip(mesh.positions(&rule.sites)).zip(&rule.weights).map(
                |((site, position), weight)| weight * dot(position, mesh.geometry(site.entity).normal()),
            );
            assert!((outflow.sum::<f64>() - mesh.dimension() as f64).abs() < 1e-13);
        }
    }
}

#[test]
fn gradients_reproduce_a_linear_field() {
    for mesh in shaken() {
        let geometry = mesh.geometry(Entity::cell(1));
        let gradient = combine(
            geometry.corners.iter().map(|corner| 3.0 * corner[0]),
            &geometry.gradients([0.2, 0.3, 0.]),
        );
        assert!(distance(gradient, [3.0, 0.0, 0.0]) < 1e-13);
    }
}

#[test]
fn both_searches_find_the_closest_point_of_the_box() {
    let mut random = fastrand::Rng::with_seed(3);
    for mesh in shaken() {
        let locator = Locator::new(&mesh);
        for _ in 0..200 {
            let point = [(); 3].map(|()| 1.6 * random.f64() - 0.3);
            let exact =
                std::array::from_fn(
                    |axis| if axis < mesh.dimension() { point[axis].clamp(0., 1.) } else { 0. },
                );
            for found in [locator.closest(point).unwrap(), mesh.closest(&mesh.cells(), point).unwrap()] {
                assert!(distance(mesh.positions(&[found.site])[0], exact) < 1e-9);
                assert!((found.gap - distance(point, exact)).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn a_part_keeps_its_sites_in_place() {
    for mesh in shaken() {
        let place = mesh.faces("all").unwrap();
        let part = Part::new(&mesh, &place);
        for site in mesh.quadrature(&place, 3).sites {
            let inner = part.to_part(&mesh, &site).unwrap();
            assert!(distance(part.mesh.positions(&[inner])[0], mesh.positions(&[site])[0]) < 1e-14);
            assert!(distance(part.to_whole(&mesh, &inner).unwrap().local, site.local) < 1e-14);
        }
    }
}

#[test]
fn spacing_has_the_stated_ratio() {
    let size = |axis: &[f64], cell: usize| axis[cell + 1] - axis[cell];
    let axis = graded(-0.1, 0.7, 7, 6.0);
    assert!((size(&axis, 6) / size(&axis, 0) - 6.0).abs() < 1e-12 && axis[0] == -0.1 && axis[7] == 0.7);
    for cells in [7, 8] {
        let axis = clustered(0.0, 1.0, cells, 4.0);
        assert!((size(&axis, 3) / size(&axis, 0) - 4.0).abs() < 1e-12);
        assert!((size(&axis, cells - 1) / size(&axis, 0) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn one_bad_corner_inverts_a_cell_of_positive_area() {
    let mut mesh = block(&[vec![0., 1.], vec![0., 1.]]);
    assert_eq!((mesh.quality(0), mesh.first_inverted(0..1)), (1.0, None));
    mesh.nodes[3] = [0.4, 0.4, 0.0];
    assert!(mesh.quality(0) < 0.0 && mesh.first_inverted(0..1).is_some());
    assert_eq!(block(&[vec![0., 1.], vec![0., 2.], vec![0., 3.]]).quality(0), 1.0);
}

#[test]
fn a_patch_wins_over_its_boundary_and_that_over_all() {
    let mut mesh = block(&[vec![0., 1., 2.], vec![0., 1.]]);
    let floor = mesh.faces("ymin").unwrap();
    mesh.add_boundary("skin", vec![floor[0]], Some("ymin"));
    let governed = mesh.assign(&["skin", "all", "ymin"]);
    assert_eq!(
        [floor[0], floor[1], Entity::face(0, 0)].map(|face| governed[&face]),
        [Some(0), Some(2), Some(1)]
    );
    assert_eq!(mesh.assign(&["ymin"])[&floor[0]], Some(0));
    assert_eq!(mesh.assign(&["ymin"])[&Entity::face(0, 0)], None);
}
