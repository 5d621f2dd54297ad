//! Coarser levels for systems, by smoothed aggregation: each cluster of nodes keeps the motions that cost
//! it no energy, such as the rigid ones of a solid.

use crate::coarsening::{COARSEST, HELD, Level};
use crate::matrix::{Matrix, diagonal, from_rows, inner, row, times};

/// A coupling below this part of a node's strongest does not join a cluster, as across a soft layer.
const WEAK: f64 = 0.02;
/// A motion of which less than this part is its own depends on the others.
const DEPENDENT: f64 = 1e-6;

/// What a matrix hardly resists.
pub struct Motions {
    /// The node of each unknown, in rising order.
    pub nodes: Vec<u32>,
    /// The value of every unknown in each motion.
    pub shapes: Vec<Vec<f64>>,
}

impl Motions {
    /// Those of the unknowns that a level keeps.
    pub fn kept(self, level: &Level) -> Self {
        let kept = || (0..level.numbers.len()).filter(|&unknown| level.numbers[unknown] != HELD);
        let shapes = self.shapes.iter().map(|shape| kept().map(|unknown| shape[unknown]).collect());
        Self { nodes: kept().map(|unknown| self.nodes[unknown]).collect(), shapes: shapes.collect() }
    }

    /// Where the unknowns of each node begin, and where the last ones end.
    fn starts(&self) -> Vec<usize> {
        let count = self.nodes.len();
        (0..=count).filter(|&at| at == 0 || at == count || self.nodes[at] != self.nodes[at - 1]).collect()
    }
}

/// The level on which some unknowns follow the others, each entry with a follower, a leader and a weight.
/// The entries of a follower are together, and the followers in rising order.
pub fn subspace(matrix: &Matrix, mut followers: &[(u32, u32, f64)]) -> Level {
    let (mut numbers, mut count) = (vec![0; matrix.rows()], 0);
    followers.iter().for_each(|&(follower, ..)| numbers[follower as usize] = HELD);
    for number in numbers.iter_mut().filter(|number| **number != HELD) {
        (*number, count) = (count, count + 1);
    }
    let prolongation = from_rows((matrix.rows(), count as usize), |i, weights| {
        if numbers[i] != HELD {
            return weights.add(numbers[i] as usize, 1.0);
        }
        let own = followers.iter().take_while(|entry| entry.0 as usize == i).count();
        for &(_, leader, weight) in followers.split_off(..own).unwrap_or_default() {
            if numbers[leader as usize] != HELD {
                weights.add(numbers[leader as usize] as usize, weight);
            }
        }
    });
    Level::new(matrix, prolongation, numbers)
}

/// Ever coarser levels below a matrix.
pub fn aggregate(matrix: &Matrix, mut motions: Motions) -> Vec<Level> {
    let mut levels: Vec<Level> = Vec::new();
    loop {
        let fine = levels.last().map_or(matrix, |level| &level.matrix);
        // The levels are so dense that factoring one costs less than coarsening it.
        if fine.rows() <= 10 * COARSEST {
            return levels;
        }
        let (tentative, coarse) = fitted(&motions, &clusters(fine, &motions));
        if tentative.cols() == 0 || 10 * tentative.cols() > 8 * fine.rows() {
            return levels;
        }
        motions = coarse;
        levels.push(Level::new(fine, smoothed(fine, &tentative), Vec::new()));
    }
}

