//! Series of floats and decimals: exactness first, then what each kind of data costs.

use neats_core::{Decimal, Options, Series, compress};

use crate::support::*;

const LEN: usize = 20_000;

pub fn special_doubles() -> Vec<f64> {
    let bits = [
        0x7ff8_0000_0000_0000,
        0xfff8_0000_dead_beef,
        0x7ff0_0000_0000_0001,
        0x8000_0000_0000_4000,
        0x4000,
        0x8000_0000_0000_0000,
        u64::MAX,
    ];
    let mut values = map(&bits, f64::from_bits);
    values.extend([
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::MAX,
        f64::MIN,
        2.96e-314,
        0.0,
    ]);
    values.extend([
        6000650.0,
        6000656.0,
        1.0,
        1.0_f64.next_up(),
        0.1 + 0.2,
        1e22,
        1e23,
    ]);
    values
}

pub fn special_singles() -> Vec<f32> {
    let bits = [
        0x7fc0_0000,
        0xffc0_beef,
        0x7f80_0001,
        0x8000_0000,
        1,
        u32::MAX,
    ];
    let mut values = map(&bits, f32::from_bits);
    values.extend([
        f32::INFINITY,
        f32::NEG_INFINITY,
        f32::MAX,
        0.05,
        995_455.44,
        0.0,
    ]);
    values
}

pub fn special_decimals() -> Vec<Decimal> {
    let mut values = decimals(
        "NaN inf -inf 0 1702878157125929618 18446744073709551616 -9223372036854775809 2.96e-314
         1e99999 -1e-99999 0.12345678901234567890123456789012345678 5.827000141143799",
    );
    values.extend([i128::MIN, i128::MAX].map(Decimal::from));
    values.push(Decimal::new(1000, i16::MAX));
    values
}

/// `values` with one in `every`, at random, replaced by one of `others`.
pub fn sprinkled<T: Copy>(values: &[T], others: &[T], every: usize) -> Vec<T> {
    let mut random = Random(every as u64);
    map(values, |value| match random.below(every) {
        0 => others[random.below(others.len())],
        _ => value,
    })
}

#[track_caller]
fn assert_within(percent: usize, size: usize, reference: usize) {
    assert!(
        size * 100 <= reference * (100 + percent),
        "{size} against {reference}"
    );
}

#[test]
fn special_values_come_back_alone_and_among_others() {
    fn check<T: Exact>(plain: &[T], special: &[T]) {
        assert_round_trips(special);
        for &value in special {
            assert_round_trips(&[value; 2]);
        }
        for every in [2, 7, 200] {
            assert_round_trips(&sprinkled(plain, special, every));
        }
    }
    let plain = hundredths(3000);
    check(&plain, &special_doubles());
    check(&map(&plain, |value| value as f32), &special_singles());
    check(&map(&plain, Decimal::from), &special_decimals());
}

#[test]
fn random_bits_come_back_and_hardly_grow() {
    let mut random = Random(3);
    let bits: Vec<_> = (0..LEN).map(|_| random.bits()).collect();
    assert_within(2, assert_round_trips(&map(&bits, f64::from_bits)), 8 * LEN);
    let singles = map(&bits, |bits| f32::from_bits(bits as u32));
    assert_within(3, assert_round_trips(&singles), 4 * LEN);
    let long = |bits: u64| Decimal::new(i128::from(bits as i64) << 60 | 1, bits as i16);
    assert_round_trips(&map(&bits[..3000], long));
}

#[test]
fn decimal_data_costs_what_its_integers_do() {
    let mut random = Random(4);
    let levels: Vec<_> = (0..300)
        .map(|_| random.below(50_000_000_000) as i64)
        .collect();
    let shapes = [
        walk(LEN),
        map(&walk(LEN), |value| value * 25),
        map(&walk(LEN), |value| value + 1_700_000_000_000_000),
        map(&walk(LEN), |value| levels[value.rem_euclid(300) as usize]),
        map(&walk(LEN), |value| value * 10 + i64::from(value % 97 == 0)),
    ];
    for (integers, exponent) in shapes.iter().zip([-2, 0, -6, -9, -3]) {
        let exact = map(integers, |value| Decimal::new(value.into(), exponent));
        assert_within(2, assert_round_trips(&exact), size(integers));
        assert_within(
            2,
            assert_round_trips(&map(&exact, Decimal::to_f64)),
            size(integers),
        );
    }
}

#[test]
fn widened_singles_cost_no_more_than_singles() {
    let mut random = Random(5);
    let decimal = map(&hundredths(LEN), |value| value as f32);
    assert_within(2, size(&decimal), size(&walk(LEN)));
    let noisy = map(&decimal, |value| value + random.unit() as f32);
    for singles in [
        sprinkled(&decimal, &[f32::NAN, 1.0e-30, -0.0], 50),
        noisy,
        decimal,
    ] {
        let widened = assert_round_trips(&map(&singles, f64::from));
        assert!(widened <= assert_round_trips(&singles));
    }
}

