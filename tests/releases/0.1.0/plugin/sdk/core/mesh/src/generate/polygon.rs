//! Triangles in a polygon: an equilateral lattice, joined to the boundary by Delaunay refinement.

use super::check_size;
use super::outline::{Outline, blame, crossings, title};
use crate::vector::{add, blend, combine, cross, distance, dot, length, scale, subtract, unit};
use crate::{Bounds, Corners, Entity, Mesh, Point, Shape};
use spade::{AngleLimit, Point2, RefinementParameters, Triangulation};
use std::collections::VecDeque;
use tenon_abi::{Error, Result};

type Delaunay = spade::ConstrainedDelaunayTriangulation<Point2<f64>>;

/// In degrees. Refinement is known to end in practice for limits of up to 30.
const SMALLEST_ANGLE: f64 = 28.0;
/// The nodes that refinement may add for narrow parts, beyond doubling the mesh.
const MOST_EXTRA_NODES: usize = 500_000;
/// The height of an equilateral triangle over its side.
const HEIGHT: f64 = 0.866_025_403_784_438_6;

/// Triangles with sides near `cell_size`, and boundaries `outer`, `hole1`, ... Corners are listed
/// in either sense. A ring that returns along its own path makes a slit, whose nodes are doubled.
pub fn polygon(outline: &[[f64; 2]], holes: &[Vec<[f64; 2]>], cell_size: f64) -> Result<Mesh> {
    let outline = Outline::new(outline, holes)?;
    let cell_area = 0.5 * HEIGHT * cell_size * cell_size;
    let perimeter: f64 =
        outline.segments.iter().map(|each| outline.line(each)).map(|[a, b]| distance(a, b)).sum();
    check_size(outline.area() / cell_area + perimeter / cell_size)
        .map_err(|error| error.in_key("cell_size"))?;

    let (mut points, edges) = divide(&outline, cell_size);
    points.extend(lattice(&outline, &points, cell_size));
    // Rounding leaves slivers between a divided side and the convex hull, unless that is far away.
    let bounds = Bounds::around(&outline.points);
    let Bounds { low, high } = bounds.widened(bounds.diagonal());
    points.extend([low, [high[0], low[1], 0.0], high, [low[0], high[1], 0.0]]);

    let (count, mut tangled) = (points.len(), false);
    let vertices = points.iter().map(|&[x, y, _]| spade::mitigate_underflow(Point2::new(x, y))).collect();
    let mut delaunay = Delaunay::try_bulk_load_cdt(vertices, edges, |_| tangled = true)
        .ok()
        .filter(|delaunay| !tangled && delaunay.num_vertices() == count)
        .ok_or_else(|| {
            Error::input("the polygon is too fine or too large for its coordinates")
                .help("move it nearer to the origin, or use other units")
        })?;
    let refined = delaunay.refine(
        RefinementParameters::new()
            // Spade takes the far lip of a slit for the outside, so with slits all of it is refined.
            .exclude_outer_faces(outline.segments.iter().all(|segment| !segment.slit))
            .with_angle_limit(AngleLimit::from_deg(SMALLEST_ANGLE))
            .with_max_additional_vertices(count + MOST_EXTRA_NODES),
    );
    if !refined.refinement_complete {
        return Err(Error::input("a part of the polygon is too narrow to fill with well-shaped triangles")
            .help("widen it, or take it out"));
    }
    let mut mesh = extract(&delaunay, &inside(&delaunay), &outline)?;
    // Lobes of opposite sense, which meet at a corner, cancel in the outline's area.
    let area: f64 = mesh.quadrature(&mesh.cells(), 1).weights.iter().sum();
    if (area - outline.area()).abs() > 1e-6 * area {
        return Err(Error::input("the outline or a hole crosses itself at a corner that it visits twice")
            .help("list the corners in order, going round once"));
    }
    smooth(&mut mesh);
    Ok(mesh)
}

