//! From the values at an inlet's sites to those of its nodes or cells.

use tenon_sdk::prelude::*;

pub struct Intake {
    pub quantity: Quantity,
    pub items: Vec<i32>,
    pub areas: Vec<f64>,
    /// A site, an item, and the site's share of that item's value. Empty if the sites are the items.
    shares: Vec<(usize, usize, f64)>,
}

impl Intake {
    /// Also returns the sites. A load is integrated against each node's shape function, which keeps its total.
    pub fn new(mesh: &Mesh, quantity: &Quantity, place: &[Entity]) -> (Self, Quadrature) {
        let (mut rule, on_cells) = (mesh.quadrature(place, 2), quantity.location == Location::Cells);
        let mut parts = Vec::new();
        for (index, (site, &weight)) in rule.sites.iter().zip(&rule.weights).enumerate() {
            if on_cells {
                parts.push((index, site.entity.cell as usize, weight));
                continue;
            }
            let own = mesh.entity(site.entity).1;
            let nodes = mesh.weights(site).filter(|(node, _)| own.contains(node));
            parts.extend(nodes.map(|(node, function)| (index, node, function * weight)));
        }
        let mut items: Vec<i32> = parts.iter().map(|&(_, item, _)| item as i32).collect();
        items.sort_unstable();
        items.dedup();
        let mut areas = vec![0.0; items.len()];
        for (_, item, weight) in &mut parts {
            *item = items.partition_point(|&each| (each as usize) < *item);
            areas[*item] += *weight;
        }
        let mut shares: Vec<_> =
            parts.into_iter().map(|(site, item, weight)| (site, item, weight / areas[item])).collect();
        if !on_cells && !quantity.conserved {
            rule = Quadrature { sites: mesh.node_sites(place).1, weights: areas.clone() };
            shares.clear();
        }
        (Self { quantity: quantity.clone(), items, areas, shares }, rule)
    }

    /// Sums differences from the first site, so that a uniform load stays uniform to the bit.
    pub fn gather(&self, at_sites: &[f64]) -> Vec<f64> {
        let width = self.quantity.width();
        if self.shares.is_empty() {
            return at_sites.to_vec();
        }
        let mut sums = vec![0.0; width * self.items.len()];
        for &(site, item, share) in &self.shares {
            (0..width)
                .for_each(|i| sums[width * item + i] += share * (at_sites[width * site + i] - at_sites[i]));
        }
        sums.iter().enumerate().map(|(index, sum)| at_sites[index % width] + sum).collect()
    }
}
