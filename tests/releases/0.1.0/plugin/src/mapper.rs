use tenon_sdk::fem::dot;
use tenon_sdk::mesh::vector::distance;
use tenon_sdk::prelude::*;

/// Shepard's interpolation: a mean of the sender's nearest nodes, weighted by inverse distance.
#[parameters]
pub struct FrozenMapper {
    /// How many nodes each value is taken from.
    #[key(default = 4, least = 1)]
    neighbours: usize,
}

impl Component for FrozenMapper {
    type Kind = dyn Mapper;
    const NAME: &str = "FrozenMapper";

    fn build(self, setup: MapperSetup, _: &Host) -> Result<Box<dyn Mapper>> {
        let MapperSetup {
            source,
            target,
            wanted,
            ..
        } = &setup;
        let row = |point| nearest(&source.nodes, point, self.neighbours);
        let rows = target
            .positions(&wanted.sites)
            .into_iter()
            .map(row)
            .collect();
        let rule = source.quadrature(&source.cells(), 2);
        let mut areas = vec![0.0; source.nodes.len()];
        for (site, weight) in rule.sites.iter().zip(rule.weights) {
            for (node, function) in source.weights(site) {
                areas[node] += function * weight;
            }
        }
        Ok(Box::new(Weights { rows, areas, setup }))
    }
}

/// Some nodes, with weights that sum to 1. This tries every node; `mesh::Locator` is faster.
fn nearest(nodes: &[Point], point: Point, count: usize) -> Vec<(usize, f64)> {
    let gaps = nodes.iter().map(|&node| distance(node, point));
    let mut row: Vec<(usize, f64)> = gaps.enumerate().collect();
    row.sort_by(|a, b| a.1.total_cmp(&b.1));
    row.truncate(count);
    let least = row[0].1;
    for (_, gap) in &mut row {
        *gap = if *gap > least {
            (least / *gap).powi(2)
        } else {
            1.0
        };
    }
    let total: f64 = row.iter().map(|each| each.1).sum();
    row.iter()
        .map(|&(node, weight)| (node, weight / total))
        .collect()
}

struct Weights {
    setup: MapperSetup,
    rows: Vec<Vec<(usize, f64)>>,
    /// The length, area or volume that each of the sender's nodes stands for.
    areas: Vec<f64>,
}

impl Instance for Weights {}

impl Mapper for Weights {
    fn source_sites(&mut self) -> Result<Vec<Site>> {
        let source = &self.setup.source;
        Ok(source.node_sites(&source.cells()).1)
    }

    fn map(&mut self, components: usize, source: &[f64], target: &mut [f64]) -> Result<()> {
        for component in 0..components {
            let sent: Vec<f64> = source
                .chunks(components)
                .map(|all| all[component])
                .collect();
            let mean = |row: &Vec<(usize, f64)>| row.iter().map(|&(i, w)| w * sent[i]).sum();
            let arrived: Vec<f64> = self.rows.iter().map(mean).collect();
            // What a load has lost of its total is spread evenly.
            let weights = &self.setup.wanted.weights;
            let lost = dot(&sent, &self.areas) - dot(&arrived, weights);
            let area: f64 = weights.iter().sum();
            let shift = if self.setup.conserved {
                lost / area
            } else {
                0.0
            };
            for (all, value) in target.chunks_mut(components).zip(arrived) {
                all[component] = value + shift;
            }
        }
        Ok(())
    }
}

