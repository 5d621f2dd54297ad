//! Fields from what the points know. Each cell fits a linear field to its points, and the cells of one material
//! share the mean of those at each corner.

use super::equations::{Batch, Body};
use super::solver::Problem;
use super::stepping::Moment;
use crate::rating::{PLASTIC, RATIO, burzynski};
use std::collections::HashMap;
use tenon_continuum::Rule;
use tenon_continuum::flux::balance;
use tenon_sdk::fem::add_scaled;
use tenon_sdk::mesh::vector::{add, distance, dot, scale};
use tenon_sdk::nalgebra::DMatrix;
use tenon_sdk::prelude::*;
use tenon_sdk::voigt::{von_mises, with_shear};

pub struct Recovery {
    /// For each shape, the weight of each point at each corner.
    fits: Vec<(Shape, DMatrix<f64>)>,
    /// For each cell, the numbers of its corners, which differ between materials.
    corners: Vec<[u32; 8]>,
    /// The cells that share each.
    shares: Vec<f64>,
    /// The fields that have been asked for, at the corners.
    fields: HashMap<String, Vec<f64>>,
    reactions: Option<[Vec<Vec<f64>>; 3]>,
}

/// An equivalent stress, from a stress and a ratio.
type Rating = fn(&Voigt, f64) -> f64;

const RATED: [(&str, Rating); 2] = [("von_mises", |stress, _| von_mises(stress)), ("burzynski", burzynski)];

/// A quantity at the points of a batch, with `width` numbers for each. A material that lacks it has zeros.
fn at_points(
    body: &Body,
    moment: &Moment,
    batch: &Batch,
    (quantity, width): (&str, usize),
) -> Result<Vec<f64>> {
    let (substance, records, count) =
        (&body.substances[batch.substance], batch.read(&moment.records), batch.points.len());
    Ok(match (quantity, substance.layout.find(quantity)) {
        ("stress", _) => records.stresses.as_flattened().to_vec(),
        ("temperature", _) => moment.temperatures[batch.points.clone()].to_vec(),
        ("strain", _) => {
            let mut strains = vec![[0.0; 6]; count];
            substance.material().free_strains(&moment.temperatures[batch.points.clone()], &mut strains)?;
            add_scaled(strains.as_flattened_mut(), 1.0, records.strains.as_flattened());
            strains.iter().flat_map(|strain| with_shear(0.5, strain)).collect()
        }
        (_, Some(part)) if part.len() == width => records
            .history
            .chunks(substance.layout.width())
            .flat_map(|all| &all[part.clone()])
            .copied()
            .collect(),
        _ => vec![if quantity == RATIO { 1.0 } else { 0.0 }; count * width],
    })
}

/// A part of the history at the point that is nearest to a site.
fn at_nearest(body: &Body, moment: &Moment, quantity: &str, site: &Site, value: &mut [f64]) {
    let (cell, local) = (site.entity.cell as usize, body.space.local(site));
    let (rule, (batch, points)) = (body.space.rule(cell, Rule::Stiffness), &body.homes[cell]);
    let nearest = (0..rule.len())
        .min_by(|&a, &b| distance(rule[a].0, local).total_cmp(&distance(rule[b].0, local)))
        .unwrap_or_default();
    let (batch, layout) = (&body.batches[*batch], &body.substances[body.batches[*batch].substance].layout);
    let history = &batch.read(&moment.records).history
        [(points.start + nearest - batch.points.start) * layout.width()..];
    match layout.find(quantity).filter(|part| part.len() == value.len()) {
        Some(part) => value.copy_from_slice(&history[part]),
        None => value.fill(0.0),
    }
}

