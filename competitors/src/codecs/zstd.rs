//! Zstandard through libzstd: one frame for each block, with no checksum.

use anyhow::{Result, anyhow};
use zstd::zstd_safe::{self, CCtx, CParameter, DCtx, InBuffer, OutBuffer, ResetDirective};

use crate::block::append_bounded;
use crate::{BlockCodec, CodecOption, Entry, Settings};

/// libzstd decodes this many values at once, so stopping early saves nothing on fewer.
const STEP_VALUES: usize = zstd_safe::BLOCKSIZE_MAX as usize / 8;

pub(super) fn entry() -> Entry {
    let description = "Dictionary matches, Huffman and finite-state entropy codes";
    super::on_bytes("zstd", description, Zstd::new)
        .with_option(CodecOption::integer(
            "level",
            "compression level",
            -7..=22,
            3,
        ))
        .with_implementation(
            "zstd",
            format!("0.14.5 (libzstd {})", zstd_safe::version_string()),
        )
}

struct Zstd {
    encoder: CCtx<'static>,
    decoder: DCtx<'static>,
}

fn check(result: zstd_safe::SafeResult) -> Result<usize> {
    result.map_err(|code| anyhow!("zstd: {}", zstd_safe::get_error_name(code)))
}

impl Zstd {
    fn new(settings: &Settings) -> Result<Self> {
        let mut encoder = CCtx::create();
        check(encoder.set_parameter(CParameter::CompressionLevel(settings.get("level")?)))?;
        Ok(Self {
            encoder,
            decoder: DCtx::create(),
        })
    }
}

impl BlockCodec for Zstd {
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        let input: &[u8] = bytemuck::cast_slice(values);
        append_bounded(out, zstd_safe::compress_bound(input.len()), |room| {
            check(self.encoder.compress2(room, input))
        })
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        if needed.next_multiple_of(STEP_VALUES) >= out.len() {
            let output: &mut [u8] = bytemuck::cast_slice_mut(out);
            return super::expect_bytes(
                check(self.decoder.decompress(output, bytes))?,
                output.len(),
            );
        }
        let mut output = OutBuffer::around(bytemuck::cast_slice_mut::<_, u8>(&mut out[..needed]));
        check(self.decoder.reset(ResetDirective::SessionOnly))?;
        check(
            self.decoder
                .decompress_stream(&mut output, &mut InBuffer::around(bytes)),
        )?;
        super::expect_bytes(output.pos(), 8 * needed)
    }
}
