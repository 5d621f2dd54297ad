//! Cells cut into shares, and the shares put together as other cells.

use tenon_mesh::Point;
use tenon_mesh::vector::{dot, scale};

/// The part of one cell that goes to another.
pub struct Share {
    pub from: u32,
    pub to: u32,
    /// Never negative.
    pub volume: f64,
    /// The integral over it of the position, from the centroid of the cell that it leaves.
    pub moment: Point,
}

pub struct Stage {
    /// Those of the cells that are cut.
    pub centroids: Vec<Point>,
    pub shares: Vec<Share>,
    /// Those of the cells that are put together: the sums of their shares.
    pub volumes: Vec<f64>,
}

impl Stage {
    pub fn new(centroids: Vec<Point>, shares: Vec<Share>, cells: usize) -> Self {
        let mut volumes = vec![0.0; cells];
        shares.iter().for_each(|share| volumes[share.to as usize] += share.volume);
        Self { centroids, shares, volumes }
    }

    /// Barth and Jespersen's limiter, applied to the mean of each share.
    pub fn limit<const N: usize>(
        &self,
        means: &[[f64; N]],
        ranges: &[[[f64; N]; 2]],
        slopes: &mut [[Point; N]],
    ) {
        for share in &self.shares {
            let cell = share.from as usize;
            for (part, slope) in slopes[cell].iter_mut().enumerate() {
                let excess = dot(*slope, share.moment);
                let room = share.volume * (ranges[cell][usize::from(excess > 0.0)][part] - means[cell][part]);
                if excess.abs() > room.abs() {
                    *slope = scale(room / excess, *slope);
                }
            }
        }
    }

    /// The new means, summed as differences from one donor so that a constant keeps its bits.
    pub fn gather<const N: usize>(&self, means: &[[f64; N]], slopes: &[[Point; N]]) -> Vec<[f64; N]> {
        let (mut bases, mut sums) = (vec![None; self.volumes.len()], vec![[0.0; N]; self.volumes.len()]);
        for share in &self.shares {
            let (from, to) = (share.from as usize, share.to as usize);
            let base = &means[*bases[to].get_or_insert(from)];
            for part in 0..N {
                sums[to][part] +=
                    share.volume * (means[from][part] - base[part]) + dot(slopes[from][part], share.moment);
            }
        }
        for ((sum, base), volume) in sums.iter_mut().zip(bases).zip(&self.volumes) {
            let base = base.map_or([0.0; N], |cell| means[cell]);
            *sum = std::array::from_fn(|part| base[part] + sum[part] / volume);
        }
        sums
    }

    /// Takes the slopes from every cell that gives to a `spoiled` one, and says whether any had one.
    pub fn flatten_donors<const N: usize>(
        &self,
        spoiled: impl Fn(usize) -> bool,
        slopes: &mut [[Point; N]],
    ) -> bool {
        let (spoiled, flat): (Vec<bool>, _) = ((0..self.volumes.len()).map(spoiled).collect(), [[0.0; 3]; N]);
        let donors = self.shares.iter().filter(|share| spoiled[share.to as usize]);
        donors.fold(false, |any, share| {
            any | (std::mem::replace(&mut slopes[share.from as usize], flat) != flat)
        })
    }
}