impl Recovery {
    pub fn new(body: &Body) -> Self {
        let (mesh, mut numbers) = (&body.space.mesh, HashMap::new());
        let (fits, corners, shares, fields) = Default::default();
        let mut recovery = Self { fits, corners, shares, fields, reactions: None };
        for (cell, shape) in (0..mesh.cell_count()).map(|cell| (cell, mesh.shape(cell))) {
            if recovery.fits.iter().all(|fit| fit.0 != shape) {
                let rule = body.space.rule(cell, Rule::Stiffness);
                let functions = DMatrix::from_fn(shape.corners().len(), rule.len(), |corner, at| {
                    shape.functions(rule[at].0)[corner]
                });
                let weighted = DMatrix::from_fn(functions.nrows(), rule.len(), |corner, at| {
                    rule[at].1 * functions[(corner, at)]
                });
                recovery.fits.extend(
                    (&weighted * functions.transpose()).lu().solve(&weighted).map(|fit| (shape, fit)),
                );
            }
            let mut own = [0; 8];
            for (number, &node) in own.iter_mut().zip(mesh.cell_nodes(cell).iter()) {
                *number =
                    *numbers.entry((body.batches[body.homes[cell].0].substance, node)).or_insert_with(|| {
                        recovery.shares.push(0.0);
                        recovery.shares.len() as u32 - 1
                    });
                recovery.shares[*number as usize] += 1.0;
            }
            recovery.corners.push(own);
        }
        recovery
    }

    /// Drops what was worked out for another moment.
    pub fn forget(&mut self) {
        self.fields.clear();
        self.reactions = None;
    }

    fn corners(&self, body: &Body, cell: usize) -> impl Iterator<Item = usize> + use<> {
        self.corners[cell]
            .into_iter()
            .take(body.space.mesh.shape(cell).corners().len())
            .map(|corner| corner as usize)
    }

    fn recover(&mut self, body: &Body, moment: &Moment, (quantity, width): (&str, usize)) -> Result<()> {
        if self.fields.contains_key(quantity) {
            return Ok(());
        }
        let mut field = vec![0.0; width * self.shares.len()];
        for batch in &body.batches {
            let values = at_points(body, moment, batch, (quantity, width))?;
            let mut points = values.chunks(width);
            for &cell in &batch.cells {
                let Some((_, fit)) = self.fits.iter().find(|fit| fit.0 == body.space.mesh.shape(cell)) else {
                    continue;
                };
                for (weights, value) in fit.column_iter().zip(&mut points) {
                    for (corner, weight) in self.corners(body, cell).zip(&weights) {
                        add_scaled(
                            &mut field[width * corner..][..width],
                            weight / self.shares[corner],
                            value,
                        );
                    }
                }
            }
        }
        field.iter_mut().filter(|_| quantity == PLASTIC).for_each(|value| *value = value.max(0.0));
        self.fields.insert(quantity.into(), field);
        Ok(())
    }

    /// For each corner the greatest equivalent stress at a point of its cells, and whether one of those has yielded.
    fn bound(&mut self, body: &Body, moment: &Moment, (quantity, rate): (&str, Rating)) -> Result<()> {
        if self.fields.contains_key(quantity) {
            return Ok(());
        }
        let mut bounds = vec![[0.0_f64; 2]; self.shares.len()];
        for batch in &body.batches {
            let [ratios, plastic] = [RATIO, PLASTIC].map(|name| at_points(body, moment, batch, (name, 1)));
            let mut points = batch.read(&moment.records).stresses.iter().zip(ratios?).zip(plastic?);
            for &cell in &batch.cells {
                let greater = |[most, flow]: [f64; 2], ((stress, ratio), plastic)| {
                    [most.max(rate(stress, ratio)), flow.max(plastic)]
                };
                let own = points.by_ref().take(body.homes[cell].1.len()).fold([0.0; 2], greater);
                self.corners(body, cell).for_each(|corner| {
                    bounds[corner] = [0, 1].map(|part| own[part].max(bounds[corner][part]))
                });
            }
        }
        self.fields.insert(quantity.into(), bounds.into_flattened());
        Ok(())
    }

    fn interpolate(&self, body: &Body, field: &str, site: &Site, value: &mut [f64]) {
        let (cell, field) = (site.entity.cell as usize, &self.fields[field]);
        value.fill(0.0);
        for (corner, &weight) in
            self.corners(body, cell).zip(body.space.mesh.shape(cell).functions(body.space.local(site)).iter())
        {
            add_scaled(value, weight, &field[value.len() * corner..][..value.len()]);
        }
    }

