//! The inner loop of the paper's Algorithm 2, eight values at a time.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
#[cfg(all(test, unix))]
mod tests;

pub(crate) use portable::{correction, max_correction};

use super::Kernel;
#[cfg(target_arch = "x86_64")]
use super::Path;
use crate::fit::{Function, Kind, Real};
use crate::malformed::Malformed;

/// Values decoded together. Their corrections of `w` bits take exactly `w` bytes.
const GROUP: usize = 8;
/// The bytes that must be readable from the start of a group's corrections.
pub(crate) const WINDOW: usize = 72;
/// The widest correction that one 64-bit lane holds at every bit phase.
#[cfg(target_arch = "x86_64")]
const LANE_WIDTH: u32 = 56;

/// Consecutive values of one fragment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Portion {
    pub function: Function,
    /// The first value's position in the fragment.
    pub x: u32,
    pub len: u32,
    /// Bits in each correction, at most 64.
    pub width: u32,
    /// The bit at which the first correction starts.
    pub offset: u64,
}

impl Portion {
    pub const EMPTY: Self = Self {
        function: Function::constant(0),
        x: 0,
        len: 0,
        width: 0,
        offset: 0,
    };
}

/// Decodes `portions` one after another into `out`, and may overwrite up to seven values after them.
pub(crate) fn decode(
    kernel: Kernel,
    bytes: &[u8],
    base: i64,
    portions: &[Portion],
    out: &mut [i64],
) -> Result<(), Malformed> {
    #[allow(unsafe_code)]
    match kernel.0 {
        // SAFETY: a `Kernel` exists only for instructions that the CPU has.
        #[cfg(target_arch = "x86_64")]
        Path::Avx2(_) => unsafe { avx2::decode(bytes, base, portions, out) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Path::Avx512(_) => unsafe { avx512::decode(bytes, base, portions, out) },
        _ => portable::decode(bytes, base, portions, out),
    }
}

/// [`GROUP`] numbers in one kernel's registers.
trait Lanes: Real {
    const MAX_WIDTH: u32;
    /// What unpacking needs to know of a portion's corrections.
    type Unpacker;

    fn load(values: [f64; GROUP]) -> Self;
    /// `phase` is the bit of a window's first byte at which the corrections start.
    fn unpacker(phase: u32, width: u32) -> Self::Unpacker;
    /// Each lane's bits, plus `addend`, less its correction.
    fn correct(self, addend: i64, with: &Self::Unpacker, window: &[u8; WINDOW]) -> [i64; GROUP];
}

/// Defines methods of [`Real`] on a wrapped register, each by an expression of intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($($method:ident($($parameters:tt)*) => $body:expr;)*) => {$(
        #[inline(always)]
        fn $method($($parameters)*) -> Self {
            // SAFETY: only the kernel that enables these features names the register's type.
            Self(unsafe { $body })
        }
    )*};
}
#[cfg(target_arch = "x86_64")]
use intrinsics;

#[inline(always)]
fn decode_with<L: Lanes>(
    bytes: &[u8],
    base: i64,
    portions: &[Portion],
    mut out: &mut [i64],
) -> Result<(), Malformed> {
    for portion in portions {
        let function = portion.function;
        // Each arm gets a loop of its own, with one formula in it.
        macro_rules! fill {
            ($kind:expr, $formula:ident($choice:expr)) => {
                fill::<L>(
                    bytes,
                    function.addend($kind, base),
                    portion,
                    out,
                    #[inline(always)]
                    |x| function.$formula($choice, x),
                )
            };
        }
        let is_tame = function.is_tame_polynomial(portion.x.saturating_add(portion.len));
        match function.kind {
            _ if portion.width > L::MAX_WIDTH => portable::decode(bytes, base, &[*portion], out),
            _ if is_tame && !function.has_third() => fill!(Kind::Linear, rounded_polynomial(false)),
            _ if is_tame => fill!(Kind::Quadratic, rounded_polynomial(true)),
            Kind::Radical => fill!(Kind::Radical, rounded(Kind::Radical)),
            Kind::Exponential => fill!(Kind::Exponential, rounded(Kind::Exponential)),
            other => fill!(other, rounded(other)),
        }?;
        out = out
            .get_mut(portion.len as usize..)
            .ok_or(Malformed::CutShort)?;
    }
    Ok(())
}

#[inline(always)]
fn fill<L: Lanes>(
    bytes: &[u8],
    addend: i64,
    portion: &Portion,
    out: &mut [i64],
    curve_at: impl Fn(L) -> L,
) -> Result<(), Malformed> {
    let unpacker = L::unpacker((portion.offset % 8) as u32, portion.width);
    let mut x = L::splat(portion.x.into()).add(L::load([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]));
    let mut byte = (portion.offset / 8) as usize;

    // Whole groups overshoot into the next portion, which then overwrites them.
    let (groups, tail) = out.as_chunks_mut::<GROUP>();
    let needed = (portion.len as usize).div_ceil(GROUP);
    let reaches_tail = needed > groups.len();
    let whole = needed.min(groups.len());
    for group in &mut groups[..whole] {
        *group = curve_at(x).correct(addend, &unpacker, window(bytes, byte)?);
        x = x.add(L::splat(GROUP as f64));
        byte += portion.width as usize;
    }
    if reaches_tail {
        let group = curve_at(x).correct(addend, &unpacker, window(bytes, byte)?);
        tail.copy_from_slice(&group[..tail.len()]);
    }
    Ok(())
}

#[inline(always)]
fn window(bytes: &[u8], start: usize) -> Result<&[u8; WINDOW], Malformed> {
    let window = bytes.get(start..start.wrapping_add(WINDOW));
    window
        .and_then(<[u8]>::first_chunk)
        .ok_or(Malformed::CutShort)
}
