use super::*;

const NAMES: &str = "$PhysicalNames\n2\n1 7 \"floor\"\n2 9 \"left half\"\n$EndPhysicalNames\n";

/// Writes rows in which `i` marks an integer and `f` a real; the rest are sizes.
fn rows(text: &str, binary: Option<bool>, size: usize) -> Vec<u8> {
    let Some(big_endian) = binary else { return (text.replace(['i', 'f'], "") + "\n").into() };
    let number = |word: &str| {
        let mut bytes = match word.split_at(1) {
            ("f", digits) => digits.parse::<f64>().unwrap().to_le_bytes().to_vec(),
            ("i", digits) => digits.parse::<i32>().unwrap().to_le_bytes().to_vec(),
            _ => word.parse::<u64>().unwrap().to_le_bytes()[..size].to_vec(),
        };
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    text.split_whitespace().flat_map(number).chain(*b"\n").collect()
}

fn file(version: &str, binary: Option<bool>, sections: &[(&str, &str, &str)]) -> Vec<u8> {
    let mut bytes = format!("$MeshFormat\n{version} {} 8\n", u8::from(binary.is_some())).into_bytes();
    bytes.extend(binary.map(|_| rows("i1", binary, 4)).unwrap_or_default());
    bytes.extend(format!("$EndMeshFormat\n{NAMES}").bytes());
    for (name, count, data) in sections {
        bytes.extend(format!("${name}\n{count}").bytes());
        bytes.extend(rows(data, binary, if version == "2.2" { 4 } else { 8 }));
        bytes.extend(format!("$End{name}\n").bytes());
    }
    bytes
}

fn version2(binary: Option<bool>) -> Vec<u8> {
    let nodes = "1 f0 f0 f0\n2 f1 f0 f0\n3 f2 f0 f0\n4 f0 f1 f0\n5 f1 f1 f0\n6 f2 f1 f0";
    let elements = match binary {
        None => "1 1 2 7 1 1 2\n2 1 2 7 1 2 3\n3 3 2 9 1 1 2 5 4\n4 2 2 0 2 2 3 6\n5 2 2 0 2 2 6 5",
        Some(_) => "1 2 2  1 7 1 1 2  2 7 1 2 3   3 1 2  3 9 1 1 2 5 4   2 2 2  4 0 2 2 3 6  5 0 2 2 6 5",
    };
    file("2.2", binary, &[("Nodes", "6\n", nodes), ("Elements", "5\n", elements)])
}

fn version4(binary: Option<bool>) -> Vec<u8> {
    let entities =
        "0 1 2 0\ni1 f0 f0 f0 f2 f0 f0 1 i7 0\ni1 f0 f0 f0 f1 f1 f0 1 i9 0\ni2 f1 f0 f0 f2 f1 f0 0 0";
    let nodes = "2 6 1 6\ni1 i1 i1 3\n1\n2\n3\nf0 f0 f0 f0\nf1 f0 f0 f0.5\nf2 f0 f0 f1\n\
                 i2 i1 i0 3\n4\n5\n6\nf0 f1 f0\nf1 f1 f0\nf2 f1 f0";
    let elements = "3 5 1 5\ni1 i1 i1 2\n1 1 2\n2 2 3\ni2 i1 i3 1\n3 1 2 5 4\ni2 i2 i2 2\n4 2 3 6\n5 2 6 5";
    file("4.1", binary, &[("Entities", "", entities), ("Nodes", "", nodes), ("Elements", "", elements)])
}

pub fn text() -> String {
    String::from_utf8(version2(None)).unwrap()
}

/// A file of version 2 with these lines of nodes and of elements.
pub fn listing(nodes: &[&str], elements: &[&str]) -> Vec<u8> {
    let [node_count, element_count] = [nodes, elements].map(|lines| format!("{}\n", lines.len()));
    file(
        "2.2",
        None,
        &[("Nodes", &node_count, &nodes.join("\n")), ("Elements", &element_count, &elements.join("\n"))],
    )
}

#[test]
fn both_versions_read_as_text_and_in_either_byte_order() {
    for version in [version2, version4] {
        for bytes in [None, Some(false), Some(true)].map(version) {
            assert_strip(&load(&bytes), "floor", "left half");
            assert_strip(&load(&bytes), "7", "9");
            assert_survives_damage(bytes);
        }
        assert_any_text(&String::from_utf8(version(None)).unwrap());
    }
}

#[test]
fn faults_are_located() {
    let (old, new) = (text(), String::from_utf8(version4(None)).unwrap());
    refused(edited(&old, "2 6 5\n", "2 6 50\n"), "sample:24: element 5 refers to node 50, which is missing");
    refused(edited(&old, "4 2 2 0", "4 21 2 0"), "sample:23: unsupported element type 21");
    refused(edited(&old, "$Nodes\n6", "$Nodes\n7"), "sample:17: the file claims 7 nodes, but has only 6");
    refused(edited(&old, "$Nodes\n6", "$Nodes\n4000000000"), "sample:10: the file claims 4000000000 nodes");
    refused(edited(&old, "$Elements\n5", "$Elements\n4"), "sample:24: expected $EndElements");
    refused(edited(&old, "2 1 0 0", "1 1 0 0"), "sample:12: node 1 is defined twice");
    refused(edited(&old, "2 1 0 0", "2 nan 0 0"), "sample:12: expected a coordinate, found `nan`");
    refused(edited(&old, "2 3 6\n", "2 3\n"), "sample:23: the line ends");
    refused(&old[..old.find("2 6 5").unwrap()], "sample:24: the file is cut short");
    refused(edited(&new, "3 5 1 5", "3 6 1 6"), "claims 6 elements, but has 5");
    refused(edited(&new, "4.1", "4.0"), "sample:2: version 4.0");
    refused(&version4(Some(false))[..500], "sample, byte ");
}