/// The corners and then the points that divide the sides equally, with the edges between them.
fn divide(outline: &Outline, cell_size: f64) -> (Vec<Point>, Vec<[usize; 2]>) {
    let (mut points, mut edges) = (outline.points.clone(), Vec::new());
    for segment in &outline.segments {
        let [a, b] = outline.line(segment);
        // A slit can only open at a node between its tips.
        let count = ((distance(a, b) / cell_size - 1e-6).ceil() as usize).max(1 + usize::from(segment.slit));
        let mut last = segment.ends[0];
        for step in 1..count {
            edges.push([std::mem::replace(&mut last, points.len()), points.len()]);
            points.push(blend(a, b, step as f64 / count as f64));
        }
        edges.push([last, segment.ends[1]]);
    }
    (points, edges)
}

/// Lattice points inside, clear of the boundary. Rows follow the first side, so they turn with it.
fn lattice(outline: &Outline, boundary: &[Point], spacing: f64) -> Vec<Point> {
    let [origin, next] = outline.line(&outline.segments[0]);
    let along = unit(subtract(next, origin));
    let axes = [along, [-along[1], along[0], 0.0], [0.0; 3]];
    let turned: Vec<Point> = outline
        .points
        .iter()
        .map(|&point| axes.map(|axis| dot(subtract(point, origin), axis) / spacing))
        .collect();
    let Bounds { low, high } = Bounds::around(&turned);
    let (centre, tree) =
        (blend(low, high, 0.5), rstar::RTree::bulk_load(boundary.iter().map(|&[x, y, _]| [x, y]).collect()));
    let (reach, mut points) = (((high[1] - centre[1]) / HEIGHT) as i64, Vec::new());
    for row in -reach..=reach {
        let (start, y) = (centre[0] + 0.5 * (row % 2) as f64, centre[1] + HEIGHT * row as f64);
        let lines =
            outline.segments.iter().filter(|each| !each.slit).map(|each| each.ends.map(|end| turned[end]));
        let mut limits: Vec<f64> = crossings(lines, y).collect();
        limits.sort_by(f64::total_cmp);
        for [left, right] in limits.as_chunks().0 {
            let columns = (left - start).ceil() as i64..=(right - start).floor() as i64;
            points.extend(
                columns.map(|column| add(origin, scale(spacing, combine([start + column as f64, y], &axes)))),
            );
        }
    }
    let clearance = (0.71 * spacing).powi(2);
    points.retain(|&[x, y, _]| tree.locate_within_distance([x, y], clearance).next().is_none());
    points
}

/// For each face, whether the fewest boundary edges between it and infinity are an odd number.
fn inside(delaunay: &Delaunay) -> Vec<bool> {
    let mut inside = vec![None; delaunay.num_all_faces()];
    inside[delaunay.outer_face().index()] = Some(false);
    let mut pending: VecDeque<_> = delaunay.convex_hull().map(|edge| (edge.rev(), false)).collect();
    while let Some((entry, odd)) = pending.pop_front() {
        if inside[entry.face().index()].is_some() {
            continue;
        }
        inside[entry.face().index()] = Some(odd);
        for exit in [entry.next(), entry.prev()] {
            match exit.is_constraint_edge() {
                true => pending.push_back((exit.rev(), !odd)),
                false => pending.push_front((exit.rev(), odd)),
            }
        }
    }
    inside.into_iter().map(|odd| odd == Some(true)).collect()
}

/// For each vertex on a ring, which one: rings do not touch, so each is followed from its corners.
fn rings(delaunay: &Delaunay, outline: &Outline) -> Vec<Option<usize>> {
    let mut rings = vec![None; delaunay.num_vertices()];
    let corners: Vec<_> = delaunay.vertices().take(outline.points.len()).collect();
    let mut pending: Vec<_> =
        outline.segments.iter().map(|each| (corners[each.ends[0]], each.ring)).collect();
    while let Some((vertex, ring)) = pending.pop() {
        if rings[vertex.index()].replace(ring).is_none() {
            pending.extend(
                vertex.out_edges().filter(|edge| edge.is_constraint_edge()).map(|edge| (edge.to(), ring)),
            );
        }
    }
    rings
}

