//! The motion of a field's boundary, and the mover that carries it inwards.

mod boundary;

pub use boundary::Drive;

use boundary::Boundary;
use std::borrow::Cow;
use std::collections::HashMap;
use tenon_case::Method;
use tenon_sdk::mesh::vector::{add, subtract};
use tenon_sdk::mesh::{Locator, Numbers};
use tenon_sdk::prelude::*;
use tenon_sdk::split::MoverShare;

/// The mover of a share has a mesh of its own, with the whole boundary.
struct Reach {
    numbers: Numbers,
    faces: usize,
    /// Its number for each node of the share.
    slots: Vec<u32>,
}

pub struct MeshMotion {
    reach: Option<Reach>,
    mover: Box<dyn Mover>,
    needs: Vec<Ability>,
    /// The movers to suggest if this one inverts a cell.
    others: Vec<String>,
    host: Host,
    drive: Drive,
    boundary: Boundary,
    /// Where the nodes were before any motion, and how far they have come from there.
    pub origins: Vec<Point>,
    pub displacement: Vec<Point>,
    /// The displacement that a new mesh was made with, which its mover knows nothing of.
    offsets: Vec<Point>,
}

impl MeshMotion {
    pub fn new(
        mesh: &Mesh,
        wider: Option<(Mesh, MoverShare, &Numbers)>,
        mut drive: Drive,
        mover: Method<dyn Mover>,
        others: Vec<String>,
        host: &Host,
    ) -> Result<Self> {
        let mesh = wider.as_ref().map_or(mesh, |wider| &wider.0);
        drive.receiving.iter_mut().try_for_each(|region| region.follow(mesh))?;
        let (boundary, mut setup) = Boundary::new(mesh, &mesh.nodes, &drive, host)?;
        let reach = wider.map(|(mesh, share, of_field)| {
            let numbers = setup.share.insert(share).numbers.clone();
            Reach { slots: numbers.slots(&of_field.nodes), faces: mesh.exterior().len(), numbers }
        });
        Ok(Self {
            reach,
            mover: host.create(&mover.choice, &setup)?,
            needs: mover.declaration.needs,
            others,
            host: host.clone(),
            drive,
            boundary,
            displacement: vec![[0.0; 3]; setup.mesh.nodes.len()],
            origins: setup.mesh.nodes,
            offsets: Vec::new(),
        })
    }

    pub fn reach(&self) -> Option<(&Numbers, usize)> {
        self.reach.as_ref().map(|reach| (&reach.numbers, reach.faces))
    }

