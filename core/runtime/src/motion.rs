//! The motion of a field's boundary, and the mover that carries it inwards.

use std::collections::BTreeMap;
use tenon_case::Motion;
use tenon_sdk::mesh::vector::{add, dot, length, reject, unit};
use tenon_sdk::prelude::*;

/// Where boundaries meet, the later of these wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Slide,
    Fixed,
    /// The position of the entry in `motion`.
    Prescribed(usize),
    Received,
}

struct Prescribed {
    nodes: Vec<usize>,
    origins: Vec<Point>,
    components: Vec<Formula>,
}

struct Received {
    nodes: Vec<usize>,
    displacement: Vec<f64>,
}

pub struct MeshMotion {
    mover: Box<dyn Mover>,
    host: Host,
    /// Where the nodes were before any motion.
    origins: Vec<Point>,
    pub displacement: Vec<Point>,
    prescribed: Vec<Prescribed>,
    received: Vec<Received>,
}

impl MeshMotion {
    /// `receiving` has the places at which exchanges drive the boundary, in the order of their inlets.
    pub fn new(
        mesh: &Mesh,
        motion: &Boundaries<Motion>,
        receiving: &[&Place],
        choice: &Choice<dyn Mover>,
        host: &Host,
    ) -> Result<Self> {
        let rule = |entry: Option<usize>| match entry.map(|entry| (entry, &motion.0[entry])) {
            Some((entry, Motion::Prescribed(_))) => Rule::Prescribed(entry),
            Some((_, Motion::Slide)) => Rule::Slide,
            _ => Rule::Fixed,
        };
        let mut faces: Vec<(Entity, Rule)> =
            motion.governing(mesh)?.into_iter().map(|(face, entry)| (face, rule(entry))).collect();
        faces.extend(receiving.iter().flat_map(|place| place.iter().map(|&face| (face, Rule::Received))));
        let mut rules: BTreeMap<usize, Rule> = BTreeMap::new();
        for &(face, rule) in &faces {
            for node in mesh.entity(face).1 {
                rules.entry(node).and_modify(|so_far| *so_far = rule.max(*so_far)).or_insert(rule);
            }
        }
        let nodes = |wanted: &dyn Fn(Rule) -> bool| -> Vec<usize> {
            rules.iter().filter(|each| wanted(*each.1)).map(|each| *each.0).collect()
        };
        let prescribed = motion.0.values().enumerate().filter_map(|(entry, motion)| {
            let Motion::Prescribed(components) = motion else { return None };
            let nodes = nodes(&|rule| rule == Rule::Prescribed(entry));
            Some(Prescribed {
                origins: nodes.iter().map(|&node| mesh.nodes[node]).collect(),
                nodes,
                components: components.clone(),
            })
        });
        let received = receiving
            .iter()
            .map(|place| mesh.node_sites(place).0)
            .map(|nodes| Received { displacement: vec![0.0; 3 * nodes.len()], nodes });
        let sliding = sliding_nodes(mesh, &faces, &rules, host);
        let setup = MoverSetup::new(
            mesh.clone(),
            nodes(&|rule| rule > Rule::Fixed),
            nodes(&|rule| rule == Rule::Fixed),
            sliding,
        );
        Ok(Self {
            mover: host.create(choice, &setup)?,
            host: host.clone(),
            origins: setup.mesh.nodes,
            displacement: vec![[0.0; 3]; mesh.nodes.len()],
            prescribed: prescribed.collect(),
            received: received.collect(),
        })
    }

    pub fn receive(&mut self, inlet: usize, displacement: &[f64]) {
        self.received[inlet].displacement.copy_from_slice(displacement);
    }

    /// Puts the nodes where they are at `time`, and checks every corner of every cell.
    pub fn apply(&mut self, time: f64, mesh: &mut Mesh) -> Result<()> {
        self.displacement.fill([0.0; 3]);
        for Prescribed { nodes, origins, components } in &self.prescribed {
            for (axis, formula) in components.iter().enumerate() {
                nodes
                    .iter()
                    .zip(formula.at(origins, time)?)
                    .for_each(|(&node, value)| self.displacement[node][axis] = value);
            }
        }
        for Received { nodes, displacement } in &self.received {
            for (&node, &moved) in nodes.iter().zip(displacement.as_chunks::<3>().0) {
                if moved[mesh.dimension()..].iter().any(|&component| component != 0.0) {
                    return Err(Error::input(format!(
                        "the boundary is driven out of the mesh's {} dimensions",
                        mesh.dimension()
                    ))
                    .help("give the field a mesh in 3D; for a strip, one cell across is enough")
                    .at(self.origins[node]));
                }
                self.displacement[node] = moved;
            }
        }
        self.mover.displace(time, &mut self.displacement)?;
        self.place(mesh);

        const CHUNK: usize = 1024;
        let cells = mesh.cell_count();
        let mut chunks: Vec<_> =
            (0..cells).step_by(CHUNK).map(|first| (first..cells.min(first + CHUNK), None)).collect();
        self.host.for_each(&mut chunks, |(cells, inverted)| *inverted = mesh.first_inverted(cells.clone()));
        let Some(cell) = chunks.into_iter().find_map(|(_, inverted)| inverted) else { return Ok(()) };
        Err(Error::failure(format!("the mesh motion has inverted cell {}", cell.cell))
            .help("let neighbouring boundaries `Slide`, give the mesh more room, or check the size of the motion")
            .at(mesh.geometry(cell).centre()))
    }

    pub fn place(&self, mesh: &mut Mesh) {
        mesh.nodes
            .iter_mut()
            .zip(self.origins.iter().zip(&self.displacement))
            .for_each(|(node, (&origin, &by))| *node = add(origin, by));
    }
}

/// A sliding node stays in the plane of each sliding face that it belongs to.
fn sliding_nodes(
    mesh: &Mesh,
    faces: &[(Entity, Rule)],
    rules: &BTreeMap<usize, Rule>,
    host: &Host,
) -> Vec<Sliding> {
    let (mut blocked, mut curved) = (BTreeMap::<usize, Vec<Point>>::new(), 0);
    for &(face, _) in faces.iter().filter(|(_, rule)| *rule == Rule::Slide) {
        let normal = mesh.geometry(face).normal();
        for node in mesh.entity(face).1.into_iter().filter(|node| rules[node] == Rule::Slide) {
            let normals = blocked.entry(node).or_default();
            let new = reject(normal, normals);
            if length(new) > 1e-6 {
                curved += usize::from(normals.first().is_some_and(|&first| dot(first, normal).abs() > 0.9));
                normals.push(unit(new));
            }
        }
    }
    if 4 * curved > blocked.len() {
        let warning =
            Error::input("a boundary that should slide is curved, so its nodes cannot follow the curve");
        host.warn(
            warning
                .help("nodes slide within planes only; these stay where they are, or move along a crease")
                .in_key("motion"),
        );
    }
    blocked.into_iter().map(|(node, normals)| Sliding { node, normals }).collect()
}

impl Instance for MeshMotion {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.slice("displacement", On::Nodes, self.displacement.as_flattened_mut())?;
        for (inlet, received) in self.received.iter_mut().enumerate() {
            state.slice(&format!("received/{inlet}"), On::Whole, &mut received.displacement)?;
        }
        state.nested("mover", &mut *self.mover)
    }
}
