//! No codec touches memory past a buffer's end: here that is a page that faults.
#![allow(unsafe_code)]

use anyhow::ensure;
use competitors::Access;

use crate::conformance::{check_all, ordinary, registered};

/// A multiple of every page size, and room for every buffer here.
const SPAN: usize = 1 << 16;

/// A copy of `items` that ends at a guard page. The few mappings last until the tests end.
fn guarded<T: bytemuck::Pod>(items: &[T]) -> &'static mut [T] {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANON;
    // SAFETY: the mapping is new and never freed, and the slice covers only its accessible half.
    let span: &mut [u8] = unsafe {
        let start = libc::mmap(std::ptr::null_mut(), 2 * SPAN, access, kind, -1, 0);
        assert_ne!(start, libc::MAP_FAILED);
        assert_eq!(
            libc::mprotect(start.byte_add(SPAN), SPAN, libc::PROT_NONE),
            0
        );
        std::slice::from_raw_parts_mut(start.cast(), SPAN)
    };
    let copy = bytemuck::cast_slice_mut(&mut span[SPAN - size_of_val(items)..]);
    copy.copy_from_slice(items);
    copy
}

#[test]
fn every_codec_stays_inside_its_buffers() {
    check_all(&registered(), |spec| {
        let mut codec = spec.build(Some(0))?;
        for len in [1, 7, 1000, 1024, 1524] {
            let values = guarded(&ordinary(spec, len));
            let mut bytes = Vec::new();
            codec.compress(values, &mut bytes)?;
            let mut reader = codec.open(guarded(&bytes), len)?;
            let out = guarded(&vec![0; len]);
            reader.decompress(out)?;
            ensure!(out == values, "{len} values decode wrongly");
            if spec.entry().access() != Access::None {
                out.fill(0);
                reader.ranges(&[len / 2], &mut out[len / 2..])?;
                reader.batch(&[len - 1], &mut out[len - 1..])?;
                ensure!(
                    out[len / 2..] == values[len / 2..],
                    "the end of {len} values is wrong"
                );
            }
        }
        Ok(())
    });
}
