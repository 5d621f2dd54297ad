//! The conservative projection, in three stages: a linear function in each sending cell, one in
//! each receiving cell with the same moments over their overlaps, and its values at the sites.

use crate::gap::Searched;
use crate::operator::{Level, Operator, Rows, Stage};
use crate::overlap::{Chart, Window};
use crate::walls::Walls;
use tenon_sdk::mesh::{Bounds, Found};
use tenon_sdk::nalgebra::{Matrix4, Vector4};
use tenon_sdk::prelude::*;

/// The cells that one thread takes at a time.
const CHUNK: usize = 512;

/// A cell's sites, as the linear functions (1, ξ) there, with their weights.
type Rule = Vec<(Vector4<f64>, f64)>;

/// The rule of each cell, from sites in any order.
fn rules(mesh: &Mesh, charts: &[Chart], rule: &Quadrature) -> Vec<Rule> {
    let mut rules = vec![Rule::new(); charts.len()];
    for ((site, &weight), point) in rule.sites.iter().zip(&rule.weights).zip(mesh.positions(&rule.sites)) {
        let cell = site.entity.cell as usize;
        rules[cell].push((charts[cell].basis(point), weight));
    }
    rules
}

fn area(rule: &Rule) -> f64 {
    rule.iter().map(|site| site.1).sum()
}

/// What turns the means of a function times (1, ξ) into its linear fit, if the rule can tell a slope.
fn inverse_gram(rule: &Rule, dimension: usize) -> Option<Matrix4<f64>> {
    let mut gram =
        rule.iter().map(|(basis, weight)| *weight * basis * basis.transpose()).sum::<Matrix4<f64>>()
            / area(rule);
    (dimension + 1..4).for_each(|unused| gram[(unused, unused)] = 1.0);
    gram.try_inverse().filter(|_| gram.determinant() > 1e-8)
}

/// A receiving cell, a sending one, and the map between their coefficients.
type Pair = (usize, usize, Matrix4<f64>);

/// The share of each sending cell in the linear function of a receiving one.
struct Shares {
    pairs: Vec<Pair>,
    cells: usize,
}

impl Stage for Shares {
    fn apply(&self, values: &[f64]) -> Vec<f64> {
        let mut fitted = vec![Vector4::zeros(); self.cells];
        for (to, from, share) in &self.pairs {
            fitted[*to] += share * Vector4::from_column_slice(&values[4 * from..][..4]);
        }
        fitted.iter().flatten().copied().collect()
    }
}

/// `closest` has the sender's closest point to the centre of each receiving cell.
pub fn fit_over_overlaps(
    setup: &MapperSetup,
    walls: &Walls,
    closest: &[Found],
    max_gap: Option<f64>,
    host: &Host,
) -> Result<Operator> {
    let MapperSetup { source, target, wanted, .. } = setup;
    let [from, to] = [source, target].map(|mesh| {
        mesh.cells().into_iter().map(|cell| Chart::new(&mesh.geometry(cell))).collect::<Vec<_>>()
    });
    let [sampled, own] = [source, target].map(|mesh| mesh.quadrature(&mesh.cells(), 2));
    let (nodes, at_nodes) = target.node_sites(&target.cells());
    let nodal = at_nodes == wanted.sites;
    let (sending, receiving) =
        (rules(source, &from, &sampled), rules(target, &to, if nodal { &own } else { wanted }));

    let mut chunks: Vec<_> = (0..to.len()).step_by(CHUNK).map(|first| (first, Vec::new(), 0.0)).collect();
    host.for_each(&mut chunks, |(first, pairs, covered)| {
        for cell in *first..to.len().min(*first + CHUNK) {
            let part = share(setup, walls, &from, cell, &receiving[cell], closest[cell], pairs);
            *covered += part * area(&receiving[cell]);
        }
    });
    let covered: f64 = chunks.iter().map(|chunk| chunk.2).sum();
    let shares = Shares { pairs: chunks.into_iter().flat_map(|chunk| chunk.1).collect(), cells: to.len() };
    // Only the cells that give anything are asked.
    let mut giving = vec![false; from.len()];
    shares.pairs.iter().for_each(|pair| giving[pair.1] = true);
    // A wall that gives to two must not make up for one that gives to none.
    let given: f64 = sending.iter().zip(&giving).filter(|each| *each.1).map(|each| area(each.0)).sum();
    let [sent, received] = [(covered.min(given), &sampled), (covered, wanted)]
        .map(|(part, rule)| 100.0 * part / rule.weights.iter().sum::<f64>());
    if sent < 99.0 {
        Searched::receiver(setup).check(source, &sampled.sites, max_gap, host)?;
    }
    if sent.min(received) < 99.0 {
        host.warn(
            Error::input(format!("the places overlap on only {sent:.1} % of the sender and {received:.1} % of the receiver"))
                .help("the total load is not kept: the rest of the sender is dropped, and the rest of the receiver takes the nearest values"),
        );
    }
    let values = match nodal {
        true => lumped(target, &to, &own, &nodes),
        false => (wanted.sites.iter().zip(target.positions(&wanted.sites)))
            .map(|(site, point)| value(&to, site, point, 1.0))
            .collect(),
    };
    let fits = fits(&sending, &giving, source.dimension());
    let sources = sampled.sites.into_iter().filter(|site| giving[site.entity.cell as usize]).collect();
    Ok(Operator {
        sources,
        level: Level::First,
        stages: vec![Box::new(fits), Box::new(shares), Box::new(values)],
    })
}

