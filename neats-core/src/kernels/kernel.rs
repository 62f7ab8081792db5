//! The choice of instructions, made at run time.

use std::fmt;

use super::simd;

/// A set of CPU instructions that this machine supports.
///
/// Every kernel writes the same bytes and reads the same values; only the speed differs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kernel(pub(crate) Path);

/// Each variant holds the proof that the CPU has its instructions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Path {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(simd::Avx512),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(simd::Neon),
}

/// Compiles `$work` once for each instruction set, and evaluates it with that of `$kernel`.
macro_rules! with_simd {
    ($kernel:expr, |$simd:ident| $work:expr) => {
        match $kernel.0 {
            $crate::kernels::Path::Portable => {
                let $simd = $crate::kernels::simd::Portable;
                $work
            }
            #[cfg(target_arch = "x86_64")]
            $crate::kernels::Path::Avx2($simd) => $work,
            #[cfg(target_arch = "x86_64")]
            $crate::kernels::Path::Avx512($simd) => $work,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            $crate::kernels::Path::Neon($simd) => $work,
        }
    };
}
pub(crate) use with_simd;

/// Evaluates `$work` with the instructions of `$kernel`, so that the compiler vectorises its plain
/// loops. Only inlined code gets them: mark all that is hot below it `#[inline(always)]`.
macro_rules! vectorised {
    ($kernel:expr, |$simd:ident| $work:expr) => {
        $crate::kernels::with_simd!($kernel, |$simd| {
            $crate::kernels::simd::Simd::vectorise(
                $simd,
                #[inline(always)]
                || $work,
            )
        })
    };
    ($kernel:expr, $work:expr) => {
        match $kernel.0 {
            #[cfg(target_arch = "x86_64")]
            $crate::kernels::Path::Avx512(simd) => $crate::kernels::simd::Simd::vectorise(
                simd,
                #[inline(always)]
                || $work,
            ),
            // A build that assumes AVX2 would compile the same code twice.
            #[cfg(all(target_arch = "x86_64", not(target_feature = "avx2")))]
            $crate::kernels::Path::Avx2(simd) => $crate::kernels::simd::Simd::vectorise(
                simd,
                #[inline(always)]
                || $work,
            ),
            _ => $work,
        }
    };
}
pub(crate) use vectorised;

impl Kernel {
    /// The kernel that runs on every CPU.
    pub const PORTABLE: Self = Self(Path::Portable);

    /// The kernels that this CPU supports, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Some(Path::Portable),
            #[cfg(target_arch = "x86_64")]
            simd::Avx2::detect().map(Path::Avx2),
            #[cfg(target_arch = "x86_64")]
            simd::Avx512::detect().map(Path::Avx512),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            simd::Neon::detect().map(Path::Neon),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    /// `portable`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Path::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Path::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Path::Avx512(_) => "avx512",
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Path::Neon(_) => "neon",
        }
    }
}

/// The fastest kernel that this CPU supports.
impl Default for Kernel {
    fn default() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Kernel({self})")
    }
}
