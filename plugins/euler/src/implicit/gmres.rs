//! Saad and Schultz's GMRES, for an operator that is known only by its action.

use tenon_sdk::fem::dot;
use tenon_sdk::split::Ranks;

/// The Krylov basis, which is kept between solves to save allocating it.
#[derive(Default)]
pub struct Gmres {
    basis: Vec<Vec<f64>>,
}

impl Gmres {
    /// Solves from zero until the residual has fallen to the part `tolerance`, in at most `most`
    /// products. Returns the part that is left. Each of the `ranks` has a part of every vector.
    pub fn solve(
        &mut self,
        ranks: &Ranks,
        mut apply: impl FnMut(&[f64], &mut [f64]),
        right: &[f64],
        solution: &mut [f64],
        (tolerance, most): (f64, usize),
    ) -> f64 {
        let dot = |a: &[f64], b: &[f64]| ranks.sum([dot(a, b)])[0];
        let size = dot(right, right).sqrt();
        // The Hessenberg matrix by columns and the right side, both after the rotations so far.
        let (mut columns, mut rotations, mut left) =
            (Vec::<Vec<f64>>::new(), Vec::<(f64, f64)>::new(), vec![size]);
        self.basis.resize_with(self.basis.len().max(most + 1), Vec::new);
        self.basis[0].clear();
        self.basis[0].extend(right.iter().map(|value| value / size));
        while columns.len() < most && left[columns.len()].abs() > tolerance * size {
            let count = columns.len();
            let (known, [next, ..]) = self.basis.split_at_mut(count + 1) else { break };
            next.resize(right.len(), 0.0);
            apply(&known[count], next);
            let mut column = Vec::with_capacity(count + 1);
            for vector in known.iter() {
                let part = dot(vector, next);
                next.iter_mut().zip(vector).for_each(|(value, along)| *value -= part * along);
                column.push(part);
            }
            let length = dot(next, next).sqrt();
            next.iter_mut().for_each(|value| *value *= 1.0 / length);
            for (row, &(cosine, sine)) in rotations.iter().enumerate() {
                (column[row], column[row + 1]) = (
                    cosine * column[row] + sine * column[row + 1],
                    cosine * column[row + 1] - sine * column[row],
                );
            }
            let diagonal = column[count].hypot(length);
            if !diagonal.is_normal() {
                break;
            }
            let (cosine, sine) = (column[count] / diagonal, length / diagonal);
            column[count] = diagonal;
            left.push(-sine * left[count]);
            left[count] *= cosine;
            rotations.push((cosine, sine));
            columns.push(column);
        }
        solution.fill(0.0);
        for (index, column) in columns.iter().enumerate().rev() {
            let part = left[index] / column[index];
            (0..index).for_each(|row| left[row] -= part * column[row]);
            solution.iter_mut().zip(&self.basis[index]).for_each(|(value, along)| *value += part * along);
        }
        left[columns.len()].abs() / size
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_an_unsymmetric_system_in_as_many_steps_as_it_has_unknowns() {
        let apply = |x: &[f64], y: &mut [f64]| {
            (0..6).for_each(|i| y[i] = 3.0 * x[i] - 2.0 * x[(i + 1) % 6] + 0.1 * i as f64 * x[0])
        };
        let (exact, mut right, mut found) = ([1.0, -2.0, 0.5, 4.0, 0.0, 3.0], [0.0; 6], [0.0; 6]);
        apply(&exact, &mut right);
        assert!(Gmres::default().solve(&Ranks::default(), apply, &right, &mut found, (1e-13, 6)) < 1e-12);
        assert!(found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() < 1e-11));
    }
}
