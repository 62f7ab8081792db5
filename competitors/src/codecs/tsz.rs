//! Gorilla as the tsz crate has it. Every point carries a time; a constant one costs the least,
//! one bit. The crate's streams own their bytes, so each block is copied once.

use anyhow::{Result, anyhow};
use tsz::stream::{BufferedReader, BufferedWriter};
use tsz::{DataPoint, Decode, Encode, StdDecoder, StdEncoder};

use crate::{BlockCodec, Entry};

pub(super) fn entry() -> Entry {
    let description = "Gorilla from the tsz crate, with a one-bit time for each value";
    super::on_floats("tsz", description, |_| Ok(Tsz)).with_implementation("tsz", "0.1.4")
}

struct Tsz;

impl BlockCodec for Tsz {
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        // At most 79 bits a value, and a header and an end marker.
        let mut encoder = StdEncoder::new(0, BufferedWriter::with_capacity(10 * values.len() + 16));
        for &value in values {
            encoder.encode(DataPoint::new(0, f64::from_bits(value as u64)));
        }
        out.extend_from_slice(&encoder.close());
        Ok(())
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        let mut decoder = StdDecoder::new(BufferedReader::new(bytes.into()));
        for value in &mut out[..needed] {
            let point = decoder.next().map_err(|error| anyhow!("tsz: {error}"))?;
            *value = point.get_value().to_bits() as i64;
        }
        Ok(())
    }
}
