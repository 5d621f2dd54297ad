//! Storage for vectors: a few numbers for each cell or face, in groups of eight cells.
//!
//! A group has one cache line for each of its rows. So a table is one stream from memory, no load
//! straddles two lines, and the rows of a vector lie at fixed distances.

#![allow(unsafe_code)]

use crate::lanes::{Lanes, WIDEST, prefetch};
use pulp::Simd;
use std::marker::PhantomData;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([f64; WIDEST]);

/// Up to five rows, with a spare group at each end for the neighbours of the first and the last vector.
#[derive(Default)]
pub struct Table {
    lines: Vec<Line>,
    rows: usize,
}

impl Table {
    /// Entries start as NaN. Those that stand for no cell stay so, and could not be used unnoticed.
    pub fn new(rows: usize, length: usize) -> Self {
        Self { lines: vec![Line([f64::NAN; WIDEST]); rows * (length.div_ceil(WIDEST) + 2)], rows }
    }

    /// A table of one row.
    pub fn of(values: impl ExactSizeIterator<Item = f64>) -> Self {
        let mut table = Self::new(1, values.len());
        values.enumerate().for_each(|(entry, value)| *table.at_mut(0, entry) = value);
        table
    }

    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    pub fn fill(&mut self, value: f64) {
        self.lines.fill(Line([value; WIDEST]));
    }

    #[inline]
    pub fn at(&self, row: usize, entry: usize) -> f64 {
        self.lines[(entry / WIDEST + 1) * self.rows + row].0[entry % WIDEST]
    }

    #[inline]
    pub fn at_mut(&mut self, row: usize, entry: usize) -> &mut f64 {
        &mut self.lines[(entry / WIDEST + 1) * self.rows + row].0[entry % WIDEST]
    }

    /// For reading by any number of threads.
    #[inline(always)]
    pub fn reader(&self) -> Reader<'_> {
        Reader(Cursor { data: self.lines.as_ptr().cast_mut(), lines: self.lines.len(), table: PhantomData })
    }

    /// For writing by one thread.
    #[inline(always)]
    pub fn writer(&mut self) -> Writer<'_> {
        Writer(Cursor { data: self.lines.as_mut_ptr(), lines: self.lines.len(), table: PhantomData })
    }

    /// For writing by several threads, each in entries of its own.
    pub fn shared(&mut self) -> Shared<'_> {
        Shared(self.writer().0)
    }
}

/// Kept in registers by value: through a reference it would be read again after every store.
///
/// Its methods are told how many rows the table has, which makes that a constant. A vector begins at a
/// multiple of its width.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    data: *mut Line,
    lines: usize,
    table: PhantomData<&'a Table>,
}

impl Cursor<'_> {
    /// Where the first row has the vector at `first`, having checked that all `rows` have it.
    #[inline(always)]
    fn checked<S: Simd>(self, rows: usize, first: usize) -> *mut f64 {
        let line = first.wrapping_add(WIDEST) / WIDEST * rows;
        assert!(rows <= 5 && line + rows <= self.lines);
        let width = Lanes::<S>::WIDTH;
        self.data.wrapping_add(line).cast::<f64>().wrapping_add(first % WIDEST / width * width)
    }

    #[inline(always)]
    fn upcoming(self, rows: usize, first: usize) -> Upcoming {
        Upcoming(
            (self.lines > 0)
                .then(|| self.data.cast_const().wrapping_add(first.wrapping_add(WIDEST) / WIDEST * rows)),
        )
    }

    #[inline(always)]
    fn load<S: Simd>(self, simd: S, rows: usize, first: usize) -> [Lanes<S>; 5] {
        let (start, mut lanes) = (self.checked::<S>(rows, first), [Lanes::splat(simd, 0.0); 5]);
        for row in 0..rows {
            // SAFETY: in bounds, as just checked.
            lanes[row].values = unsafe { start.add(row * WIDEST).cast::<S::f64s>().read_unaligned() };
        }
        lanes
    }

    #[inline(always)]
    fn store<S: Simd>(self, first: usize, lanes: &[Lanes<S>]) {
        let start = self.checked::<S>(lanes.len(), first);
        for row in 0..lanes.len() {
            // SAFETY: in bounds, as just checked; only writers, made from `&mut Table`, come here.
            unsafe { start.add(row * WIDEST).cast::<S::f64s>().write_unaligned(lanes[row].values) }
        }
    }
}

/// A stretch of a table that is fetched from memory while other work goes on.
#[derive(Clone, Copy)]
pub struct Upcoming(Option<*const Line>);

impl Upcoming {
    #[inline(always)]
    pub fn fetch(self, rows: usize, along: usize) {
        if let Some(start) = self.0
            && along.is_multiple_of(WIDEST)
        {
            prefetch(start.wrapping_add(along / WIDEST * rows), rows);
        }
    }
}

#[derive(Clone, Copy)]
pub struct Reader<'a>(Cursor<'a>);

// SAFETY: it only reads, from a table that is borrowed for as long.
unsafe impl Sync for Reader<'_> {}

impl Reader<'_> {
    #[inline(always)]
    pub fn upcoming(self, rows: usize, first: usize) -> Upcoming {
        self.0.upcoming(rows, first)
    }

    /// A vector from each row.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, rows: usize, first: usize) -> [Lanes<S>; 5] {
        self.0.load(simd, rows, first)
    }

    /// The vectors that lie `distance` entries on, which is whole groups and at most one entry more.
    #[inline(always)]
    pub fn ahead<S: Simd>(self, simd: S, rows: usize, first: usize, distance: usize) -> [Lanes<S>; 5] {
        let mut lanes = self.load(simd, rows, first + distance / 2 * 2);
        if distance % 2 == 1 {
            let next = self.load(simd, rows, first + distance - 1 + Lanes::<S>::WIDTH);
            for row in 0..rows {
                lanes[row] = lanes[row].window::<true>(next[row]);
            }
        }
        lanes
    }

    /// The vectors that lie `distance` entries back, which is whole groups or one entry.
    #[inline(always)]
    pub fn behind<S: Simd>(self, simd: S, rows: usize, first: usize, distance: usize) -> [Lanes<S>; 5] {
        if distance != 1 {
            return self.load(simd, rows, first - distance);
        }
        let (mut lanes, own) =
            (self.load(simd, rows, first.wrapping_sub(Lanes::<S>::WIDTH)), self.load(simd, rows, first));
        for row in 0..rows {
            lanes[row] = lanes[row].window::<false>(own[row]);
        }
        lanes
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
}

#[derive(Clone, Copy)]
pub struct Shared<'a>(Cursor<'a>);

// SAFETY: its methods are unsafe, and require that threads keep to different entries.
unsafe impl Sync for Shared<'_> {}

impl Shared<'_> {
    #[inline(always)]
    pub fn upcoming(self, rows: usize, first: usize) -> Upcoming {
        self.0.upcoming(rows, first)
    }

    /// # Safety
    /// No other thread may write these entries meanwhile.
    #[inline(always)]
    pub unsafe fn load<S: Simd>(self, simd: S, rows: usize, first: usize) -> [Lanes<S>; 5] {
        self.0.load(simd, rows, first)
    }

    /// # Safety
    /// No other thread may use these entries meanwhile.
    #[inline(always)]
    pub unsafe fn store<S: Simd>(self, first: usize, lanes: &[Lanes<S>]) {
        self.0.store(first, lanes);
    }
}
