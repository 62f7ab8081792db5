//! Snappy's raw format through the snap crate.

use anyhow::Result;
use snap::raw::{Decoder, Encoder, max_compress_len};

use crate::block::append_bounded;
use crate::{BlockCodec, Entry};

pub(super) fn entry() -> Entry {
    let description = "Byte-aligned dictionary matches";
    super::on_bytes("snappy", description, |_| Ok(Snappy(Encoder::new())))
        .with_implementation("snap", "1.1.2")
}

struct Snappy(Encoder);

impl BlockCodec for Snappy {
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        let input: &[u8] = bytemuck::cast_slice(values);
        append_bounded(out, max_compress_len(input.len()), |room| {
            Ok(self.0.compress(input, room)?)
        })
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], _needed: usize) -> Result<()> {
        super::expect_bytes(
            Decoder::new().decompress(bytes, bytemuck::cast_slice_mut(out))?,
            size_of_val(out),
        )
    }
}
