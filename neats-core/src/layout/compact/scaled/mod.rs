//! A stream of numbers that arithmetic has made from whole counts: means, z-scores, or a converter's
//! readings times its gain. It stores each count, and how far the number is from what the count gives.

mod find;

use crate::bits::{ROUNDER, reorder_32, reorder_64};
use crate::cursor::Cursor;
use crate::kernels::simd::{Finish, Prefetch, Simd};
use crate::layout::stream::{
    Aligned, BoxedStream, Breakdown, CHUNK, Encoded, Kind, Scan, Stream, aligned_chunks, total_size,
};
use crate::malformed::{Checked, Malformed};

/// Up to 10^15, the last that a rounded `f64` can reach.
const POWERS: [f64; 16] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];
const DIVIDES: u8 = 0x80;

/// What the integers of a stream stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    /// Themselves, rounded to so many significant digits if that is not 0.
    Digits(u8),
    /// The place of a float among all of its type.
    Doubles,
    Singles,
}

impl Meaning {
    /// The number that `integer` stands for.
    #[inline(always)]
    fn number(self, integer: i64) -> f64 {
        match self {
            Self::Digits(_) => integer as f64,
            Self::Doubles => f64::from_bits(reorder_64(integer) as u64),
            Self::Singles => f32::from_bits(reorder_32(integer as i32) as u32).into(),
        }
    }

    /// The integer nearest to `number`, and the distance to the next that could be meant.
    #[inline(always)]
    fn nearest(self, number: f64) -> (i64, i64) {
        match self {
            Self::Doubles => (reorder_64(number.to_bits() as i64), 1),
            Self::Singles => (reorder_32((number as f32).to_bits() as i32).into(), 1),
            Self::Digits(0) => (round(number), 1),
            Self::Digits(digits) => {
                let longer = POWERS[usize::from(digits)..].iter();
                let unit =
                    POWERS[longer.filter(|&&power| number.abs() >= power).count() % POWERS.len()];
                (round(number / unit).wrapping_mul(round(unit)), round(unit))
            }
        }
    }
}

/// Ties go to the even one. From 2^51 on the result means nothing.
#[inline(always)]
fn round(number: f64) -> i64 {
    (number + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

/// A count stands for itself plus `phase`, times or over `factor`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    meaning: Meaning,
    phase: f64,
    factor: f64,
    divides: bool,
}

impl Scale {
    #[inline(always)]
    fn number(self, count: f64) -> f64 {
        match self.divides {
            true => (count + self.phase) / self.factor,
            false => (count + self.phase) * self.factor,
        }
    }

    /// With significant digits, an even correction counts last digits and an odd one counts ones.
    #[inline(always)]
    fn integer(self, count: f64, correction: i64) -> i64 {
        let (nearest, unit) = self.meaning.nearest(self.number(count));
        nearest.wrapping_add(match self.meaning {
            Meaning::Digits(1..) => {
                (correction >> 1).wrapping_mul(if correction & 1 == 0 { unit } else { 1 })
            }
            _ => correction,
        })
    }

    /// The count and the correction of `integer`.
    #[inline(always)]
    fn split(self, integer: i64) -> (i64, i64) {
        let number = self.meaning.number(integer);
        let count = if self.divides {
            number * self.factor
        } else {
            number / self.factor
        } - self.phase;
        // This is false for a NaN too, whose bits may depend on the CPU.
        let count = if count.abs() < ROUNDER / 4.0 {
            count
        } else {
            0.0
        };
        let (nearest, unit) = self.meaning.nearest(self.number(count + ROUNDER - ROUNDER));
        let distance = integer.wrapping_sub(nearest);
        let correction = match self.meaning {
            Meaning::Digits(1..) if distance == 0 => 0,
            Meaning::Digits(1..) if distance % unit == 0 => (distance / unit) << 1,
            Meaning::Digits(1..) => distance << 1 | 1,
            _ => distance,
        };
        (round(count), correction)
    }

    pub fn read(cursor: &mut Cursor<'_>) -> Checked<Self> {
        let form = cursor.byte()?;
        let meaning = match form & !DIVIDES {
            digits @ 0..=15 => Meaning::Digits(digits),
            16 => Meaning::Doubles,
            17 => Meaning::Singles,
            _ => return Err(Malformed::UnknownCode),
        };
        let phase = f64::from_le_bytes(cursor.array()?);
        let factor = f64::from_le_bytes(cursor.array()?);
        let scale = Self {
            meaning,
            phase,
            factor,
            divides: form & DIVIDES != 0,
        };
        scale
            .is_valid()
            .then_some(scale)
            .ok_or(Malformed::NumberOutOfRange)
    }

    /// Then no count gives a NaN.
    fn is_valid(self) -> bool {
        self.phase.is_finite() && self.factor.is_normal()
    }

    pub(super) fn header(self) -> Encoded {
        let form = match self.meaning {
            Meaning::Digits(digits) => digits,
            Meaning::Doubles => 16,
            Meaning::Singles => 17,
        };
        let mut header = Encoded::of(Kind::Scaled);
        header.bytes.push(form | (u8::from(self.divides) * DIVIDES));
        header.bytes.extend(self.phase.to_le_bytes());
        header.bytes.extend(self.factor.to_le_bytes());
        header
    }
}

pub(crate) struct Scaled<'a, S> {
    pub scale: Scale,
    pub counts: BoxedStream<'a>,
    pub corrections: BoxedStream<'a>,
    pub simd: S,
}

