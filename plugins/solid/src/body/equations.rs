//! The forces that the cells answer a displacement with, and their tangent.

use super::cell::{Cell, Kinematics};
use super::supports::Supports;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};
use tenon_continuum::{Algebra, Rule, Space};
use tenon_sdk::fem::{dot, peak};
use tenon_sdk::prelude::*;
use tenon_sdk::voigt::times;

/// The points that a material gets at once, and the batches that threads share at a time.
const BATCH: usize = 256;
const ROUND: usize = 8;
/// This part of the stiffest entry decides what a perfectly plastic tangent leaves open.
const FIRMING: f64 = 1e-10;

pub struct Substance {
    material: Mutex<Box<dyn Material>>,
    pub layout: MaterialLayout,
    pub density: f64,
    pub may_lock: bool,
}

impl Substance {
    pub fn new(mut material: Box<dyn Material>, density: f64, temperature: f64) -> Result<Self> {
        let layout = material.layout()?;
        let mut substance = Self { material: Mutex::new(material), layout, density, may_lock: true };
        let [elastic] = substance.elastic([0.0; 2], &[temperature])?[..] else { return Ok(substance) };
        // That is a Poisson's ratio above 0.45.
        substance.may_lock = !substance.layout.linear || elastic[0][1] > 9.0 * elastic[3][3];
        Ok(substance)
    }

    pub fn material(&self) -> MutexGuard<'_, Box<dyn Material>> {
        self.material.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The tangents of points that have never been strained.
    fn elastic(&self, times: [f64; 2], temperatures: &[f64]) -> Result<Vec<[Voigt; 6]>> {
        let (count, strains) = (temperatures.len(), vec![[0.0; 6]; temperatures.len()]);
        let (mut history, mut tangents) =
            (vec![0.0; count * self.layout.width()], vec![[[0.0; 6]; 6]; count]);
        self.material().respond(MaterialPoints::new(
            times,
            (&strains, temperatures),
            &mut history,
            (&mut strains.clone(), &mut tangents),
        ))?;
        Ok(tangents)
    }
}

/// Cells of one substance.
pub struct Batch {
    pub cells: Vec<usize>,
    pub substance: usize,
    /// Its points among all, and its numbers among their records.
    pub points: Range<usize>,
    records: Range<usize>,
}

/// What the points of a batch remember.
pub struct Records<'a> {
    /// Beyond the free ones.
    pub strains: &'a [Voigt],
    pub stresses: &'a [Voigt],
    pub history: &'a [f64],
}

impl Batch {
    pub fn read<'a>(&self, all: &'a [f64]) -> Records<'a> {
        let (tensors, history) = all[self.records.clone()].split_at(12 * self.points.len());
        let (strains, stresses) = tensors.as_chunks().0.split_at(self.points.len());
        Records { strains, stresses, history }
    }
}

pub struct Body {
    pub space: Space,
    pub kinematics: Kinematics,
    pub substances: Vec<Substance>,
    pub batches: Vec<Batch>,
    /// For each cell, its batch and its points.
    pub homes: Vec<(usize, Range<usize>)>,
    host: Host,
}

/// One step of the points.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub times: [f64; 2],
    pub temperatures: &'a [f64],
    /// The records at its start.
    pub records: &'a [f64],
    /// Whether all points are taken to answer elastically, which is a first guess.
    pub elastic: bool,
}

#[derive(Default)]
pub struct Response {
    pub forces: Vec<f64>,
    pub records: Vec<f64>,
    /// The sum of the magnitudes of the forces of each cell.
    pub traffic: f64,
    /// ∫ σ : dε in the step.
    pub work: f64,
    pub steepest: f64,
}

/// Where the tangent goes, and what it has besides the stiffness.
pub struct Tangent<'a> {
    pub algebra: &'a mut Algebra,
    pub supports: &'a Supports,
    pub masses: &'a [Vec<f64>],
    pub inertia: f64,
}

