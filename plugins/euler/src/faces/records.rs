//! Between records in memory and vectors: a field of several records as one vector, or one record
//! across the lanes. Numbers are only moved, so the width changes no bit.

#![allow(unsafe_code)]

use super::Held;
use super::metrics::{CellMetrics, FaceMetrics};
use crate::lanes::{Lanes, WIDEST};
use pulp::Simd;
use pulp::bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use tenon_gas::Variables;

macro_rules! records {
    ($($record:ty: $count:literal),*) => {$(
        const _: () = assert!(size_of::<$record>() == size_of::<[f64; $count]>());
        // SAFETY: it is `repr(C)` and holds only `f64`, without padding, as its size shows.
        unsafe impl Zeroable for $record {}
        // SAFETY: as above.
        unsafe impl Pod for $record {}
    )*};
}

records!(FaceMetrics: 11, CellMetrics: 4, Held: 6);

/// Each of the `N` fields of the records with these numbers, one record to a lane.
#[inline(always)]
pub fn gather<S: Simd, T: Pod, const N: usize>(
    simd: S,
    records: &[T],
    numbers: &[usize; WIDEST],
) -> [Lanes<S>; N] {
    const { assert!(size_of::<T>() == size_of::<[f64; N]>()) };
    let records: &[[f64; N]] = cast_slice(records).as_chunks().0;
    let mut chosen = [&records[numbers[0]]; WIDEST];
    for lane in 1..Lanes::<S>::WIDTH {
        chosen[lane] = &records[numbers[lane]];
    }
    let mut fields = [Lanes::splat(simd, 0.0); N];
    #[cfg(target_arch = "x86_64")]
    if Lanes::<S>::WIDTH >= 4 {
        // The last four overlap those before them.
        for group in 0..N.div_ceil(4) {
            let first = (4 * group).min(N - 4);
            fields[first..first + 4].copy_from_slice(&x86::gather_four(simd, &chosen, first));
        }
        return fields;
    }
    for field in 0..N {
        for lane in 0..Lanes::<S>::WIDTH {
            fields[field].as_mut_slice()[lane] = chosen[lane][field];
        }
    }
    fields
}

/// The numbers from `first` on. Lanes past the `end` repeat the last.
#[inline(always)]
pub fn consecutive(first: usize, end: usize) -> [usize; WIDEST] {
    let mut numbers = [0; WIDEST];
    for lane in 0..WIDEST {
        numbers[lane] = (first + lane).min(end - 1);
    }
    numbers
}

/// Writes each lane to a record, as far as there are records.
#[inline(always)]
pub fn scatter<S: Simd, T: Pod, const N: usize>(fields: &[Lanes<S>; N], records: &mut [T]) {
    let count = records.len().min(Lanes::<S>::WIDTH);
    const { assert!(size_of::<T>() == size_of::<[f64; N]>()) };
    let records: &mut [[f64; N]] = cast_slice_mut(&mut records[..count]).as_chunks_mut().0;
    #[cfg(target_arch = "x86_64")]
    if Lanes::<S>::WIDTH >= 4 && count == Lanes::<S>::WIDTH {
        for group in 0..N.div_ceil(4) {
            x86::scatter_four(fields, records, (4 * group).min(N - 4));
        }
        return;
    }
    for (lane, record) in records.iter_mut().enumerate() {
        for field in 0..N {
            record[field] = fields[field].as_slice()[lane];
        }
    }
}

/// The five variables of one cell or face, across the lanes of as few vectors as hold them.
#[derive(Clone, Copy)]
pub struct Across<S: Simd>(pub [Lanes<S>; 5]);

impl<S: Simd> Across<S> {
    pub const VECTORS: usize = 5_usize.div_ceil(Lanes::<S>::WIDTH);

    /// The first variable in a vector. The last vector overlaps the one before it.
    #[inline(always)]
    fn first(vector: usize) -> usize {
        (vector * Lanes::<S>::WIDTH).min(5 - Lanes::<S>::WIDTH.min(5))
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([Lanes::splat(simd, 0.0); 5])
    }

    #[inline(always)]
    pub fn load(simd: S, values: &Variables) -> Self {
        let mut loaded = Self::zero(simd);
        #[cfg(target_arch = "x86_64")]
        if Lanes::<S>::WIDTH == 8 {
            loaded.0[0].values = x86::load_five(simd, values);
            return loaded;
        }
        for vector in 0..Self::VECTORS {
            loaded.0[vector] = Lanes::from_slice(simd, &values[Self::first(vector)..]);
        }
        loaded
    }

    #[inline(always)]
    pub fn store(&self, values: &mut Variables) {
        #[cfg(target_arch = "x86_64")]
        if Lanes::<S>::WIDTH == 8 {
            return x86::store_five(self.0[0], values);
        }
        for vector in 0..Self::VECTORS {
            values[Self::first(vector)..][..Lanes::<S>::WIDTH].copy_from_slice(self.0[vector].as_slice());
        }
    }

