//! FLAC audio. A channel is a column.

use std::io::{self, BufReader, Read};

use anyhow::{Context, Result};
use flac_codec::byteorder::LittleEndian;
use flac_codec::decode::{FlacByteReader, Metadata};

use super::panics::without_panic;
use super::raw::{Element, Raw};
use super::source::Bytes;

const DAMAGED: &str = "it is a damaged FLAC file";

pub fn open(bytes: Bytes) -> Result<Raw> {
    let open = || FlacByteReader::new(BufReader::new(bytes)).context(DAMAGED);
    let decoder = without_panic("FLAC", open)?;
    let element = Element::signed(decoder.bits_per_sample().div_ceil(8) as usize);
    let element = element.context(DAMAGED)?;
    let rows = decoder.total_samples();
    let channels = decoder.channel_count().into();
    Ok(Raw::interleaved(
        Box::new(Samples(decoder)),
        element,
        rows,
        channels,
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
