//! Each kind of stream, on the data that it is for.

use super::*;
use crate::decimal::Decimal;
use crate::layout::packed::Packed;
use crate::layout::stream::Kind;

#[test]
fn constants_and_lines_cost_a_few_bytes() {
    for slope in [0, 1, -7, 1_000_000_007] {
        let line: Vec<_> = (0..20 * BLOCK as i64)
            .map(|place| 1_702_878_157_125_929_618 + slope * place)
            .collect();
        assert!(
            round_trip(&line, &Settings::default()).len() <= 17,
            "slope {slope}"
        );
    }
}

#[test]
fn each_ingredient_pays_on_the_data_it_is_for() {
    let random = &mut random(4);
    let rough = walk(random, 16 * BLOCK, 5);
    let mapped = |map: &dyn Fn(i64, i64) -> i64| {
        (0..)
            .zip(&rough)
            .map(|(place, &value)| map(place, value))
            .collect()
    };
    // Floats that are a little off are no matter for a stream: `tests/library` has them.
    for &name in Settings::CURRENT_INGREDIENTS
        .iter()
        .filter(|&&name| name != "ulps")
    {
        let values: Vec<i64> = match name {
            "differences" | "coarse-anchors" => walk(random, 16 * BLOCK, 12),
            "second-differences" => running_sums(&walk(random, 16 * BLOCK, 8)),
            "group-widths" => mapped(&|place, value| value + place / 200 * 9973),
            "divisor" => mapped(&|place, value| value * (20 + place / BLOCK as i64)),
            "trend" => mapped(&|place, value| value + place * 1_000_000_000),
            "lattice" => mapped(&|_, value| (value * 50 + 1).div_euclid(3)),
            "dictionary" => mapped(&|_, value| (value / 8).pow(3) * 1001 + value / 8 % 7),
            "runs" => repeated(random, &rough),
            "sparse" => rough
                .iter()
                .map(|&value| value * i64::from(random.random_bool(0.1)))
                .collect(),
            "rises" => few_deltas(random, 16 * BLOCK),
            "frequencies" => rough
                .iter()
                .map(|_| (i64::from(random.random::<u64>().leading_zeros()) * 37 + 20) % 41)
                .collect(),
            "singles" => mapped(&|_, value| {
                Decimal::from(f32::from_bits(0x3f70_0000 + (value + 5000) as u32))
                    .to_scaled(8)
                    .unwrap()
            }),
            "rice" => running_sums(&Vec::from_iter(rough.iter().map(|_| {
                random.random_range(0..40) - random.random_range(0..40) + random.random_range(0..40)
                    - random.random_range(0..40)
            }))),
            "golomb" => running_sums(&Vec::from_iter(
                rough
                    .iter()
                    .map(|_| random.random::<i64>() >> random.random_range(48..60)),
            )),
            "scales" => mapped(&|_, value| (value as f64 * 12_345_678_901.234).round() as i64),
            "filters" => running_sums(&walk(random, 16 * BLOCK, 8)),
            "contexts" => Vec::from_iter(
                (0..16 * BLOCK).map(|place| random.random::<i64>() >> (54 + place / 50 % 8)),
            ),
            _ => panic!("no data for {name}"),
        };
        let settings = match name {
            "rice" | "golomb" => small(),
            "filters" | "contexts" => dense()
                .without("second-differences")
                .unwrap()
                .without("group-widths")
                .unwrap(),
            // Any of these would do the other's work.
            "frequencies" => Settings::default().without("sparse").unwrap(),
            "lattice" | "singles" => Settings::default()
                .without("dictionary")
                .unwrap()
                .without("scales")
                .unwrap(),
            "scales" => Settings::default().without("dictionary").unwrap(),
            "group-widths" | "divisor" | "trend" => Settings::default().without("rises").unwrap(),
            _ => Settings::default(),
        };
        let with = round_trip(&values, &settings).len();
        let without = round_trip(&values, &settings.without(name).unwrap()).len();
        assert!(
            with * 100 < without * 99,
            "{name}: {with} against {without}"
        );
    }
    assert!(Settings::default().without("entropy").is_none());
}

#[test]
fn lattices_of_any_step_and_phase_are_found() {
    let mut random = random(5);
    for _ in 0..60 {
        let step = random.random_range(2100..900_000);
        let phase = random.random_range(0..1000);
        let counts = walk(&mut random, 4000, 7);
        let values: Vec<_> = counts
            .iter()
            .map(|count| (count * step + phase).div_euclid(1000))
            .collect();
        let page = round_trip(&values, &Settings::default().without("dictionary").unwrap());
        assert_eq!(page[0], Kind::Lattice as u8, "step {step}");
    }
}

#[test]
fn repeats_of_any_share_and_clustering_round_trip() {
    let mut random = random(7);
    for round in 0..120 {
        let len =
            [3000, 9000, PAGE_VALUES][usize::from(round % 2 == 0) + usize::from(round % 20 == 0)];
        let [starts, ends] = [(); 2].map(|()| 0.5_f64.powi(random.random_range(0..11)));
        let trend = [0, 900, -7][round % 3];
        let mut is_marked = false;
        let mut last = 0;
        let mut next = |_| {
            is_marked ^= random.random_bool(if is_marked { ends } else { starts });
            last = match (is_marked, round % 4) {
                (true, _) => random.random_range(-5000..5000),
                (false, 0) => -9999,
                (false, _) => last + trend,
            };
            last
        };
        round_trip(
            &Vec::from_iter((0..len).map(&mut next)),
            &Settings::default(),
        );
    }
}