/// From the values at the sites of the giving cells to four coefficients for every cell.
fn fits(rules: &[Rule], giving: &[bool], dimension: usize) -> Rows {
    let (mut rows, mut first) = (Rows::default(), 0);
    for (rule, &giving) in rules.iter().zip(giving) {
        let inverse = inverse_gram(rule, dimension).unwrap_or_else(mean_only) / area(rule);
        for row in 0..4 {
            let sites = rule.iter().enumerate().filter(|_| giving && row <= dimension);
            rows.push(
                sites.map(|(site, (basis, weight))| (first + site, weight * inverse.column(row).dot(basis))),
            );
        }
        first += if giving { rule.len() } else { 0 };
    }
    rows
}

fn mean_only() -> Matrix4<f64> {
    Matrix4::from_diagonal(&Vector4::x())
}

/// Adds the pairs of one receiving cell, and returns the part of it that is covered.
fn share(
    setup: &MapperSetup,
    walls: &Walls,
    charts: &[Chart],
    cell: usize,
    rule: &Rule,
    closest: Found,
    pairs: &mut Vec<Pair>,
) -> f64 {
    let geometry = setup.target.geometry(Entity::cell(cell));
    let (mut window, first, size) = (Window::new(&geometry), pairs.len(), geometry.diameter());
    let mut part = 0.0;
    // On a curved wall the gap at a corner can be far wider than that at the centre.
    for reach in [2.0 * closest.gap + 1e-9 * size, 2.0 * closest.gap + 0.25 * size] {
        pairs.truncate(first);
        for other in walls.sender.locator.touching(Bounds::around(&geometry.corners).widened(reach)) {
            let facing = window.chart.facing(&charts[other]) != 0.0;
            if let Some(moments) =
                facing.then(|| window.moments(&setup.source.geometry(Entity::cell(other)))).flatten()
            {
                pairs.push((cell, other, moments / window.size));
            }
        }
        keep_own_wall(setup, walls, charts, &window.chart, closest, (pairs, first));
        part = cover(&pairs[first..]);
        if part > 1.0 - 1e-9 || window.chart.dimension == 3 {
            break;
        }
    }
    if pairs.len() == first {
        let other = closest.site.entity.cell as usize;
        let there = charts[other].basis(setup.source.interpolate(&setup.source.nodes, &closest.site));
        pairs.push((cell, other, Vector4::x() * there.transpose()));
        return 0.0;
    }
    // A slope can be fitted only if the cell is covered, and its sites can tell one.
    let inverse = inverse_gram(rule, window.chart.dimension).filter(|_| (part - 1.0).abs() < 1e-6);
    let inverse = inverse.unwrap_or_else(mean_only) / part;
    pairs[first..]
        .iter_mut()
        .for_each(|pair| pair.2 = inverse * pair.2 * window.chart.adopt(&charts[pair.1]));
    part
}

/// The part of a receiving cell that overlaps with these moments add up to.
fn cover(pairs: &[Pair]) -> f64 {
    pairs.iter().map(|pair| pair.2[0]).sum()
}

/// Seen along its normal, a cell also overlaps the far wall of a thin body. This takes those overlaps
/// out of its pairs, which start at `first` and still hold their moments.
fn keep_own_wall(
    setup: &MapperSetup,
    walls: &Walls,
    charts: &[Chart],
    own: &Chart,
    closest: Found,
    (pairs, first): (&mut Vec<Pair>, usize),
) {
    let side = own.facing(&charts[closest.site.entity.cell as usize]);
    let turned = |pair: &Pair| side * own.facing(&charts[pair.1]) < 0.0;
    let part = cover(&pairs[first..]);
    if own.dimension == 3 || (part - 1.0).abs() < 1e-6 && !pairs[first..].iter().any(turned) {
        return;
    }
    let hidden = |&(cell, other, moments): &Pair| {
        let centroid = own.position([1, 2, 3].map(|term| moments[term] / moments[0]));
        walls.hides(&setup.target, &setup.target.closest_in(Entity::cell(cell), centroid).site, other)
    };
    // The cells of one sheet may be numbered either way round, so a turned one is suspect only in a double cover.
    let mut found = pairs.split_off(first);
    found.retain(|pair| !(part > 1.0 + 1e-6 && turned(pair) || hidden(pair)));
    pairs.append(&mut found);
}

/// The row that gives a cell's linear function at a point, times a factor.
fn value(
    charts: &[Chart],
    site: &Site,
    point: Point,
    factor: f64,
) -> impl Iterator<Item = (usize, f64)> + use<> {
    let cell = site.entity.cell as usize;
    let basis = charts[cell].basis(point);
    (0..=charts[cell].dimension).map(move |term| (4 * cell + term, factor * basis[term]))
}

/// For a receiver with a site at each node: ∫ N q / ∫ N.
fn lumped(mesh: &Mesh, charts: &[Chart], rule: &Quadrature, nodes: &[usize]) -> Rows {
    let mut rows = vec![(0.0, Vec::new()); mesh.nodes.len()];
    for ((site, weight), point) in rule.sites.iter().zip(&rule.weights).zip(mesh.positions(&rule.sites)) {
        for (node, part) in mesh.weights(site) {
            rows[node].0 += part * weight;
            rows[node].1.extend(value(charts, site, point, part * weight));
        }
    }
    let row = |&node: &usize| {
        let (area, entries) = &rows[node];
        entries.iter().map(move |&(column, weight)| (column, weight / area))
    };
    nodes.iter().map(row).collect()
}
