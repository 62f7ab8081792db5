//! pco with no random access: chunks of one page each, and no pointers.

use anyhow::{Result, ensure};
use pco::{ChunkConfig, DecompressorScratch, PagingSpec, standalone};

use super::chunk::Format;
use super::trials::{Form, trials};
use crate::queries::without_access;
use crate::{Codec, Domain, Reader, Settings};

#[derive(Clone)]
pub(super) enum Whole {
    /// A file of pco's own, for integers that are written in one way.
    Standalone(ChunkConfig),
    /// Wrapped chunks end to end, which may each have another form.
    Wrapped(Format, PagingSpec),
}

impl Whole {
    pub fn new(settings: &Settings) -> Result<Self> {
        let chunking = PagingSpec::EqualPagesUpTo(settings.get("chunk")?);
        let domain = settings.domain();
        let trials = trials(settings, true)?;
        Ok(match (domain, &trials[..]) {
            (Domain::Integer, [(Form::Wide, config)]) => {
                Self::Standalone(config.clone().with_paging_spec(chunking))
            }
            _ => Self::Wrapped(Format::new(domain, trials)?, chunking),
        })
    }

    fn decode(
        &self,
        mut bytes: &[u8],
        mut out: &mut [i64],
        scratch: &mut DecompressorScratch,
    ) -> Result<()> {
        let room = out.len();
        match self {
            Self::Standalone(_) => {
                let progress = standalone::simple_decompress_into(bytes, out)?;
                let is_whole = progress.finished && progress.n_processed == room;
                ensure!(is_whole, "the series does not have {room} values");
            }
            Self::Wrapped(format, chunking) => {
                for len in chunking.n_per_page(room)? {
                    let (chunk, page) = format.open(bytes)?;
                    bytes = chunk.read_page(page, &mut out[..len], len, scratch)?;
                    out = &mut out[len..];
                }
            }
        }
        Ok(())
    }
}

impl Codec for Whole {
    fn compress(&mut self, mut values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        out.clear();
        match self {
            Self::Standalone(config) => {
                standalone::simple_compress_into(values, config, out)?;
            }
            Self::Wrapped(format, chunking) => {
                for len in chunking.n_per_page(values.len())? {
                    format.write(&values[..len], len, out, &mut Vec::new())?;
                    values = &values[len..];
                }
            }
        }
        Ok(())
    }

    fn open<'a>(&self, bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
        let codec = self.clone();
        let mut scratch = DecompressorScratch::default();
        Ok(without_access(len, move |out| {
            codec.decode(bytes, out, &mut scratch)
        }))
    }
}