#[test]
fn runs_of_marks_are_found_however_many_share_a_bucket() {
    let mut random = random(11);
    for crowded in [1, 20, 24, 32, 33, 300] {
        let mut values = vec![0; PAGE_VALUES];
        let spread = (0..400).map(|_| random.random_range(9000..PAGE_VALUES - 20));
        for start in (0..crowded).map(|run| 25 * run).chain(spread) {
            values[start..start + 20].fill(1);
        }
        let page = round_trip(&values, &Settings::default().without("runs").unwrap());
        assert_eq!(page[0], Kind::Sparse as u8);
    }
}

#[test]
fn packed_fields_of_any_width_are_read_up_to_the_last_byte() {
    let mut random = random(12);
    for (width, len) in (1..=64).flat_map(|width| [2, 3, 9, 70].map(|len| (width, len))) {
        let values = Vec::from_iter((0..len).map(|_| random.random::<i64>() >> (64 - width)));
        let page = guarded(&Packed::encode(&values).into_page().bytes);
        let stream = read_stream(Kernel::default(), &mut Cursor(&page), len).unwrap();
        let mut gathered = Vec::from_iter(0..len as i64);
        assert_eq!(
            (stream.gather(&mut gathered), &gathered),
            (Some(()), &values)
        );
        assert_eq!(decode(&*stream, 0, len, Finish::Integers), Some(values));
        assert_eq!(stream.gather(&mut [len as i64]), None);
    }
}

#[test]
fn deltas_round_trip_wherever_the_last_stride_ends() {
    let clock = few_deltas(&mut random(9), 4400);
    for len in [4095, 4096, 4097, 4159, 4160, 4161, 4162, 4400] {
        // Sums of deltas may wrap, as the integers do.
        for origin in [0, i64::MAX - 1_000_000] {
            let values = Vec::from_iter(clock[..len].iter().map(|time| time.wrapping_add(origin)));
            for settings in [Settings::default(), small()] {
                let page = round_trip(&values, &settings);
                assert_eq!(page[0], Kind::Deltas as u8, "{len} from {origin}");
                assert!(8 * page.len() < 4 * len, "{} bytes for {len}", page.len());
            }
        }
    }
}

#[test]
fn dictionaries_round_trip_on_both_sides_of_what_registers_hold() {
    let mut random = random(10);
    for (distinct, widest) in [
        (128, 65_535),
        (129, 65_535),
        (128, 65_536),
        (65, 40_000),
        (3, 999),
    ] {
        let mut entries = Vec::from_iter((1..distinct).map(|rank| rank * rank * 3 % widest - 500));
        entries[0] = -500;
        entries.push(widest - 500);
        let values = (0..9000).map(|_| entries[random.random_range(0..entries.len())]);
        let page = round_trip(
            &Vec::from_iter(values),
            &Settings::default().without("sparse").unwrap(),
        );
        assert_eq!(
            page[0],
            Kind::Dictionary as u8,
            "{distinct} within {widest}"
        );
    }
}

#[test]
fn printed_singles_are_found_at_any_magnitude() {
    let mut random = random(8);
    for exponent in -12..20 {
        let mut single = || {
            (random.random_range(1.0..40.0) * 2_f32.powi(exponent))
                .copysign(random.random_range(-0.1..1.0))
        };
        let printed: Vec<Decimal> = (0..1500)
            .map(|place| if place % 50 == 0 { 0.0 } else { single() }.into())
            .collect();
        let scale = printed
            .iter()
            .map(|number| number.fraction_digits())
            .max()
            .unwrap();
        let values: Vec<_> = printed
            .iter()
            .map(|number| number.to_scaled(scale as i32).unwrap())
            .collect();
        let (map, ordinals) =
            Singles::find(Kernel::PORTABLE, &values).unwrap_or_else(|| panic!("2^{exponent}"));
        assert!(
            ordinals
                .iter()
                .map(|&ordinal| mapped::Map::integer(map, ordinal))
                .eq(values.iter().copied())
        );
        round_trip(&values, &small());
    }
}

#[test]
fn a_short_stream_has_a_whole_step_taken_out_without_blocks() {
    let mut random = random(11);
    for len in [40, 100, 256] {
        let counts = Vec::from_iter((0..len).map(|_| random.random_range(0..1 << 12)));
        let values = Vec::from_iter(counts.iter().map(|count| 1000 * count - 77));
        let page = round_trip(&values, &Settings::default());
        assert_eq!(page[0], Kind::Lattice as u8);
        assert!(page.len() <= len * 12 / 8 + 20, "{} for {len}", page.len());
    }
    // The widest range that a lattice can span, and one more.
    for step in [u32::MAX.into(), 1 << 32] {
        let values = Vec::from_iter((0..100).map(|_| step * random.random_range(0..2_i64)));
        round_trip(&values, &Settings::default().without("dictionary").unwrap());
    }
}
