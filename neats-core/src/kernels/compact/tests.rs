//! Each operation of each kernel against the scalar reference, on bytes that end at a guard page.
//! Whole blocks are tested where they can be encoded, in `layout::compact`.

use bytemuck::must_cast;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::tables::{PlaneMask, Side, WEIGHTS};
use super::*;
use crate::kernels::guarded::Guarded;
use crate::kernels::{Kernel, vectorised};

type Random = Xoshiro256PlusPlus;

/// Runs `$check` some hundred times with each kernel.
macro_rules! for_each_kernel {
    (|$simd:ident, $random:ident| $check:expr) => {
        for kernel in Kernel::available() {
            let $random = &mut Random::seed_from_u64(1);
            for _ in 0..600 {
                vectorised!(kernel, |$simd| $check);
            }
        }
    };
}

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
    fn check<S: Simd>(simd: S, random: &mut Random) {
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
                simd.unpack_side(bytes.as_ptr(), widths),
                simd.weigh_groups(bytes.as_ptr(), widths, weights),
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
        let found = unsafe { simd.unpack_wide(bytes.as_ptr(), width) };
        assert_eq!(
            found,
            std::array::from_fn(|place| signed_field(&bytes, place, width)),
            "{width}"
        );
    });
}

#[test]
fn spans_add_up() {
    fn check<S: Simd>(simd: S, random: &mut Random) {
        let (narrow, wide, number): ([i32; SPAN], [i64; SPAN], i32) = random.random();
        let ticks = |sides: [S::Side; 2]| must_cast::<_, [i32; SPAN]>(sides);
        let sides: [S::Side; 2] = must_cast(narrow);
        assert_eq!(
            ticks(simd.sum_outward(sides)),
            scalar::sum_outward(narrow, i32::wrapping_add)
        );
        assert_eq!(
            simd.sum_wide_outward(wide),
            scalar::sum_outward(wide, i64::wrapping_add)
        );
        assert_eq!(
            ticks(sides.map(|side| simd.add(side, number))),
            narrow.map(|tick| tick.wrapping_add(number))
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
    fn check<S: Simd>(simd: S, random: &mut Random) {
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
        let found =
            unsafe { simd.unpack_unary(lows.as_ptr(), width, ones, start, extras, is_golomb) };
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
fn small_operations_match() {
    for_each_kernel!(|simd, random| {
        let numbers: [u16; 16] = random.random();
        let wanted = numbers[random.random_range(0..16)].wrapping_add(random.random_range(0..2));
        assert_eq!(
            simd.compare(numbers, wanted),
            Portable.compare(numbers, wanted)
        );

        let sums = random.random();
        assert_eq!(simd.biased_floats(sums), Portable.biased_floats(sums));

        let (table, places): ([i64; SPAN], _) = random.random();
        assert_eq!(simd.pick(&table, places), Portable.pick(&table, places));

        let skipped = random.random_range(0..SPAN);
        let mut out = Guarded::new(&vec![0; random.random_range(0..=SPAN - skipped)]);
        simd.store_part(&table, skipped, &mut out);
        assert_eq!(*out, table[skipped..][..out.len()]);

        let (least, distances, places) = random.random();
        assert_eq!(
            simd.look_up_short(least, &distances, &places),
            Portable.look_up_short(least, &distances, &places)
        );

        let places = places.map(|place| place % SPAN as u32);
        let mut found = [0; SPAN];
        // SAFETY: the places lie in the table.
        unsafe { simd.look_up(&Guarded::new(&table), &places, &mut found) };
        assert_eq!(found, places.map(|place| table[place as usize]));

        let table = table.map(|entry| entry >> (48 * (skipped % 2)));
        let entries = Entries::new(simd, table.to_vec(), true).unwrap();
        let reach = SPAN as i64 + random.random_range(0..2);
        let ranks: Vec<i64> = (0..random.random_range(0..300))
            .map(|_| random.random_range(SPAN as i64 - reach..reach))
            .collect();
        let mut found = Guarded::new(&ranks);
        entries.look_up(simd, &mut found);
        assert!(
            ranks
                .iter()
                .map(|&rank| table[(rank as usize).min(SPAN - 1)])
                .eq(found.iter().copied())
        );
    });
}

#[test]
fn integers_have_their_length_and_their_nearest_float() {
    for_each_kernel!(|simd, random| {
        let (any, shift): (i64, _) = (random.random(), random.random_range(0..64));
        let tie = (any >> 11 << 11 | 1 << 10) >> (shift % 11);
        let power = 1_i64 << shift;
        for integer in [
            any >> shift,
            tie,
            tie + 1,
            power,
            power.wrapping_sub(1),
            power.wrapping_neg(),
            0,
        ] {
            assert_eq!(
                simd.to_float(integer).to_bits(),
                (integer as f64).to_bits(),
                "{integer}"
            );
            let number = integer as u32;
            assert_eq!(
                simd.bit_length(number),
                32 - number.leading_zeros(),
                "{number}"
            );
        }
    });
}

#[test]
fn values_expand_in_place_or_are_refused() {
    for_each_kernel!(|simd, random| {
        let len = random.random_range(1..=WINDOW_VALUES);
        let share = random.random_range(0.0..1.0);
        let shares =
            [(); WINDOW_VALUES / 64].map(|()| [0.0, 1.0, share][random.random_range(0..4).min(2)]);
        let marks: Vec<bool> = (0..len)
            .map(|place| place == 0 || random.random_bool(shares[place / 64]))
            .collect();
        let mut window = Window {
            len,
            ..Window::default()
        };
        for place in (0..len).filter(|&place| marks[place]) {
            window.bits[place / 64] |= 1 << (place % 64);
        }
        window.source = len - window.marked();
        let filler = if random.random() {
            Filler::Previous
        } else {
            Filler::Value(-1)
        };
        let mut taken = window.source as i64 - 1;
        let expected = marks.iter().map(|&is_marked| {
            taken += i64::from(is_marked);
            if is_marked || matches!(filler, Filler::Previous) {
                taken
            } else {
                -1
            }
        });
        let mut buffer = Guarded::new(&Vec::from_iter(0..len as i64));
        assert!(simd.expand(&mut buffer, &mut { window }, filler).is_some());
        assert!(expected.eq(buffer.iter().copied()));
        window.source += 1;
        assert!(simd.expand(&mut buffer, &mut window, filler).is_none());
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
            let expected = (0..len).filter(|&place| integer(place) <= limit);
            assert_eq!(count, expected.count());
            counted += 1;
        }
    });
    assert!(counted > 300);
}

#[test]
fn a_product_rounds_as_the_quotient_does() {
    for_each_kernel!(|simd, random| {
        for scale in 0..=21 {
            let unit = Unit::of(scale).unwrap();
            let power = 10_u128.pow(scale as u32) as f64;
            let number = (random.random::<i64>() >> random.random_range(0..64)) as f64;
            // The integer whose quotient comes nearest to a tie is the hardest.
            let near_tie = ((number / power).next_up().midpoint(number / power) * power).round();
            for number in [number, near_tie, 0.0] {
                assert_eq!(
                    unit.divide(simd, number),
                    (number / power).to_bits() as i64,
                    "{number} {scale}"
                );
            }
        }
        assert!(Unit::of(22).or(Unit::of(-1)).is_none());
    });
}
