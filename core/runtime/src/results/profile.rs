//! A formula on a field, along a line.

use super::reading::{Reading, find_on_line, has_cells, outside, ranks_of};
use crate::field::Field;
use crate::ranks::Search;
use indexmap::IndexMap;
use std::collections::HashMap;
use tenon_case::{Abscissa, Region};
use tenon_report::{Curve, Heading};
use tenon_sdk::mesh::Bounds;
use tenon_sdk::mesh::vector::{add, length, scale, subtract};
use tenon_sdk::prelude::*;

pub struct Profile {
    pub field: usize,
    name: String,
    reading: Reading,
    region: Region,
    line: Option<([Point; 2], usize)>,
    against: Option<Abscissa>,
}

/// A point of a profile, with its site unless it misses the place. NaN parts two pieces.
type Station = (Point, Option<Site>);

impl Profile {
    pub fn new(name: String, index: usize, field: &Field, profile: tenon_case::Profile) -> Self {
        let tenon_case::Profile { of, on, line, against } = profile;
        Self { field: index, name, reading: Reading::new(field, of), region: on, line, against }
    }

    /// Refuses a line that misses the mesh.
    pub fn check(&self, field: &mut Field) -> Result<()> {
        match self.stations(field)?.iter().any(|(_, site)| site.is_some()) {
            true => Ok(()),
            false => Err(outside(&field.mesh, &self.region, "each of the `points` on the line")
                .in_key("from")
                .under(&["results", &self.name])),
        }
    }

    fn stations(&self, field: &mut Field) -> Result<Vec<Station>> {
        let Some(([from, to], count)) = self.line else {
            return Ok(along_edges(&field.mesh, &self.region.place, self.reading.holds_at_nodes()));
        };
        let (span, slack) = (subtract(to, from), 1e-9 * length(subtract(to, from)));
        let points =
            Vec::from_iter((0..count).map(|index| add(from, scale(index as f64 / (count - 1) as f64, span))));
        let sites = match ranks_of(field, &self.region) {
            Some(ranks) => ranks.locate(&self.region, &points, Search::Along(slack))?,
            None => find_on_line(&field.mesh, &self.region.place, &points, slack)
                .into_iter()
                .map(|found| Some(found?.site))
                .collect(),
        };
        let station = |(point, site): Station| {
            let on_boundary = site.filter(|_| !has_cells(&self.region));
            (on_boundary.map_or(point, |site| field.mesh.interpolate(&field.mesh.nodes, &site)), site)
        };
        Ok(points.into_iter().zip(sites).map(station).collect())
    }

    /// The profile now, as a curve of the field called `on`.
    pub fn read(&mut self, on: &str, field: &mut Field, units: &IndexMap<String, String>) -> Result<Curve> {
        if field.generation > 0 {
            self.region.follow(&field.mesh)?;
        }
        let stations = self.stations(field)?;
        let sites: Vec<Site> = stations.iter().filter_map(|station| station.1).collect();
        let mut values = self.reading.values_in(field, &self.region, &sites)?.into_iter();
        let points: Vec<Point> =
            stations.iter().map(|station| station.0).filter(|point| !point[0].is_nan()).collect();
        let Bounds { low, high } = Bounds::around(&points);
        let longest = (0..3)
            .rev()
            .max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b])))
            .unwrap_or_default();
        let first = self.against.map_or(longest, |against| against as usize);
        let others = (0..4).filter(|&column| column != first && (column != 2 || field.mesh.dimension() == 3));
        let others: Vec<usize> = others.collect();
        let (mut distance, mut before) = (0.0, [f64::NAN; 3]);
        let row = |&(point, site): &Station| {
            // The gap between two pieces has no length.
            distance += length(subtract(point, std::mem::replace(&mut before, point))).max(0.0);
            let place = [point[0], point[1], point[2], distance + 0.0 * point[0]];
            let value = site.and_then(|_| values.next()).unwrap_or(f64::NAN);
            [place[first], value].into_iter().chain(others.iter().map(|&column| place[column])).collect()
        };
        let rows = stations.iter().map(row).collect();
        let heading =
            |&column: &usize| Heading { name: ["x", "y", "z", "distance"][column].into(), unit: "m".into() };
        let is_coordinate = ["x", "y", "z", "distance"].contains(&&*self.name);
        let own = Heading {
            name: format!("{}{}", self.name, if is_coordinate { "_value" } else { "" }),
            unit: units.get(&self.name).cloned().unwrap_or_default(),
        };
        let place = self.region.part.as_ref().map_or("a line".into(), String::clone);
        Ok(Curve {
            on: on.into(),
            name: self.name.clone(),
            about: format!("{} along {place}", self.name),
            file: String::new(),
            columns: [heading(&first), own].into_iter().chain(others.iter().map(heading)).collect(),
            charts: vec![vec![0, 1]],
            words: Vec::new(),
            rows,
        })
    }
}

/// The middles of a place's edges, and their ends too if `with_ends`, in the order in which they are joined.
fn along_edges(mesh: &Mesh, place: &[Entity], with_ends: bool) -> Vec<Station> {
    let ends: Vec<[usize; 2]> =
        place.iter().map(|&edge| [0, 1].map(|end| mesh.entity(edge).1[end])).collect();
    let mut unvisited: HashMap<usize, Vec<usize>> = HashMap::new();
    for (edge, nodes) in ends.iter().enumerate() {
        nodes.iter().for_each(|&node| unvisited.entry(node).or_default().push(edge));
    }
    // An open piece begins at its lower end, and a closed one at its lowest node.
    let mut starts: Vec<usize> = unvisited.keys().copied().collect();
    let rank = |node: &usize| (unvisited[node].len().is_multiple_of(2), mesh.nodes[*node], *node);
    starts.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
    let (mut stations, at) = (Vec::new(), |site: Site| (mesh.interpolate(&mesh.nodes, &site), Some(site)));
    for mut node in starts {
        let mut begun = false;
        while let Some(edge) = unvisited.get_mut(&node).and_then(Vec::pop) {
            let (entity, near_end) = (place[edge], usize::from(ends[edge][1] == node));
            let end =
                |end: usize| with_ends.then(|| at(mesh.site(entity, mesh.entity(entity).0.corners()[end])));
            if !std::mem::replace(&mut begun, true) {
                stations.extend(
                    (!stations.is_empty()).then_some(([f64::NAN; 3], None)).into_iter().chain(end(near_end)),
                );
            }
            stations.extend([at(mesh.centre(entity))].into_iter().chain(end(1 - near_end)));
            node = ends[edge][1 - near_end];
            unvisited.entry(node).or_default().retain(|&other| other != edge);
        }
    }
    stations
}
