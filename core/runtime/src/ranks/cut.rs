//! Which rank owns each cell, and the share of a mesh that follows from that.

use super::link::Link;
use std::ops::Range;
use tenon_case::Whole;
use tenon_sdk::mesh::FaceIndex;
use tenon_sdk::prelude::*;
use tenon_sdk::split::{Share, banded_order};

/// A cut across the first axis breaks the rows that lie together in memory, so it counts as this many others.
const ACROSS_ROWS: f64 = 3.0;

pub enum Cut {
    /// A block's cells along each axis, and the parts that they are cut into.
    Ranges([usize; 3], [usize; 3]),
    Graph {
        starts: Vec<u32>,
        neighbours: Vec<u32>,
        owners: Vec<u32>,
        positions: Vec<u32>,
    },
}

/// The parts along each axis that leave the least area between so many ranks.
fn block_parts(cells: [usize; 3], ranks: usize) -> Option<[usize; 3]> {
    let divisors = |number: usize| (1..=number).filter(move |&each| number.is_multiple_of(each));
    let all = divisors(ranks).flat_map(|x| divisors(ranks / x).map(move |y| [x, y, ranks / x / y]));
    let area = |parts: &[usize; 3]| -> f64 {
        (0..3).map(|axis| [ACROSS_ROWS, 1.0, 1.0][axis] * (parts[axis] - 1) as f64 / cells[axis] as f64).sum()
    };
    all.filter(|parts| (0..3).all(|axis| parts[axis] <= cells[axis]))
        .min_by(|a, b| area(a).total_cmp(&area(b)))
}

fn too_many(what: String, ranks: usize, most: usize) -> Error {
    Error::input(format!("{what} cannot be split over {ranks} ranks"))
        .help(format!("start {most} or a few less, or refine the mesh"))
}

impl Cut {
    pub fn new(mesh: &Mesh, link: &Link) -> Result<Self> {
        let (count, ranks) = (mesh.cell_count(), link.count);
        if let Some(cells) = mesh.block_cells() {
            return block_parts(cells, ranks).map(|parts| Self::Ranges(cells, parts)).ok_or_else(|| {
                let sizes = Vec::from_iter(cells[..mesh.dimension()].iter().map(usize::to_string));
                let most = (1..ranks).rfind(|&fewer| block_parts(cells, fewer).is_some()).unwrap_or(1);
                too_many(format!("a block of {} cells", sizes.join(" × ")), ranks, most)
            });
        }
        if count < ranks {
            return Err(too_many(format!("a mesh of {count} cells"), ranks, count));
        }
        let mut pairs = Vec::new();
        FaceIndex::new(mesh).for_each(|same| pairs.extend(same.first_chunk::<2>().copied()));
        let mut positions = vec![0; count];
        banded_order(mesh, &pairs).into_iter().zip(0..).for_each(|(cell, at)| positions[cell as usize] = at);
        let mut edges =
            Vec::from_iter(pairs.into_iter().flat_map(|[a, b]| [[a.cell, b.cell], [b.cell, a.cell]]));
        edges.sort_unstable();
        edges.dedup();
        let starts = Vec::from_iter(
            (0..=count as u32).map(|cell| edges.partition_point(|edge| edge[0] < cell) as u32),
        );
        let neighbours: Vec<u32> = edges.into_iter().map(|edge| edge[1]).collect();
        // A partitioner may leave a part of a small mesh empty.
        let serves = |owners: &Vec<u32>| {
            let used = std::collections::BTreeSet::from_iter(owners.iter().copied());
            owners.len() == count && used.into_iter().eq(0..ranks as u32)
        };
        let runs = || positions.iter().map(|&at| (at as usize * ranks / count) as u32).collect();
        let owners =
            link.communicator().partition(&starts, &neighbours, ranks)?.filter(serves).unwrap_or_else(runs);
        Ok(Self::Graph { starts, neighbours, owners, positions })
    }

    pub fn share(&self, whole: &Whole, rank: usize) -> Result<(Mesh, Share)> {
        let (mut share, mesh) = (Share::default(), &mut Mesh::default());
        share.whole_cells = whole.mesh.cell_count();
        match self {
            &Self::Ranges(cells, parts) => {
                let place = [rank % parts[0], rank / parts[0] % parts[1], rank / parts[0] / parts[1]];
                let ranges: [Range<usize>; 3] = std::array::from_fn(|axis| {
                    let [start, end] =
                        [0, 1].map(|end| (cells[axis] * (place[axis] + end)).div_ceil(parts[axis]));
                    start.saturating_sub(whole.halo)..cells[axis].min(end + whole.halo)
                });
                (*mesh, share.numbers) = whole.block_excerpt(&ranges)?;
                let [x, y, z] = [0, 1, 2]
                    .map(|axis| ranges[axis].clone().map(move |step| step * parts[axis] / cells[axis]));
                let rows = z.flat_map(|k| y.clone().map(move |j| (k * parts[1] + j) * parts[0]));
                share.owners = rows.flat_map(|row| x.clone().map(move |i| (row + i) as u32)).collect();
                share.order = (0..share.owners.len() as u32).collect();
            }
            Self::Graph { starts, neighbours, owners, positions } => {
                let mut taken = Vec::from_iter(owners.iter().map(|&owner| owner as usize == rank));
                let (mut cells, mut layer) =
                    (Vec::from_iter((0..taken.len() as u32).filter(|&cell| taken[cell as usize])), 0);
                for _ in 0..whole.halo {
                    for at in std::mem::replace(&mut layer, cells.len())..layer {
                        let next = &neighbours
                            [starts[cells[at] as usize] as usize..starts[cells[at] as usize + 1] as usize];
                        cells.extend(
                            next.iter().filter(|&&cell| !std::mem::replace(&mut taken[cell as usize], true)),
                        );
                    }
                }
                (*mesh, share.numbers) = whole.excerpt(cells)?;
                share.owners = share.numbers.cells.iter().map(|&cell| owners[cell as usize]).collect();
                share.order = (0..share.owners.len() as u32).collect();
                share
                    .order
                    .sort_unstable_by_key(|&cell| positions[share.numbers.cells[cell as usize] as usize]);
            }
        }
        Ok((std::mem::take(mesh), share))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_cut_where_it_is_narrow_and_along_its_rows_if_that_costs_little() {
        assert_eq!(block_parts([100, 100, 100], 4), Some([1, 2, 2]));
        assert_eq!(block_parts([400, 2, 1], 4), Some([4, 1, 1]));
        assert_eq!(block_parts([200, 200, 1], 3), Some([1, 3, 1]));
        assert_eq!(block_parts([2, 2, 1], 3), None);
    }
}