/// What one batch adds, one cell after another.
#[derive(Default)]
struct Share {
    cells: Vec<Cell>,
    forces: Vec<f64>,
    matrices: Vec<f64>,
    scratch: Vec<f64>,
    totals: [f64; 2],
    error: Option<Error>,
}

impl Body {
    pub fn new(
        space: Space,
        kinematics: Kinematics,
        substances: Vec<Substance>,
        substance_of: &[usize],
        host: &Host,
    ) -> Self {
        let (mut cells, mut homes) =
            (Vec::from_iter(0..substance_of.len()), vec![(0, 0..0); substance_of.len()]);
        cells.sort_by_key(|&cell| substance_of[cell]);
        let (mut batches, mut point, mut record) = (Vec::<Batch>::new(), 0, 0);
        for cell in cells {
            let (substance, count) = (substance_of[cell], space.rule(cell, Rule::Stiffness).len());
            if batches.last().is_none_or(|last| last.substance != substance || last.points.len() >= BATCH) {
                batches.push(Batch {
                    cells: Vec::new(),
                    substance,
                    points: point..point,
                    records: record..record,
                });
            }
            let index = batches.len() - 1;
            homes[cell] = (index, point..point + count);
            (point, record) = (point + count, record + count * (12 + substances[substance].layout.width()));
            (batches[index].points.end, batches[index].records.end) = (point, record);
            batches[index].cells.push(cell);
        }
        Self { space, kinematics, substances, batches, homes, host: host.clone() }
    }

    /// The numbers of all points, and of the entries in their records.
    pub fn sizes(&self) -> [usize; 2] {
        self.batches.last().map_or([0; 2], |last| [last.points.end, last.records.end])
    }

    pub fn all(&self, hold: impl Fn(&MaterialLayout) -> bool) -> bool {
        self.substances.iter().all(|substance| hold(&substance.layout))
    }

    /// ∫ ρ N N for each cell.
    pub fn masses(&self) -> Vec<Vec<f64>> {
        let of_cell = |(cell, (batch, _)): (usize, &(usize, _))| {
            let (size, density) =
                (self.space.nodes(cell).len(), self.substances[self.batches[*batch].substance].density);
            let mut mass = vec![0.0; size * size];
            for (at, functions) in self.space.basis(Entity::cell(cell), Rule::Mass).each() {
                let products = functions.iter().flat_map(|a| functions.iter().map(|b| a.0 * b.0));
                mass.iter_mut()
                    .zip(products)
                    .for_each(|(entry, product)| *entry += density * at.weight * product);
            }
            mass
        };
        self.homes.iter().enumerate().map(of_cell).collect()
    }

    /// The mass matrix times some rates.
    pub fn momenta(&self, masses: &[Vec<f64>], rates: &[f64]) -> Vec<f64> {
        let (mut momenta, width) = (vec![0.0; rates.len()], self.kinematics.width());
        for (nodes, mass) in masses.iter().enumerate().map(|(cell, mass)| (self.space.nodes(cell), mass)) {
            for (&node, row) in nodes.iter().zip(mass.chunks(nodes.len())) {
                for (&other, entry) in nodes.iter().zip(row) {
                    (0..width).for_each(|axis| {
                        momenta[width * node as usize + axis] += entry * rates[width * other as usize + axis]
                    });
                }
            }
        }
        momenta
    }

