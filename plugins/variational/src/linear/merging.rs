//! Unknowns that are merged or held.

use tenon_multigrid::{HELD, Matrix, diagonal, from_rows, row};

/// Unknowns in groups that move as one: x = Z y, with at most one 1 in each row of Z.
pub struct Merging {
    /// The group of each unknown.
    pub groups: Vec<u32>,
    pub count: usize,
}

impl Merging {
    /// Each unknown on its own, unless it is held.
    pub fn holding(held: impl Iterator<Item = bool>) -> Self {
        let mut count = 0;
        let number = |held: bool| {
            count += u32::from(!held);
            if held { HELD } else { count - 1 }
        };
        Self { groups: held.map(number).collect(), count: count as usize }
    }

    #[inline]
    pub fn group(&self, unknown: usize) -> Option<usize> {
        Some(self.groups[unknown]).filter(|&group| group != HELD).map(|group| group as usize)
    }

    /// Zᵀ K Z
    pub fn matrix(&self, matrix: &Matrix) -> Matrix {
        let mut members: Vec<u32> = (0..self.groups.len() as u32).collect();
        members.retain(|&unknown| self.groups[unknown as usize] != HELD);
        members.sort_by_key(|&unknown| self.groups[unknown as usize]);
        let mut members = members.into_iter().map(|unknown| unknown as usize).peekable();
        from_rows((self.count, self.count), |group, sum| {
            while let Some(member) = members.next_if(|&member| self.groups[member] as usize == group) {
                row(matrix, member)
                    .filter_map(|(j, a)| Some((self.group(j)?, a)))
                    .for_each(|(j, a)| sum.add(j, a));
            }
        })
    }

    /// The same, pruned. Where no unknowns share a group, it is made in place.
    pub fn reduced(&self, matrix: Matrix) -> Matrix {
        match self.groups.iter().filter(|&&group| group != HELD).copied().eq(0..self.count as u32) {
            true => thinned(matrix, self.count, |unknown| self.groups[unknown]),
            false => self.matrix(&pruned(matrix)),
        }
    }

    /// Zᵀ F
    pub fn forces(&self, forces: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.count];
        for (unknown, force) in forces.iter().enumerate() {
            self.group(unknown).into_iter().for_each(|group| sums[group] += force);
        }
        sums
    }

    /// Z y
    pub fn expand(&self, y: &[f64]) -> Vec<f64> {
        (0..self.groups.len()).map(|unknown| self.group(unknown).map_or(0.0, |group| y[group])).collect()
    }
}

/// Without the entries that only rounding keeps from zero, as across the hypotenuse of right triangles.
pub fn pruned(matrix: Matrix) -> Matrix {
    let count = matrix.rows();
    thinned(matrix, count, |unknown| unknown as u32)
}

/// The same, of the `count` unknowns that have a new number. Those must keep their order.
fn thinned(matrix: Matrix, count: usize, number: impl Fn(usize) -> u32) -> Matrix {
    let diagonal = diagonal(&matrix);
    let (mut starts, mut columns, mut values) = matrix.into_raw_storage();
    let (mut from, mut kept) = (0, 0);
    for i in 0..diagonal.len() {
        let entries = std::mem::replace(&mut from, starts[i + 1])..from;
        if number(i) == HELD {
            continue;
        }
        for entry in entries {
            let (j, a) = (columns[entry] as usize, values[entry]);
            (columns[kept], values[kept]) = (number(j), a);
            kept += usize::from((a.abs() > 1e-15 * diagonal[i].min(diagonal[j])) & (number(j) != HELD));
        }
        starts[number(i) as usize + 1] = kept;
    }
    starts.truncate(count + 1);
    columns.truncate(kept);
    values.truncate(kept);
    columns.shrink_to_fit();
    values.shrink_to_fit();
    Matrix::new((count, count), starts, columns, values)
}
