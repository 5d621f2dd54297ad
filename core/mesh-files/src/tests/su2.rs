use super::*;

const STRIP: &str = "% A strip.
NDIME= 2
NELEM= 3
9 0 1 4 3 0
5 1 2 5 1
5 1 5 4
NPOIN= 6 6
0 0 0
1.0D+00 0 1
0.2d1 0
0 1
1 10.0-1
2 1
NMARK= 1
MARKER_TAG= the floor
MARKER_ELEMS= 2
3 0 1
3 2 1
";

#[test]
fn markers_are_boundaries() {
    assert_eq!(load(STRIP).nodes, NODES);
    assert_sizes(&load(STRIP), &[("", 2.0), ("the floor", 2.0)]);
    assert_sizes(&load(edited(STRIP, "the floor", "all")), &[("all", 6.0), ("all_", 2.0)]);
    assert_any_text(STRIP);
    assert_survives_damage(STRIP);
}

#[test]
fn faults_are_located() {
    refused(edited(STRIP, "NELEM= 3", "NELEM= 4"), "sample:3: the file claims 4 elements, but has only 3");
    refused(edited(STRIP, "NELEM= 3", "NELEM= 2"), "sample:6: expected a keyword");
    refused(edited(STRIP, "NPOIN= 6", "NPOIN= 99999999999"), "sample:7: the file claims");
    refused(edited(STRIP, "5 1 5 4", "5 1 6 4"), "sample:6: element 2 refers to node 6");
    refused(edited(STRIP, "5 1 5 4", "42 1 5 4"), "sample:6: unsupported element type 42");
    refused(edited(STRIP, "3 2 1", "3 2 0"), "sample:18: element 1 of `the floor` is not a side of any cell");
}