    /// Vectors on the mover's nodes, on those of the field.
    pub fn on_mesh<'a>(&self, vectors: &'a [Point]) -> Cow<'a, [Point]> {
        self.reach
            .as_ref()
            .map_or(vectors.into(), |reach| reach.slots.iter().map(|&slot| vectors[slot as usize]).collect())
    }

    #[inline]
    pub fn position(&self, node: usize) -> Point {
        add(self.origins[node], self.displacement[node])
    }

    pub fn receive(&mut self, inlet: usize, displacement: &[f64]) {
        self.boundary.receive(inlet, displacement);
    }

    pub fn value(&mut self, name: &str) -> Result<f64> {
        self.mover.value(name)
    }

    /// Puts the nodes where they are at `time`, and returns the frame that the solver is to work in.
    pub fn apply(&mut self, time: f64, mesh: &mut Mesh, numbers: &Numbers) -> Result<Option<Pose>> {
        let displacement = &mut self.displacement;
        displacement.fill([0.0; 3]);
        self.boundary.displace(time, displacement)?;
        for &node in self.boundary.driven.iter().take_while(|_| !self.offsets.is_empty()) {
            displacement[node] = subtract(displacement[node], self.offsets[node]);
        }
        self.mover.displace(time, displacement)?;
        displacement.iter_mut().zip(&self.offsets).for_each(|(moved, &offset)| *moved = add(*moved, offset));
        self.place(mesh);
        self.check(mesh, numbers)?;
        self.needs.contains(&Ability::MovingFrame).then(|| self.mover.frame()).transpose()
    }

    /// Checks every corner of every cell. A share has `numbers` for those.
    fn check(&self, mesh: &Mesh, numbers: &Numbers) -> Result<()> {
        const CHUNK: usize = 1024;
        let cells = mesh.cell_count();
        let mut chunks: Vec<_> =
            (0..cells).step_by(CHUNK).map(|first| (first..cells.min(first + CHUNK), None)).collect();
        self.host.for_each(&mut chunks, |(cells, inverted)| *inverted = mesh.first_inverted(cells.clone()));
        let Some(cell) = chunks.into_iter().find_map(|(_, inverted)| inverted) else { return Ok(()) };
        let mut help = "let neighbouring boundaries `Slide`, or check the size of the motion".to_owned();
        if !self.others.is_empty() {
            help = format!("try another mover ({}), {help}", self.others.join(", "));
        }
        Err(Error::failure(format!(
            "the mesh motion has inverted cell {}",
            numbers.cells.get(cell.cell as usize).unwrap_or(&cell.cell)
        ))
        .help(help)
        .at(mesh.geometry(cell).centre()))
    }

    /// Replaces the mesh if the mover has a better one, and says whether it had.
    pub fn regrid(&mut self, mesh: &mut Mesh) -> Result<bool> {
        let asked = self.needs.contains(&Ability::NewMesh).then(|| self.mover.regrid(&mesh.nodes));
        let Some(mut new) = asked.transpose()?.flatten() else { return Ok(false) };
        // A scheme may have delivered the next window's displacement already.
        let mut coming = self.displacement.clone();
        self.boundary.received(&mut coming)?;
        if !self.keeps_nodes(mesh, &new) {
            [self.origins, coming] = carried(mesh, [&self.origins, &coming], &new.nodes);
        }
        self.measure_offsets(&new);
        self.place(&mut new);
        *mesh = new;
        self.check(mesh, &Numbers::default())?;
        self.rebuild(mesh, &coming).map(|()| true)
    }

    /// Takes a mesh that replaced the first one in an earlier run.
    pub fn adopt(&mut self, mesh: &Mesh, origins: Vec<Point>) -> Result<()> {
        self.origins = origins;
        self.measure_offsets(mesh);
        self.rebuild(mesh, &self.displacement.clone())
    }

    fn measure_offsets(&mut self, new: &Mesh) {
        self.offsets =
            new.nodes.iter().zip(&self.origins).map(|(&node, &origin)| subtract(node, origin)).collect();
        self.displacement.clone_from(&self.offsets);
    }

    /// Finds the boundary of a new mesh, with the displacement that is `coming`, and tells the mover.
    fn rebuild(&mut self, mesh: &Mesh, coming: &[Point]) -> Result<()> {
        self.drive.receiving.iter_mut().try_for_each(|region| region.follow(mesh))?;
        let (boundary, setup) = Boundary::new(mesh, &self.origins, &self.drive, &self.host)?;
        self.boundary = boundary;
        self.boundary.hold(coming);
        self.mover.replace_mesh(setup)
    }

    /// Whether a new mesh has the old one's cells, and its driven nodes in the same places.
    fn keeps_nodes(&self, old: &Mesh, new: &Mesh) -> bool {
        old.block_cells().is_some()
            && old.block_cells() == new.block_cells()
            && self.boundary.driven.iter().all(|&node| old.nodes[node] == new.nodes[node])
    }

    pub fn place(&self, mesh: &mut Mesh) {
        let nodes = mesh.nodes.iter_mut();
        match &self.reach {
            Some(reach) => {
                nodes.zip(&reach.slots).for_each(|(node, &slot)| *node = self.position(slot as usize))
            }
            None => nodes
                .zip(self.origins.iter().zip(&self.displacement))
                .for_each(|(node, (&origin, &by))| *node = add(origin, by)),
        }
    }
}

/// Vectors on the nodes of a mesh, at other points. Its own nodes keep theirs to the bit.
fn carried<const N: usize>(mesh: &Mesh, nodal: [&[Point]; N], points: &[Point]) -> [Vec<Point>; N] {
    let (locator, bits) = (Locator::new(mesh), |point: &Point| point.map(f64::to_bits));
    let known: HashMap<_, usize> = mesh.nodes.iter().map(bits).zip(0..).collect();
    let at = |point: &Point| match known.get(&bits(point)) {
        Some(&node) => nodal.map(|vectors| vectors[node]),
        None => {
            let found = locator.closest(*point);
            nodal.map(|vectors| found.map_or([0.0; 3], |found| mesh.interpolate(vectors, &found.site)))
        }
    };
    let values: Vec<[Point; N]> = points.iter().map(at).collect();
    std::array::from_fn(|index| values.iter().map(|each| each[index]).collect())
}

impl Instance for MeshMotion {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.slice("displacement", On::Nodes, self.displacement.as_flattened_mut())?;
        // These cannot be found again, to the bit, from the mesh that they were added to.
        state.kept(|state| state.slice("offsets", On::Nodes, self.offsets.as_flattened_mut()))?;
        state.nested("received", &mut self.boundary)?;
        state.nested("mover", &mut *self.mover)
    }
}