impl<S: Simd> Scaled<'_, S> {
    /// Replaces each count with its integer, in a loop for each meaning.
    #[inline(always)]
    fn apply(&self, counts: &mut [i64], corrections: &[i64]) {
        macro_rules! meaning {
            ($meaning:expr) => {{
                let scale = Scale {
                    meaning: $meaning,
                    ..self.scale
                };
                for (count, &correction) in counts.iter_mut().zip(corrections) {
                    *count = scale.integer(self.simd.to_float(*count), correction);
                }
            }};
        }
        match self.scale.meaning {
            Meaning::Doubles => meaning!(Meaning::Doubles),
            Meaning::Singles => meaning!(Meaning::Singles),
            Meaning::Digits(0) => meaning!(Meaning::Digits(0)),
            other => meaning!(other),
        }
    }
}

impl<S: Simd> Stream for Scaled<'_, S> {
    fn get(&self, index: usize) -> Option<i64> {
        let count = self.counts.get(index)?;
        Some((self.scale).integer(count as f64, self.corrections.get(index)?))
    }

    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, scan: &mut Scan) -> Checked {
        const PIECE: usize = CHUNK / 4;
        let mut of_corrections = scan
            .second
            .take()
            .unwrap_or_else(|| Scan::of(scan.len).into());
        let Aligned(corrections) = &mut Aligned([0; PIECE]);
        for (start, piece) in aligned_chunks(start, out, PIECE) {
            let corrections = &mut corrections[..piece.len()];
            self.counts.decode(start, piece, Finish::Integers, scan)?;
            (self.corrections).decode(start, corrections, Finish::Integers, &mut of_corrections)?;
            self.simd.vectorise(
                #[inline(always)]
                || {
                    self.apply(piece, corrections);
                    finish.apply(self.simd, piece);
                },
            );
        }
        scan.second = Some(of_corrections);
        Ok(())
    }

    fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        self.counts.prefetch(index, lines);
        self.corrections.prefetch(index, lines);
    }

    fn account(&self, breakdown: &mut Breakdown) -> Checked {
        let mut of_corrections = Breakdown::new();
        self.corrections.account(&mut of_corrections)?;
        self.counts.account(breakdown)?;
        breakdown.push(("roundings", total_size(&of_corrections)));
        Ok(())
    }
}
