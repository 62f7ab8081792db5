//! Each operation of each kernel against the scalar reference, on bytes that end at a guard page.
//! Whole blocks are tested where they can be encoded, in `layout::compact`.

use bytemuck::must_cast;
use rand::{Rng, SeedableRng};

use super::tables::{PlaneMask, Side, WEIGHTS};
use super::*;
use crate::kernels::guarded::Guarded;
use crate::kernels::simd::tests::{Random, for_each_kernel};
use crate::kernels::simd::{Portable, Unchecked};
use crate::kernels::{Kernel, vectorised};

fn guarded_bytes(random: &mut Random, len: usize) -> Guarded<u8> {
    Guarded::new(&(0..len).map(|_| random.random()).collect::<Vec<u8>>())
}

/// Field `place` of `width` bits, read bit by bit.
fn signed_field(bytes: &[u8], place: usize, width: usize) -> i64 {
    let bit = |bit: usize| i64::from(bytes[bit / 8] >> (bit % 8) & 1);
    let bits = (place * width..(place + 1) * width).rev().map(bit);
    bits.enumerate().fold(
        0,
        |high, (from_top, bit)| if from_top == 0 { -bit } else { high << 1 | bit },
    )
}

#[test]
fn narrow_groups_unpack_and_weigh() {
    fn check<S: CompactSimd>(simd: S, random: &mut Random) {
        let widths = [(); 2].map(|()| random.random_range(0..=NARROW_WIDTH as usize));
        let bytes = guarded_bytes(random, widths[0] + widths[1] + Code::Narrow.padding());
        let expected: [i32; SIDE] = std::array::from_fn(|place| match place {
            ..GROUP => signed_field(&bytes, place, widths[0]) as i32,
            _ => signed_field(&bytes[widths[0]..], place - GROUP, widths[1]) as i32,
        });
        let weights = &WEIGHTS[random.random_range(0..3)][random.random_range(0..SPAN)];
        // SAFETY: the widths are narrow, and the padding follows the groups.
        let (side, sum) = unsafe {
            (
                simd.unpack_side(Unchecked::of(&bytes), widths),
                simd.weigh_groups(Unchecked::of(&bytes), widths, weights),
            )
        };
        assert_eq!(must_cast::<_, [i32; SIDE]>(side), expected);
        assert_eq!(
            [sum, simd.weigh(side, weights)],
            [Portable.weigh(expected, weights); 2]
        );
    }
    for_each_kernel!(|simd, random| check(simd, random));
}

#[test]
fn wide_groups_unpack() {
    for_each_kernel!(|simd, random| {
        let width = random.random_range(0..=64);
        let bytes = guarded_bytes(random, width + Code::Wide.padding());
        // SAFETY: the padding follows the group.
        let found = unsafe { simd.unpack_wide(Unchecked::of(&bytes), width) };
        assert_eq!(
            found,
            std::array::from_fn(|place| signed_field(&bytes, place, width)),
            "{width}"
        );
    });
}

#[test]
fn spans_add_up() {
    fn check<S: CompactSimd>(simd: S, random: &mut Random) {
        let (narrow, wide, number): ([i32; SPAN], [i64; SPAN], i32) = random.random();
        let residuals = |sides: [S::Side; 2]| must_cast::<_, [i32; SPAN]>(sides);
        let sides: [S::Side; 2] = must_cast(narrow);
        assert_eq!(
            residuals(simd.sum_outward(sides)),
            scalar::sum_outward(narrow, i32::wrapping_add)
        );
        assert_eq!(
            simd.sum_wide_outward(wide),
            scalar::sum_outward(wide, i64::wrapping_add)
        );
        assert_eq!(
            residuals(sides.map(|side| simd.add(side, number))),
            narrow.map(|residual| residual.wrapping_add(number))
        );
    }
    for_each_kernel!(|simd, random| check(simd, random));
}

#[test]
fn planes_give_widths_and_offsets() {
    for_each_kernel!(|simd, random| {
        let (planes, used, floor): ([[u8; 8]; MAX_PLANES], _, _) = (
            random.random(),
            random.random_range(0..=MAX_PLANES),
            random.random_range(0..=64),
        );
        let width = |used: usize, group: usize| {
            (0..used)
                .map(|plane| usize::from(planes[plane][group / 8] >> (group % 8) & 1) << plane)
                .sum::<usize>()
        };
        assert_eq!(
            simd.widths(&planes[..used], floor),
            std::array::from_fn(|group| floor + width(used, group) as u8)
        );

        let side = random.random_range(0..GROUPS / 2);
        let located = |used: usize| {
            let before = (0..2 * side).map(|group| width(used, group)).sum();
            (before, [width(used, 2 * side), width(used, 2 * side + 1)])
        };
        assert_eq!(
            simd.locate_wide_side(&Guarded::new(&planes[..used]), Side::of(side * SIDE)),
            located(used)
        );

        let used = used.min(NARROW_PLANES);
        let found = simd.locate_side(
            planes.as_flattened().first_chunk().unwrap(),
            PlaneMask::of(used),
            Side::of(side * SIDE),
        );
        assert_eq!(found, located(used));
    });
}

#[test]
fn the_ones_of_a_word_are_found() {
    for_each_kernel!(|simd, random| {
        let [a, b, c]: [u64; 3] = random.random();
        let sparse_start = a << random.random_range(0..64);
        for bits in [0, u64::MAX, a, a & b, a & b & c, a | b, sparse_start] {
            let expected: Vec<u8> = (0..64).filter(|bit| bits >> bit & 1 == 1).collect();
            let first = random.random::<u8>() & !7;
            let mut found = [0; 64];
            simd.ones(bits, first, &mut found);
            let found = found.map(|one| one.wrapping_sub(first));
            assert_eq!(found[..expected.len()], expected);
            let side = simd.side_ones(bits);
            assert!(expected.len() < SIDE || side == expected[..SIDE]);
        }
    });
}

