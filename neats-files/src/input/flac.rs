//! FLAC audio. A channel is a column.

use std::io::{self, BufReader, Read};

use anyhow::{Context, Result};
use flac_codec::byteorder::LittleEndian;
use flac_codec::decode::{FlacByteReader, Metadata};

use super::panics::without_panic;
use super::raw::{Element, Raw, Shape};
use super::source::Bytes;

const DAMAGED: &str = "it is a damaged FLAC file";

pub fn open(bytes: Bytes) -> Result<Raw> {
    let open = || FlacByteReader::new(BufReader::new(bytes)).context(DAMAGED);
    let decoder = without_panic("FLAC", open)?;
    let element = Element::signed(decoder.bits_per_sample().div_ceil(8) as usize);
    let shape = Shape::interleaved(decoder.total_samples(), decoder.channel_count().into());
    Ok(Raw::new(
        Box::new(Samples(decoder)),
        element.context(DAMAGED)?,
        shape,
    ))
}

/// The decoded samples, as raw values.
struct Samples(FlacByteReader<BufReader<Bytes>, LittleEndian>);

impl Read for Samples {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = without_panic("FLAC", || self.0.read(buffer).context(DAMAGED));
        read.map_err(|error| io::Error::other(format!("{error:#}")))
    }
}
