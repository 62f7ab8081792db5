//! WAV and RF64 audio. A channel is a column.
//!
//! Only the header is read here, and the samples are raw values. The `hound` crate refuses RF64,
//! 64-bit floats, and the sizes that programs leave open when they write to a pipe.

use std::io::{self, Read};

use anyhow::{Context, Result, bail, ensure};
use neats_core::ValueType;

use super::raw::{Element, Raw};
use super::source::Bytes;

const DAMAGED: &str = "its WAV header is damaged";
const INTEGERS: u64 = 1;
const FLOATS: u64 = 3;
/// The real coding then follows, at byte 24 of the `fmt ` chunk.
const EXTENSIBLE: u64 = 0xfffe;
/// The most bytes of a chunk that say anything about the samples.
const CHUNK_HEAD_BYTES: u64 = 40;

pub fn open(mut bytes: Bytes) -> Result<Raw> {
    let riff = take(&mut bytes, 12)?;
    ensure!(riff.ends_with(b"WAVE"), "it is not a WAV file");
    let mut format = None;
    let mut long_size = None;
    let size = loop {
        let header = take(&mut bytes, 8)?;
        let name = &header[..4];
        let size = little_endian(&header, 4, 4)?;
        if name == b"data" {
            break size;
        }
        let head = take(&mut bytes, size.min(CHUNK_HEAD_BYTES))?;
        // Chunks are padded to an even size.
        let rest = size.next_multiple_of(2) - head.len() as u64;
        io::copy(&mut bytes.by_ref().take(rest), &mut io::sink())?;
        match name {
            b"fmt " => format = Some(sample_format(&head)?),
            b"ds64" => long_size = Some(little_endian(&head, 8, 8)?),
            _ => {}
        }
    };
    let (element, channels, frame_bytes) =
        format.context("its samples come before their format")?;
    let is_left_open = match size {
        // A file without samples that is followed by more chunks says so in its overall size.
        0 => !(45..0x7fff_0000).contains(&little_endian(&riff, 4, 4)?),
        0x7fff_0000..=0x8000_0000 | 0xffff_ff00.. => true,
        _ => false,
    };
    let size = long_size
        .filter(|&size| size > 0)
        .or((!is_left_open).then_some(size));
    let frames = size.map(|size| size / frame_bytes);
    if let Some(frames) = frames {
        bytes = Box::new(bytes.take(frames * frame_bytes));
    }
    Ok(Raw::interleaved(bytes, element, frames, channels))
}

/// A sample's type, the number of channels, and the bytes of one sample of each.
fn sample_format(chunk: &[u8]) -> Result<(Element, usize, u64)> {
    let field = |offset| little_endian(chunk, offset, 2);
    let mut coding = field(0)?;
    let channels = field(2)?;
    let frame_bytes = field(12)?;
    if coding == EXTENSIBLE {
        coding = field(24)?;
    }
    ensure!(
        matches!(coding, INTEGERS | FLOATS),
        "it is compressed WAV audio (coding {coding}): convert it to PCM or FLAC"
    );
    ensure!(
        channels > 0 && frame_bytes.is_multiple_of(channels),
        DAMAGED
    );
    let element = match (coding, frame_bytes / channels) {
        (INTEGERS, 1) => ValueType::U8.into(),
        (INTEGERS, size) if let Some(element) = Element::signed(size as usize) => element,
        (FLOATS, 4) => ValueType::F32.into(),
        (FLOATS, 8) => ValueType::F64.into(),
        (_, size) => bail!("{DAMAGED}: it has samples of {size} bytes"),
    };
    Ok((element, channels as usize, frame_bytes))
}

fn take(bytes: &mut Bytes, count: u64) -> Result<Vec<u8>> {
    let mut taken = vec![0; count as usize];
    bytes
        .read_exact(&mut taken)
        .context("its WAV header is cut short")?;
    Ok(taken)
}

fn little_endian(bytes: &[u8], offset: usize, size: usize) -> Result<u64> {
    let field = bytes.get(offset..offset + size).context(DAMAGED)?;
    let append = |number, &byte| number << 8 | u64::from(byte);
    Ok(field.iter().rfold(0, append))
}
