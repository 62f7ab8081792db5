use neats_core::{Layout, compress};

use crate::support::*;

#[test]
fn lengths_around_every_boundary_round_trip() {
    for len in [
        0, 1, 2, 7, 8, 9, 63, 64, 65, 511, 512, 513, 1023, 1024, 1025, 1524,
    ] {
        assert_round_trips(&walk(len));
    }
    for len in [PAGE - 1, PAGE, PAGE + 1] {
        let values = walk(len);
        assert_reads(&compress(&values, &fast()).unwrap(), &values);
    }
}

#[test]
fn the_paper_layout_spans_pages() {
    let values: Vec<_> = (0..PAGE as i64 + 9).map(|index| index / 5000).collect();
    let bytes = compress(&values, &fast().layout(Layout::Paper)).unwrap();
    assert_reads(&bytes, &values);
}

#[test]
fn hard_shapes_round_trip() {
    let shapes: [fn(i64) -> i64; 8] = [
        |_| i64::MAX,
        |_| i64::MIN,
        |index| [i64::MIN, i64::MAX][index as usize % 2],
        |index| i64::from(index > 300) * 1_000_000,
        |index| 1_702_878_157_125_929_618 + index * 1_000_003,
        |index| 3 * index * index - 900 * index,
        |index| 1 << (index / 12),
        |index| Random(index as u64).bits() as i64,
    ];
    for shape in shapes {
        assert_round_trips(&(0..700).map(shape).collect::<Vec<_>>());
    }
}

#[test]
fn every_width_keeps_its_limits() {
    macro_rules! check {
        ($($integer:ty)*) => {$(
            let mut values = map(&walk(600), |value| value as $integer);
            assert_round_trips(&values);
            values.extend([<$integer>::MIN, <$integer>::MAX, 0, <$integer>::MAX / 2 + 1]);
            assert_round_trips(&values);
            assert_round_trips(&[<$integer>::MAX; 3]);
        )*};
    }
    check!(i8 i16 i32 i64 u8 u16 u32 u64);
}

#[test]
fn a_type_costs_nothing_for_its_width() {
    let values = map(&walk(5000), i64::abs);
    assert_eq!(size(&map(&values, |value| value as u16)), size(&values));
    assert_eq!(size(&map(&values, |value| value as u64)), size(&values));
}

#[test]
fn a_constant_page_makes_a_file_of_a_few_dozen_bytes() {
    assert_eq!(size(&vec![7_i64; PAGE]), 41);
}

#[test]
fn clocks_and_sparse_counts_cost_only_what_interrupts_them() {
    let mut random = Random(13);
    let mut time = 1_700_000_000;
    let tick = |_| {
        time += 900
            * if random.below(1000) == 0 {
                2 + random.below(50) as i64
            } else {
                1
            };
        time
    };
    let clock: Vec<_> = (0..PAGE).map(tick).collect();
    let counts: Vec<_> = (0..PAGE)
        .map(|_| {
            if random.below(1000) == 0 {
                random.below(50) as i64
            } else {
                0
            }
        })
        .collect();
    for values in [clock, counts] {
        assert!(assert_round_trips(&values) < 5 * PAGE / 1000 + 100);
    }
}
