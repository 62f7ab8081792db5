//! Whatever a page holds, its readers return. The bytes end at a guard page.
#![cfg(unix)]

use rand::Rng;

use super::{breakdown, decode, encode, get, lossy, rng, weather};
use crate::kernels::Kernel;
use crate::kernels::guarded::Guarded;
use crate::layout::paper::Body;
use crate::layout::paper::header::HEADER_BYTES;
use crate::layout::paper::{Settings, fragments};

const LEN: usize = 400;

/// Whether the page decodes. Every kernel must say the same, and give the same values.
fn read(bytes: &[u8], len: usize) -> bool {
    let page = Body { bytes, len };
    for index in (0..len).step_by(len / 13).chain([len - 1]) {
        let _ = get(page, index);
        let _ = decode(page, index, &mut [0; 1], Kernel::default());
    }
    let _ = breakdown(page);
    for fragment in fragments(page).unwrap_or_default() {
        fragment.band_at(fragment.range().end - 1);
    }
    let decoded = Kernel::available().map(|kernel| {
        let mut out = vec![0; len];
        decode(page, 0, &mut out, kernel).map(|()| out)
    });
    let decoded: Vec<_> = decoded.collect();
    assert!(decoded.iter().all(|each| *each == decoded[0]));
    decoded[0].is_ok()
}

fn pages() -> [Vec<u8>; 2] {
    [Settings::default(), lossy(300)].map(|settings| encode(&weather(LEN, 10), &settings))
}

#[test]
fn every_truncation_is_refused() {
    for page in pages() {
        assert!(read(&Guarded::new(&page), LEN));
        for len in 0..page.len() {
            assert!(!read(&Guarded::new(&page[..len]), LEN));
        }
    }
}

#[test]
fn every_bit_flip_is_survived() {
    for page in pages() {
        let mut page = Guarded::new(&page);
        for bit in 0..8 * page.len() {
            page[bit / 8] ^= 1 << (bit % 8);
            read(&page, LEN);
            page[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn scribbles_and_wrong_lengths_are_survived() {
    let mut rng = rng(11);
    for original in pages() {
        let mut page = Guarded::new(&original);
        for _ in 0..5000 {
            page.copy_from_slice(&original);
            for _ in 0..rng.random_range(0..5) {
                let limit = [HEADER_BYTES, page.len()][rng.random_range(0..2)];
                let start = rng.random_range(0..limit);
                let end = page.len().min(start + (1 << rng.random_range(0..7)));
                page[start..end].fill([0, 0xff, rng.random()][rng.random_range(0..3)]);
            }
            read(&page, rng.random_range(LEN / 2..LEN * 2));
        }
    }
}
