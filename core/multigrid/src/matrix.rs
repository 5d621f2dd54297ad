//! Sparse matrices by rows.

use sprs::{CsMat, CsMatI};

/// Short indices, because the sweeps of multigrid wait for memory.
pub type Matrix = CsMatI<f64, u32, usize>;

/// The columns and the values of a row.
#[inline(always)]
pub fn row(matrix: &Matrix, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
    let starts = matrix.indptr().into_raw_storage();
    let range = starts[row]..starts[row + 1];
    matrix.indices()[range.clone()].iter().zip(&matrix.data()[range]).map(|(&j, &a)| (j as usize, a))
}

#[inline(always)]
pub fn row_times(matrix: &Matrix, i: usize, x: &[f64]) -> f64 {
    row(matrix, i).map(|(j, a)| a * x[j]).sum()
}

/// K x
pub fn times(matrix: &Matrix, x: &[f64]) -> Vec<f64> {
    (0..matrix.rows()).map(|i| row_times(matrix, i, x)).collect()
}

/// F − K x
pub fn residual(matrix: &Matrix, load: &[f64], x: &[f64]) -> Vec<f64> {
    load.iter().enumerate().map(|(i, load)| load - row_times(matrix, i, x)).collect()
}

pub fn diagonal(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.rows()).map(|i| row(matrix, i).find(|&(j, _)| j == i).map_or(0.0, |(_, a)| a)).collect()
}

/// A sparse row that is being summed.
pub struct Row {
    /// Where each column is among the entries. What an earlier row left here points at another column.
    places: Vec<u32>,
    pub entries: Vec<(u32, f64)>,
}

impl Row {
    pub fn new(columns: usize) -> Self {
        Self { places: vec![0; columns], entries: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, column: usize, value: f64) {
        match self.entries.get_mut(self.places[column] as usize) {
            Some(entry) if entry.0 as usize == column => entry.1 += value,
            _ => {
                self.places[column] = self.entries.len() as u32;
                self.entries.push((column as u32, value));
            }
        }
    }

    /// Adds a multiple of a matrix's row.
    #[inline]
    pub fn add_row(&mut self, factor: f64, matrix: &Matrix, i: usize) {
        for (j, a) in row(matrix, i) {
            self.add(j, factor * a);
        }
    }
}

/// The matrix whose rows `fill` sums.
pub fn from_rows(shape: (usize, usize), mut fill: impl FnMut(usize, &mut Row)) -> Matrix {
    let (mut starts, mut columns, mut values) = (Vec::with_capacity(shape.0 + 1), Vec::new(), Vec::new());
    let mut sum = Row::new(shape.1);
    starts.push(0);
    for i in 0..shape.0 {
        fill(i, &mut sum);
        if !sum.entries.is_sorted_by_key(|entry| entry.0) {
            sum.entries.sort_unstable_by_key(|entry| entry.0);
        }
        columns.extend(sum.entries.iter().map(|entry| entry.0));
        values.extend(sum.entries.drain(..).map(|entry| entry.1));
        starts.push(columns.len());
    }
    Matrix::new(shape, starts, columns, values)
}

/// R K P, a row at a time, which is faster than two products and stores nothing between them.
pub fn triple_product(left: &Matrix, middle: &Matrix, right: &Matrix) -> Matrix {
    let mut partial = Row::new(middle.cols());
    from_rows((left.rows(), right.cols()), |i, sum| {
        row(left, i).for_each(|(j, a)| partial.add_row(a, middle, j));
        partial.entries.drain(..).for_each(|(j, a)| sum.add_row(a, right, j as usize));
    })
}

/// A symmetric matrix, whose columns are its rows.
pub fn from_symmetric(matrix: &CsMat<f64>) -> Matrix {
    let indices = matrix.indices().iter().map(|&index| index as u32).collect();
    Matrix::new(matrix.shape(), matrix.proper_indptr().into_owned(), indices, matrix.data().to_vec())
}

/// a · b, in four running sums so that no addition waits for the last.
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    let ((a, rest_a), (b, rest_b)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let sums = a.iter().zip(b).fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    rest_a.iter().zip(rest_b).fold(sums.iter().sum(), |sum, (a, b)| sum + a * b)
}

/// The greatest magnitude.
pub fn peak(values: &[f64]) -> f64 {
    // Four at a time, so that no comparison waits for the last.
    let (rows, rest) = values.as_chunks::<4>();
    let greater = |peak: f64, value: f64| if value.abs() > peak { value.abs() } else { peak };
    let peaks =
        rows.iter().fold([0.0; 4], |peaks, row| std::array::from_fn(|lane| greater(peaks[lane], row[lane])));
    peaks.into_iter().chain(rest.iter().copied()).fold(0.0, greater)
}
