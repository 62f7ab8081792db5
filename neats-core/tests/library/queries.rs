use std::ops::Bound;

use neats_core::{Error, Info, Kernel, Options, Series, ValueType, Writer, compress};

use crate::support::*;

#[test]
fn handles_cross_threads() {
    fn assert_shared<T: Send + Sync>() {}
    fn assert_sent<T: Send>() {}
    assert_shared::<Series<'static, f64>>();
    assert_shared::<Error>();
    assert_sent::<Writer<f64, Vec<u8>>>();
}

#[test]
fn requests_outside_the_series_are_errors() {
    let series = Series::<i64>::open(compress(&walk(10), &fast()).unwrap()).unwrap();
    let message = |error: Error| error.to_string();
    // Twice, because a page is read by another path once it has been checked.
    for _ in 0..2 {
        for index in [10, PAGE, usize::MAX] {
            let expected = format!("index {index} is out of range for a length of 10");
            assert_eq!(message(series.get(index).unwrap_err()), expected);
            assert_eq!(
                message(series.get_many(&[0, index], &mut [0; 2]).unwrap_err()),
                expected
            );
            assert!(matches!(
                series.range(5..=index),
                Err(Error::OutOfRange { .. })
            ));
            assert!(matches!(
                series.decode_range(index, &mut [0]),
                Err(Error::OutOfRange { .. })
            ));
        }
        assert!(matches!(
            series.decode_range(5, &mut [0; 6]),
            Err(Error::OutOfRange { index: 10, .. })
        ));
    }
    assert!(matches!(
        series.range(11..),
        Err(Error::OutOfRange { index: 11, .. })
    ));
    let backward = (Bound::Included(5), Bound::Excluded(2));
    assert_eq!(
        message(series.range(backward).unwrap_err()),
        "the range 5..2 ends before it starts"
    );
    assert_eq!(
        message(series.decode(&mut [0; 9]).unwrap_err()),
        "the buffer has 9 places for 10 values"
    );
    assert!(matches!(
        series.get_many(&[1], &mut []),
        Err(Error::BufferLength { .. })
    ));
    assert_eq!(series.range(10..).unwrap(), []);
}

#[test]
fn the_wrong_type_is_named() {
    let bytes = compress(&[1.5_f32], &fast()).unwrap();
    let error = Series::<i64>::open(&bytes).unwrap_err();
    assert_eq!(error.to_string(), "the file holds f32 values, not i64");
}

#[test]
fn iterators_skip_and_stop() {
    let values = walk(5000);
    let series = Series::<i64>::open(compress(&values, &fast()).unwrap()).unwrap();
    let sparse: Vec<_> = series
        .iter()
        .skip(3)
        .step_by(700)
        .map(Result::unwrap)
        .collect();
    assert_eq!(
        sparse,
        values[3..].iter().copied().step_by(700).collect::<Vec<_>>()
    );
    let mut iter = series.iter();
    assert!(iter.nth(usize::MAX).is_none() && iter.next().is_none());
}

#[test]
fn every_kernel_and_thread_count_reads_the_same() {
    let values = walk(13 * PAGE + 77);
    let bytes = compress(&values, &fast()).unwrap();
    let kernels: Vec<_> = Kernel::available().collect();
    for (kernel, threads) in kernels.into_iter().cycle().zip([1, 2, 3, 0]) {
        let series = Series::<i64>::open(&bytes)
            .unwrap()
            .with_kernel(kernel)
            .with_threads(threads);
        let mut out = vec![-1; values.len()];
        series.decode(&mut out).unwrap();
        assert!(out == values);
        series
            .decode_range(1001, &mut out[..12 * PAGE + 5])
            .unwrap();
        assert!(out[..12 * PAGE + 5] == values[1001..][..12 * PAGE + 5]);
    }
}

#[test]
fn info_accounts_for_every_byte_of_a_page() {
    let mut values = hundredths(2000);
    (values[5], values[6]) = (f64::NAN, 1.0 / 3.0);
    for layout in LAYOUTS {
        let bytes = compress(&values, &options(layout)).unwrap();
        let info = Info::open(&bytes).unwrap();
        assert_eq!(
            (info.value_type(), info.layout(), info.len()),
            (ValueType::F64, layout, 2000)
        );
        let page = info.pages().next().unwrap().unwrap();
        assert_eq!(
            (page.coding.as_str(), page.exceptions),
            ("f64 multiples of 1e-2", 2)
        );
        assert_eq!(
            page.breakdown.iter().map(|(_, size)| size).sum::<usize>(),
            page.bytes.len()
        );
    }
}

#[test]
fn a_series_keeps_the_owner_of_its_bytes_alive() {
    let values = walk(3000);
    let shared: std::sync::Arc<[u8]> = compress(&values, &fast()).unwrap().into();
    let watcher = std::sync::Arc::downgrade(&shared);
    let series = Series::<i64>::open_owner(shared).unwrap();
    assert_eq!(series.get(7).unwrap(), values[7]);
    // Moved after a page was opened, and then given another kernel.
    let moved = Box::new(series);
    assert_eq!(moved.get(8).unwrap(), values[8]);
    let moved = moved.with_kernel(Kernel::PORTABLE);
    assert_eq!(
        (moved.to_vec().unwrap(), watcher.strong_count()),
        (values, 1)
    );
    drop(moved);
    assert_eq!(watcher.strong_count(), 0);
}

/// What the compiler let programs do with release 1's `Series`.
#[test]
fn a_series_is_covariant_and_unwind_safe() {
    fn shorten<'short>(series: Series<'static, i64>) -> Series<'short, i64> {
        series
    }
    let series = shorten(Series::open(compress(&[3_i64], &fast()).unwrap()).unwrap());
    assert_eq!(
        std::panic::catch_unwind(|| series.get(0).unwrap()).unwrap(),
        3
    );
}

#[test]
fn a_long_series_answers_batches_of_any_length() {
    let mut random = Random(15);
    // Magnitudes that vary suit the unary codes.
    let values = map(&walk(9 * PAGE), |value| {
        let bits = 18 + random.below(3);
        value + random.below(1 << bits) as i64
    });
    for options in [fast(), Options::default().small(true)] {
        let bytes = compress(&values, &options).unwrap();
        assert!(bytes.len() > 5 << 19, "too short to be prefetched");
        let series = Series::<i64>::open(bytes).unwrap();
        for len in [0, 1, 7, 8, 9, 23, 24, 25, 1000] {
            let mut indices: Vec<_> = (0..len).map(|_| random.below(values.len())).collect();
            let mut found = vec![0; len];
            series.get_many(&indices, &mut found).unwrap();
            assert_eq!(found, map(&indices, |index| values[index]));
            for outside in [values.len(), usize::MAX] {
                indices.insert(len / 2, outside);
                let error = series.get_many(&indices, &mut vec![0; indices.len()]);
                assert!(matches!(error, Err(Error::OutOfRange { index, .. }) if index == outside));
            }
        }
    }
}