    #[inline(always)]
    pub fn minus(mut self, other: &Self) -> Self {
        for vector in 0..Self::VECTORS {
            self.0[vector] = self.0[vector] - other.0[vector];
        }
        self
    }

    #[inline(always)]
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        for vector in 0..Self::VECTORS {
            self.0[vector] = self.0[vector] + factor * other.0[vector];
        }
    }
}

/// Transposition by shuffles, which is several times as fast as the processor's own gathering.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::*;
    use pulp::bytemuck::{bytes_of, cast, pod_read_unaligned};
    use std::arch::x86_64::*;

    /// Transposes 4 × 4 numbers, in each half of the vectors if they have eight lanes.
    #[inline(always)]
    fn transposed<S: Simd>(mut rows: [Lanes<S>; 4]) -> [Lanes<S>; 4] {
        let values = [rows[0].values, rows[1].values, rows[2].values, rows[3].values];
        let result: [S::f64s; 4] = if Lanes::<S>::WIDTH == 8 {
            let [a, b, c, d]: [__m512d; 4] = pod_read_unaligned(bytes_of(&values));
            // SAFETY: a `Simd` of eight lanes exists only where the processor has AVX-512.
            pod_read_unaligned(bytes_of(&unsafe {
                let low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
                let high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
                let even = (_mm512_unpacklo_pd(a, b), _mm512_unpacklo_pd(c, d));
                let odd = (_mm512_unpackhi_pd(a, b), _mm512_unpackhi_pd(c, d));
                [
                    _mm512_permutex2var_pd(even.0, low, even.1),
                    _mm512_permutex2var_pd(odd.0, low, odd.1),
                    _mm512_permutex2var_pd(even.0, high, even.1),
                    _mm512_permutex2var_pd(odd.0, high, odd.1),
                ]
            }))
        } else {
            let [a, b, c, d]: [__m256d; 4] = pod_read_unaligned(bytes_of(&values));
            // SAFETY: the read above succeeds only for four lanes, which exist only with AVX2.
            pod_read_unaligned(bytes_of(&unsafe {
                let even = (_mm256_unpacklo_pd(a, b), _mm256_unpacklo_pd(c, d));
                let odd = (_mm256_unpackhi_pd(a, b), _mm256_unpackhi_pd(c, d));
                [
                    _mm256_permute2f128_pd::<0x20>(even.0, even.1),
                    _mm256_permute2f128_pd::<0x20>(odd.0, odd.1),
                    _mm256_permute2f128_pd::<0x31>(even.0, even.1),
                    _mm256_permute2f128_pd::<0x31>(odd.0, odd.1),
                ]
            }))
        };
        for row in 0..4 {
            rows[row].values = result[row];
        }
        rows
    }

    #[inline(always)]
    pub fn gather_four<S: Simd, const N: usize>(
        simd: S,
        records: &[&[f64; N]; WIDEST],
        first: usize,
    ) -> [Lanes<S>; 4] {
        let mut rows = [Lanes::splat(simd, 0.0); 4];
        for row in 0..4 {
            let low: __m256d = pod_read_unaligned(cast_slice(&records[row][first..first + 4]));
            rows[row].values = if Lanes::<S>::WIDTH == 8 {
                let high: __m256d = pod_read_unaligned(cast_slice(&records[row + 4][first..first + 4]));
                // SAFETY: a `Simd` of eight lanes exists only where the processor has AVX-512.
                cast(unsafe { _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high) })
            } else {
                cast(low)
            };
        }
        transposed(rows)
    }

    #[inline(always)]
    pub fn scatter_four<S: Simd, const N: usize>(
        fields: &[Lanes<S>; N],
        records: &mut [[f64; N]],
        first: usize,
    ) {
        let rows = transposed([fields[first], fields[first + 1], fields[first + 2], fields[first + 3]]);
        for lane in 0..Lanes::<S>::WIDTH {
            records[lane][first..first + 4].copy_from_slice(&rows[lane % 4].as_slice()[lane / 4 * 4..][..4]);
        }
    }

    /// pulp's own partial load is a call.
    #[inline(always)]
    pub fn load_five<S: Simd>(_: S, values: &Variables) -> S::f64s {
        assert!(Lanes::<S>::WIDTH == 8);
        // SAFETY: eight lanes mean AVX-512, and the mask keeps to the five numbers.
        cast(unsafe { _mm512_maskz_loadu_pd(0b11111, values.as_ptr()) })
    }

    #[inline(always)]
    pub fn store_five<S: Simd>(lanes: Lanes<S>, values: &mut Variables) {
        // SAFETY: as above; the cast succeeds only for eight lanes.
        unsafe { _mm512_mask_storeu_pd(values.as_mut_ptr(), 0b11111, cast(lanes.values)) }
    }
}