    /// Fills in the stresses and the history for some strains, and returns the tangents.
    fn stress(
        &self,
        batch: &Batch,
        passage: Passage,
        strains: &mut [Voigt],
        stresses: &mut [Voigt],
        history: &mut [f64],
    ) -> Result<Vec<[Voigt; 6]>> {
        let (substance, last) = (&self.substances[batch.substance], batch.read(passage.records));
        let (temperatures, is_sheet) =
            (&passage.temperatures[batch.points.clone()], self.kinematics == Kinematics::PlaneStress);
        let guesses = passage.elastic && !substance.layout.linear;
        let mut tangents = if guesses {
            substance.elastic(passage.times, temperatures)?
        } else {
            vec![[[0.0; 6]; 6]; strains.len()]
        };
        strains
            .iter_mut()
            .zip(last.strains)
            .filter(|_| is_sheet)
            .for_each(|(strain, last)| strain[2] = last[2]);
        // In a sheet, each point finds the change of thickness that leaves no stress across it.
        let mut brackets = vec![[f64::NEG_INFINITY, f64::INFINITY]; if is_sheet { strains.len() } else { 0 }];
        for _ in 0..100 {
            history.copy_from_slice(last.history);
            if guesses {
                for (point, stress) in stresses.iter_mut().enumerate() {
                    let growth = times(
                        &tangents[point],
                        &std::array::from_fn(|i| strains[point][i] - last.strains[point][i]),
                    );
                    *stress = std::array::from_fn(|i| last.stresses[point][i] + growth[i]);
                }
            } else {
                substance.material().respond(MaterialPoints::new(
                    passage.times,
                    (strains, temperatures),
                    history,
                    (stresses, &mut tangents),
                ))?;
            }
            let mut settled = true;
            for (((bracket, strain), stress), tangent) in
                brackets.iter_mut().zip(&mut *strains).zip(&*stresses).zip(&tangents)
            {
                if stress[2].abs() > 1e-11 * peak(stress) + 1e-14 * tangent[2][2].abs() * peak(strain) {
                    bracket[usize::from(stress[2] > 0.0)] = strain[2];
                    let next = strain[2] - stress[2] / tangent[2][2];
                    strain[2] = if bracket[0] < next && next < bracket[1] {
                        next
                    } else {
                        0.5 * (bracket[0] + bracket[1])
                    };
                    settled = false;
                }
            }
            if settled {
                for tangent in tangents.iter_mut().filter(|_| is_sheet) {
                    let (column, row) = (tangent.map(|row| row[2]), tangent[2]);
                    tenon_sdk::voigt::add_outer(tangent, -row[2].recip(), &column, &row);
                }
                return Ok(tangents);
            } else if !peak(strains.as_flattened()).is_finite() {
                break;
            }
        }
        Err(Error::failure("no change of thickness frees the faces of the sheet"))
    }

    fn integrate(
        &self,
        batch: &Batch,
        (x, passage): (&[f64], Passage),
        symmetric: Option<bool>,
        records: &mut [f64],
        share: &mut Share,
    ) -> Result<()> {
        let (substance, Share { cells, forces, matrices, scratch, totals, .. }) =
            (&self.substances[batch.substance], share);
        let (tensors, history) = records.split_at_mut(12 * batch.points.len());
        let (strains, stresses) = tensors.as_chunks_mut().0.split_at_mut(batch.points.len());
        let own = |cell: usize| {
            self.homes[cell].1.start - batch.points.start..self.homes[cell].1.end - batch.points.start
        };
        substance.material().free_strains(&passage.temperatures[batch.points.clone()], strains)?;
        cells.resize_with(batch.cells.len(), || Cell::new(self.kinematics));
        *totals = [0.0; 2];
        for (&index, cell) in batch.cells.iter().zip(&mut *cells) {
            cell.visit(&self.space, index, substance.may_lock);
            totals[1] = totals[1].max(cell.strain(x, &mut strains[own(index)]));
        }
        if !peak(strains.as_flattened()).is_finite() {
            return Err(Error::failure("the strains grow without bound"));
        }
        let (mut tangents, last) =
            (self.stress(batch, passage, strains, stresses, history)?, batch.read(passage.records));
        for tangent in tangents.iter_mut().filter(|_| symmetric.is_some()) {
            if symmetric == Some(true) && substance.layout.unsymmetric {
                *tangent =
                    std::array::from_fn(|i| std::array::from_fn(|j| 0.5 * (tangent[i][j] + tangent[j][i])));
            }
            let firming = if substance.layout.linear { 0.0 } else { FIRMING * peak(tangent.as_flattened()) };
            (0..6).for_each(|i| tangent[i][i] += firming);
        }
        forces.clear();
        matrices.resize(
            if symmetric.is_some() { cells.iter().map(|cell| cell.unknowns.len().pow(2)).sum() } else { 0 },
            0.0,
        );
        let mut matrices = &mut matrices[..];
        for (points, cell) in batch.cells.iter().map(|&index| own(index)).zip(&*cells) {
            let (first, size) = (forces.len(), cell.unknowns.len());
            forces.resize(first + size, 0.0);
            cell.add_forces(&stresses[points.clone()], &mut forces[first..]);
            for (point, at) in points.clone().zip(cell.samples()) {
                let growth: Voigt = std::array::from_fn(|i| strains[point][i] - last.strains[point][i]);
                totals[0] +=
                    0.5 * at.weight * (dot(&stresses[point], &growth) + dot(&last.stresses[point], &growth));
            }
            if let Some(matrix) = matrices.split_off_mut(..size * size) {
                cell.stiffness(&tangents[points], scratch, matrix);
            }
        }
        Ok(())
    }

