//! The wall of a channel, cut into segments along the flow.

use tenon_sdk::mesh::vector::{blend, distance, dot, subtract};
use tenon_sdk::prelude::*;

pub struct Segment {
    /// Its faces, each with its wetted area.
    pub faces: Vec<usize>,
    pub area: f64,
    /// Where along the path it begins and ends.
    pub span: [f64; 2],
}

/// How far along a path its closest point lies. The path goes straight on beyond its ends.
fn along(path: &[Point], point: Point) -> f64 {
    let (mut travelled, mut best) = (0.0, (f64::INFINITY, 0.0));
    for (index, ends) in path.windows(2).enumerate() {
        let (leg, length) = (subtract(ends[1], ends[0]), distance(ends[0], ends[1]));
        let limits =
            [if index == 0 { f64::MIN } else { 0.0 }, if index + 2 == path.len() { f64::MAX } else { 1.0 }];
        let part = (dot(subtract(point, ends[0]), leg) / (length * length)).clamp(limits[0], limits[1]);
        let gap = distance(point, blend(ends[0], ends[1], part.clamp(0.0, 1.0)));
        if gap < best.0 {
            best = (gap, travelled + part * length);
        }
        travelled += length;
    }
    best.1
}

/// From the inlet on, each as long as its first face. `areas` has that of each face.
pub fn segments(mesh: &Mesh, path: &[Vec<f64>], areas: &[f64]) -> Result<Vec<Segment>> {
    let mut path: Vec<Point> = path
        .iter()
        .map(|point| std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)))
        .collect();
    path.dedup();
    let stations: Vec<f64> = mesh.nodes.iter().map(|&node| along(&path, node)).collect();
    let extent = |face: usize| {
        let corners = mesh.cell_nodes(face);
        [f64::min, f64::max]
            .map(|pick| corners.iter().map(|&node| stations[node]).reduce(pick).unwrap_or_default())
    };
    let centre = |face: usize| 0.5 * (extent(face)[0] + extent(face)[1]);
    let (mut faces, mut segments) = (Vec::from_iter(0..mesh.cell_count()), Vec::<Segment>::new());
    faces.sort_by(|&a, &b| centre(a).total_cmp(&centre(b)));
    let start = stations.iter().copied().fold(f64::INFINITY, f64::min);
    for face in faces {
        let (reached, end) = (segments.last().map_or(0.0, |last| last.span[1]), extent(face)[1] - start);
        if segments.is_empty() || centre(face) - start > reached {
            segments.push(Segment { faces: Vec::new(), area: 0.0, span: [reached, end] });
        }
        if let Some(last) = segments.last_mut() {
            last.faces.push(face);
            last.area += areas[face];
        }
    }
    let length = stations.iter().fold(0.0, |most: f64, station| most.max(station - start));
    segments.last_mut().into_iter().for_each(|last| last.span[1] = length);
    if length <= 1e-6 * tenon_sdk::mesh::Bounds::around(&mesh.nodes).diagonal() {
        return Err(Error::input("the wall has no length along the `path`")
            .help("give points along the flow, from the inlet to the outlet")
            .in_key("path"));
    }
    Ok(segments)
}
