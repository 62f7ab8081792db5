//! LZ4's block format through lz4_flex, built without its slower safe mode.

use anyhow::Result;
use lz4_flex::block::{
    CompressTable, compress_into_with_table, decompress_into, get_maximum_output_size,
};

use crate::block::append_bounded;
use crate::{BlockCodec, Entry};

pub(super) fn entry() -> Entry {
    let description = "Byte-aligned dictionary matches";
    super::on_bytes("lz4", description, |_| Ok(Lz4::default()))
        .with_implementation("lz4_flex", "0.14.2")
}

/// The crate would widen a small table for good at the first long block, and so change the bytes of
/// later short ones.
struct Lz4 {
    small: CompressTable,
    large: CompressTable,
}

impl Default for Lz4 {
    fn default() -> Self {
        Self {
            small: CompressTable::small(),
            large: CompressTable::large(),
        }
    }
}

impl BlockCodec for Lz4 {
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        let input: &[u8] = bytemuck::cast_slice(values);
        let table = if input.len() < usize::from(u16::MAX) {
            &mut self.small
        } else {
            &mut self.large
        };
        append_bounded(out, get_maximum_output_size(input.len()), |room| {
            Ok(compress_into_with_table(input, room, table)?)
        })
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], _needed: usize) -> Result<()> {
        super::expect_bytes(
            decompress_into(bytes, bytemuck::cast_slice_mut(out))?,
            size_of_val(out),
        )
    }
}
