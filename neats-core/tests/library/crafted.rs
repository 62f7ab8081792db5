//! Bytes with valid checksums and wrong contents.

use std::{env, fs, path::Path};

use neats_core::{Decimal, Error, Info, Series, Value};

use crate::golden::stored_files;
use crate::hostile::{read_case, sealed};
use crate::support::{PAGE, Random, assert_reads, decimals};
use crate::tables::falling_times;

const I64: u8 = 0;
const F64: u8 = 8;
const DECIMAL: u8 = 10;

/// The first page of each golden file, in the form that [`read_case`] takes.
fn cases() -> impl Iterator<Item = (String, Vec<u8>)> {
    stored_files().into_iter().filter_map(|(name, file)| {
        let info = Info::open(&file).unwrap();
        let page = info.pages().next()?.unwrap();
        let len = (page.values.len() - 1).to_le_bytes();
        Some((
            name,
            [
                &[info.value_type() as u8, info.version()][..],
                &len[..3],
                &file[page.bytes],
            ]
            .concat(),
        ))
    })
}

#[test]
fn mutated_pages_never_panic() {
    let mut random = Random(10);
    for (_, case) in cases() {
        for _ in 0..80 {
            let mut mutant = case.clone();
            for _ in 0..=random.below(3) {
                // Most of what steers a reader is near the start.
                let reach = case.len().min(8 << random.below(10));
                let byte = [0, 0xff, random.bits() as u8, 1 << random.below(8)][random.below(4)];
                mutant[random.below(reach)] = byte;
            }
            read_case(&mutant);
        }
    }
}

#[test]
#[ignore = "writes each fuzzer's seeds below the folder that NEATS_FUZZ_SEEDS names"]
fn write_fuzz_seeds() {
    let corpus = env::var("NEATS_FUZZ_SEEDS").unwrap();
    let write = |target: &str, name: &str, case: &[u8]| {
        let folder = Path::new(&corpus).join(target);
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(name), case).unwrap();
    };
    for (name, case) in cases() {
        write("page", &name, &case);
    }
    for (name, file) in stored_files() {
        write("file", &name, &file);
    }
    for order in 0..3 {
        write(
            "table",
            &format!("order-{order}"),
            &falling_times(order, <[u8]>::to_vec),
        );
    }
}

fn constant(value: i64) -> Vec<u8> {
    [&[255, 8, 0, 0, 0], &value.to_le_bytes()[..]].concat()
}

/// The start of a part of integers that passes on one run of `passed_on` values from `start`.
fn split(start: u32, passed_on: u32, total: u32) -> Vec<u8> {
    let run = [&start.to_le_bytes()[..3], &total.to_le_bytes()[..3]].concat();
    [
        &[0x80][..],
        &passed_on.to_le_bytes(),
        &[2, 1, 0, 0, 0],
        &run,
        &constant(7),
    ]
    .concat()
}

fn is_damaged<T: Value>(value_type: u8, len: u64, page: &[u8]) -> bool {
    let series = Series::<T>::open(sealed(value_type, 0, len, page)).unwrap();
    matches!(series.to_vec(), Err(Error::DamagedPage { page: 0, .. }))
}

#[test]
fn version_1_pages_built_from_the_specification_read_as_it_says() {
    let two_exceptions = [0x80, 2, 0, 0, 0];
    let bitmap = [
        &two_exceptions[..],
        &[0; 5],
        &[0b110],
        &[0; 63],
        &constant(7),
    ]
    .concat();
    let scattered = [
        &two_exceptions[..],
        &[1],
        &constant(0),
        &[1, 2],
        &constant(7),
    ]
    .concat();
    let packed = [
        &[0, 255, 12, 0, 0, 0][..],
        &(-1_i64).to_le_bytes(),
        &[0, 0, 1, 1],
    ]
    .concat();
    for first in [bitmap, scattered, split(1, 2, 2)] {
        let page = [&first[..], &packed].concat();
        assert_reads::<i64>(&sealed(I64, 0, 4, &page), &[7, -1, 256, 7]);
    }

    // The code, scale and digits of a part; its integer; and the decimal that it stands for.
    let cases = [
        ([2, 3, 0, 0], -1250, "-1.25"),
        ([4, 1, 0, 17], 1, "0.10000000000000001"),
        ([5, 3, 0, 0], 5827, "5.827000141143799"),
        ([4, 3, 0, 2], 125, "0.12"),
        ([4, 3, 0, 2], 375, "0.38"),
        ([6, 0, 0, 0], 0x3e60_0000_0000_0000, "2.9802322387695312e-8"),
        ([7, 0, 0, 0], -0x3f80_0001, "-1"),
    ];
    for (part, word, text) in cases {
        let page = [&part[..], &constant(word)].concat();
        assert_reads(&sealed(DECIMAL, 0, 1, &page), &decimals(text));
    }
}

#[test]
fn a_long_version_1_page_with_scattered_exceptions_accounts_for_its_bytes() {
    // Both exceptions are among the last 256 values, so none precedes any bucket.
    let positions = [&[1][..], &constant(0), &[1, 2]].concat();
    let page = [
        &[0x80, 2, 0, 0, 0][..],
        &positions,
        &constant(7),
        &[0],
        &constant(-1),
    ]
    .concat();
    let file = sealed(I64, 0, PAGE as u64, &page);
    let series = Series::<i64>::open(&file).unwrap();
    assert_eq!(
        series.range(PAGE - 256..PAGE - 252).unwrap(),
        [7, -1, -1, 7]
    );
    let info = Info::open(&file).unwrap();
    let breakdown = info.pages().next().unwrap().unwrap().breakdown;
    assert!(breakdown.contains(&("exception positions", positions.len())));
    let total: usize = breakdown.iter().map(|(_, size)| size).sum();
    assert_eq!(total, page.len());
}

#[test]
fn contradictions_are_damage() {
    let last = [vec![0], constant(-1)].concat();
    assert!(!is_damaged::<i64>(I64, 4, &last));
    assert!(is_damaged::<i64>(I64, 4, &[]));
    assert!(is_damaged::<i64>(I64, 4, &[&last[..], &[0]].concat()));
    assert!(is_damaged::<f64>(F64, 4, &last));
    assert!(is_damaged::<f64>(
        F64,
        4,
        &[vec![4, 255, 127, 0], constant(1)].concat()
    ));
    assert!(is_damaged::<Decimal>(
        DECIMAL,
        4,
        &[vec![6, 0, 0, 200], constant(1)].concat()
    ));
    for (start, passed_on, total) in [
        (0, 4, 4),
        (0, 0, 0),
        (1, 2, 3),
        (9, 2, 2),
        (u32::MAX, 2, 2),
        (1, 2, u32::MAX),
    ] {
        assert!(is_damaged::<i64>(
            I64,
            4,
            &[split(start, passed_on, total), last.clone()].concat()
        ));
    }
    let deep = (1..5000).rev().flat_map(|left| split(1, left, left));
    assert!(is_damaged::<i64>(
        I64,
        5000,
        &deep.chain(last).collect::<Vec<_>>()
    ));
}

#[test]
fn a_claimed_length_allocates_nothing() {
    for len in [1 << 20, 1 << 40, u64::MAX] {
        let file = sealed(I64, 0, len, &[vec![0], constant(1)].concat());
        assert!(matches!(Info::open(&file), Err(Error::DamagedDirectory)));
    }
}
