//! A vector of numbers whose width is chosen at run time, with the operators of a single one.
//!
//! Nothing here fuses a multiply with an add, so every width gives the same bits. Code on lanes
//! must be inlined into the dispatch: it uses `#[inline(always)]` and plain loops, and no closures.

use pulp::{Scalar, Simd, bytemuck};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The most lanes that any instruction set has.
pub const WIDEST: usize = 8;

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd> {
    pub simd: S,
    pub values: S::f64s,
}

#[derive(Clone, Copy)]
pub struct Mask<S: Simd> {
    simd: S,
    bits: S::m64s,
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$instruction(self.values, other.values))
            }
        }

        impl<S: Simd> $operator<f64> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.like(other))
            }
        }

        impl<S: Simd> $operator<Lanes<S>> for f64 {
            type Output = Lanes<S>;
            #[inline(always)]
            fn $method(self, other: Lanes<S>) -> Lanes<S> {
                other.like(self).$method(other)
            }
        }
    )*};
}

arithmetic!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        0.0 - self
    }
}

impl<S: Simd> Lanes<S> {
    pub const WIDTH: usize = size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, values: simd.splat_f64s(value) }
    }

    #[inline(always)]
    pub fn from_slice(simd: S, values: &[f64]) -> Self {
        Self { simd, values: bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..Self::WIDTH])) }
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.values))
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.values))
    }

    #[inline(always)]
    fn with(self, values: S::f64s) -> Self {
        Self { simd: self.simd, values }
    }

    /// A constant of the same width.
    #[inline(always)]
    pub fn like(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.with(self.simd.sqrt_f64s(self.values))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        // pulp's own is not inlined.
        self.max(-self)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.simd.min_f64s(self.values, other.values))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(self.simd.max_f64s(self.values, other.values))
    }

    /// False where either side is NaN, as is [`at_most`](Self::at_most).
    #[inline(always)]
    pub fn above(self, other: Self) -> Mask<S> {
        Mask { simd: self.simd, bits: self.simd.greater_than_f64s(self.values, other.values) }
    }

    #[inline(always)]
    pub fn at_most(self, other: Self) -> Mask<S> {
        Mask { simd: self.simd, bits: self.simd.less_than_or_equal_f64s(self.values, other.values) }
    }

    #[inline(always)]
    pub fn positive(self) -> Mask<S> {
        self.above(self.like(0.0))
    }
}

impl<S: Simd> Lanes<S> {
    /// Of these lanes and the `next` ones in a line, those that begin at the second if `EARLY`, else at our last.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn window<const EARLY: bool>(self, next: Self) -> Self {
        // Through memory, the load would have to wait for both stores.
        #[cfg(target_arch = "x86_64")]
        {
            use bytemuck::cast;
            use std::arch::x86_64::*;
            let (a, b) = (self.values, next.values);
            if Self::WIDTH == 8 {
                let (a, b) = (cast(a), cast(b));
                // SAFETY: a `Simd` of eight lanes exists only where the processor has AVX-512.
                return self.with(cast(unsafe {
                    if EARLY { _mm512_alignr_epi64::<1>(b, a) } else { _mm512_alignr_epi64::<7>(b, a) }
                }));
            }
            if Self::WIDTH == 4 {
                let (a, b) = (cast(a), cast(b));
                // SAFETY: four lanes exist only with AVX2.
                return self.with(cast(unsafe {
                    let middle = _mm256_permute2f128_pd::<0x21>(a, b);
                    if EARLY {
                        _mm256_shuffle_pd::<0b0101>(a, middle)
                    } else {
                        _mm256_shuffle_pd::<0b0101>(middle, b)
                    }
                }));
            }
        }
        let line = [self.values, next.values];
        Self::from_slice(self.simd, &bytemuck::cast_slice(&line)[if EARLY { 1 } else { Self::WIDTH - 1 }..])
    }
}

impl Lanes<Scalar> {
    #[inline(always)]
    pub fn one(value: f64) -> Self {
        Self::splat(Scalar::new(), value)
    }
}

/// Plain numbers as vectors of one lane.
#[inline(always)]
pub fn single<const N: usize>(values: &[f64; N]) -> [Lanes<Scalar>; N] {
    std::array::from_fn(|index| Lanes::one(values[index]))
}

/// Vectors of one lane as plain numbers.
#[inline(always)]
pub fn plain<const N: usize>(lanes: [Lanes<Scalar>; N]) -> [f64; N] {
    std::array::from_fn(|index| lanes[index].values)
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn select(self, then: Lanes<S>, otherwise: Lanes<S>) -> Lanes<S> {
        then.with(self.simd.select_f64s(self.bits, then.values, otherwise.values))
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self { simd: self.simd, bits: self.simd.and_m64s(self.bits, other.bits) }
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.simd.first_true_m64s(self.bits) < Lanes::<S>::WIDTH
    }
}

/// The scalar product of the first `D` components.
#[inline(always)]
pub fn dot<S: Simd, const D: usize>(a: &[Lanes<S>], b: &[Lanes<S>]) -> Lanes<S> {
    let plane = a[0] * b[0] + a[1] * b[1];
    if D == 3 { plane + a[2] * b[2] } else { plane }
}

/// Asks for `lines` cache lines that will soon be needed. The address may be any.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
pub fn prefetch<T>(address: *const T, lines: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..lines {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch reads nothing and cannot fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast::<i8>().wrapping_add(64 * line)) };
    }
}
