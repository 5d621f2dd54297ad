use super::*;

/// The coordinates of a block of unit cells whose lowest corner is at `x`, one axis after another.
fn coordinates(sizes: &[usize], x: f64) -> Vec<f64> {
    let index = |axis: usize, point: usize| point / sizes[..axis].iter().product::<usize>() % sizes[axis];
    let along = |axis| {
        (0..sizes.iter().product())
            .map(move |point| index(axis, point) as f64 + if axis == 0 { x } else { 0.0 })
    };
    (0..sizes.len()).flat_map(along).collect()
}

fn line<T: ToString>(values: &[T]) -> String {
    values.iter().map(T::to_string).collect::<Vec<_>>().join(" ") + "\n"
}

#[test]
fn every_layout_of_one_block_keeps_its_structure() {
    for (sizes, cells) in [(&[4, 3][..], [3, 2, 1]), (&[4, 3, 1], [3, 2, 1]), (&[4, 3, 3], [3, 2, 2])] {
        for choices in 0..32 {
            let [counted, blanked, single, big_endian, fortran] =
                [0, 1, 2, 3, 4].map(|bit| choices >> bit & 1 == 1);
            let (values, flags) =
                (coordinates(sizes, 0.0), vec![1; usize::from(blanked) * sizes.iter().product::<usize>()]);
            let text = "1\n".repeat(counted.into()) + &line(sizes) + &line(&values) + &line(&flags);
            let ordered = |bytes: &[u8]| {
                if big_endian { bytes.iter().rev().copied().collect() } else { bytes.to_vec() }
            };
            let integers = |values: &[usize]| -> Vec<u8> {
                values.iter().flat_map(|&value| ordered(&(value as u32).to_le_bytes())).collect()
            };
            let real = |&value: &f64| {
                if single { ordered(&(value as f32).to_le_bytes()) } else { ordered(&value.to_le_bytes()) }
            };
            let records = [
                integers(&[1]),
                integers(sizes),
                values.iter().flat_map(real).chain(integers(&flags)).collect(),
            ];
            let framed = |record: &Vec<u8>| {
                let mark = if fortran { integers(&[record.len()]) } else { Vec::new() };
                [&mark[..], record, &mark].concat()
            };
            let binary: Vec<u8> = records[usize::from(!counted)..].iter().flat_map(framed).collect();
            for mesh in [load(&text), load(&binary)] {
                assert_eq!(mesh.block_cells(), Some(cells));
                assert_sizes(&mesh, &[("", (6 * cells[2]) as f64), ("jmin", (3 * cells[2]) as f64)]);
            }
            refused(&binary[..binary.len() - 5], "sample, byte ");
        }
    }
}

const MIRRORED: &str = "1\n3 2\n2.0D0, 1., 0. 2. 1. 0.\n3*0. 3*1.\n";

#[test]
fn a_left_handed_block_keeps_the_names_of_its_sides() {
    let mesh = load(MIRRORED);
    assert_eq!((&mesh.nodes[..], mesh.block_cells()), (&NODES[..], Some([2, 1, 1])));
    assert_eq!(mesh.geometry(mesh.faces("imin").unwrap()[0]).centre(), [2.0, 0.5, 0.0]);
    assert_any_text(MIRRORED);
    assert_survives_damage(MIRRORED);
}

#[test]
fn blocks_are_joined_where_they_meet() {
    let mesh = load(format!(
        "2\n3 3\n2 3\n{}{}",
        line(&coordinates(&[3, 3], 0.0)),
        line(&coordinates(&[2, 3], 2.0))
    ));
    assert_sizes(&mesh, &[("", 6.0), ("all", 10.0), ("block2", 2.0), ("block1.jmin", 2.0)]);
    assert!(mesh.nodes.len() == 12 && mesh.place("block1.imax").is_none());
}

#[test]
fn faults_are_located() {
    refused(
        edited(MIRRORED, "3*1.", "2*1."),
        "sample:4: the file claims 6 points in 2D, but has 11 coordinates",
    );
    refused(edited(MIRRORED, "3 2", "9000000 9000000"), "claims 81000000000000 points");
    refused(edited(MIRRORED, "3*1.", "4000000000*1."), "sample:4: a value is repeated");
    refused(edited(MIRRORED, "1.,", "one"), "sample:3: expected a number, found `one`");
    refused(format!("{MIRRORED}1 1 0 1 1 1\n"), "sample:5: a point is blanked out");
    refused(edited(MIRRORED, "1.,", "-3"), "flat or inverted");
}
