//! The block as the solver sees it.

use super::Block;
use super::metrics::{Metrics, Volumes, WaveRate};
use super::table::Table;
use super::zones::Zone;
use crate::path::{Failure, Load, Path, Placement};
use tenon_gas::Variables;
use tenon_gas::quantities::Local;
use tenon_sdk::mesh::vector::{add, scale};
use tenon_sdk::prelude::*;

impl Instance for Block {
    fn state(&mut self, state: &mut State) -> Result<()> {
        self.list(state)
    }
}

impl Path for Block {
    fn fill(&mut self, mesh: &Mesh, _: Option<Pose>, moving: bool, states: Vec<Variables>) -> Result<()> {
        if let Some(boxes) = &self.boxes {
            boxes.find_volumes(&self.lattice, &mut self.volumes);
        } else if !self.origins.is_empty() {
            self.set_course(&mesh.nodes, &mesh.nodes, 1.0);
            self.measure(None);
            self.workers.run(&Volumes {
                lattice: self.lattice,
                origins: self.origins.reader(),
                faces: self.faces.each_ref().map(Table::reader),
                volumes: self.volumes.shared(),
            });
        }
        // A mesh that cannot move is measured once.
        if !moving {
            (self.origins, self.velocities) = Default::default();
        }
        self.place(states);
        Ok(())
    }

    fn centroids(&self, mesh: &Mesh) -> Vec<Point> {
        let (dimension, [length, width, _]) = (self.lattice.dimension, self.lattice.cells);
        let (row, plane) = (length + 1, (length + 1) * (width + 1));
        let edge = |first: usize| add(mesh.nodes[first], mesh.nodes[first + 1]);
        let quad = |first: usize| add(edge(first), edge(first + row));
        let centre = |first| {
            if dimension == 2 {
                scale(0.25, quad(first))
            } else {
                scale(0.125, add(quad(first), quad(first + plane)))
            }
        };
        let mut centres = Vec::with_capacity(mesh.cell_count());
        for first in self.lattice.rows().map(|each| each.place[1] * row + each.place[2] * plane) {
            centres.extend((first..first + length).map(centre));
        }
        centres
    }

    fn set_off(&mut self, mesh: &Mesh, destination: Option<&Placement>, start: f64, end: f64) -> Result<()> {
        self.moving = destination.is_some();
        if let Some(destination) = destination {
            self.set_course(&mesh.nodes, &destination.nodes, end - start);
            self.find_stirred(&mesh.nodes, &destination.nodes);
            self.measure(None);
        }
        self.impulses.iter_mut().for_each(|side| side.fill(0.0));
        // Not before now, so that it can have the memory of the set-up.
        if self.next.is_empty() {
            self.next = Table::new(self.lattice.dimension + 2, self.lattice.length());
        }
        Ok(())
    }

    fn unit_step(&mut self) -> f64 {
        if !std::mem::replace(&mut self.rated, true) {
            self.workers.run_in(
                Zone::Interior..=Zone::Rim,
                &WaveRate {
                    lattice: self.lattice,
                    gamma: self.scheme.gamma,
                    gas: self.gas.reader(),
                    volumes: self.volumes.reader(),
                    metrics: Metrics {
                        faces: self.faces.each_ref().map(Table::reader),
                        boxes: self.boxes.as_ref(),
                    },
                },
            );
        }
        1.0 / self.workers.tiles.iter().map(|tile| tile.wave_rate).fold(0.0, f64::max)
    }

    fn step(&mut self, _: &Mesh, elapsed: f64, step: f64) -> Result<(), Failure> {
        if self.moving {
            self.measure(Some((elapsed, step)));
        }
        self.take_stages(step)
    }

    fn mean(&self, cell: u32) -> Variables {
        self.cell_mean(cell)
    }

    fn cell_rule(&mut self, mesh: &Mesh, cell: u32) -> (Site, f64) {
        (mesh.centre(Entity::cell(cell as usize)), self.volumes.at(0, self.lattice.entry(cell)))
    }

    fn local(&mut self, mesh: &Mesh, site: &Site) -> Local {
        if site.entity.side().is_none() {
            return Local { state: self.within(site.entity.cell, site.local), ..Local::default() };
        }
        let normal = mesh.geometry(site.entity).normal();
        Local { state: self.on_boundary(site.entity, normal), normal, ..Local::default() }
    }

    fn variables(&self, first: usize, count: usize, sites: &[Site], values: &mut [f64]) -> bool {
        let centre = Shape::cube(self.lattice.dimension).centre();
        let whole = sites.iter().all(|site| site.local == centre);
        for component in (0..count.min(self.lattice.dimension)).take_while(|_| whole) {
            for (site, values) in sites.iter().zip(values.chunks_exact_mut(count)) {
                values[component] = self.gas.at(first + component, self.lattice.entry(site.entity.cell));
            }
        }
        whole
    }

    fn impulse(&self, face: Entity) -> Load {
        let (side, _, entry) = self.locate(face);
        let pressure = self.impulses[side.number()].at(0, entry);
        Load { pressure, ..Load::default() }
    }

    fn take_first_order(&mut self) -> u64 {
        self.workers.tiles.iter_mut().map(|tile| std::mem::take(&mut tile.scratch.first_order)).sum()
    }
}
