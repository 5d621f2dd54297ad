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
    [meshes, cut_cubes()].concat()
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

/// The unit cube cut into tetrahedra, prisms or pyramids.
fn cut_cubes() -> Vec<Mesh> {
    let mut nodes = Shape::Hexahedron.corners().to_vec();
    nodes.push([0.4, 0.55, 0.6]);
    let mesh = |shape, cells: Vec<Vec<usize>>| {
        Mesh::listed(3, nodes.clone(), cells.into_iter().map(|cell| (shape, cell.into_iter().collect())))
    };
    let around_diagonal = [1, 2, 3, 7, 4, 5, 1].windows(2).map(|pair| vec![0, pair[0], pair[1], 6]);
    let on_sides =
        Shape::Hexahedron.sides().iter().map(|side| side.iter().rev().copied().chain([8]).collect());
    vec![
        mesh(Shape::Tetrahedron, around_diagonal.collect()),
        mesh(Shape::Prism, vec![vec![0, 1, 2, 4, 5, 6], vec![0, 2, 3, 4, 6, 7]]),
        mesh(Shape::Pyramid, on_sides.collect()),
    ]
}

#[test]
fn rules_for_solids_integrate_monomials_exactly() {
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    for [a, b, c] in (0..64).map(|index| [index % 4, index / 4 % 4, index / 16]) {
        let degree = a + b + c;
        // Dirichlet's integral, and Euler's beta function.
        for (shape, exact) in [
            (Shape::Tetrahedron, factorial(a) * factorial(b) * factorial(c) / factorial(degree + 3)),
            (Shape::Prism, factorial(a) * factorial(b) / factorial(a + b + 2) / (c + 1) as f64),
            (
                Shape::Pyramid,
                factorial(a + b + 2) * factorial(c) / factorial(degree + 3) / ((a + 1) * (b + 1)) as f64,
            ),
        ] {
            let term = |([r, s, t], weight): (Point, f64)| {
                weight * r.powi(a as i32) * s.powi(b as i32) * t.powi(c as i32)
            };
            assert!((gauss(shape, degree).into_iter().map(term).sum::<f64>() - exact).abs() < 1e-15);
        }
    }
}

#[test]
fn shape_functions_are_nodal_and_match_their_derivatives() {
    for shape in [Shape::Tetrahedron, Shape::Prism, Shape::Pyramid, Shape::Hexahedron] {
        let (local, step) = ([0.2, 0.3, 0.15], 1e-6);
        for (index, &corner) in shape.corners().iter().enumerate() {
            assert!(
                shape
                    .functions(corner)
                    .iter()
                    .enumerate()
                    .all(|(other, &value)| value == f64::from(other == index))
            );
            let value = |offset: Point| shape.functions(add(local, offset))[index];
            let slopes = [[step, 0., 0.], [0., step, 0.], [0., 0., step]]
                .map(|by| (value(by) - value(scale(-1.0, by))) / (2.0 * step));
            assert!(distance(slopes, shape.derivatives(local)[index]) < 1e-9);
        }
    }
}

#[test]
fn regular_solids_are_ideal_and_their_mirror_images_inverted() {
    let height = 0.75_f64.sqrt();
    let base = |z| vec![[0., 0., z], [1., 0., z], [0.5, height, z]];
    for (shape, nodes) in [
        (Shape::Tetrahedron, [base(0.0), vec![[0.5, height / 3.0, (2.0_f64 / 3.0).sqrt()]]].concat()),
        (Shape::Prism, [base(0.0), base(1.0)].concat()),
        (Shape::Pyramid, [Shape::Quad.corners(), &[[0.5, 0.5, 0.5_f64.sqrt()]]].concat()),
    ] {
        let cells = [(0..nodes.len()).collect(), shape.mirror().iter().copied().collect()];
        let mesh = Mesh::listed(3, nodes, cells.into_iter().map(|cell| (shape, cell)));
        assert!((mesh.quality(0) - 1.0).abs() < 1e-14 && (mesh.quality(1) + 1.0).abs() < 1e-14);
    }
}

#[test]
fn all_has_unnamed_faces_and_the_smaller_of_two_boundaries_wins() {
    let mut mesh =
        Mesh::listed(2, Shape::Quad.corners().into(), [(Shape::Quad, (0..4).collect())].into_iter());
    mesh.add_boundary("inlet", vec![Entity::face(0, 0)], None).number = Some(7);
    mesh.add_boundary("walls", vec![Entity::face(0, 0), Entity::face(0, 1)], None);
    let governed: Vec<_> = mesh.assign(&["7", "walls", "all"]).into_values().flatten().collect();
    assert_eq!(governed, [0, 1, 2, 2]);
}

#[test]
fn the_check_of_a_block_by_rows_finds_the_first_cell_without_quality() {
    let (mut random, mut found) = (fastrand::Rng::with_seed(3), 0);
    for trial in 0..400 {
        let axes = [5, 4, 3].map(|cells| crate::generate::graded(0.0, cells as f64, cells, 1.0));
        let mut mesh = crate::generate::block(&axes[..2 + trial % 2]);
        let node = random.usize(..mesh.nodes.len());
        (0..mesh.dimension()).for_each(|axis| mesh.nodes[node][axis] += 2.0 * random.f64() - 1.0);
        let cells = random.usize(..7)..mesh.cell_count() - random.usize(..7);
        let first = cells.clone().find(|&cell| mesh.quality(cell) <= 0.0).map(Entity::cell);
        assert_eq!(mesh.first_inverted(cells), first);
        found += usize::from(first.is_some());
    }
    assert!(found > 100 && found < 300, "{found}");
}

#[test]
fn a_graph_joins_exactly_the_nodes_that_share_a_cell() {
    for mesh in shaken() {
        let (graph, mut rows) = (
            Graph::of_cells(&mesh),
            Vec::from_iter((0..mesh.nodes.len() as u32).map(|node| std::collections::BTreeSet::from([node]))),
        );
        for nodes in (0..mesh.cell_count()).map(|cell| mesh.cell_nodes(cell)) {
            nodes.iter().for_each(|&node| rows[node].extend(nodes.iter().map(|&other| other as u32)));
        }
        for (node, row) in rows.iter().enumerate() {
            assert!(graph.columns[graph.row(node)].iter().eq(row));
            assert_eq!(graph.columns[graph.find(node, node)], node as u32);
        }
    }
}
