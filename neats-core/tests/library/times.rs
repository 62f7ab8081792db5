//! Queries by time, on tidy and untidy clocks.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds};

use neats_core::{Error, Field, Table, TableWriter, TimeUnit, ValueType};

use crate::aggregates::{table_of, with_nulls};
use crate::plain::assert_aggregates;
use crate::support::*;

fn timed(times: &[i64], rows: &[Option<i32>]) -> Table<'static> {
    let fields = [
        Field::new("x", ValueType::I32),
        Field::new("t", TimeUnit::Second),
    ];
    let mut writer = TableWriter::new(Vec::new(), fields, Some("t"), &fast()).unwrap();
    let values = map(rows, Option::unwrap_or_default);
    let present = map(rows, |row| row.is_some());
    writer.write("t", times).unwrap();
    writer.write_nullable("x", &values, &present).unwrap();
    Table::open(writer.finish().unwrap()).unwrap()
}

fn check_query(
    table: &Table<'_>,
    times: &[i64],
    rows: &[Option<i32>],
    range: (Bound<i64>, Bound<i64>),
    every: u64,
) {
    let how = format!("{range:?} every {every}");
    let mut inside: Vec<usize> = (0..times.len())
        .filter(|&row| range.contains(&times[row]))
        .collect();
    let found = table.rows_between(range).unwrap();
    assert!(
        found.windows(2).all(|pair| pair[0].end < pair[1].start),
        "{how}"
    );
    assert!(
        found.into_iter().flatten().eq(inside.iter().copied()),
        "{how}"
    );

    inside.sort_by_key(|&row| times[row]);
    let column = table.column::<i32>("x").unwrap();
    assert_aggregates(
        &column.aggregate_between(range).unwrap(),
        &map(&inside, |row| rows[row]),
        &how,
    );

    let mut intervals = BTreeMap::<i64, Vec<_>>::new();
    for row in inside {
        let start = i128::from(times[row]).div_euclid(every.into()) * i128::from(every);
        intervals
            .entry(start.try_into().unwrap_or(i64::MIN))
            .or_default()
            .push(rows[row]);
    }
    let found: Vec<_> = column
        .resample(range, every)
        .unwrap()
        .map(Result::unwrap)
        .collect();
    assert!(
        found.iter().map(|(start, _)| start).eq(intervals.keys()),
        "{how}"
    );
    for ((_, aggregate), rows) in found.iter().zip(intervals.values()) {
        assert_aggregates(aggregate, rows, &how);
    }
}

fn check_clock(times: &[i64], queries: usize, random: &mut Random) {
    let values: Vec<i32> = (0..times.len())
        .map(|_| random.below(1000) as i32)
        .collect();
    let rows = with_nulls(&values, random);
    let table = timed(times, &rows);
    for _ in 0..queries {
        let mut bound = || {
            let time = times[random.below(times.len())].saturating_add(random.below(3) as i64 - 1);
            [
                Bound::Included(time),
                Bound::Excluded(time),
                Bound::Unbounded,
            ][random.below(3)]
        };
        let range = (bound(), bound());
        let span = times
            .iter()
            .max()
            .unwrap()
            .abs_diff(*times.iter().min().unwrap());
        check_query(
            &table,
            times,
            &rows,
            range,
            (span >> random.below(8)).max(1),
        );
    }
}

/// Times from before 1970 that mostly tick by 10, but repeat and have gaps.
fn ticking(len: usize, random: &mut Random) -> Vec<i64> {
    let mut time = -20_000;
    let tick = |_| {
        time +=
            [10, 0, 5000][usize::from(random.below(3) == 0) + usize::from(random.below(900) == 0)];
        time
    };
    (0..len).map(tick).collect()
}

#[test]
fn queries_are_right_for_any_order_of_rows() {
    let mut random = Random(1);
    for len in [1, 2, 300, 20_000] {
        let sorted = ticking(len, &mut random);
        let newest_first: Vec<_> = sorted.iter().rev().copied().collect();
        let set_back = |times: &[i64]| [&times[..len * 3 / 4], &times[len / 2..]].concat();
        let shuffled: Vec<_> = (0..len).map(|_| sorted[random.below(len)]).collect();
        let jittered = map(&sorted, |time| time + random.below(50) as i64);
        for times in [
            set_back(&sorted),
            set_back(&newest_first),
            sorted,
            newest_first,
            shuffled,
            jittered,
            vec![7; len],
        ] {
            check_clock(&times, 6, &mut random);
        }
    }
}

#[test]
fn queries_span_pages() {
    let mut random = Random(2);
    let mut times = ticking(2 * PAGE + 50, &mut random);
    check_clock(&times, 2, &mut random);
    times.rotate_left(PAGE / 2);
    check_clock(&times, 2, &mut random);
}

#[test]
fn times_may_be_any_i64() {
    let mut random = Random(3);
    let mut times = vec![i64::MIN, i64::MIN + 1, -1, 0, i64::MAX - 1, i64::MAX];
    for _ in 0..3 {
        check_clock(&times, 60, &mut random);
        times.reverse();
        times.rotate_left(random.below(2));
    }
}

#[test]
fn a_search_of_sorted_times_reads_few_pages() {
    let times: Vec<i64> = (0..12 * PAGE as i64).collect();
    let mut writer = TableWriter::new(
        Vec::new(),
        [Field::new("t", TimeUnit::Second)],
        Some("t"),
        &fast(),
    )
    .unwrap();
    writer.write("t", &times).unwrap();
    let bytes = writer.finish().unwrap();
    // A page that the search needs makes it fail when damaged.
    let mut needed = std::collections::BTreeSet::new();
    for place in 6..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[place] ^= 1;
        match Table::open(damaged).map(|table| table.rows_between(1000..2000)) {
            Ok(Err(Error::DamagedPage { page, .. })) => drop(needed.insert(page)),
            Ok(rows) => assert_eq!(rows.unwrap().pop(), Some(1000..2000)),
            Err(_) => {}
        }
    }
    assert!((1..=2).contains(&needed.len()), "{needed:?}");
}

#[test]
fn queries_that_make_no_sense_are_refused() {
    let empty = timed(&[], &[]);
    let column = empty.column::<i32>("x").unwrap();
    assert_eq!(
        (
            empty.rows_between(..).unwrap().len(),
            column.resample(.., 5).unwrap().count()
        ),
        (0, 0)
    );
    assert!(matches!(column.resample(.., 0), Err(Error::EmptyInterval)));
    let timeless = Table::open(table_of(&[Some(1)], &fast())).unwrap();
    assert!(matches!(timeless.rows_between(..), Err(Error::NoTime)));
    let column = timeless.column::<i32>("x").unwrap();
    assert!(matches!(column.aggregate_between(..), Err(Error::NoTime)));
    assert!(matches!(
        column.aggregate(..2),
        Err(Error::OutOfRange { .. })
    ));
}
