//! Sections that no generator makes.

use super::section::Section;
use tenon_sdk::mesh::generate::{block, graded};
use tenon_sdk::prelude::*;

/// The cells of a grid of unit squares whose distance from the middle, along either axis, is kept.
fn frames(keep: impl Fn(f64) -> bool) -> Section {
    let grid = block(&[0, 1].map(|_| graded(-10.0, 10.0, 20, 1.0)));
    let kept =
        (0..grid.cell_count()).filter(|&cell| keep(crate::peak(&grid.geometry(Entity::cell(cell)).centre())));
    let mesh = Mesh::listed(2, grid.nodes.clone(), kept.map(|cell| (Shape::Quad, grid.cell_nodes(cell))));
    Section::new(mesh, &Boundaries::default()).unwrap()
}

#[test]
fn a_bar_loose_in_a_tube_adds_its_own_limit_torque() {
    let limit = |section: &Section| 2.0 * section.volume(&section.heap.height);
    let (tube, bar, both) = (frames(|r| r > 3.0), frames(|r| r < 2.0), frames(|r| !(2.0..3.0).contains(&r)));
    assert_eq!([tube.holes, bar.holes, both.holes], [1, 0, 1]);
    // A frustum of sides 20 and 6.
    assert!((limit(&tube) / ((20.0_f64.powi(3) - 6.0_f64.powi(3)) / 3.0) - 1.0).abs() < 0.005);
    assert!((limit(&both) - limit(&tube) - limit(&bar)).abs() < 1e-9);
}