/// The triangles inside. Each fan of them between two boundary edges gets a node of its own.
fn extract(delaunay: &Delaunay, inside: &[bool], outline: &Outline) -> Result<Mesh> {
    let rings = rings(delaunay, outline);
    let (mut nodes, mut node_at_start) = (Vec::new(), vec![0; delaunay.num_directed_edges()]);
    for vertex in delaunay.vertices() {
        let position = [vertex.position().x, vertex.position().y, 0.0];
        let mut edges: Vec<_> = vertex.out_edges().collect();
        let first = edges.iter().position(|edge| edge.is_constraint_edge()).unwrap_or(0);
        edges.rotate_left(first);
        for (index, edge) in edges.iter().enumerate() {
            if inside[edge.face().index()] {
                nodes.extend((index == 0 || edge.is_constraint_edge()).then_some(position));
                node_at_start[edge.index()] = nodes.len() - 1;
            } else if edge.is_constraint_edge() && !inside[edge.rev().face().index()] {
                let ring = rings[vertex.index()].unwrap_or(0);
                let error =
                    Error::input(format!("{} doubles back where there is nothing to cut", title(ring)));
                return Err(blame(ring, error.help("a slit must lead into the polygon").at(position)));
            }
        }
    }
    let (mut cells, mut faces) = (Vec::new(), vec![Vec::new(); outline.areas.len()]);
    for face in delaunay.inner_faces().filter(|face| inside[face.index()]) {
        let edges = face.adjacent_edges();
        for (side, edge) in edges.iter().enumerate().filter(|(_, edge)| edge.is_constraint_edge()) {
            faces[rings[edge.from().index()].unwrap_or(0)].push(Entity::face(cells.len(), side));
        }
        cells.push(edges.map(|edge| node_at_start[edge.index()]));
    }
    let mut mesh =
        Mesh::listed(2, nodes, cells.into_iter().map(|cell| (Shape::Triangle, Corners::from_iter(cell))));
    for (ring, faces) in faces.into_iter().enumerate() {
        mesh.add_boundary(&if ring == 0 { "outer".into() } else { format!("hole{ring}") }, faces, None);
    }
    Ok(mesh)
}

/// Moves inner nodes to the mean of their neighbours, wherever that widens the smallest angle.
fn smooth(mesh: &mut Mesh) {
    let mut opposite = vec![Vec::new(); mesh.nodes.len()];
    for corners in (0..mesh.cell_count()).map(|cell| mesh.cell_nodes(cell)) {
        (0..3).for_each(|i| opposite[corners[i]].push([1, 2].map(|step| corners[(i + step) % 3] as u32)));
    }
    let boundary: Vec<Entity> = mesh.boundaries().iter().flat_map(|each| each.faces.clone()).collect();
    mesh.node_sites(&boundary).0.into_iter().for_each(|node| opposite[node].clear());
    for _ in 0..3 {
        for (node, edges) in opposite.iter().enumerate().filter(|(_, edges)| !edges.is_empty()) {
            let (here, edges) =
                (mesh.nodes[node], edges.iter().map(|edge| edge.map(|end| mesh.nodes[end as usize])));
            let pull = edges.clone().fold([0.0; 3], |sum, [a, _]| add(sum, subtract(a, here)));
            let mean = add(here, scale(1.0 / edges.len() as f64, pull));
            let worst = |apex| edges.clone().map(|[a, b]| smallest_sine([apex, a, b])).fold(1.0, f64::min);
            if worst(mean) > worst(here) + 1e-6 {
                mesh.nodes[node] = mean;
            }
        }
    }
}

/// The sine of a triangle's smallest angle, negative if the triangle is inverted.
fn smallest_sine([a, b, c]: [Point; 3]) -> f64 {
    let sides = [subtract(b, a), subtract(c, b), subtract(a, c)];
    let [p, q, r] = sides.map(length);
    cross(sides[0], sides[1])[2] * p.min(q).min(r) / (p * q * r)
}
