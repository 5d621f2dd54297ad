use super::gmsh::{listing, text};
use super::*;
use tenon_mesh::Shape;

#[test]
fn an_untidy_file_gives_the_clean_mesh() {
    // At z = 5, with gaps in the numbers, a stray node, clockwise cells, a triangle as a
    // quadrilateral, and a cell repeated for a second group that has only a number.
    let nodes = ["10 0 0 5", "7 1 0 5", "99 8 8 8", "3000000000 2.D0 0 5", "4 0 1 5", "5 1 1 5", "6 2 1 5"];
    let elements = [
        "1 15 1 1 99",
        "8 1 1 7 7 10",
        "9 1 1 7 7 3000000000",
        "20 3 1 9 10 4 5 7",
        "21 3 1 12 10 4 5 7",
        "22 3 1 12 7 3000000000 6 6",
        "23 2 0 7 5 6",
        "24 1 1 3 7 5",
    ];
    let mesh = load(listing(&nodes, &elements));
    assert_strip(&mesh, "floor", "left half");
    assert_sizes(&mesh, &[("12", 1.5), ("3", 1.0)]);
    assert_eq!(mesh.boundary_names(), ["floor", "all"]);
}

#[test]
fn a_group_called_all_answers_to_its_number() {
    assert_sizes(&load(edited(&text(), "left half", "all")), &[("all", 6.0), ("9", 1.0), ("cells/all", 1.0)]);
    assert_sizes(&load(edited(&text(), "floor", "all")), &[("all", 6.0), ("7", 2.0)]);
}

#[test]
fn mid_side_nodes_curve_the_edges_of_a_clockwise_cell() {
    let nodes = ["1 0 0 3", "2 0 1 3", "3 1 0 3", "4 0 0.5 3", "5 0.75 0.625 3", "6 0.5 0 3"];
    let mesh = load(listing(&nodes, &["1 9 0 1 2 3 4 5 6"]));
    assert_eq!((mesh.nodes.len(), mesh.is_curved()), (3, true));
    assert_eq!([mesh.edge_middle(2, 1), mesh.edge_middle(0, 1)], [[0.75, 0.625, 0.0], [0.0, 0.5, 0.0]]);
}

#[test]
fn solids_read_either_way_round_and_as_collapsed_hexahedra() {
    let nodes = ["1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0", "5 0 0 1", "6 1 0 1", "7 1 1 1", "8 0 1 1"];
    for (shape, volume, elements) in [
        (Shape::Tetrahedron, 1.0 / 6.0, ["4 0 1 2 4 5", "4 0 2 1 4 5", "5 0 1 2 4 4 5 5 5 5"]),
        (Shape::Pyramid, 1.0 / 3.0, ["7 0 1 2 3 4 7", "7 0 4 3 2 1 7", "5 0 1 2 3 4 7 7 7 7"]),
        (Shape::Prism, 0.5, ["6 0 1 2 4 5 6 8", "6 0 5 6 8 1 2 4", "5 0 1 2 4 4 5 6 8 8"]),
        (Shape::Hexahedron, 1.0, ["5 0 1 2 3 4 5 6 7 8", "5 0 5 6 7 8 1 2 3 4", "5 0 1 5 6 2 4 8 7 3"]),
    ] {
        for mesh in elements.map(|element| load(listing(&nodes, &[&format!("1 {element}")]))) {
            assert_eq!(mesh.shape(0), shape);
            assert_sizes(&mesh, &[("", volume)]);
        }
    }
}

#[test]
fn a_mesh_that_cannot_be_used_is_refused() {
    refused(edited(&text(), "3 2 0 0", "3 1.2 0.8 0"), "sample:24: element 5 overlaps element 4");
    refused(edited(&text(), "4 0 1 0", "4 0.9 0.2 0"), "sample:22: element 3 is flat, twisted or not convex");
    refused(edited(&text(), "4 0 1 0", "4 0 1 1"), "z runs from 0 to 1");
    refused(listing(&["1 0 0 0", "2 1 1 0"], &["1 1 0 1 2"]), "only lines");
    refused(listing(&["1 0 0 0"], &["1 15 0 1"]), "without any cells");
}