    /// The traction of the supports at the nodes of each face. The stress only decides how faces share a corner.
    fn reactions(
        &mut self,
        Problem { body, supports, loads, .. }: &Problem,
        moment: &Moment,
    ) -> Result<[Vec<Vec<f64>>; 3]> {
        self.recover(body, moment, ("stress", 6))?;
        let (faces, width) = (&loads.surface.faces, body.kinematics.width());
        let mut all =
            [0, 1, 2].map(|_| faces.iter().map(|face| vec![0.0; face.places.len()]).collect::<Vec<_>>());
        for (index, (face, held)) in
            faces.iter().zip(&supports.faces).enumerate().filter(|(_, (_, held))| !held.is_empty())
        {
            let traction = |at: &tenon_continuum::Sample| {
                let mut stress = [0.0; 6];
                self.interpolate(body, "stress", &Site { entity: face.entity, local: at.local }, &mut stress);
                let [xx, yy, zz, xy, yz, zx] = stress;
                let whole = [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]].map(|row| dot(row, at.normal));
                held.iter()
                    .fold([0.0; 3], |sum, &direction| add(sum, scale(dot(whole, direction), direction)))
            };
            let tractions: Vec<Point> = face.basis.samples.iter().map(traction).collect();
            (0..3).for_each(|axis| {
                all[axis][index] =
                    face.patch.fit(&tractions.iter().map(|each| each[axis]).collect::<Vec<_>>())
            });
        }
        for (axis, values) in all.iter_mut().enumerate().take(width) {
            let holding = faces
                .iter()
                .zip(values)
                .zip(&supports.faces)
                .filter(|(_, held)| held.iter().any(|each| each[axis].abs() > 1e-9));
            balance(holding.map(|((face, values), _)| (&face.patch, &mut values[..])), |node| {
                moment.reactions[width * node + axis]
            });
        }
        Ok(all)
    }

    pub fn evaluate(
        &mut self,
        problem: &Problem,
        moment: &Moment,
        quantity: &str,
        sites: &[Site],
        values: &mut [f64],
    ) -> Result<()> {
        let (body, width) = (&problem.body, values.len() / sites.len());
        let outputs = sites.iter().zip(values.chunks_mut(width));
        if quantity == "reaction" {
            let all = self.reactions.take().map_or_else(|| self.reactions(problem, moment), Ok)?;
            outputs.for_each(|(site, value)| {
                (0..3)
                    .for_each(|axis| value[axis] = problem.loads.surface.value(&body.space, &all[axis], site))
            });
            self.reactions = Some(all);
        } else if let Some((_, rate)) = RATED.into_iter().find(|rated| rated.0 == quantity) {
            self.recover(body, moment, ("stress", 6))?;
            self.recover(body, moment, (RATIO, 1))?;
            self.bound(body, moment, (quantity, rate))?;
            let bounds = self.fields[quantity].as_chunks::<2>().0;
            for (site, value) in outputs {
                let (mut stress, mut ratio) = ([0.0; 6], [0.0]);
                self.interpolate(body, "stress", site, &mut stress);
                self.interpolate(body, RATIO, site, &mut ratio);
                // Where the material has yielded, a stress that is carried out to the corners would leave the surface.
                let around = |part: usize| {
                    self.corners(body, site.entity.cell as usize)
                        .fold(0.0, |most, corner| bounds[corner][part].max(most))
                };
                value[0] =
                    rate(&stress, ratio[0]).min(if around(1) > 0.0 { around(0) } else { f64::INFINITY });
            }
        } else if !["stress", "strain", "temperature", PLASTIC].contains(&quantity) {
            // What else a material keeps may be a flag or a time, which must not be fitted.
            outputs.for_each(|(site, value)| at_nearest(body, moment, quantity, site, value));
        } else {
            self.recover(body, moment, (quantity, width))?;
            outputs.for_each(|(site, value)| self.interpolate(body, quantity, site, value));
        }
        Ok(())
    }
}
