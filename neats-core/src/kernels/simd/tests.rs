//! Each operation of each instruction set against its plain version.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::operations::LOOKUPS;
use super::*;
use crate::kernels::guarded::Guarded;
use crate::kernels::{Kernel, vectorised};

pub(crate) type Random = Xoshiro256PlusPlus;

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
pub(crate) use for_each_kernel;

#[test]
fn small_operations_match() {
    for_each_kernel!(|simd, random| {
        let numbers: [u16; 16] = random.random();
        let wanted = numbers[random.random_range(0..16)].wrapping_add(random.random_range(0..2));
        assert_eq!(
            simd.compare(numbers, wanted),
            Portable.compare(numbers, wanted)
        );

        let (table, places): ([i64; LOOKUPS], _) = random.random();
        assert_eq!(simd.pick(&table, places), Portable.pick(&table, places));

        let (least, distances, places) = random.random();
        assert_eq!(
            simd.look_up_short(least, &distances, &places),
            Portable.look_up_short(least, &distances, &places)
        );

        let places = places.map(|place| place % LOOKUPS as u16);
        let mut found = [0; LOOKUPS];
        // SAFETY: the places lie in the table.
        unsafe { simd.look_up(&Guarded::new(&table), &places, &mut found) };
        assert_eq!(found, places.map(|place| table[place as usize]));

        let table = table.map(|entry| entry >> (48 * random.random_range(0..2)));
        let entries = Entries::new(simd, table.to_vec(), true).unwrap();
        let reach = LOOKUPS as i64 + random.random_range(0..2);
        let ranks: Vec<i64> = (0..random.random_range(0..300))
            .map(|_| random.random_range(LOOKUPS as i64 - reach..reach))
            .collect();
        let mut found = Guarded::new(&ranks);
        entries.look_up(simd, &mut found);
        assert!(
            ranks
                .iter()
                .map(|&rank| table[(rank as usize).min(LOOKUPS - 1)])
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

#[test]
#[cfg(debug_assertions)]
#[should_panic = "leaves its bytes"]
fn a_debug_build_stops_before_a_read_past_the_end() {
    Unchecked::of(&[0; 7]).as_ptr(8);
}