    /// The answer to the displacements `x` at the end of a passage.
    pub fn respond(&self, x: &[f64], passage: Passage, mut tangent: Option<Tangent>) -> Result<Response> {
        let mut response = Response {
            forces: vec![0.0; x.len()],
            records: vec![0.0; self.sizes()[1]],
            ..Response::default()
        };
        let (symmetric, mut shares) =
            (tangent.as_ref().map(|each| each.algebra.symmetric), <[Share; ROUND]>::default());
        let (mut records, width) = (&mut response.records[..], self.kinematics.width());
        tangent.iter_mut().for_each(|tangent| tangent.algebra.assembly.clear());
        for round in self.batches.chunks(ROUND) {
            let piece =
                |(batch, share): (&'_ Batch, _)| Some((records.split_off_mut(..batch.records.len())?, share));
            let mut pieces: Vec<(&Batch, (&mut [f64], &mut Share))> =
                round.iter().zip(round.iter().zip(&mut shares).filter_map(piece)).collect();
            self.host.for_each(&mut pieces, |(batch, (records, share))| {
                share.error = self.integrate(batch, (x, passage), symmetric, records, share).err();
            });
            for (batch, (_, share)) in pieces {
                share.error.take().map_or(Ok(()), Err)?;
                let (mut forces, mut matrices) = (share.forces.iter(), &mut share.matrices[..]);
                for (&index, Cell { unknowns, .. }) in batch.cells.iter().zip(&share.cells) {
                    unknowns
                        .iter()
                        .zip(&mut forces)
                        .for_each(|(&unknown, force)| response.forces[unknown] += force);
                    let Some((tangent, matrix)) =
                        tangent.as_mut().zip(matrices.split_off_mut(..unknowns.len().pow(2)))
                    else {
                        continue;
                    };
                    let nodes = self.space.nodes(index);
                    for (entry, mass) in tangent.masses.get(index).into_iter().flatten().enumerate() {
                        let first = width * (entry / nodes.len() * unknowns.len() + entry % nodes.len());
                        (0..width).for_each(|axis| {
                            matrix[first + axis * (unknowns.len() + 1)] += tangent.inertia * mass
                        });
                    }
                    tangent.supports.turn_matrix(nodes, matrix);
                    tangent.algebra.assembly.add(index, matrix);
                }
                response.traffic += share.forces.iter().map(|force| force.abs()).sum::<f64>();
                (response.work, response.steepest) =
                    (response.work + share.totals[0], response.steepest.max(share.totals[1]));
            }
        }
        Ok(response)
    }
}