/// The unknowns of each cluster: a node with all its neighbours, and then those that are left beside it.
fn clusters(matrix: &Matrix, motions: &Motions) -> Vec<Vec<usize>> {
    let starts = motions.starts();
    let (count, mut node_of) = (starts.len() - 1, Vec::with_capacity(matrix.rows()));
    starts.windows(2).enumerate().for_each(|(node, ends)| node_of.resize(ends[1], node));
    let moves = |node: usize| {
        motions
            .shapes
            .iter()
            .any(|shape| shape[starts[node]..starts[node + 1]].iter().any(|&part| part != 0.0))
    };
    let moving: Vec<bool> = (0..count).map(moves).collect();
    let scales: Vec<f64> = diagonal(matrix).iter().map(|entry| entry.recip()).collect();
    let strong = from_rows((count, count), |node, sums| {
        for i in (starts[node]..starts[node + 1]).filter(|_| moving[node]) {
            row(matrix, i).for_each(|(j, a)| sums.add(node_of[j], a * a * scales[i] * scales[j]));
        }
        sums.entries.retain(|&(other, _)| other as usize != node && moving[other as usize]);
        let strongest = sums.entries.iter().fold(0.0, |most, entry| entry.1.max(most));
        sums.entries.retain(|entry| entry.1 > WEAK * WEAK * strongest);
    });
    let (mut cluster_of, mut clusters) = (vec![HELD; count], Vec::new());
    for node in (0..count).filter(|&node| moving[node]) {
        if cluster_of[node] == HELD && row(&strong, node).all(|(other, _)| cluster_of[other] == HELD) {
            cluster_of[node] = clusters.len() as u32;
            row(&strong, node).for_each(|(other, _)| cluster_of[other] = clusters.len() as u32);
            clusters.push(Vec::new());
        }
    }
    for node in 0..count {
        let beside = row(&strong, node).filter(|&(other, _)| cluster_of[other] != HELD);
        let closest = beside.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(node, |(other, _)| other);
        let cluster = cluster_of[if cluster_of[node] == HELD { closest } else { node }];
        clusters
            .get_mut(cluster as usize)
            .into_iter()
            .for_each(|cluster| cluster.extend(starts[node]..starts[node + 1]));
    }
    clusters
}

/// The motions of each cluster made orthonormal, as columns, and the whole motions in their terms.
fn fitted(motions: &Motions, clusters: &[Vec<usize>]) -> (Matrix, Motions) {
    let width = motions.shapes.len();
    let mut coarse = Motions { nodes: Vec::new(), shapes: vec![Vec::new(); width] };
    let (mut columns, mut values) = (vec![0..0; motions.nodes.len()], vec![0.0; width * motions.nodes.len()]);
    for (node, unknowns) in clusters.iter().enumerate() {
        let shapes: Vec<Vec<f64>> =
            motions.shapes.iter().map(|shape| unknowns.iter().map(|&i| shape[i]).collect()).collect();
        let mut basis: Vec<Vec<f64>> = Vec::new();
        for shape in &shapes {
            let mut rest = shape.clone();
            // The second pass removes what the rounding of the first has left.
            for earlier in basis.iter().chain(&basis) {
                let share = inner(earlier, &rest);
                rest.iter_mut().zip(earlier).for_each(|(rest, earlier)| *rest -= share * earlier);
            }
            let length = inner(&rest, &rest).sqrt();
            if length > DEPENDENT * inner(shape, shape).sqrt() {
                basis.push(rest.iter().map(|part| part / length).collect());
            }
        }
        for (place, &i) in unknowns.iter().enumerate() {
            columns[i] = coarse.nodes.len()..coarse.nodes.len() + basis.len();
            basis.iter().zip(&mut values[width * i..]).for_each(|(vector, value)| *value = vector[place]);
        }
        for (coarse, shape) in coarse.shapes.iter_mut().zip(&shapes) {
            coarse.extend(basis.iter().map(|vector| inner(vector, shape)));
        }
        coarse.nodes.extend(basis.iter().map(|_| node as u32));
    }
    let tentative = from_rows((columns.len(), coarse.nodes.len()), |i, weights| {
        columns[i].clone().zip(&values[width * i..]).for_each(|(column, &value)| weights.add(column, value));
    });
    (tentative, coarse)
}

/// After a Jacobi step that damps the upper part of the spectrum most.
fn smoothed(matrix: &Matrix, tentative: &Matrix) -> Matrix {
    let scales: Vec<f64> = diagonal(matrix).iter().map(|entry| entry.sqrt().recip()).collect();
    let scaled = |x: &[f64]| x.iter().zip(&scales).map(|(x, scale)| x * scale).collect::<Vec<f64>>();
    let (mut vector, mut radius) =
        (Vec::from_iter((0..matrix.rows()).map(|i| (i as f64 * i as f64).sin())), 1.0);
    for _ in 0..10 {
        let image = scaled(&times(matrix, &scaled(&vector)));
        (radius, vector) = ((inner(&image, &image) / inner(&vector, &vector)).sqrt(), image);
    }
    let damping = 4.0 / (3.0 * 1.05 * radius);
    from_rows(tentative.shape(), |i, weights| {
        // An unknown in no cluster may be coupled to all, and would fill the coarse matrix.
        if row(tentative, i).next().is_some() {
            weights.add_row(1.0, tentative, i);
            row(matrix, i)
                .for_each(|(j, a)| weights.add_row(-damping * scales[i] * scales[i] * a, tentative, j));
        }
    })
}
