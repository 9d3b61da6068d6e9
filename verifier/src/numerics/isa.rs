//! Choosing instructions at run time, so that one plain build is fast and portable.

use super::Lanes;

/// Something to build for whichever lanes suit the CPU.
pub trait ForLanes {
    type Output;

    fn build<L: Lanes>(self) -> Self::Output;
}

/// An instruction set that this CPU has, or none for scalar code.
#[derive(Clone, Copy, Debug)]
pub struct Isa(Option<pulp::Arch>);

impl Isa {
    /// The widest there is, or else plain scalar code.
    pub fn new(simd: bool) -> Isa {
        Isa(simd.then(pulp::Arch::new))
    }

    #[cfg(test)]
    pub fn all() -> Vec<Isa> {
        let mut all = vec![Isa(Some(pulp::Arch::Scalar)), Isa::new(true)];
        #[cfg(target_arch = "x86_64")]
        all.extend(pulp::x86::V3::try_new().map(|avx2| Isa(Some(pulp::Arch::V3(avx2)))));
        all
    }

    pub fn with_lanes<J: ForLanes>(self, job: J) -> J::Output {
        match self.0 {
            None => job.build::<f64>(),
            #[cfg(target_arch = "x86_64")]
            Some(pulp::Arch::V4(_)) => job.build::<x86::Avx512>(),
            #[cfg(target_arch = "x86_64")]
            Some(pulp::Arch::V3(_)) => job.build::<x86::Avx2>(),
            // An x86 CPU without AVX2 is too rare to be worth compiling every kernel once more.
            #[cfg(all(target_arch = "x86_64", not(test)))]
            Some(_) => job.build::<f64>(),
            #[cfg(any(not(target_arch = "x86_64"), test))]
            Some(_) => job.build::<super::Wide>(),
        }
    }

    /// Runs a simple loop over [`Wide`](super::Wide) values, compiled once per instruction set. As for
    /// [`Lanes::kernel`], the closure must be `#[inline(always)]`.
    #[inline(always)]
    pub fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.0.unwrap_or(pulp::Arch::Scalar).dispatch(kernel)
    }
}

/// Lanes in vector registers. The compiler does not keep arrays there through long formulas.
///
/// Safety: these types are named only in [`Isa::with_lanes`], which holds `pulp`'s proof that the CPU
/// has their instructions. So none of their code runs on a CPU without them.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;
    use std::ops::{Add, Div, Mul, Neg, Sub};

    use crate::numerics::{Lanes, Wide};

    #[derive(Clone, Copy)]
    #[repr(transparent)]
    pub struct Avx512([__m512d; 1]);

    #[derive(Clone, Copy)]
    #[repr(transparent)]
    pub struct Avx2([__m256d; 2]);

    macro_rules! operators {
        ($name:ident $parts:tt: $($operator:ident $method:ident $intrinsic:ident),*) => {$(
            operators!(@one $name $parts $operator $method $intrinsic);
        )*};
        (@one $name:ident [$($part:literal)*] $operator:ident $method:ident $intrinsic:ident) => {
            impl $operator for $name {
                type Output = $name;
                #[inline(always)]
                fn $method(self, other: $name) -> $name {
                    unsafe { $name([$($intrinsic(self.0[$part], other.0[$part])),*]) }
                }
            }
        };
    }
    operators!(Avx512 [0]: Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd);
    operators!(Avx2 [0 1]: Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);

    macro_rules! lanes {
        ($name:ident [$($part:literal)*] $level:ident, $splat:ident $xor:ident $and_not:ident $sqrt:ident $if_less:ident) => {
            impl Neg for $name {
                type Output = $name;
                #[inline(always)]
                fn neg(self) -> $name {
                    unsafe { $name([$($xor($splat(-0.0), self.0[$part])),*]) }
                }
            }

            impl Lanes for $name {
                const WIDTH: usize = 8;

                #[inline(always)]
                fn kernel<R>(kernel: impl FnOnce() -> R) -> R {
                    unsafe { pulp::x86::$level::new_unchecked() }.vectorize(kernel)
                }

                #[inline(always)]
                fn from_fn(value: impl FnMut(usize) -> f64) -> $name {
                    unsafe { transmute::<[f64; 8], $name>(Wide::from_fn(value).0) }
                }

                #[inline(always)]
                fn lane(&self, lane: usize) -> f64 {
                    // Eight doubles, with an alignment that is no weaker.
                    unsafe { (*std::ptr::from_ref(self).cast::<[f64; 8]>())[lane] }
                }

                #[inline(always)]
                fn splat(value: f64) -> $name {
                    unsafe { $name([$splat(value); [$($part),*].len()]) }
                }

                #[inline(always)]
                fn abs(self) -> $name {
                    unsafe { $name([$($and_not($splat(-0.0), self.0[$part])),*]) }
                }

                #[inline(always)]
                fn sqrt(self) -> $name {
                    unsafe { $name([$($sqrt(self.0[$part])),*]) }
                }

                #[inline(always)]
                fn if_less(self, other: $name, then: $name, otherwise: $name) -> $name {
                    $name([$($if_less(self.0[$part], other.0[$part], then.0[$part], otherwise.0[$part])),*])
                }
            }
        };
    }
    lanes!(Avx512 [0] V4, _mm512_set1_pd _mm512_xor_pd _mm512_andnot_pd _mm512_sqrt_pd if_less_512);
    lanes!(Avx2 [0 1] V3, _mm256_set1_pd _mm256_xor_pd _mm256_andnot_pd _mm256_sqrt_pd if_less_256);

    #[inline(always)]
    fn if_less_512(a: __m512d, b: __m512d, then: __m512d, otherwise: __m512d) -> __m512d {
        unsafe { _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b), otherwise, then) }
    }

    #[inline(always)]
    fn if_less_256(a: __m256d, b: __m256d, then: __m256d, otherwise: __m256d) -> __m256d {
        unsafe { _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd::<_CMP_LT_OQ>(a, b)) }
    }
}
