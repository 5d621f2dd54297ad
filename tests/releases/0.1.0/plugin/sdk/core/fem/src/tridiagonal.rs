//! Eigenvalues and eigenvectors of a symmetric tridiagonal matrix, by QR steps with Wilkinson's shift.

/// The pairs, greatest eigenvalue first. `beside[i]` couples the rows `i` and `i + 1`.
pub fn eigenpairs(diagonal: &[f64], beside: &[f64]) -> Vec<(f64, Vec<f64>)> {
    let (size, mut d, mut e) = (diagonal.len(), diagonal.to_vec(), beside.to_vec());
    let mut vectors: Vec<Vec<f64>> =
        (0..size).map(|j| (0..size).map(|i| f64::from(i == j)).collect()).collect();
    let negligible = 1e-3 * f64::EPSILON * d.iter().chain(&e).fold(0.0, |most, entry| entry.abs().max(most));
    let mut last = size.saturating_sub(1);
    // The shift converges for every finite matrix, in two or three steps for each eigenvalue.
    while last > 0 {
        let coupled = |i: usize| e[i].abs() > negligible + f64::EPSILON * d[i].abs().min(d[i + 1].abs());
        let first = (0..last).rev().take_while(|&i| coupled(i)).last().unwrap_or(last);
        if first == last {
            last -= 1;
            continue;
        }
        let (half, corner) = (0.5 * (d[last - 1] - d[last]), e[last - 1]);
        let shift = d[last] - corner * (corner / (half + half.hypot(corner).copysign(half)));
        let (mut pivot, mut bulge) = (d[first] - shift, e[first]);
        for i in first..last {
            let length = pivot.hypot(bulge);
            let (c, s) = if length > 0.0 { (pivot / length, bulge / length) } else { (1.0, 0.0) };
            if i > first {
                e[i - 1] = length;
            }
            let mixed = s * (d[i + 1] - d[i]) + 2.0 * c * e[i];
            (d[i], d[i + 1], e[i]) = (d[i] + s * mixed, d[i + 1] - s * mixed, c * mixed - e[i]);
            if i + 1 < last {
                (pivot, bulge, e[i + 1]) = (e[i], s * e[i + 1], c * e[i + 1]);
            }
            let (before, after) = vectors.split_at_mut(i + 1);
            for (a, b) in before[i].iter_mut().zip(&mut after[0]) {
                (*a, *b) = (c * *a + s * *b, c * *b - s * *a);
            }
        }
    }
    let mut pairs: Vec<_> = d.into_iter().zip(vectors).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}
