use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::kernels::guarded::Guarded;
use crate::kernels::select::{self, select};

/// One value and one bit at a time.
fn reference(bytes: &[u8], base: i64, portion: &Portion) -> Vec<i64> {
    let bit = |at: u64| u64::from(bytes[at as usize / 8] >> (at % 8) & 1);
    (0..portion.len)
        .map(|step| {
            let start = portion.offset + u64::from(step * portion.width);
            let correction = (0..portion.width.into()).map(|place| bit(start + place) << place);
            let function = portion.function;
            let x = portion.x + step;
            let curve = function.rounded(function.kind, f64::from(x)).to_bits();
            let top = function
                .addend(function.kind, base)
                .wrapping_add_unsigned(curve);
            assert_eq!(function.at(x, base), top);
            top.wrapping_sub_unsigned(correction.sum())
        })
        .collect()
}

/// Half are plausible; the others are any bits at all, as a crafted page may hold.
fn function(rng: &mut impl Rng, kind: Kind) -> Function {
    let special = [f32::NAN, -f32::NAN, f32::INFINITY, f32::MIN, -0.0, 1e-40];
    let wild = rng.random();
    let has_third = rng.random();
    let mut parameter = |scale: f32| match (wild, rng.random()) {
        (false, _) => rng.random_range(0.0..scale),
        (true, true) => special[rng.random_range(0..special.len())],
        (true, false) => f32::from_bits(rng.random()),
    };
    let scale = if kind.is_exponential() { 0.02 } else { 900.0 };
    Function {
        kind,
        slope: parameter(scale),
        third: if has_third {
            parameter(scale / 100.0)
        } else {
            0.0
        },
        intercept: f64::from(parameter(30.0)).to_bits() as i64,
    }
}

#[test]
fn every_kernel_matches_the_reference_and_stays_inside_its_buffers() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(4);
    for width in 0..=64 {
        for phase in 0..8 {
            let mut offset = phase;
            let mut portions = Vec::new();
            for &kind in Kind::ALL {
                let len = rng.random_range(1..30);
                portions.push(Portion {
                    function: function(&mut rng, kind),
                    x: rng.random_range(0..100),
                    len,
                    width,
                    offset,
                });
                offset += u64::from(len * width);
            }
            portions.rotate_left(rng.random_range(0..Kind::ALL.len()));
            let last_group = |portion: &Portion| {
                portion.offset / 8 + u64::from((portion.len - 1) / 8 * portion.width)
            };
            let needed = portions.iter().map(last_group).max().unwrap() as usize + WINDOW;
            let bytes: Vec<u8> = (0..needed).map(|_| rng.random()).collect();
            let base = rng.random();
            let expected: Vec<i64> = (portions.iter())
                .flat_map(|portion| reference(&bytes, base, portion))
                .collect();

            let whole = Guarded::new(&bytes);
            let cut = Guarded::new(&bytes[..needed - 1]);
            for kernel in Kernel::available() {
                let mut out = Guarded::new(&vec![-1; expected.len()]);
                decode(kernel, &whole, base, &portions, &mut out).unwrap();
                assert_eq!(*out, *expected, "{kernel}, width {width}, phase {phase}");
                assert_eq!(
                    decode(kernel, &cut, base, &portions, &mut out),
                    Err(Malformed::CutShort)
                );
            }
        }
    }
}

#[test]
fn both_selects_find_each_set_bit() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(5);
    let random =
        (0..500).map(|round| (0..=round % 4).fold(u64::MAX, |w, _| w & rng.random::<u64>()));
    for word in random.chain([0, 1, 1 << 63, u64::MAX]) {
        let mut ones = (0..64).filter(|place| word >> place & 1 == 1);
        for rank in 0..64 {
            let expected = ones.next().unwrap_or(64);
            assert_eq!(select(word, rank), expected);
            assert_eq!(select::select_by_bytes(word, rank), expected);
        }
    }
}
