use neats_core::{Decimal, Error, Info, Series, Value, compress};

use crate::fractions::{special_decimals, sprinkled};
use crate::support::*;

fn assert_all_damage_is_found<T: Value>(bytes: &[u8]) {
    let is_refused = |bytes: &[u8]| match Series::<T>::open(bytes) {
        Ok(series) => series.to_vec().is_err() && series.get(0).is_err(),
        Err(_) => true,
    };
    assert!(!is_refused(bytes));
    for len in 0..bytes.len() {
        assert!(is_refused(&bytes[..len]), "cut to {len}");
    }
    assert!(is_refused(&[bytes, &[0]].concat()) && is_refused(&[bytes, bytes].concat()));
    let mut flipped = bytes.to_vec();
    for bit in 0..8 * bytes.len() {
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(is_refused(&flipped), "bit {bit}");
        flipped[bit / 8] = bytes[bit / 8];
    }
}

#[test]
fn every_truncation_and_bit_flip_is_an_error() {
    let decimals = sprinkled(
        &map(&hundredths(300), Decimal::from),
        &special_decimals(),
        20,
    );
    for options in LAYOUTS.map(options) {
        assert_all_damage_is_found::<i64>(&compress(&walk(600), &options).unwrap());
        assert_all_damage_is_found::<u8>(&compress::<u8>(&[], &options).unwrap());
        assert_all_damage_is_found::<Decimal>(&compress(&decimals, &options).unwrap());
        assert_all_damage_is_found::<f64>(
            &compress(&hundredths(300), &options.max_error(0.5)).unwrap(),
        );
    }
}

#[test]
fn every_truncation_and_bit_flip_of_version_1_is_an_error() {
    assert_all_damage_is_found::<f64>(include_bytes!("../golden/v1/compact-f64-lossy.neats"));
    assert_all_damage_is_found::<u8>(include_bytes!("../golden/v1/paper-u8.neats"));
}

#[test]
fn a_damaged_page_is_named_and_the_others_stay_readable() {
    let values = walk(2 * PAGE + 100);
    let mut bytes = compress(&values, &fast()).unwrap();
    let middle = Info::open(&bytes).unwrap().pages().nth(1).unwrap().unwrap();
    bytes[middle.bytes.start + 500] ^= 4;

    let series = Series::<i64>::open(&bytes).unwrap();
    let errors = [
        series.get(PAGE).unwrap_err(),
        series.get(PAGE).unwrap_err(),
        series.get_many(&[0, PAGE + 9], &mut [0; 2]).unwrap_err(),
        series.range(PAGE - 1..=PAGE).unwrap_err(),
        series.iter().last().unwrap().unwrap_err(),
    ];
    for error in errors {
        assert_eq!(
            error.to_string(),
            "page 1 (values 131072..262144) is damaged"
        );
    }
    assert!(series.range(..PAGE).unwrap() == values[..PAGE]);
    assert_eq!(series.range(2 * PAGE..).unwrap(), values[2 * PAGE..]);
    let sound: Vec<_> = Info::open(&bytes)
        .unwrap()
        .pages()
        .map(|page| page.is_ok())
        .collect();
    assert_eq!(sound, [true, false, true]);
}

#[test]
fn other_files_and_newer_versions_are_refused_by_name() {
    let mut bytes = compress(&walk(9), &fast()).unwrap();
    assert!(matches!(Info::open(b"1,2,3\n"), Err(Error::NotNeats)));
    assert!(matches!(Info::open(b""), Err(Error::NotNeats)));
    assert!(matches!(Info::open(&bytes[..30]), Err(Error::Truncated)));
    bytes[5] = 3;
    let message = Info::open(&bytes[..6]).unwrap_err().to_string();
    assert_eq!(
        message,
        "the file has format version 3, and this release reads up to version 2"
    );
}

/// Every other page is put out of reach, so that touching one would kill the test.
#[cfg(target_os = "linux")]
#[test]
#[allow(unsafe_code)]
fn one_lookup_touches_one_page() {
    let values = walk(5 * PAGE);
    let bytes = compress(&values, &fast()).unwrap();
    let pages: Vec<_> = Info::open(&bytes)
        .unwrap()
        .pages()
        .map(|page| page.unwrap().bytes)
        .collect();
    // SAFETY: the mapping is new, private and as long as `bytes`; the protected ranges lie inside
    // it; and nothing uses it once it is unmapped.
    unsafe {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let private = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        let base = libc::mmap(std::ptr::null_mut(), bytes.len(), access, private, -1, 0);
        assert_ne!(base, libc::MAP_FAILED);
        let file = std::slice::from_raw_parts_mut(base.cast::<u8>(), bytes.len());
        file.copy_from_slice(&bytes);
        let unit = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        for others in [pages[0].start..pages[1].end, pages[3].start..pages[4].end] {
            let start = others.start.next_multiple_of(unit);
            let end = others.end / unit * unit;
            assert_eq!(
                libc::mprotect(base.add(start), end - start, libc::PROT_NONE),
                0
            );
        }
        let index = 2 * PAGE + 12_345;
        assert_eq!(
            Series::<i64>::open(&*file).unwrap().get(index).unwrap(),
            values[index]
        );
        libc::munmap(base, bytes.len());
    }
}
