//! Large motion in small steps, each by a linear mover that is built on the mesh as it stands.

use tenon_sdk::Fault;
use tenon_sdk::mesh::vector::{add, scale, subtract};
use tenon_sdk::prelude::*;
use tenon_sdk::split::Ranks;

/// A motion in one piece is trusted if this many times as much would invert no cell either.
const MARGIN: f64 = 1.5;
/// The same for an increment, forwards and backwards: it changes a cell by a quarter at most.
const INCREMENT_MARGIN: f64 = 4.0;
const MOST_INCREMENTS: usize = 400;
/// An increment that must be smaller than this part of what is left means that cells are collapsing.
const LEAST_PART: f64 = 1e-4;

type Build = dyn Fn(&MoverSetup) -> Result<Box<dyn Mover>> + Send;

pub struct Increments {
    /// Works from the first mesh, so it does not drift. It is preferred wherever it keeps cells sound.
    in_one_piece: Option<Box<dyn Mover>>,
    build: Box<Build>,
    /// Its mesh is put wherever it is needed.
    setup: MoverSetup,
    ranks: Ranks,
    first: Vec<Point>,
    /// The last displacement.
    reached: Vec<Point>,
}

impl Increments {
    pub fn new(
        setup: MoverSetup,
        host: &Host,
        in_one_piece: Option<Box<dyn Mover>>,
        build: impl Fn(&MoverSetup) -> Result<Box<dyn Mover>> + Send + 'static,
    ) -> Self {
        let (first, reached) = (setup.mesh.nodes.clone(), vec![[0.0; 3]; setup.mesh.nodes.len()]);
        let ranks = Ranks::new(setup.share.is_some(), host);
        Self { in_one_piece, build: Box::new(build), ranks, setup, first, reached }
    }

    fn place(&mut self, displacement: impl Fn(&[Point], usize) -> Point) {
        for (node, position) in self.setup.mesh.nodes.iter_mut().enumerate() {
            *position = add(self.first[node], displacement(&self.reached, node));
        }
    }

    fn is_sound(&mut self, displacement: impl Fn(&[Point], usize) -> Point) -> bool {
        self.place(displacement);
        self.ranks.all(self.setup.mesh.first_inverted(0..self.setup.mesh.cell_count()).is_none())
    }

    /// The greatest part of `rest`, of those tried, that makes an increment.
    fn safe_part(&mut self, rest: &[Point]) -> Option<f64> {
        let parts = std::iter::successors(Some(1.0), |part| Some(0.7 * part));
        parts.take_while(|&part| part > LEAST_PART).find(|part| {
            let mut factors =
                [INCREMENT_MARGIN, -INCREMENT_MARGIN, 1.0].into_iter().map(|margin| margin * part);
            factors.all(|factor| self.is_sound(|reached, node| add(reached[node], scale(factor, rest[node]))))
        })
    }

    /// The rest of the way to the `goals`, by a mover that is built where the mesh has been placed.
    fn rest(&self, time: f64, goals: &[(usize, Point)]) -> Result<Vec<Point>> {
        let mut rest = vec![[0.0; 3]; self.reached.len()];
        goals.iter().for_each(|&(node, goal)| rest[node] = subtract(goal, self.reached[node]));
        (self.build)(&self.setup)?.displace(time, &mut rest).map(|()| rest)
    }

    /// The midpoint rule, by which a motion that is undone leaves far less drift than by Euler's.
    /// `displacement` is kept at the latest estimate, in which the host finds a cell that collapses.
    fn walk(&mut self, time: f64, displacement: &mut [Point]) -> Result<()> {
        let goals: Vec<_> = self.setup.given().into_iter().map(|node| (node, displacement[node])).collect();
        for _ in 0..MOST_INCREMENTS {
            self.place(|reached, node| reached[node]);
            let mut rest = self.rest(time, &goals)?;
            let part = self.safe_part(&rest);
            if let Some(part) = part {
                self.place(|reached, node| add(reached[node], scale(0.5 * part, rest[node])));
                let midway = self.rest(time, &goals)?;
                if self.is_sound(|reached, node| add(reached[node], scale(2.0 * part, midway[node]))) {
                    rest = midway;
                }
            }
            (0..rest.len()).for_each(|node| displacement[node] = add(self.reached[node], rest[node]));
            goals.iter().for_each(|&(node, goal)| displacement[node] = goal);
            let Some(part) = part.filter(|&part| part < 1.0) else { break };
            self.reached
                .iter_mut()
                .zip(rest)
                .for_each(|(reached, rest)| *reached = add(*reached, scale(part, rest)));
        }
        Ok(())
    }
}

impl Instance for Increments {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.slice("reached", On::Nodes, self.reached.as_flattened_mut())?;
        self.in_one_piece.iter_mut().try_for_each(|mover| state.nested("in_one_piece", &mut **mover))
    }
}

impl Mover for Increments {
    fn displace(&mut self, time: f64, displacement: &mut [Point]) -> Result<()> {
        let tried = self.in_one_piece.as_mut().map(|mover| mover.displace(time, displacement)).transpose()?;
        let mut sound = |factor: &f64| self.is_sound(|_, node| scale(*factor, displacement[node]));
        if tried.is_none() || ![MARGIN, 1.0].iter().all(&mut sound) {
            // Springs on cells that have all but collapsed cannot be solved for, but the cell is the cause.
            if let Err(error) = self.walk(time, displacement)
                && (self.is_sound(|_, node| displacement[node]) || error.fault == Fault::Input)
            {
                return Err(error);
            }
        }
        self.reached.copy_from_slice(displacement);
        Ok(())
    }
}