#[test]
fn unary_codes_join_their_low_bits() {
    fn check<S: CompactSimd>(simd: S, random: &mut Random) {
        let width = random.random_range(0..=NARROW_WIDTH as usize);
        let is_golomb = random.random();
        let start = random.random();
        let (lows, extras): (_, u64) = (
            guarded_bytes(random, 2 * width + Code::Rice.padding()),
            random.random(),
        );
        let mut unary = 0_u64;
        let mut zeros = 0;
        let mut expected = [0; SIDE];
        for (place, correction) in expected.iter_mut().enumerate() {
            let run =
                random.random_range(0..=(SIDE_ZEROS - zeros).min(30)) >> random.random_range(0..4);
            let mask = (1_u32 << run) - 1;
            let high = if is_golomb {
                mask + ((extras >> zeros) as u32 & mask)
            } else {
                run
            };
            let code =
                high << width | signed_field(&lows, place, width) as u32 & ((1 << width) - 1);
            *correction = crate::bits::unzigzag(code.into()) as i32;
            zeros += run;
            unary |= 1 << (zeros as usize + place);
        }
        let ones = simd.side_ones(unary).map(|one| one.wrapping_add(start));
        // SAFETY: the width is narrow, and the padding follows the low bits.
        let found = unsafe {
            simd.unpack_unary(Unchecked::of(&lows), width, ones, start, extras, is_golomb)
        };
        assert_eq!(must_cast::<_, [i32; SIDE]>(found), expected);
    }
    for_each_kernel!(|simd, random| check(simd, random));
}

#[test]
fn select_finds_each_one_and_stays_in_bounds() {
    for_each_kernel!(|simd, random| {
        let thinning = random.random_range(0..5);
        let bits: [u8; 64] = std::array::from_fn(|_| {
            (0..thinning).fold(0xff, |byte, _| byte & random.random::<u8>())
        });
        let rank = random.random_range(0..128);
        let found = simd.select(&bits, rank);
        match (0..512)
            .filter(|bit| bits[bit / 8] >> (bit % 8) & 1 == 1)
            .nth(rank as usize)
        {
            Some(expected) => assert_eq!(found, expected),
            None => assert!(found <= 1024),
        }
    });
}

#[test]
fn spans_become_floats_and_are_stored_in_part() {
    for_each_kernel!(|simd, random| {
        let sums = random.random();
        assert_eq!(simd.biased_floats(sums), Portable.biased_floats(sums));

        let values: [i64; SPAN] = random.random();
        let skipped = random.random_range(0..SPAN);
        let mut out = Guarded::new(&vec![0; random.random_range(0..=SPAN - skipped)]);
        simd.store_part(&values, skipped, &mut out);
        assert_eq!(*out, values[skipped..][..out.len()]);
    });
}

#[test]
fn segments_of_any_bytes_read_alike_in_every_way() {
    let mut read = 0;
    for_each_kernel!(|simd, random| {
        let shift = random.random_range(3..6);
        let mut bytes = Vec::new();
        let len = random.random_range(1..=SEGMENTS << shift);
        for _ in 0..len.div_ceil(1 << shift) {
            let width = [0, 64, random.random_range(1..=56)][random.random_range(0..8).min(2)];
            Segment {
                base: random.random(),
                gap: random.random(),
                offset: random.random_range(0..200),
                width,
            }
            .write(&mut bytes);
        }
        bytes.extend((0..random.random_range(0..600)).map(|_| random.random::<u8>()));
        let bytes = Guarded::new(&bytes);
        let segments = Segments::new(&bytes, len, shift).unwrap();
        let start = random.random_range(0..len);
        let indices = Vec::from_iter(start as i64..random.random_range(start..=len) as i64 + 1);
        let expected: Option<Vec<_>> = indices
            .iter()
            .map(|&index| segments.get(index as usize))
            .collect();
        let mut gathered = Guarded::new(&indices);
        let mut decoded = Guarded::new(&indices);
        assert_eq!(
            simd.gather(segments, &mut gathered)
                .map(|()| gathered.to_vec()),
            expected
        );
        assert_eq!(
            segments
                .decode(simd, start, &mut decoded)
                .map(|()| decoded.to_vec()),
            expected
        );
        read += usize::from(expected.is_some());
    });
    assert!(read > 100);
}

#[test]
fn fields_up_to_a_limit_are_counted_within_their_bytes() {
    let mut counted = 0;
    for_each_kernel!(|simd, random| {
        let width = random.random_range(0..=NARROW_WIDTH as usize + 1);
        let size = 4 * width + random.random_range(31..34);
        let bytes = guarded_bytes(random, size);
        let base = random.random_range(-99..99);
        let gap = random.random_range(0..9999);
        let len = random.random_range(0..=SPAN + 1);
        let limit = random.random_range(0..1 << width) + 16 * gap;
        let integer = |place: usize| {
            let field = signed_field(&bytes, place, width) & ((1 << width) - 1);
            base + gap * place as i32 + field as i32
        };
        let fields = AscendingFields {
            bytes: &bytes,
            len,
            width,
            base,
            gap,
        };
        if let Some(count) = fields.count_up_to(simd, limit) {
            let expected = (0..len.min(SPAN)).filter(|&place| integer(place) <= limit);
            assert_eq!(count, expected.count());
            counted += 1;
        }
    });
    assert!(counted > 300);
}
