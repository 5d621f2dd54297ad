//! Structure-of-arrays storage: a few rows, each with one number for each cell or face.

#![allow(unsafe_code)]

use crate::lanes::{Lanes, WIDEST};
use pulp::Simd;
use std::marker::PhantomData;

/// The numbers in a cache line.
const LINE: usize = 8;

/// Up to five rows, with room after each for the last vector to run over.
#[derive(Default)]
pub struct Table {
    data: Vec<f64>,
    /// Where in `data` the first cache line begins.
    start: usize,
    rows: usize,
    stride: usize,
}

/// `count` entries, at most a vector's worth, from `first` on and `step` apart.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: usize,
    pub step: usize,
    pub count: usize,
}

impl Run {
    #[inline(always)]
    pub fn from(self, first: usize) -> Self {
        Self { first, ..self }
    }
}

impl Table {
    /// Entries start as NaN. Those that stand for no cell stay so, and could not be used unnoticed.
    pub fn new(rows: usize, length: usize) -> Self {
        // An odd number of cache lines, so that the rows fall into different cache sets.
        let stride = ((length + 2 * WIDEST).div_ceil(LINE) | 1) * LINE;
        let data = vec![f64::NAN; rows * stride + LINE];
        Self { start: data.as_ptr().align_offset(LINE * size_of::<f64>()) % LINE, data, rows, stride }
    }

    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.data[self.start + row * self.stride..][..self.stride]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.data[self.start + row * self.stride..][..self.stride]
    }

    /// For reading by any number of threads.
    #[inline(always)]
    pub fn reader(&self) -> Reader<'_> {
        Reader(Cursor {
            data: self.data[self.start..].as_ptr().cast_mut(),
            rows: self.rows,
            stride: self.stride,
            table: PhantomData,
        })
    }

    /// For writing by one thread.
    #[inline(always)]
    pub fn writer(&mut self) -> Writer<'_> {
        Writer(Cursor {
            data: self.data[self.start..].as_mut_ptr(),
            rows: self.rows,
            stride: self.stride,
            table: PhantomData,
        })
    }

    /// For writing by several threads, each in entries of its own.
    pub fn shared(&mut self) -> Shared<'_> {
        Shared(self.writer().0)
    }
}

/// Kept in registers by value: through a reference it would be read again after every store.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    data: *mut f64,
    rows: usize,
    stride: usize,
    table: PhantomData<&'a Table>,
}

impl Cursor<'_> {
    /// Where the first row has entry `first`, having checked that `rows` rows have `length` from there.
    #[inline(always)]
    fn checked(self, rows: usize, first: usize, length: usize) -> *mut f64 {
        assert!(rows <= self.rows && first <= self.stride.saturating_sub(length) && length <= self.stride);
        self.data.wrapping_add(first)
    }

    #[inline(always)]
    fn load<S: Simd>(self, simd: S, rows: usize, first: usize) -> [Lanes<S>; 5] {
        let start = self.checked(rows, first, WIDEST);
        let mut lanes = [Lanes::splat(simd, 0.0); 5];
        for row in 0..rows {
            // SAFETY: in bounds, as just checked.
            lanes[row].values = unsafe { start.add(row * self.stride).cast::<S::f64s>().read_unaligned() };
        }
        lanes
    }

    #[inline(always)]
    fn store<S: Simd>(self, first: usize, lanes: &[Lanes<S>]) {
        let start = self.checked(lanes.len(), first, WIDEST);
        for row in 0..lanes.len() {
            // SAFETY: in bounds, as just checked; only writers, made from `&mut Table`, come here.
            unsafe { start.add(row * self.stride).cast::<S::f64s>().write_unaligned(lanes[row].values) }
        }
    }

    /// Touches no entry outside the run.
    #[inline(always)]
    fn gather<S: Simd>(self, simd: S, rows: usize, run: Run) -> [Lanes<S>; 5] {
        if run.step == 1 && run.count == Lanes::<S>::WIDTH {
            return self.load(simd, rows, run.first);
        }
        let start = self.checked(rows, run.first, run.count * run.step - run.step + 1);
        let mut values = [[f64::NAN; WIDEST]; 5];
        for lane in 0..run.count {
            for row in 0..rows {
                // SAFETY: in bounds, as just checked.
                values[row][lane] = unsafe { start.add(row * self.stride + lane * run.step).read() };
            }
        }
        let mut lanes = [Lanes::splat(simd, 0.0); 5];
        for row in 0..rows {
            lanes[row] = Lanes::from_slice(simd, &values[row]);
        }
        lanes
    }

    /// Touches no entry outside the run.
    #[inline(always)]
    fn scatter<S: Simd>(self, run: Run, lanes: &[Lanes<S>]) {
        if run.step == 1 && run.count == Lanes::<S>::WIDTH {
            return self.store(run.first, lanes);
        }
        let start = self.checked(lanes.len(), run.first, run.count * run.step - run.step + 1);
        for row in 0..lanes.len() {
            let values = lanes[row];
            for lane in 0..run.count {
                // SAFETY: in bounds, as just checked; only writers come here.
                unsafe { start.add(row * self.stride + lane * run.step).write(values.as_slice()[lane]) }
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Reader<'a>(Cursor<'a>);

// SAFETY: it only reads, from a table that is borrowed for as long.
unsafe impl Sync for Reader<'_> {}

impl Reader<'_> {
    /// A whole vector from each of the first `rows` rows.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, rows: usize, first: usize) -> [Lanes<S>; 5] {
        self.0.load(simd, rows, first)
    }

    #[inline(always)]
    pub fn gather<S: Simd>(self, simd: S, rows: usize, run: Run) -> [Lanes<S>; 5] {
        self.0.gather(simd, rows, run)
    }
}

#[derive(Clone, Copy)]
pub struct Writer<'a>(Cursor<'a>);

impl Writer<'_> {
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, rows: usize, first: usize) -> [Lanes<S>; 5] {
        self.0.load(simd, rows, first)
    }

    #[inline(always)]
    pub fn store<S: Simd>(self, first: usize, lanes: &[Lanes<S>]) {
        self.0.store(first, lanes);
    }

    #[inline(always)]
    pub fn scatter<S: Simd>(self, run: Run, lanes: &[Lanes<S>]) {
        self.0.scatter(run, lanes);
    }
}

#[derive(Clone, Copy)]
pub struct Shared<'a>(Cursor<'a>);

// SAFETY: its methods are unsafe, and require that threads keep to different entries.
unsafe impl Sync for Shared<'_> {}

impl Shared<'_> {
    /// # Safety
    /// No other thread may write these entries meanwhile.
    #[inline(always)]
    pub unsafe fn gather<S: Simd>(self, simd: S, rows: usize, run: Run) -> [Lanes<S>; 5] {
        self.0.gather(simd, rows, run)
    }

    /// # Safety
    /// No other thread may use these entries meanwhile.
    #[inline(always)]
    pub unsafe fn scatter<S: Simd>(self, run: Run, lanes: &[Lanes<S>]) {
        self.0.scatter(run, lanes);
    }
}