#[test]
fn printed_floats_cost_what_the_floats_do() {
    let mut random = Random(6);
    let shapes = [
        hundredths(LEN),
        map(&hundredths(LEN), |value| f64::from(value as f32)),
        map(&hundredths(LEN), |_| random.unit() / random.unit().powi(4)),
    ];
    let styles: [fn(f64) -> String; 3] = [
        |value| Decimal::from(value).to_string(),
        |value| format!("{value:.16e}"),
        |value| format!("{value:.18e}"),
    ];
    for floats in &shapes {
        for print in styles {
            let printed: Vec<Decimal> = map(floats, |value| print(value).parse().unwrap());
            assert_within(2, assert_round_trips(&printed), size(floats));
        }
    }
}

#[test]
fn a_rare_long_value_costs_only_itself() {
    let mut values = hundredths(LEN);
    let plain = size(&values);
    (values[77], values[9000], values[15_000]) = (0.1 + 0.2, 1.234_567_890_123e15, 1.0 / 3.0);
    for size in [
        assert_round_trips(&values),
        assert_round_trips(&map(&values, Decimal::from)),
    ] {
        assert!(size < plain + 250, "{size} against {plain}");
    }
}

#[test]
fn missing_values_are_cheap() {
    let plain = map(&hundredths(LEN), Decimal::from);
    let cost_of_gaps = |values: &[Decimal]| {
        let present: Vec<_> = values
            .iter()
            .copied()
            .filter(|value| !value.is_nan())
            .collect();
        assert_round_trips(&map(values, Decimal::to_f64));
        assert_round_trips(values) - size(&present)
    };
    let mut outage = plain.clone();
    outage[1000..19_000].fill(Decimal::NAN);
    assert!(cost_of_gaps(&outage) < 100);
    assert!(cost_of_gaps(&sprinkled(&plain, &[Decimal::NAN], 2)) < LEN / 7);
    assert!(cost_of_gaps(&sprinkled(&plain, &[Decimal::NAN], 100)) < LEN / 40);
    let mut nights = plain.clone();
    nights
        .chunks_mut(333)
        .for_each(|day| day[..20].fill(Decimal::NAN));
    assert!(cost_of_gaps(&nights) < LEN / 40);
    assert!(size(&vec![Decimal::NAN; PAGE]) < 100);
}

#[test]
fn each_page_has_its_own_scale() {
    let integers = walk(PAGE + 5000);
    let values: Vec<_> = (0..)
        .zip(&integers)
        .map(|(index, &value)| Decimal::new(value.into(), if index < PAGE { -1 } else { -30 }))
        .collect();
    let bytes = compress(&values, &fast()).unwrap();
    assert_reads(&bytes, &values);
    assert_within(1, bytes.len(), compress(&integers, &fast()).unwrap().len());
}

#[test]
fn decimals_that_arithmetic_left_a_little_off_stay_cheap() {
    let plain = hundredths(LEN);
    let computed = map(&walk(LEN), |value| value as f64 * 0.01 + 0.1 - 0.1);
    assert!(
        plain
            .iter()
            .zip(&computed)
            .filter(|(plain, computed)| plain != computed)
            .count()
            > LEN / 20
    );
    assert_within(40, assert_round_trips(&computed), size(&plain));
    assert_within(
        40,
        assert_round_trips(&map(&computed, Decimal::from)),
        size(&plain),
    );
}

#[test]
fn singles_printed_in_their_fewest_digits_cost_what_the_singles_do() {
    let singles = map(&walk(LEN), |value| {
        f32::from_bits((0x3f70_0000 + value * 9 + value % 7) as u32)
    });
    let printed = map(&singles, Decimal::from);
    assert_within(2, assert_round_trips(&printed), size(&singles));
    assert_within(
        2,
        assert_round_trips(&map(&printed, Decimal::to_f64)),
        size(&singles),
    );
}

#[test]
fn gaps_of_any_share_come_back_at_the_ends_too() {
    for every in [3, 30, 50, 5000] {
        let mut values = sprinkled(&hundredths(LEN), &[f64::NAN, f64::NAN, -0.0], every);
        values[..3].fill(f64::NAN);
        values[LEN - 1] = f64::INFINITY;
        assert_round_trips(&values);
        assert_round_trips(&map(&values, |value| value as f32));
    }
}

#[test]
fn rare_gaps_are_looked_up_on_either_side_of_a_window() {
    let mut values = hundredths(PAGE + LEN);
    for gap in [511, 1024, 64 * 512 - 1, 64 * 512, PAGE - 1, PAGE + LEN - 1] {
        values[gap] = f64::NAN;
    }
    values[70_000..71_500].fill(f64::NAN);
    let bytes = compress(&values, &Options::default()).unwrap();
    let series = Series::<f64>::open(bytes).unwrap();
    for (index, value) in values.iter().enumerate() {
        assert_eq!(series.get(index).unwrap().to_bits(), value.to_bits());
    }
    assert!(series.get(values.len()).is_err());
}
