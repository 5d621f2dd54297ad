//! A mesh of named nodes, and of members between them.

use indexmap::IndexMap;
use tenon_mesh::generate::check_size;
use tenon_mesh::vector::{blend, distance};
use tenon_mesh::{Bounds, Corners};
use tenon_sdk::formula::suggestion;
use tenon_sdk::prelude::*;

/// Straight members between named nodes, in a plane or in space.
#[parameters]
pub struct Members {
    /// The position of each node, which is a boundary of that name.
    #[key(unit = "m")]
    nodes: IndexMap<String, Vec<f64>>,
    /// The members, each of which is a group of cells.
    members: IndexMap<String, Member>,
    /// Further boundaries, each of several nodes.
    #[key(default)]
    sets: IndexMap<String, Vec<String>>,
}

/// One member.
#[parameters]
struct Member {
    /// Its nodes, in order.
    #[key(fewest = 2)]
    through: Vec<String>,
    /// The equal cells from each of those to the next. The nodes between are called `member.1`, `member.2`, ...
    /// by their place along the member.
    #[key(default = 1, least = 1)]
    cells: usize,
    /// The name of a group that it shares with the others of its kind.
    kind: Option<String>,
}

impl Members {
    pub fn cell_count(&self) -> f64 {
        self.members.values().map(|member| (member.through.len() - 1) as f64 * member.cells as f64).sum()
    }

    fn positions(&self) -> Result<IndexMap<String, Point>> {
        let width = self.nodes.values().next().map_or(0, Vec::len).clamp(2, 3);
        let position = |(name, given): (&String, &Vec<f64>)| match given.len() == width {
            true => Ok((name.clone(), std::array::from_fn(|axis| given.get(axis).copied().unwrap_or(0.0)))),
            false => Err(Error::input(format!("the node `{name}` has {} coordinates", given.len()))
                .help("give two for every node, or three")
                .in_key(name)
                .in_key("nodes")),
        };
        self.nodes.iter().map(position).collect()
    }

    pub fn build(&self) -> Result<Mesh> {
        check_size(self.cell_count())?;
        if self.members.is_empty() {
            return Err(Error::input("there is no member")
                .help("add one, as in `\"beam\": (through: [\"a\", \"b\"])`")
                .in_key("members"));
        }
        let (mut nodes, mut cells, mut groups) =
            (self.positions()?, Vec::new(), IndexMap::<&str, Place>::new());
        let size = Bounds::around(&Vec::from_iter(nodes.values().copied())).diagonal();
        let find = |nodes: &IndexMap<String, Point>, name: &String| {
            let unknown = || {
                Error::input(format!("there is no node `{name}`"))
                    .help(suggestion(name, &Vec::from_iter(nodes.keys())))
            };
            nodes.get_index_of(name).ok_or_else(unknown)
        };
        for (name, member) in &self.members {
            let (first, located) =
                (cells.len(), |error: Error| error.in_key("through").in_key(name).in_key("members"));
            for (leg, ends) in member.through.windows(2).enumerate() {
                let [from, to] = [0, 1]
                    .map(|end| find(&nodes, &ends[end]).map_err(|error| located(error.in_key(leg + end))));
                let (mut last, to) = (from?, to?);
                let points = [nodes[last], nodes[to]];
                if distance(points[0], points[1]) <= 1e-9 * size {
                    let error =
                        Error::input(format!("`{}` and `{}` lie in the same place", ends[0], ends[1]));
                    return Err(located(error.help("a member needs a length")));
                }
                for step in 1..member.cells {
                    let inner = format!("{name}.{}", leg * member.cells + step);
                    let (next, taken) = nodes.insert_full(
                        inner.clone(),
                        blend(points[0], points[1], step as f64 / member.cells as f64),
                    );
                    if taken.is_some() {
                        return Err(Error::input("that is the name of a node inside a member")
                            .help("choose another")
                            .in_key(inner)
                            .in_key("nodes"));
                    }
                    cells.push([std::mem::replace(&mut last, next), next]);
                }
                cells.push([last, to]);
            }
            for group in [name].into_iter().chain(member.kind.iter().filter(|&kind| kind != name)) {
                groups.entry(group).or_default().extend((first..cells.len()).map(Entity::cell));
            }
        }
        let mut faces = vec![None; nodes.len()];
        for (cell, ends) in cells.iter().enumerate() {
            (0..2).for_each(|side| faces[ends[side]] = faces[ends[side]].or(Some(Entity::face(cell, side))));
        }
        let corners =
            cells.iter().map(|ends| (Shape::Line, ends.iter().copied().collect::<Corners<usize>>()));
        let mut mesh = Mesh::listed(1, nodes.values().copied().collect(), corners).embedded();
        let mut names = std::collections::HashSet::from(["all"]);
        let named =
            nodes.keys().map(|name| ("nodes", &**name)).chain(self.sets.keys().map(|name| ("sets", &**name)));
        for (key, name) in named.chain(groups.keys().map(|&name| ("members", name))) {
            if !names.insert(name) {
                return Err(Error::input(format!("the name `{name}` is taken"))
                    .help("nodes, sets, members and kinds each need their own")
                    .in_key(key));
            }
        }
        for (name, face) in nodes.keys().zip(&faces) {
            let lone = || {
                Error::input(format!("no member passes through `{name}`"))
                    .help("name it in one, or remove it")
                    .in_key(name)
                    .in_key("nodes")
            };
            mesh.add_boundary(name, vec![face.ok_or_else(lone)?], None);
        }
        for (name, listed) in &self.sets {
            let face = |(index, node)| {
                find(&nodes, node)
                    .map(|node| faces[node])
                    .map_err(|error| error.in_key(index).in_key(name).in_key("sets"))
            };
            let own: std::collections::BTreeSet<_> =
                listed.iter().enumerate().map(face).collect::<Result<_>>()?;
            if own.is_empty() {
                return Err(Error::input("the set has no node")
                    .help("name one, or remove the set")
                    .in_key(name)
                    .in_key("sets"));
            }
            mesh.add_boundary(name, own.into_iter().flatten().collect(), None);
        }
        groups.into_iter().for_each(|(name, place)| mesh.add_group(name, None, place));
        Ok(mesh)
    }
}
